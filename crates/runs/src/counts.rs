//! Replaces each ω in a run by the least number with which the run really fires.
//!
//! Loops are settled from the last to the first, in the order in which the run first finishes
//! them. A loop draws only on what earlier loops supply, and those are still ω when it is settled,
//! so every large count works and a binary search finds the least.
//!
//! After a reset, a loop that is used twice may draw on a later one. Then each use gets a copy of
//! its own. All rounds of a loop get the same inner counts, which can fail only if a round resets a
//! counter that it both needs ω of and raises without bound. The result is then no run at all.

use pvas_certificate::{Evaluator, Item, Node, NodeId, Transfer};
use pvas_model::{Int, Machine, Target, Value};

/// A count with more binary digits than this is not going to work.
const MOST_BITS: u64 = 100_000;
/// How many more items than the run itself has may be made by copying.
const SPARE_ITEMS: usize = 400_000;

/// A run without ω that fires from `initial`.
pub(crate) struct Finite {
    pub nodes: Vec<Node>,
    /// For each node, whether it was a loop with a count of ω.
    pub pumps: Vec<bool>,
    pub initial: Vec<Int>,
}

pub(crate) fn is_pump(node: &Node) -> bool {
    matches!(node, Node::Loop { times: Value::Omega, .. })
}

/// The number in a field of a transfer that has no ω.
pub(crate) fn number(value: &Value) -> &Int {
    value.finite().expect("a run without ω has finite transfers")
}

/// What a run must do.
pub(crate) struct Goal<'a> {
    pub machine: &'a Machine,
    /// The value with which each counter begins; ω leaves it open.
    pub first: &'a [Value],
    pub target: &'a Target,
    /// The least count of each ω-loop.
    pub rounds: &'a Int,
}

