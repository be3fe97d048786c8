//! Backward search: the markings from which a goal can be covered, as least elements.
//!
//! An element is dropped if it lies above another, or if an invariant shows that no reachable
//! marking covers it. When none is left to expand, the rest are a [`Basis`]. Dickson's lemma says
//! that this happens, unless an element lies below the initial marking first.
//!
//! Given a sample of coverable markings, the search also guesses (Kaiser, Kroening and Wahl; Conchon
//! and others): it replaces an element by a least one below it that the sample does not cover. A
//! basis with guesses is still a basis, and often far smaller. A wrong guess ends in a run.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use pvas_certificate::{Basis, Subsets};

use super::lemmas::Lemmas;
use crate::data::lists::Lists;
use crate::data::petri::{
    Cell, Forward, LIMIT, Net, Novel, Place, Tokens, Transition, meets, merge,
};
use crate::race::{Halt, Lane, Work};

/// In elements up to this size, guesses try every pair of cells.
const PAIRED: usize = 16;

/// Some markings that can be covered.
pub(super) type Sample<'a> = Forward<'a, Novel>;

pub(super) enum Verdict {
    /// The path leads from a node of the sample, or else from the initial marking, to the goal of
    /// this name, or else to a guess.
    Reached {
        from: usize,
        path: Vec<Transition>,
        goal: Option<usize>,
    },
    Unreachable(Basis),
    /// The budget is spent.
    Open,
}

#[derive(Clone, Copy)]
enum Origin {
    Goal(usize),
    Guess,
    /// The transition leads from this element to that one.
    Before(Transition, usize),
}

pub(super) struct Backward<'a> {
    net: &'a Net,
    distances: &'a [u32],
    elements: Lists<Cell>,
    origins: Vec<Origin>,
    index: Subsets<Place, Tokens>,
    /// Every element waits in both queues, which take turns. One puts first what looks nearest to
    /// the initial marking, and finds runs. The other puts first the fewest tokens, which lie below
    /// most others, and finds small bases.
    queues: [BinaryHeap<(Reverse<[u64; 2]>, usize)>; 2],
    is_taken: Vec<bool>,
    expanded: Vec<usize>,
    /// An element, and the node of the sample that covers it. Node 0 is the initial marking.
    reached: Option<(usize, usize)>,
    sample: Option<&'a Sample<'a>>,
    /// Whether the search guesses, if it has a sample.
    pub guesses: bool,
    work: usize,
}

/// For each place, in how many rounds it can first rise, if all transitions fire at once and
/// take nothing.
pub(super) fn distances(net: &Net) -> Vec<u32> {
    let is_unmet = |place: Place, need: Tokens| net.initial[place.index()] < need;
    let unmet = |it| net.needs(it).iter().filter(|cell| is_unmet(cell.0, cell.1)).count();
    let mut missing: Vec<usize> = net.transitions().map(unmet).collect();
    let enabled = net.transitions().filter(|it| missing[it.index()] == 0);
    let mut ready: VecDeque<(Transition, u32)> = enabled.map(|it| (it, 1)).collect();
    let mut distances = vec![0; net.place_count()];
    while let Some((transition, round)) = ready.pop_front() {
        for &(place, effect) in net.effects(transition) {
            if effect > 0 && distances[place.index()] == 0 {
                distances[place.index()] = round;
                for &(other, _) in net.needing(place).iter().filter(|it| is_unmet(place, it.1)) {
                    missing[other.index()] -= 1;
                    ready.extend((missing[other.index()] == 0).then_some((other, round + 1)));
                }
            }
        }
    }
    distances
}

