//! Replaces each ω of a run by the least number that will do.
//!
//! Loops are settled from the last to the first, in the order in which the run first finishes
//! them. A loop draws only on what earlier loops supply, and those are still ω when it is settled,
//! so every large count works and a binary search finds the least.

use pvas_certificate::{Evaluator, Item, Node, Run, Transfer};
use pvas_model::{Int, Machine, Target, Value};

use crate::race::{Lane, Work};

/// A count with more binary digits than this is not going to work.
const MAX_BITS: u64 = 100_000;

pub(super) fn choose(
    machine: &Machine,
    mut run: Run,
    target: &Target,
    lane: &mut Lane<'_>,
) -> Work<Option<Run>> {
    let cost = 20 + 10 * run.size() + machine.dimension();
    for at in endless_loops(&run).into_iter().rev() {
        let mut works = |count: &Int| {
            if let Node::Loop { times, .. } = &mut run.nodes[at] {
                *times = count.clone().into();
            }
            lane.tick(cost).map(|()| least_initial(machine, &run.nodes, target).is_some())
        };
        let (mut too_few, mut enough) = (Int::ZERO, Int::ONE);
        while !works(&enough)? {
            if enough.bits() > MAX_BITS {
                return Ok(None);
            }
            (too_few, enough) = (enough.clone(), &enough * (&enough + Int::ONE));
        }
        while &enough - &too_few > Int::ONE {
            let middle = (&enough + &too_few).div_floor(&Int::from(2));
            if works(&middle)? { enough = middle } else { too_few = middle }
        }
        if let Node::Loop { times, .. } = &mut run.nodes[at] {
            *times = enough.into();
        }
    }
    Ok(with_least_initial(machine, run, target))
}

/// The ω-loops of a run, in the order in which it first finishes them.
fn endless_loops(run: &Run) -> Vec<usize> {
    let mut loops = Vec::new();
    let mut seen = vec![false; run.nodes.len()];
    let mut pending: Vec<(usize, bool)> =
        run.nodes.len().checked_sub(1).map(|last| (last, false)).into_iter().collect();
    while let Some((at, finished)) = pending.pop() {
        if finished {
            loops.extend(
                matches!(run.nodes[at], Node::Loop { times: Value::Omega, .. }).then_some(at),
            );
        } else if !std::mem::replace(&mut seen[at], true) {
            pending.push((at, true));
            for item in run.nodes[at].items().rev() {
                if let Item::Node(id) = item {
                    pending.push((id.index(), false));
                }
            }
        }
    }
    loops
}

/// `run` from the least initial values with which it ends in `target`, if there are any.
pub(super) fn with_least_initial(machine: &Machine, mut run: Run, target: &Target) -> Option<Run> {
    let values = least_initial(machine, &run.nodes, target)?;
    let open = machine
        .counters()
        .zip(values)
        .filter(|(counter, _)| machine.greatest_initial(*counter).is_omega());
    run.initial = open.collect();
    Some(run)
}

fn least_initial(machine: &Machine, nodes: &[Node], target: &Target) -> Option<Vec<Value>> {
    let evaluator = Evaluator::of(machine, nodes).ok()?;
    let summary = evaluator.last();
    let mut wanted = target.at_least.iter().peekable();
    let initial = machine.counters().map(|counter| {
        let identity = Transfer::IDENTITY;
        let transfer = summary.map_or(&identity, |summary| summary.transfer(counter));
        let wanted = wanted
            .next_if(|(other, _)| *other == counter)
            .map_or(Int::ZERO, |(_, least)| least.clone());
        let mut value =
            Value::from(machine.least_initial(counter).clone()).max(transfer.need.clone());
        if let (None, Value::Finite(effect)) = (transfer.reset, &transfer.effect) {
            value = value.max((&wanted - effect).into());
        }
        let reaches = value <= machine.greatest_initial(counter)
            && transfer.apply(counter, &value).ok()?.at_least(&wanted);
        reaches.then_some(value)
    });
    initial
        .collect::<Option<_>>()
        .filter(|_| target.admits(summary.map_or(machine.start(), |summary| summary.to)))
}
