//! Where the pumps of a witness lie: the parts x, u, w, v and y of x uⁿ w vⁿ y.

use std::fmt;

use pvas_certificate::{Item, NodeId};
use pvas_model::{CounterId, Int, RuleId};

use super::Witness;
use super::outline::Outlines;
use crate::counts::holding;

/// The most pumps that are told apart in one run.
const MOST_PUMPS: usize = 1000;

/// A part of x uⁿ w vⁿ y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    /// x: the way to a pump.
    Before,
    /// u: what repeats first.
    Down,
    /// w: what lies between the two repetitions.
    Between,
    /// v: what repeats as often as u, afterwards.
    Up,
    /// y: what follows the last pump.
    After,
}

impl Stage {
    /// The paper's letter for this part.
    pub fn letter(self) -> &'static str {
        ["x", "u", "w", "v", "y"][self as usize]
    }
}

/// The part that a step belongs to. It is shown as `x`, or with its round as `u 3`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phase {
    /// The part.
    pub stage: Stage,
    /// In u and v, the round, counted from 1.
    pub round: Option<Int>,
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.stage.letter())?;
        self.round.iter().try_for_each(|round| write!(out, " {round}"))
    }
}

/// An outermost loop that the certificate repeats ω times, as it lies in a [`Witness`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pump {
    /// The number of steps before it.
    pub start: Int,
    /// How often it repeats.
    pub rounds: Int,
    /// The numbers of steps in u, in w and in v.
    pub lengths: [Int; 3],
    /// What one more round adds to each counter that it changes and does not reset.
    pub gains: Vec<(CounterId, Int)>,
    /// What one round of u adds to the height of the stack.
    pub rise: Int,
    node: NodeId,
}

impl Pump {
    /// The positions at which u, w and v begin, and at which v ends.
    pub fn borders(&self) -> [Int; 4] {
        let [down, between, up] = &self.lengths;
        let middle = &self.start + down * &self.rounds;
        let back = &middle + between;
        let end = &back + up * &self.rounds;
        [self.start.clone(), middle, back, end]
    }
}

/// The outermost of the nodes that `is_pump` marks, in the run's order. Those, and the nodes around
/// them, have rounds that are all the same.
pub(super) fn find(outlines: &Outlines, is_pump: &[bool]) -> Vec<Pump> {
    let inside = holding(&outlines.nodes, |at| is_pump[at]);
    let mut pumps = Vec::new();
    let root = outlines.root().filter(|root| inside[root.index()]);
    let mut pending = Vec::from_iter(root.map(|root| (root, Int::ZERO)));
    while let Some((node, start)) = pending.pop().filter(|_| pumps.len() < MOST_PUMPS) {
        if is_pump[node.index()] {
            pumps.push(pump(outlines, node, start));
            continue;
        }
        let (mut position, first) = (start, pending.len());
        for part in 0..3 {
            let begin = position.clone();
            for &item in outlines.items(node, part) {
                position += &match item {
                    Item::Edge(edge) => Int::from(u32::from(outlines.machine.rule(edge).is_some())),
                    Item::Node(id) => {
                        pending.extend(inside[id.index()].then(|| (id, position.clone())));
                        outlines.whole(id, &[]).length.clone()
                    }
                };
            }
            position = (position - &begin) * outlines.times(node, part, &[]) + begin;
        }
        pending[first..].reverse();
    }
    pumps
}

fn pump(outlines: &Outlines, node: NodeId, start: Int) -> Pump {
    let rounds = [0, 1, 2].map(|part| outlines.round(node, part, &Int::ZERO, &[]));
    let gain = |counter: CounterId| {
        let both = [&rounds[0], &rounds[2]].into_iter().filter_map(|round| {
            let at = round.counters.binary_search_by_key(&counter, |it| it.0).ok()?;
            Some(round.counters[at].1.effect.clone())
        });
        (counter, both.sum::<Int>())
    };
    let whole = outlines.whole(node, &[]);
    let kept = whole.counters.iter().filter(|it| !it.1.reset);
    Pump {
        start,
        rounds: outlines.times(node, 0, &[]).max(outlines.times(node, 2, &[])),
        lengths: rounds.each_ref().map(|round| round.length.clone()),
        gains: kept.map(|it| gain(it.0)).filter(|(_, gain)| !gain.is_zero()).collect(),
        rise: rounds[0].growth.height.clone(),
        node,
    }
}

impl Witness<'_> {
    /// The part of the step that follows `position`, if the run has a pump.
    pub fn phase(&self, position: &Int) -> Option<Phase> {
        let begun = self.pumps.partition_point(|pump| pump.start <= *position);
        let once = |stage| Phase { stage, round: None };
        let Some(pump) = self.pumps[..begun].last() else {
            return self.pumps.first().map(|_| once(Stage::Before));
        };
        let repeated = |stage, from: &Int, length: &Int| Phase {
            stage,
            round: Some((position - from).div_floor(length) + Int::ONE),
        };
        let [start, middle, back, end] = pump.borders();
        Some(if *position < middle {
            repeated(Stage::Down, &start, &pump.lengths[0])
        } else if *position < back {
            once(Stage::Between)
        } else if *position < end {
            repeated(Stage::Up, &back, &pump.lengths[2])
        } else {
            once(if begun == self.pumps.len() { Stage::After } else { Stage::Before })
        })
    }

    /// Where one of the [`nodes`](Self::nodes) first lies, even inside a pump. No count may vary.
    pub fn first(&self, node: NodeId) -> Option<Pump> {
        let is_meant: Vec<bool> = (0..self.nodes().len()).map(|at| at == node.index()).collect();
        find(&self.outlines, &is_meant).into_iter().next()
    }

    /// The rules that the run fires anywhere, each once, in the order in which they first fire.
    pub fn rules(&self) -> Vec<RuleId> {
        self.rules_below(self.outlines.root().map(Item::Node).into_iter().collect())
    }

    /// The rules in this part of any pump, in the same order. There are none for x and y.
    pub fn rules_in(&self, stage: Stage) -> Vec<RuleId> {
        let part = [Stage::Down, Stage::Between, Stage::Up].iter().position(|it| *it == stage);
        let items = |pump: &Pump| part.map(|at| self.outlines.items(pump.node, at));
        self.rules_below(self.pumps.iter().filter_map(items).flatten().copied().collect())
    }

    fn rules_below(&self, mut pending: Vec<Item>) -> Vec<RuleId> {
        let mut entered = vec![false; self.outlines.nodes.len()];
        let mut listed = vec![false; self.system.rules.len()];
        let first_time = |seen: &mut bool| !std::mem::replace(seen, true);
        let mut rules = Vec::new();
        pending.reverse();
        while let Some(item) = pending.pop() {
            match item {
                Item::Edge(edge) => {
                    let rule = self.outlines.machine.rule(edge);
                    rules.extend(rule.filter(|rule| first_time(&mut listed[rule.index()])));
                }
                Item::Node(id) if first_time(&mut entered[id.index()]) => {
                    pending.extend(self.outlines.nodes[id.index()].items().rev());
                }
                Item::Node(_) => {}
            }
        }
        rules
    }
}
