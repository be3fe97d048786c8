//! Plain search of a compiled program, with a cap on its own counters and on the stack.

use std::collections::HashSet;

use pvas_model::{Configuration, CounterId, Int, Rule, System, Target};
use pvas_program::{Datum, Place, SourceMap};

use crate::interpreter::Observed;

/// Calls `visit` with every step between configurations within the caps. Returns those, and
/// whether a step leaves them.
pub fn search(
    (system, map): (&System, &SourceMap),
    cap: i64,
    depth: usize,
    mut visit: impl FnMut(&Configuration, &Rule),
) -> (HashSet<Configuration>, bool) {
    let mut leaving = vec![Vec::new(); system.states.len()];
    system.rules.iter().for_each(|rule| leaving[rule.from.index()].push(rule));
    let mut open = vec![Configuration::initial(system)];
    let (mut seen, mut is_cut): (HashSet<_>, _) = (open.iter().cloned().collect(), false);
    let is_within =
        |(id, value): (u32, &Int)| *value <= cap.into() || map.number(CounterId(id)).is_some();
    while let Some(before) = open.pop() {
        for rule in &leaving[before.state.index()] {
            let mut after = before.clone();
            if !after.fire(rule) {
                continue;
            }
            if after.stack.len() > depth || !(0..).zip(&after.counters).all(is_within) {
                is_cut = true;
                continue;
            }
            visit(&before, rule);
            if seen.insert(after.clone()) {
                open.push(after);
            }
        }
    }
    (seen, is_cut)
}

/// The program with a state for each of its places.
pub fn split((mut system, mut map): (System, SourceMap)) -> (System, SourceMap) {
    let states = map.places().into_iter().flat_map(|(_, states)| states);
    let targets: Vec<_> = states.map(|state| Target::new(Some(state), Vec::new())).collect();
    map.fit(&mut system, &targets);
    system.validate().unwrap();
    (system, map)
}

/// What the runs do. Starts of statements and running procedures are seen only if it is split.
pub fn observe((system, map): &(System, SourceMap), cap: i64, depth: usize) -> Observed {
    let counters = |at: &Configuration| -> Vec<i64> {
        let shown =
            |id| map.number(id).is_none() && map.task(id).is_none_or(|it| !it.contains('('));
        let values = (0..).zip(&at.counters).filter(|(id, _)| shown(CounterId(*id)));
        values.map(|(_, value)| value.to_i64().unwrap()).collect()
    };
    let globals = |at: &Configuration| -> Vec<i64> {
        let number = |datum| match datum {
            Datum::Int(value) | Datum::Named(value, _) => value,
            _ => (datum == Datum::Bool(true)).into(),
        };
        map.globals(at.state).into_iter().map(|global| number(global.value)).collect()
    };
    let mut observed = Observed::default();
    let (reached, is_cut) = search((system, map), cap, depth, |at, rule| {
        if let Some(failure) = map.failure(rule.to) {
            assert!(system.targets.iter().any(|target| target.state == Some(rule.to)));
            assert_eq!(map.call_stack(at)[0].line, failure.line);
            observed.failures.insert((failure.line, at.stack.len(), globals(at), counters(at)));
        }
    });
    let (places, decrements) = (map.places(), map.decrements(system));
    for at in &reached {
        observed.moments.insert((at.stack.len(), counters(at)));
        if map.frame(at.state).is_none() {
            observed.rests.insert((globals(at), counters(at)));
        }
        let stopped = decrements.iter().filter(|it| it.from == at.state && !at.enables(it));
        observed.stops.extend(stopped.map(|rule| rule.line));
        for (place, _) in places.iter().filter(|it| it.1.binary_search(&at.state).is_ok()) {
            match place {
                Place::Line(line) => observed.starts.insert((*line, counters(at))),
                Place::Procedure(name) => observed.running.insert((name.clone(), counters(at))),
            };
        }
    }
    Observed { is_cut, ..observed }
}
