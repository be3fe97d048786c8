//! The greatest value that a search has seen in each place, until its witness is handed in.
//!
//! Witnesses go in batches, at doubling intervals: most records are soon broken, and one run
//! witnesses every place that it passes.

use std::cmp::Reverse;

use pvas_certificate::{Proof, Run};

use super::net::{Cell, Net, Place, Tokens};
use crate::race::{Halt, Lane, Work};

pub(crate) struct Records<'a> {
    net: &'a Net,
    /// For each place, its record, and the node that holds it if that is still to be handed in.
    best: Vec<(Tokens, Option<usize>)>,
    calls: usize,
}

impl<'a> Records<'a> {
    pub fn new(net: &'a Net) -> Records<'a> {
        Records { net, best: net.initial.iter().map(|&tokens| (tokens, None)).collect(), calls: 0 }
    }

    #[inline]
    pub fn note(&mut self, (place, tokens): Cell, node: usize) {
        if tokens > self.best[place.index()].0 {
            self.best[place.index()] = (tokens, Some(node));
        }
    }

    /// Whether it is time for a batch. A search asks after each node.
    pub fn are_due(&mut self) -> bool {
        self.calls += 1;
        self.calls >= 1024 && self.calls.is_power_of_two()
    }

    /// Hands in the runs to the nodes whose records are news, also just after a halt.
    pub fn submit(&mut self, mut run: impl FnMut(usize) -> Run, lane: &mut Lane<'_>) -> Work {
        let held = self.net.places().zip(&mut self.best);
        let mut held: Vec<(usize, Place, Tokens)> = held
            .filter_map(|(place, (tokens, node))| Some((node.take()?, place, *tokens)))
            .collect();
        held.sort_unstable_by_key(|&(node, ..)| Reverse(node));
        let mut result = Ok(());
        for same in held.chunk_by(|a, b| a.0 == b.0) {
            let known = lane.known();
            let is_news = same.iter().any(|&(_, place, it)| it > self.net.gap(&known, place).lower);
            drop(known);
            if !lane.has_last_word() {
                return Err(Halt);
            } else if is_news {
                let run = run(same[0].0);
                let work = 10 * run.size();
                let submitted = lane.submit(Proof::Run(run));
                result = submitted.and(lane.tick(work + self.net.place_count()));
            }
        }
        result
    }
}
