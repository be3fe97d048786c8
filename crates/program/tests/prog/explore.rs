//! Plain search of a compiled program, with a cap on the counters and on the stack.

use std::collections::{BTreeSet, HashSet};

use pvas_model::{Configuration, CounterId, Int, Rule, System};
use pvas_program::Datum;

/// All that can be seen of the runs of a program. The counters leave out those of tasks with
/// arguments.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Observed {
    /// Call depth and counters at any moment.
    pub moments: BTreeSet<(usize, Vec<i64>)>,
    /// Line, call depth, globals and counters of each failure.
    pub failures: BTreeSet<(u32, usize, Vec<i64>, Vec<i64>)>,
    /// Globals and counters between tasks.
    pub rests: BTreeSet<(Vec<i64>, Vec<i64>)>,
}

/// Calls `visit` with every step between configurations within the caps, and returns those.
pub fn search(
    system: &System,
    cap: i64,
    depth: usize,
    mut visit: impl FnMut(&Configuration, &Rule),
) -> HashSet<Configuration> {
    let mut leaving = vec![Vec::new(); system.states.len()];
    system.rules.iter().for_each(|rule| leaving[rule.from.index()].push(rule));
    let mut open = vec![Configuration::initial(system)];
    let mut seen: HashSet<_> = open.iter().cloned().collect();
    while let Some(before) = open.pop() {
        for rule in &leaving[before.state.index()] {
            let mut after = before.clone();
            if after.fire(rule)
                && after.stack.len() <= depth
                && after.counters.iter().all(|value| *value <= Int::from(cap))
            {
                visit(&before, rule);
                if seen.insert(after.clone()) {
                    open.push(after);
                }
            }
        }
    }
    seen
}

pub fn observe(text: &str, cap: i64, depth: usize) -> Observed {
    let (system, map) = crate::compiled(text);
    let counters = |at: &Configuration| -> Vec<i64> {
        let shown = |index| map.task(CounterId::new(index)).is_none_or(|task| !task.contains('('));
        let values = at.counters.iter().enumerate().filter(|(index, _)| shown(*index));
        values.map(|(_, value)| value.to_i64().unwrap()).collect()
    };
    let globals = |at: &Configuration| -> Vec<i64> {
        let number = |datum| {
            if let Datum::Int(value) = datum { value } else { (datum == Datum::Bool(true)).into() }
        };
        map.globals(at.state).into_iter().map(|global| number(global.value)).collect()
    };
    let mut observed = Observed::default();
    let reached = search(&system, cap, depth, |at, rule| {
        if let Some(failure) = map.failure(rule.to) {
            assert!(system.targets.iter().any(|target| target.state == Some(rule.to)));
            assert_eq!(map.call_stack(at)[0].line, failure.line);
            observed.failures.insert((failure.line, at.stack.len(), globals(at), counters(at)));
        }
    });
    for at in &reached {
        observed.moments.insert((at.stack.len(), counters(at)));
        if map.frame(at.state).is_none() {
            observed.rests.insert((globals(at), counters(at)));
        }
    }
    observed
}
