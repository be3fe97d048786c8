//! What a node, or some rounds of a loop, do as a whole.
//!
//! In a scheme, the count of a loop may be linear in the numbers of the rounds around it. What one
//! round adds to the length, the height or a counter is then a polynomial in its number, so a few
//! rounds give the sum over any number of them. The number of resets in a round is one too: if none
//! of the last few rounds resets a counter, none does.

use std::borrow::Cow;

use pvas_certificate::{Item, Linear, Node, NodeId};
use pvas_model::{CounterId, Int, Machine, StateId};
use rustc_hash::FxHashMap;

use super::stack::{Growth, KEPT_SYMBOLS, Stack};
use crate::counts::number;

/// The most binary digits in the length of a run.
const MOST_BITS: u64 = 130_000;

/// What some steps do to a counter: they add `effect`, to 0 if they reset it.
#[derive(Clone, Default)]
pub(super) struct Change {
    pub reset: bool,
    pub effect: Int,
}

impl Change {
    /// Applies the change so many times, which is not 0.
    pub fn apply(&self, value: &mut Int, times: &Int) {
        *value = if self.reset { self.effect.clone() } else { &*value + &self.effect * times };
    }
}

#[derive(Clone, Default)]
pub(super) struct Outline {
    /// The number of rules.
    pub length: Int,
    /// The last state, unless there is no step.
    pub to: Option<StateId>,
    /// In the counters' order.
    pub counters: Vec<(CounterId, Change)>,
    pub growth: Growth,
}

/// An outline under construction.
#[derive(Default)]
struct Sum {
    length: Int,
    to: Option<StateId>,
    counters: FxHashMap<CounterId, Change>,
    stack: Stack,
}

impl Sum {
    fn change(&mut self, counter: CounterId, change: &Change, times: &Int) {
        let own = self.counters.entry(counter).or_default();
        own.reset |= change.reset;
        change.apply(&mut own.effect, times);
    }

    /// Adds all but the stack.
    fn count(&mut self, outline: &Outline, times: &Int) {
        self.length += &(&outline.length * times);
        self.to = outline.to.or(self.to);
        outline.counters.iter().for_each(|(counter, change)| self.change(*counter, change, times));
    }

    fn add(&mut self, outline: &Outline, times: &Int) {
        self.count(outline, times);
        self.stack.grow(&outline.growth, times);
    }

    fn finish(self, symbols: usize) -> Outline {
        let mut counters: Vec<_> = self.counters.into_iter().collect();
        counters.sort_unstable_by_key(|it| it.0);
        Outline { length: self.length, to: self.to, counters, growth: self.stack.growth(symbols) }
    }
}

/// A loop of a scheme.
pub(super) struct Varying {
    /// The number of rounds around it.
    pub depth: usize,
    /// Its count. The variables are the numbers of those rounds, the outermost first.
    pub times: Linear,
    /// Whether it, or a loop inside it, depends on them.
    pub is_open: bool,
    /// For each of its three parts, the degree of a round in its own number.
    pub degrees: [usize; 3],
}

pub(super) type Loops = FxHashMap<NodeId, Varying>;

/// The three lists of a node. The first and the last repeat.
pub(super) fn parts(node: &Node) -> [&[Item]; 3] {
    match node {
        Node::Seq(items) => [&[], items, &[]],
        Node::Loop { down, body, up, .. } => [down, body, up],
    }
}

/// The nodes of a run that fires, with the outlines of those that are the same wherever they occur.
/// `around` is always the numbers of the rounds around a node.
pub(super) struct Outlines {
    pub machine: Machine,
    pub nodes: Vec<Node>,
    /// These counts stand in place of the nodes' own.
    pub varying: Loops,
    wholes: Vec<Option<Outline>>,
    /// One round of a loop's part, if all are the same.
    rounds: FxHashMap<(NodeId, usize), Outline>,
}

impl Outlines {
    /// Nothing if the run is too long to count.
    pub fn new(machine: Machine, nodes: Vec<Node>, varying: Loops) -> Option<Outlines> {
        let mut all =
            Outlines { machine, nodes, varying, wholes: Vec::new(), rounds: FxHashMap::default() };
        for node in (0..all.nodes.len()).map(NodeId::new) {
            if all.varying.get(&node).is_some_and(|it| it.is_open) {
                all.wholes.push(None);
                continue;
            }
            for part in [0, 2] {
                if !all.items(node, part).is_empty() && all.degree(node, part) == 0 {
                    let round = all.round(node, part, &Int::ZERO, &[]).into_owned();
                    all.rounds.insert((node, part), round);
                }
            }
            let whole = all.whole(node, &[]).into_owned();
            all.wholes.push(Some((whole.length.bits() <= MOST_BITS).then_some(whole)?));
        }
        Some(all)
    }

    pub fn root(&self) -> Option<NodeId> {
        self.nodes.len().checked_sub(1).map(NodeId::new)
    }

    pub fn items(&self, node: NodeId, part: usize) -> &[Item] {
        parts(&self.nodes[node.index()])[part]
    }

    pub fn degree(&self, node: NodeId, part: usize) -> usize {
        self.varying.get(&node).map_or(0, |it| it.degrees[part])
    }

