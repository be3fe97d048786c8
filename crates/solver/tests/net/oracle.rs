//! The tree of Karp and Miller, with no pruning but that of repeated nodes.

use std::collections::BTreeSet;

use pvas_model::{StateId, System, Value};

pub type Marking = (StateId, Vec<Value>);

fn is_below(lower: &Marking, upper: &Marking) -> bool {
    lower.0 == upper.0 && lower.1.iter().zip(&upper.1).all(|(a, b)| a <= b)
}

/// The maximal nodes in order, unless the tree has more than `limit` nodes.
pub fn karp_miller(system: &System, limit: usize) -> Option<Vec<Marking>> {
    let first = (system.start, system.counters.iter().map(|it| it.greatest_initial()).collect());
    let mut nodes: Vec<(Marking, Option<usize>)> = vec![(first, None)];
    let mut seen = BTreeSet::from([nodes[0].0.clone()]);
    for parent in 0..limit {
        let Some((marking, _)) = nodes.get(parent).cloned() else {
            let is_maximal =
                |own: &&Marking| !seen.iter().any(|it| it != *own && is_below(own, it));
            return Some(seen.iter().filter(is_maximal).cloned().collect());
        };
        for rule in system.rules.iter().filter(|it| it.from == marking.0 && it.pop.is_none()) {
            if !rule.updates.iter().all(|it| marking.1[it.counter.index()].at_least(&it.need)) {
                continue;
            }
            let mut next = (rule.to, marking.1.clone());
            for update in &rule.updates {
                next.1[update.counter.index()] = update.apply(&marking.1[update.counter.index()]);
            }
            for ancestor in std::iter::successors(Some(parent), |&at| nodes[at].1) {
                if is_below(&nodes[ancestor].0, &next) {
                    let pairs = next.1.iter_mut().zip(&nodes[ancestor].0.1);
                    pairs
                        .filter(|(new, old)| **new > **old)
                        .for_each(|(new, _)| *new = Value::Omega);
                }
            }
            if seen.insert(next.clone()) {
                nodes.push((next, Some(parent)));
            }
        }
    }
    None
}
