//! Breadth-first search over whole configurations: the oracle that tests compare with.

use std::collections::VecDeque;

use pvas_model::{Configuration, Int, Rule, System};
use rustc_hash::FxHashSet;

/// What a search saw. Every value in it is reached by a real run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Whether it saw every reachable configuration. Never so with a `>=` counter.
    pub complete: bool,
    /// The number of configurations.
    pub configurations: usize,
    /// The greatest value of each counter.
    pub greatest: Vec<Int>,
    /// The greatest height of the stack.
    pub height: usize,
    /// For each of the system's targets, whether it was met.
    pub met: Vec<bool>,
}

/// Sums up the first `limit` configurations of `system`.
pub fn search(system: &System, limit: usize) -> Found {
    let mut found = Found {
        complete: false,
        configurations: 0,
        greatest: vec![Int::ZERO; system.counters.len()],
        height: 0,
        met: vec![false; system.targets.len()],
    };
    found.complete = visit(system, limit, |configuration| {
        found.configurations += 1;
        found.height = found.height.max(configuration.stack.len());
        for (greatest, value) in found.greatest.iter_mut().zip(&configuration.counters) {
            *greatest = value.max(greatest).clone();
        }
        for (met, target) in found.met.iter_mut().zip(&system.targets) {
            *met |= configuration.meets(target);
        }
    });
    found
}

/// Shows `see` up to `limit` reachable configurations, nearest first, and returns whether those
/// were all. Raising the initial value of a `>=` counter by 1 counts as one step.
pub fn visit(system: &System, limit: usize, mut see: impl FnMut(&Configuration)) -> bool {
    let mut outgoing: Vec<Vec<&Rule>> = vec![Vec::new(); system.states.len()];
    for rule in &system.rules {
        outgoing[rule.from.index()].push(rule);
    }
    let mut seen = FxHashSet::default();
    let mut initial = FxHashSet::default();
    let mut queue = VecDeque::from([(Configuration::initial(system), true)]);
    while let Some((current, is_initial)) = queue.pop_front() {
        if is_initial && initial.insert(current.clone()) {
            for (index, _) in system.counters.iter().enumerate().filter(|(_, it)| it.open) {
                let mut raised = current.clone();
                raised.counters[index] += &Int::ONE;
                queue.push_back((raised, true));
            }
        }
        if seen.contains(&current) {
            continue;
        }
        if seen.len() == limit {
            return false;
        }
        see(&current);
        for rule in outgoing[current.state.index()].iter().filter(|rule| current.enables(rule)) {
            let mut next = current.clone();
            if next.fire(rule) {
                queue.push_back((next, false));
            }
        }
        seen.insert(current);
    }
    true
}