    /// How often a part of a node repeats.
    pub fn times(&self, node: NodeId, part: usize, around: &[Int]) -> Int {
        match (&self.nodes[node.index()], self.varying.get(&node)) {
            _ if self.items(node, part).is_empty() => Int::ZERO,
            (_, Some(varying)) if part != 1 => varying.times.evaluate(|at| around[at].clone()),
            (Node::Loop { times, .. }, _) if part != 1 => number(times).clone(),
            _ => Int::ONE,
        }
    }

    /// The numbers of the rounds around the items of one round.
    pub fn inside(&self, node: NodeId, part: usize, round: &Int, around: &[Int]) -> Vec<Int> {
        let mut inside = around.to_vec();
        if let Some(varying) = self.varying.get(&node).filter(|_| part != 1) {
            inside.resize(varying.depth, Int::ZERO);
            inside.push(round.clone());
        }
        inside
    }

    pub fn whole(&self, node: NodeId, around: &[Int]) -> Cow<'_, Outline> {
        if let Some(Some(known)) = self.wholes.get(node.index()) {
            return Cow::Borrowed(known);
        } else if let Node::Seq(_) = self.nodes[node.index()] {
            return self.round(node, 1, &Int::ZERO, around);
        }
        let mut sum = Sum::default();
        for part in 0..3 {
            let times = self.times(node, part, around);
            for (outline, times) in self.stretch(node, part, &Int::ZERO, &times, around) {
                sum.add(&outline, &times);
            }
        }
        Cow::Owned(sum.finish(KEPT_SYMBOLS))
    }

    /// One round of a part. Pops from below only count in the height.
    pub fn round(
        &self,
        node: NodeId,
        part: usize,
        round: &Int,
        around: &[Int],
    ) -> Cow<'_, Outline> {
        if let Some(known) = self.rounds.get(&(node, part)) {
            return Cow::Borrowed(known);
        }
        let (items, inside) = (self.items(node, part), self.inside(node, part, round, around));
        let mut sum = Sum::default();
        for &item in items {
            let id = match item {
                Item::Node(node) => {
                    sum.add(&self.whole(node, &inside), &Int::ONE);
                    continue;
                }
                Item::Edge(id) => id,
            };
            sum.length += &Int::from(u32::from(self.machine.rule(id).is_some()));
            sum.to = Some(self.machine.edge(id).to);
            for update in self.machine.updates(id) {
                let change = Change { reset: update.reset, effect: update.effect.clone() };
                sum.change(update.counter, &change, &Int::ONE);
            }
            sum.stack.apply(self.machine.edge(id).op);
        }
        // All that a round pushes by itself is kept, since the second cycle may pop it.
        Cow::Owned(sum.finish(if part == 1 { KEPT_SYMBOLS } else { KEPT_SYMBOLS.max(items.len()) }))
    }

    /// Outlines, each with a positive count, that together do what `count` rounds from `first` do.
    pub fn stretch(
        &self,
        node: NodeId,
        part: usize,
        first: &Int,
        count: &Int,
        around: &[Int],
    ) -> Vec<(Cow<'_, Outline>, Int)> {
        let (degree, end) = (self.degree(node, part), first + count);
        let backs = (1..degree + 2).map(Int::from).take_while(|back| back <= count);
        let last: Vec<_> =
            backs.map(|back| self.round(node, part, &(&end - back), around)).collect();
        if degree == 0 {
            return last.into_iter().map(|round| (round, count.clone())).collect();
        }
        let earlier = count - Int::from(last.len());
        let mut pieces = Vec::new();
        if earlier.is_positive() {
            let (mut sum, mut growth, mut times) = (Sum::default(), Growth::default(), Int::ONE);
            for (round, weight) in last.iter().zip(weights(degree, count)) {
                sum.count(round, &(&weight - Int::ONE));
                growth.height += &(&round.growth.height * (weight - Int::ONE));
            }
            if last.iter().all(|round| round.growth == last[0].growth) {
                (growth, times) = (last[0].growth.clone(), earlier);
            }
            pieces.push((Cow::Owned(sum.finish(0)), Int::ONE));
            pieces.push((Cow::Owned(Outline { growth, ..Outline::default() }), times));
        }
        pieces.extend(last.into_iter().rev().map(|round| (round, Int::ONE)));
        pieces
    }
}

/// The weights on the values of a polynomial at 0 to `degree` that give the sum of its first `count`
/// values. By Newton, that sum is the sum of C(count, k + 1) times the k-th difference at 0.
fn weights(degree: usize, count: &Int) -> Vec<Int> {
    let mut weights = vec![Int::ZERO; degree + 1];
    let (mut binomial, mut difference) = (Int::ONE, vec![Int::ONE]);
    for k in 0..=degree {
        binomial = (binomial * (count - Int::from(k))).div_floor(&Int::from(k + 1));
        weights.iter_mut().zip(&difference).for_each(|(own, factor)| *own += &(factor * &binomial));
        let shifted = [&Int::ZERO].into_iter().chain(&difference);
        difference =
            shifted.zip(difference.iter().chain([&Int::ZERO])).map(|(a, b)| a - b).collect();
    }
    weights
}
