//! Finds cycles whose pair of weights is lexicographically above (0, 0), or ranks that rule them out.
//!
//! Potentials for the first weight make each edge inside a component lose or be tight. A cycle
//! with a first weight of 0 has only tight edges, so the second weight is treated in the same way
//! on those alone.

use std::collections::VecDeque;

use pvas_certificate::Rank;
use pvas_model::{Int, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::maxplus::{Rule, Solution};
use crate::data::components::Components;
use crate::data::derivation::{Id, NO_EDGE, Origin};
use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// An edge between two ω-facts.
pub(super) struct Arc {
    pub from: u32,
    pub to: u32,
    pub weights: [Value; 2],
}

/// A cycle, as positions in the list of arcs, in the order in which it is walked.
pub(super) type Cycle = Vec<usize>;

/// What one weight allows.
struct Level {
    components: Vec<u32>,
    /// ω where a positive cycle leaves no potential.
    potentials: Vec<Value>,
    cycles: Vec<Cycle>,
}

/// The ranks of a graph's nodes, and the cycles that each of the two weights has against them.
pub(super) struct Ranked {
    pub ranks: Vec<Rank>,
    pub cycles: [Vec<Cycle>; 2],
}

pub(super) fn rank(nodes: usize, arcs: &[Arc], lane: &mut Lane<'_>) -> Work<Ranked> {
    let first = level(nodes, arcs, (0..arcs.len()).collect(), 0, lane)?;
    let is_tight = |&at: &usize| {
        let (from, to) = (arcs[at].from as usize, arcs[at].to as usize);
        first.components[from] == first.components[to]
            && !first.potentials[to].is_omega()
            && &first.potentials[from] + &arcs[at].weights[0] == first.potentials[to]
    };
    let second = level(nodes, arcs, (0..arcs.len()).filter(is_tight).collect(), 1, lane)?;
    let potential =
        |level: &Level, node: usize| level.potentials[node].finite().cloned().unwrap_or_default();
    let rank = |node| {
        Rank(
            first.components[node],
            potential(&first, node),
            second.components[node],
            potential(&second, node),
        )
    };
    Ok(Ranked { ranks: (0..nodes).map(rank).collect(), cycles: [first.cycles, second.cycles] })
}

fn level(
    nodes: usize,
    arcs: &[Arc],
    mut chosen: Vec<usize>,
    weight: usize,
    lane: &mut Lane<'_>,
) -> Work<Level> {
    if !chosen.iter().any(|&at| arcs[at].weights[weight].at_least(&Int::ONE)) {
        return Ok(Level {
            components: vec![0; nodes],
            potentials: vec![Value::ZERO; nodes],
            cycles: Vec::new(),
        });
    }
    let successors =
        Lists::new(nodes, || chosen.iter().map(|&at| (arcs[at].from as usize, arcs[at].to)));
    let components = Components::new(&successors, lane)?.of;
    chosen.retain(|&at| components[arcs[at].from as usize] == components[arcs[at].to as usize]);
    lane.tick(2 * chosen.len())?;
    let mut level = Level { components, potentials: vec![Value::ZERO; nodes], cycles: Vec::new() };
    let (endless, finite): (Vec<usize>, Vec<usize>) =
        chosen.iter().partition(|&&at| arcs[at].weights[weight].is_omega());
    if finite.iter().any(|&at| arcs[at].weights[weight].at_least(&Int::ONE)) {
        let rule = |&at: &usize| {
            let Arc { from, to, weights } = &arcs[at];
            Rule {
                to: *to,
                origin: Origin::step(Id(*from), NO_EDGE),
                weight: weights[weight].clone(),
            }
        };
        let floor = |node| Rule { to: Id::new(node).0, origin: Origin::ENTRY, weight: Value::ZERO };
        let solution = Solution::new(
            nodes,
            finite.iter().map(rule).chain((0..nodes).map(floor)).collect(),
            lane,
        )?;
        level.potentials = solution.values.into_iter().flatten().collect();
        level.cycles = solution
            .cycles
            .iter()
            .map(|rules| rules.iter().rev().map(|&rule| finite[rule as usize]).collect())
            .collect();
    }
    if !endless.is_empty() {
        let outgoing = Lists::new(nodes, || chosen.iter().map(|&at| (arcs[at].from as usize, at)));
        let mut served = FxHashSet::default();
        for at in endless
            .into_iter()
            .filter(|&at| served.insert(level.components[arcs[at].from as usize]))
        {
            level.cycles.push(cycle_through(at, arcs, &outgoing, lane)?);
        }
    }
    Ok(level)
}

/// A shortest cycle that begins with the arc `first`, which lies inside a component.
fn cycle_through(
    first: usize,
    arcs: &[Arc],
    outgoing: &Lists<usize>,
    lane: &mut Lane<'_>,
) -> Work<Cycle> {
    let mut reached_by = FxHashMap::from_iter([(arcs[first].to, first)]);
    let mut pending = VecDeque::from([arcs[first].to]);
    while let Some(node) =
        pending.pop_front().filter(|_| !reached_by.contains_key(&arcs[first].from))
    {
        for &at in outgoing.get(node as usize) {
            lane.tick(4)?;
            reached_by.entry(arcs[at].to).or_insert_with(|| {
                pending.push_back(arcs[at].to);
                at
            });
        }
    }
    let before = |&at: &usize| (at != first).then(|| reached_by[&arcs[at].from]);
    let mut cycle: Cycle =
        std::iter::successors(Some(reached_by[&arcs[first].from]), before).collect();
    cycle.reverse();
    Ok(cycle)
}