impl Goal<'_> {
    /// `nodes` with the least counts, and then the least initial values, that meet the goal.
    pub fn choose<E>(
        &self,
        nodes: &[Node],
        tick: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Option<Finite>, E> {
        if let Some(finite) = self.settle(nodes.to_vec(), tick)? {
            return Ok(Some(finite));
        }
        unshared(nodes).map_or(Ok(None), |nodes| self.settle(nodes, tick))
    }

    fn settle<E>(
        &self,
        mut nodes: Vec<Node>,
        tick: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Option<Finite>, E> {
        let cost = 20 + 10 * nodes.iter().flat_map(Node::items).count() + self.first.len();
        let pumps: Vec<bool> = nodes.iter().map(is_pump).collect();
        let mut loops = endless_loops(&nodes);
        // The loops that the run does not use need a number too.
        let all: Vec<usize> = (0..nodes.len()).filter(|&at| pumps[at]).collect();
        repeat(&mut nodes, &all, self.rounds.clone().into());
        repeat(&mut nodes, &loops, Value::Omega);
        // Most loops need no more than the least count, so many are tried with it at once.
        let mut span = loops.len();
        while !loops.is_empty() {
            let batch = loops.split_off(loops.len().saturating_sub(span));
            let mut works = |count: &Int| {
                repeat(&mut nodes, &batch, count.clone().into());
                tick(cost).map(|()| self.least_initial(&nodes).is_some())
            };
            if works(self.rounds)? {
                span = 2 * batch.len();
            } else if batch.len() > 1 {
                span = batch.len() / 2;
                repeat(&mut nodes, &batch, Value::Omega);
                loops.extend(batch);
            } else {
                let Some(count) = least_above(self.rounds, works)? else { return Ok(None) };
                repeat(&mut nodes, &batch, count.into());
                span = 1;
            }
        }
        let numbers = |values: Vec<Value>| values.iter().map(number).cloned().collect();
        Ok(self.least_initial(&nodes).map(numbers).map(|initial| Finite { nodes, pumps, initial }))
    }

    /// The least initial values from which the last of `nodes` ends in the target, if any do.
    pub fn least_initial(&self, nodes: &[Node]) -> Option<Vec<Value>> {
        let Goal { machine, first, target, .. } = *self;
        let evaluator = Evaluator::of(machine, nodes).ok()?;
        let summary = evaluator.last();
        let mut wanted = target.at_least.iter().peekable();
        let initial = machine.counters().zip(first).map(|(counter, first)| {
            let identity = Transfer::IDENTITY;
            let transfer = summary.map_or(&identity, |summary| summary.transfer(counter));
            let wanted = wanted.next_if(|it| it.0 == counter).map_or(Int::ZERO, |it| it.1.clone());
            let mut value = first.clone();
            if first.is_omega() {
                value = transfer.need.clone().max(machine.least_initial(counter).clone().into());
                if let (None, Value::Finite(effect)) = (transfer.reset, &transfer.effect) {
                    value = value.max((&wanted - effect).into());
                }
            }
            transfer.apply(counter, &value).ok()?.at_least(&wanted).then_some(value)
        });
        let arrives = target.admits(summary.map_or(machine.start(), |summary| summary.to));
        initial.collect::<Option<_>>().filter(|_| arrives)
    }
}

fn repeat(nodes: &mut [Node], loops: &[usize], count: Value) {
    for &at in loops {
        if let Node::Loop { times, .. } = &mut nodes[at] {
            *times = count.clone();
        }
    }
}

/// The least number that `works`, given a positive one that does not.
fn least_above<E>(
    too_few: &Int,
    mut works: impl FnMut(&Int) -> Result<bool, E>,
) -> Result<Option<Int>, E> {
    let next = |count: &Int| count * (count + Int::ONE);
    let (mut too_few, mut enough) = (too_few.clone(), next(too_few));
    while !works(&enough)? {
        if enough.bits() > MOST_BITS {
            return Ok(None);
        }
        (enough, too_few) = (next(&enough), enough);
    }
    while &enough - &too_few > Int::ONE {
        let middle = (&enough + &too_few).div_floor(&Int::from(2));
        if works(&middle)? { enough = middle } else { too_few = middle }
    }
    Ok(Some(enough))
}

/// The ω-loops of a run, in the order in which it first finishes them.
fn endless_loops(nodes: &[Node]) -> Vec<usize> {
    let mut loops = Vec::new();
    let mut seen = vec![false; nodes.len()];
    let mut pending = Vec::from_iter(nodes.len().checked_sub(1).map(|last| (last, false)));
    while let Some((at, finished)) = pending.pop() {
        if finished {
            loops.extend(is_pump(&nodes[at]).then_some(at));
        } else if !std::mem::replace(&mut seen[at], true) {
            pending.push((at, true));
            pending.extend(children(&nodes[at]).rev().map(|child| (child, false)));
        }
    }
    loops
}

fn children(node: &Node) -> impl DoubleEndedIterator<Item = usize> {
    node.items().filter_map(|item| if let Item::Node(id) = item { Some(id.index()) } else { None })
}

/// For each node, whether it is marked or holds a marked one.
pub(crate) fn holding(nodes: &[Node], is_marked: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut holds: Vec<bool> = Vec::with_capacity(nodes.len());
    for (at, node) in nodes.iter().enumerate() {
        holds.push(is_marked(at) || children(node).any(|child| holds[child]));
    }
    holds
}

/// The same run with only the nodes that it uses, and a copy for each use of one that holds an ω.
fn unshared(nodes: &[Node]) -> Option<Vec<Node>> {
    let is_open = holding(nodes, |at| is_pump(&nodes[at]));
    let mut room = nodes.iter().flat_map(Node::items).count() + SPARE_ITEMS;
    let (mut copies, mut latest) = (Vec::new(), vec![None; nodes.len()]);
    // The copies whose parent is not finished yet.
    let mut made: Vec<NodeId> = Vec::new();
    let mut pending = vec![(nodes.len().checked_sub(1)?, false)];
    while let Some((at, finished)) = pending.pop() {
        if finished {
            let mut copy = nodes[at].clone();
            let lists = match &mut copy {
                Node::Seq(items) => vec![items],
                Node::Loop { down, body, up, .. } => vec![down, body, up],
            };
            for item in lists.into_iter().flatten().rev() {
                room = room.checked_sub(1)?;
                if let Item::Node(id) = item {
                    *id = made.pop()?;
                }
            }
            latest[at] = Some(NodeId::new(copies.len()));
            copies.push(copy);
        } else if is_open[at] || latest[at].is_none() {
            pending.push((at, true));
            pending.extend(children(&nodes[at]).rev().map(|child| (child, false)));
            continue;
        }
        made.extend(latest[at]);
    }
    Some(copies)
}
