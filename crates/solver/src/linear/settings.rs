//! The settings with which polyhedra are tried, the cheapest first.
//!
//! No one setting is best: fewer cases lose what depends on the branches taken, and more of them
//! give more chances for a wrong leap. Each costs little, and the best bound counts.

use pvas_linear::{Calls, Setting};
use pvas_model::{CounterId, Machine};

/// Calls, the most cases, whether two-sided, and the margin.
const LADDER: [(Calls, usize, bool, i32); 10] = [
    (Calls::Summarised, 1, false, 4),
    (Calls::Summarised, 6, false, 4),
    (Calls::Unrolled(128), 1, false, 4),
    (Calls::Summarised, 4, true, 4),
    (Calls::Joint, 1, false, 4),
    (Calls::Summarised, 1, true, 4),
    (Calls::Summarised, 16, false, 10),
    (Calls::Joint, 4, false, 4),
    (Calls::Joint, 2, true, 4),
    (Calls::Unrolled(1024), 1, false, 4),
];

/// The settings for these counters.
pub(super) fn ladder(machine: &Machine, counters: &[CounterId]) -> Vec<Setting> {
    let has_stack = machine.has_stack();
    let rungs = LADDER.into_iter().filter(|it| has_stack || it.0 == Calls::Summarised);
    let both = |(calls, cases, two_sided, margin): (Calls, usize, bool, i32)| {
        [true, false].map(|symbolic| Setting {
            counters: counters.to_vec(),
            height: has_stack,
            patience: 2 * margin as usize,
            calls,
            symbolic,
            two_sided,
            cases,
            margin,
        })
    };
    rungs.flat_map(both).collect()
}

/// The sets of counters to track. Hulls are exponential in their number, so where there are many,
/// each set has some counters in question and those that share the most edges with them.
pub(super) fn selections(machine: &Machine, asked: &[Vec<CounterId>]) -> Vec<Vec<CounterId>> {
    let (few, most) = if machine.has_stack() { (3, 6) } else { (6, 12) };
    let all: Vec<CounterId> = machine.counters().collect();
    if all.len() <= few + 1 {
        return vec![all];
    }
    let mut selections = Vec::new();
    for size in [few, most] {
        for seed in asked.iter().filter(|it| it.len() <= most).take(32) {
            let selection = grown(machine, seed.clone(), size);
            if !selections.contains(&selection) {
                selections.push(selection);
            }
        }
    }
    selections
}

fn grown(machine: &Machine, mut chosen: Vec<CounterId>, size: usize) -> Vec<CounterId> {
    while chosen.len() < size.min(machine.dimension()) {
        let mut ties = vec![0usize; machine.dimension()];
        for (id, edge) in machine.edges() {
            // What a program does in one go is spread over consecutive edges.
            let next = machine.moves(edge.to).iter().take(2).flat_map(|&it| machine.updates(it));
            let near = machine.updates(id).iter().chain(next);
            let is_tied = near.clone().any(|it| chosen.contains(&it.counter));
            for update in near {
                let is_guard = !update.is_plain() || update.need.is_positive();
                ties[update.counter.index()] += usize::from(is_guard) + if is_tied { 4 } else { 0 };
            }
        }
        let others = machine.counters().filter(|it| !chosen.contains(it));
        chosen.extend(others.max_by_key(|it| (ties[it.index()], std::cmp::Reverse(*it))));
    }
    chosen.sort_unstable();
    chosen
}
