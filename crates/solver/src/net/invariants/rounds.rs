//! Many short backward searches, in rounds of growing budgets.
//!
//! One kind asks whether a place can hold one token more than it is known to. The other asks
//! whether a transition that raises a place without a bound can fire at all: a dead one may be all
//! that stands in the way of weights. Each answer from above prunes the later searches.

use pvas_certificate::Proof;

use super::backward::{Backward, Sample, Verdict, distances};
use super::lemmas::Lemmas;
use super::weights::{weigh_all, weigh_each};
use crate::data::petri::{Cell, Novel, OMEGA, Records, Transition};
use crate::race::{Lane, Work};

/// The work that one search gets in the first round.
const FIRST_BUDGET: usize = 1 << 13;

/// How many nodes the sample gets beside each run.
const NEARBY: usize = 64;

pub(super) struct Prober<'a> {
    lemmas: Lemmas<'a>,
    distances: Vec<u32>,
    sample: Sample<'a>,
    /// The greatest values in the sample's nodes before `noted`.
    records: Records<'a>,
    noted: usize,
    budget: usize,
    /// Whether this round has lowered a bound, so that the next may get further as it is.
    has_gained: bool,
    /// Guesses can hide what weights would refute, so each budget is tried without them too.
    guesses: bool,
    /// The places whose witness the real machine does not follow.
    blocked: Vec<bool>,
    /// The transitions that are known to fire.
    fires: Vec<bool>,
}

impl<'a> Prober<'a> {
    pub fn new(lemmas: Lemmas<'a>) -> Prober<'a> {
        let net = lemmas.net;
        Prober {
            lemmas,
            distances: distances(net),
            sample: Sample::new(net, Novel::new(net)),
            records: Records::new(net),
            noted: 0,
            budget: FIRST_BUDGET,
            has_gained: false,
            guesses: false,
            blocked: vec![false; net.place_count()],
            fires: vec![false; net.edges.len()],
        }
    }

    /// Moves on to the next kind of round, unless the round has lowered a bound.
    pub fn end_round(&mut self, lane: &mut Lane<'_>) -> Work {
        if !std::mem::take(&mut self.has_gained) {
            self.guesses = !self.guesses;
            if self.guesses {
                self.explore(self.budget / 32, lane)?;
            } else {
                self.budget = self.budget.saturating_mul(2);
            }
        }
        Ok(())
    }

    /// Adds about so many nodes to the sample, and hands in what is new in it.
    fn explore(&mut self, nodes: usize, lane: &mut Lane<'_>) -> Work {
        let end = self.sample.node_count().saturating_add(nodes);
        while self.sample.node_count() < end && self.sample.expand(lane)?.is_some() {}
        for node in std::mem::replace(&mut self.noted, self.sample.node_count())..self.noted {
            self.sample.marking(node).iter().for_each(|&cell| self.records.note(cell, node));
        }
        self.records.submit(|node| self.sample.run(node), lane)
    }

    /// Searches for a goal, and begins anew after each wrong guess. Every run that it finds goes
    /// into the sample.
    fn search(&mut self, goal: &[Cell], mut budget: usize, lane: &mut Lane<'_>) -> Work<Verdict> {
        loop {
            let mut backward = Backward::new(self.lemmas.net, &self.distances, Some(&self.sample));
            backward.guesses = self.guesses;
            backward.add_goal(0, goal, &mut self.lemmas);
            let verdict = backward.search(&mut self.lemmas, &mut budget, lane)?;
            let Verdict::Reached { from, path, goal } = &verdict else { return Ok(verdict) };
            self.sample.follow(*from, path.iter().copied(), lane)?;
            self.explore(NEARBY, lane)?;
            if goal.is_some() {
                return Ok(verdict);
            }
        }
    }

    /// Asks about each place whose bounds leave a gap. Returns whether there was one.
    pub fn probe_places(&mut self, lane: &mut Lane<'_>) -> Work<bool> {
        let net = self.lemmas.net;
        let mut places = net.open_places(&lane.known());
        places.retain(|place| !self.blocked[place.index()]);
        let top = net.gaps(&lane.known()).iter().map(|gap| gap.lower).max().unwrap_or(0);
        self.lemmas.read_bounds(lane);
        for &place in &places {
            let gap = net.gap(&lane.known(), place);
            if !gap.is_open() {
                continue;
            }
            // The greatest value in any place matters most.
            let budget = if gap.upper > top { self.budget } else { self.budget / 8 };
            match self.search(&[(place, gap.lower + 1)], budget, lane)? {
                Verdict::Reached { .. } => {}
                Verdict::Unreachable(basis) => {
                    self.has_gained |= lane.submit(Proof::Basis(basis))?;
                    self.lemmas.read_bounds(lane);
                }
                Verdict::Open => continue,
            }
            self.blocked[place.index()] = net.gap(&lane.known(), place) == gap;
            lane.tick(2 * net.place_count())?;
        }
        Ok(!places.is_empty())
    }

    /// Asks about each transition that may make a place unbounded. Returns whether there was one.
    pub fn probe_transitions(&mut self, lane: &mut Lane<'_>) -> Work<bool> {
        let net = self.lemmas.net;
        let mut places = net.open_places(&lane.known());
        places.retain(|&place| net.gap(&lane.known(), place).upper == OMEGA);
        let mut suspects: Vec<Transition> =
            places.iter().flat_map(|&place| net.raising(place)).copied().collect();
        suspects.retain(|&it| self.lemmas.is_live(it) && !self.fires[it.index()]);
        suspects.sort_unstable();
        suspects.dedup();
        let dead = self.lemmas.dead_count();
        let budget =
            self.budget.saturating_mul(places.len()) / suspects.len().max(places.len()).max(1);
        for &transition in &suspects {
            match self.search(net.needs(transition), budget, lane)? {
                Verdict::Reached { .. } => self.fires[transition.index()] = true,
                Verdict::Unreachable(basis) => self.lemmas.add_dead(transition, basis, lane)?,
                Verdict::Open => {}
            }
        }
        if dead < self.lemmas.dead_count() {
            weigh_all(&mut self.lemmas, lane)?;
            weigh_each(&mut self.lemmas, lane)?;
        }
        Ok(!suspects.is_empty())
    }
}