impl<'a> Backward<'a> {
    pub fn new(net: &'a Net, distances: &'a [u32], sample: Option<&'a Sample<'a>>) -> Backward<'a> {
        Backward {
            sample,
            net,
            distances,
            elements: Lists::default(),
            origins: Vec::new(),
            index: Subsets::default(),
            queues: Default::default(),
            is_taken: Vec::new(),
            expanded: Vec::new(),
            reached: None,
            guesses: false,
            work: 0,
        }
    }

    pub fn add_goal(&mut self, name: usize, goal: &[Cell], lemmas: &mut Lemmas<'_>) {
        self.offer(goal, Origin::Goal(name), lemmas);
    }

    fn offer(&mut self, cells: &[Cell], origin: Origin, lemmas: &mut Lemmas<'_>) {
        self.work += 3 + cells.len();
        if lemmas.refute_at_a_glance(cells)
            || self.index.below(cells, |_| true).is_some()
            || lemmas.refute_by_weight(cells, &mut self.work)
        {
            return;
        }
        let id = self.elements.keys();
        self.elements.push(cells.iter().copied());
        self.origins.push(origin);
        self.index.insert(cells, id);
        self.work += 10 + 2 * cells.len();
        let cost = |&(place, least): &Cell| {
            let lacking = (least - self.net.initial[place.index()]).max(0).unsigned_abs();
            lacking.saturating_mul(self.distances[place.index()].into())
        };
        let cost = cells.iter().map(cost).fold(0, u64::saturating_add);
        let size = cells.iter().map(|cell| cell.1.unsigned_abs()).fold(0, u64::saturating_add);
        self.queues[0].push((Reverse([cost, size]), id));
        self.queues[1].push((Reverse([size, cost]), id));
        self.is_taken.push(false);
        if meets(&self.net.initial, cells) {
            self.reached.get_or_insert((id, 0));
        }
    }

    /// Searches until it has used up `budget`, but for the work of the state equation.
    pub fn search(
        &mut self,
        lemmas: &mut Lemmas<'_>,
        budget: &mut usize,
        lane: &mut Lane<'_>,
    ) -> Work<Verdict> {
        let net = self.net;
        let (mut element, mut shifted, mut before) = (Vec::new(), Vec::new(), Vec::new());
        let mut raising: Vec<Transition> = Vec::new();
        while self.reached.is_none() {
            let work = std::mem::take(&mut self.work) + 2 * self.index.take_visits() + 5;
            lane.holds(4 * self.elements.bytes() + self.sample.map_or(0, Sample::bytes));
            lane.tick(work)?;
            lemmas.grant(work / 2);
            let Some(rest) = budget.checked_sub(work) else { return Ok(Verdict::Open) };
            *budget = rest;
            let Some((_, id)) = self.queues[self.expanded.len() % 2].pop() else {
                return self.basis(lane);
            };
            if std::mem::replace(&mut self.is_taken[id], true) {
                continue;
            }
            element.clear();
            element.extend_from_slice(&self.elements[id]);
            if self.is_superseded(id) || lemmas.refute_by_weight(&element, &mut self.work) {
                continue;
            }
            if let Some(sample) = self.sample {
                if let Some(node) = sample.covering(&element, &mut self.work) {
                    self.reached = Some((id, node));
                    continue;
                }
                if self.guesses
                    && let Some(guess) = self.guess(&element, sample)
                {
                    self.offer(&guess, Origin::Guess, lemmas);
                    continue;
                }
            }
            if lemmas.refute_by_equation(&element, lane)? {
                continue;
            }
            self.expanded.push(id);
            raising.clear();
            raising.extend(element.iter().flat_map(|cell| net.raising(cell.0)));
            raising.retain(|&it| lemmas.is_live(it));
            raising.sort_unstable();
            raising.dedup();
            for &transition in &raising {
                // A place that the element lacks gets at most the transition's need from this.
                merge(&element, net.effects(transition), &mut shifted, |own, effect| own - effect);
                merge(&shifted, net.needs(transition), &mut before, Tokens::max);
                if before.iter().any(|cell| cell.1 >= LIMIT / 2) {
                    return Err(Halt);
                }
                self.offer(&before, Origin::Before(transition, id), lemmas);
            }
        }
        let ((mut at, from), mut path) = (self.reached.unwrap_or_default(), Vec::new());
        loop {
            match self.origins[at] {
                Origin::Goal(name) => return Ok(Verdict::Reached { from, path, goal: Some(name) }),
                Origin::Guess => return Ok(Verdict::Reached { from, path, goal: None }),
                Origin::Before(transition, next) => {
                    path.push(transition);
                    at = next;
                }
            }
        }
    }

    /// Fewer cells of `element`, and as few as can be, that the sample does not cover.
    fn guess(&mut self, element: &[Cell], sample: &Sample<'_>) -> Option<Vec<Cell>> {
        let mut is_unseen = |cells: &[Cell]| sample.covering(cells, &mut self.work).is_none();
        let seconds = (0..element.len()).filter(|_| element.len() <= PAIRED);
        let mut pairs =
            seconds.flat_map(|at| element[..at].iter().map(move |&it| [it, element[at]]));
        let mut cells =
            pairs.find(|pair| is_unseen(pair)).map_or_else(|| element.to_vec(), Vec::from);
        for at in (0..cells.len()).rev() {
            let cell = cells.remove(at);
            if !is_unseen(&cells) {
                cells.insert(at, cell);
            }
        }
        (cells.len() < element.len()).then_some(cells)
    }

    fn is_superseded(&mut self, id: usize) -> bool {
        self.index.below(&self.elements[id], |other| other != id).is_some()
    }

    fn basis(&mut self, lane: &mut Lane<'_>) -> Work<Verdict> {
        let mut elements = Vec::new();
        for id in std::mem::take(&mut self.expanded) {
            if !self.is_superseded(id) {
                elements.push(self.net.target(&self.elements[id]));
            }
            lane.tick(10 + 2 * self.index.take_visits())?;
        }
        Ok(Verdict::Unreachable(Basis { elements, dead: Vec::new() }))
    }
}
