//! The cycles that a run passes, offered as loops that may be repeated any number of times.
//!
//! A loop stands next to the place where the run passes its cycle, so with the count 0 its
//! conditions ask nothing new.

use pvas_certificate::{Linear, Quantity, Round, Step};
use pvas_model::{EdgeId, Int, Machine, StateId};
use rustc_hash::FxHashMap;

use super::steps::{looped, rise, round, tested};
use crate::{Meter, Work};

/// The most edges in a cycle, and the most cycles that one list of steps is offered.
const LONGEST: usize = 64;
const MOST: usize = 24;

/// A loop around the steps from `first` up to `last`.
#[derive(Clone)]
struct Offer {
    first: usize,
    last: usize,
    down: Round,
    up: Round,
}

struct Finder<'a> {
    machine: &'a Machine,
    steps: &'a [Step],
    /// For each push, the position of its pop.
    pops: Vec<Option<usize>>,
    tested: Vec<bool>,
    /// For each pair of shifts, the first and the last place with the shortest such cycle.
    found: FxHashMap<[Vec<(Quantity, Int)>; 2], [Offer; 2]>,
}

impl Offer {
    fn length(&self) -> usize {
        self.down.steps.len() + self.up.steps.len()
    }
}

impl Finder<'_> {
    fn edge(&self, at: usize) -> Option<EdgeId> {
        if let Step::Edge(edge) = self.steps[at] { Some(edge) } else { None }
    }

    /// The states before and after an edge.
    fn ends(&self, at: usize) -> Option<(StateId, StateId)> {
        self.edge(at).map(|edge| (self.machine.edge(edge).from, self.machine.edge(edge).to))
    }

    fn note(&mut self, first: usize, last: usize, down: &[Step], up: &[Step]) {
        let resets = |step: &Step| match step {
            Step::Edge(edge) => self.machine.updates(*edge).iter().any(|it| it.reset),
            Step::Loop(_) => true,
        };
        if down.iter().any(|it| matches!(it, Step::Loop(_))) || up.iter().any(resets) {
            return;
        }
        let (down, up) = (round(self.machine, down.to_vec()), round(self.machine, up.to_vec()));
        let is_of_use = |(of, by): &(Quantity, Int)| {
            by.is_positive() || (self.tested[of.position(self.machine.dimension())])
        };
        if down.shift.iter().chain(&up.shift).any(is_of_use) {
            let key = [down.shift.clone(), up.shift.clone()];
            let offer = Offer { first, last, down, up };
            let known = self.found.entry(key).or_insert_with(|| [offer.clone(), offer.clone()]);
            if offer.length() < known[0].length() {
                known[0] = offer.clone();
            }
            if offer.length() <= known[1].length() {
                known[1] = offer;
            }
        }
    }

    /// The shortest cycles that end before `end`, and pop nothing that they do not push, nor push
    /// anything that is popped later.
    fn plain_cycles(&mut self, end: usize) {
        let Some((_, state)) = self.ends(end - 1) else { return };
        let (mut owed, mut left) = (0, 3);
        for start in (end.saturating_sub(LONGEST)..end).rev() {
            let Some(edge) = self.edge(start) else { return };
            match rise(self.machine, edge) {
                1 if self.pops[start].is_some_and(|pop| pop >= end) => return,
                change => owed = (owed - change).max(0),
            }
            if owed == 0 && self.machine.edge(edge).from == state && left > 0 {
                self.note(end, end, &self.steps[start..end], &[]);
                left -= 1;
            }
        }
    }

    /// The cycles from calls that are `around` the one at `push`, and begin and end as it does.
    fn nested_cycles(&mut self, push: usize, around: &[usize]) {
        let ends = |push: usize| Some((self.ends(push)?.1, self.ends(self.pops[push]?)?.0));
        let (Some(own), Some(pop)) = (ends(push), self.pops[push]) else { return };
        let near = around.iter().rev().take_while(|&&outer| push - outer <= LONGEST);
        let alike: Vec<usize> =
            near.copied().filter(|&outer| ends(outer) == Some(own)).take(3).collect();
        for outer in alike {
            if let Some(last) = self.pops[outer].filter(|last| last - pop <= LONGEST) {
                self.note(push + 1, pop, &self.steps[outer + 1..=push], &self.steps[pop..last]);
            }
        }
    }
}

/// The steps with their cycles as loops, each with a count from `fresh`.
pub(super) fn offer(
    machine: &Machine,
    steps: Vec<Step>,
    fresh: &mut impl FnMut() -> Linear,
    meter: &mut Meter<'_>,
) -> Work<Vec<Step>> {
    let mut finder = Finder {
        machine,
        steps: &steps,
        pops: vec![None; steps.len()],
        tested: tested(machine),
        found: FxHashMap::default(),
    };
    let rises: Vec<i32> =
        (0..steps.len()).map(|at| finder.edge(at).map_or(0, |it| rise(machine, it))).collect();
    let mut open = Vec::new();
    for (at, rise) in rises.iter().enumerate() {
        match rise {
            1 => open.push(at),
            -1 => open.pop().into_iter().for_each(|push| finder.pops[push] = Some(at)),
            _ => {}
        }
    }
    open.clear();
    for (at, rise) in rises.iter().enumerate() {
        meter(100 + 10 * machine.dimension())?;
        finder.plain_cycles(at + 1);
        match rise {
            1 => {
                finder.nested_cycles(at, &open);
                open.push(at);
            }
            -1 => _ = open.pop(),
            _ => {}
        }
    }
    let mut offers: Vec<Offer> = finder.found.into_values().flatten().collect();
    offers.sort_by_key(|it| (it.length(), it.first, it.last));
    offers.dedup_by_key(|it| (it.length(), it.first, it.last));
    offers.truncate(MOST);
    // Calls nest, so the loops around them do. They are built from the outside in.
    offers.sort_by_key(|it| (std::cmp::Reverse(it.first), it.last));
    let (mut result, mut around): (Vec<Step>, Vec<(Offer, Vec<Step>)>) = Default::default();
    let mut steps = steps.into_iter();
    for at in 0.. {
        while let Some(offer) = offers.pop_if(|it| it.first == at) {
            around.push((offer, std::mem::take(&mut result)));
        }
        while let Some((offer, before)) = around.pop_if(|it| it.0.last == at) {
            let body = std::mem::replace(&mut result, before);
            result.push(looped(fresh(), offer.down, body, offer.up));
        }
        let Some(step) = steps.next() else { break };
        result.push(step);
    }
    Ok(result)
}
