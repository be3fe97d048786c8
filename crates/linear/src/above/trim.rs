//! Finds a table's refutations, and drops the constraints that its claims do not rest on.

use pvas_certificate::{Context, Fact, Polyhedra, Quantity, Refutation, Subject};
use pvas_model::{EdgeId, Machine, StackOp, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::exact::refutations;
use crate::{Meter, Work};

/// A context, and a fact in it.
type Place = (usize, usize);

/// Where an implication's premises come from, each fact with the position of its first
/// constraint; and the first of the facts that are its goals.
struct Site {
    premises: Vec<(Place, usize)>,
    goals: Option<Place>,
}

/// The table with its refutations filled in, unless one is not found.
pub fn prove_polyhedra(
    table: Polyhedra,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Option<Polyhedra>> {
    let found = refutations(|judge| table.derive(subject, judge), meter)?;
    Ok(found.ok().map(|refutations| Polyhedra { refutations, ..table }))
}

fn guard_count(machine: &Machine, edge: EdgeId) -> usize {
    machine.updates(edge).iter().map(|it| 1 + usize::from(it.limit.is_some())).sum()
}

/// The sites of a table's implications, in the rule's order.
fn sites(table: &Polyhedra, subject: &Subject<'_>) -> Vec<Site> {
    let machine = subject.machine;
    let first = |context: usize, state: StateId| {
        Some((context, table.contexts[context].facts.partition_point(|fact| fact.0 < state)))
    };
    let facts = |context: usize| {
        table.contexts[context].facts.iter().enumerate().map(move |(at, it)| ((context, at), it))
    };
    let mut sites = vec![Site { premises: Vec::new(), goals: first(0, machine.start()) }];
    for (place, Fact(state, constraints)) in (0..table.contexts.len()).flat_map(facts) {
        for &edge in machine.moves(*state) {
            let to = machine.edge(edge).to;
            let mut land = |goals| sites.push(Site { premises: vec![(place, 0)], goals });
            let call = table.contexts[place.0].calls.iter().find(|call| call.edge == edge);
            let (StackOp::Push(symbol), Some(call)) = (machine.edge(edge).op, call) else {
                land(first(place.0, to));
                continue;
            };
            land(first(call.context, to));
            if call.summary != call.context {
                land(first(call.summary, to));
            }
            let offset = constraints.len() + guard_count(machine, edge);
            for (exit, fact) in facts(call.summary) {
                sites.extend(machine.pops_of(fact.0, symbol).iter().map(|&pop| Site {
                    premises: vec![(place, 0), (exit, offset)],
                    goals: first(place.0, machine.edge(pop).to),
                }));
            }
        }
    }
    let mut read = |counts: &dyn Fn(StateId) -> bool| {
        let read = (0..table.reached).flat_map(facts).filter(|(_, fact)| counts(fact.0));
        sites.extend(read.map(|(place, _)| Site { premises: vec![(place, 0)], goals: None }));
    };
    for (of, _) in &table.bounds {
        read(&|state| *of == Quantity::Height || subject.observes(state));
    }
    for &target in &table.excluded {
        read(&|state| subject.observes(state) && subject.targets[target].admits(state));
    }
    sites
}

/// A proved table without the constraints that no claim rests on, and without its refutations.
pub(super) fn trim(table: &Polyhedra, subject: &Subject<'_>) -> Polyhedra {
    let sites = sites(table, subject);
    // What shows each constraint, and what is needed in any case.
    let mut shown_by: FxHashMap<(Place, usize), Vec<(&Site, &Refutation)>> = FxHashMap::default();
    let mut pending: Vec<(&Site, &Refutation)> = sites.iter().zip(&table.refutations).collect();
    let mut needed = FxHashSet::default();
    while let Some((site, refutation)) = pending.pop() {
        match (refutation, site.goals) {
            (Refutation::Split(_, cases), _) => pending.extend(cases.iter().map(|it| (site, it))),
            (Refutation::Within(_, parts), None) => {
                pending.extend(parts.iter().map(|it| (site, it)))
            }
            (Refutation::Within(goal, parts), Some((context, first))) => {
                for (at, part) in parts.iter().enumerate() {
                    let constraint = ((context, first + goal), at);
                    match needed.contains(&constraint) {
                        true => pending.push((site, part)),
                        false => shown_by.entry(constraint).or_default().push((site, part)),
                    }
                }
            }
            (Refutation::Sum(parts), _) => {
                for &(place, offset) in &site.premises {
                    for at in parts.iter().filter_map(|(at, _)| at.checked_sub(offset)) {
                        needed.insert((place, at));
                        pending.extend(shown_by.remove(&(place, at)).into_iter().flatten());
                    }
                }
            }
        }
    }
    let context = |(id, context): (usize, &Context)| {
        let mut facts: Vec<Fact> = Vec::new();
        for (position, Fact(state, constraints)) in context.facts.iter().enumerate() {
            let kept = (0..constraints.len()).filter(|&at| needed.contains(&((id, position), at)));
            facts.push(Fact(*state, kept.map(|at| constraints[at].clone()).collect()));
        }
        // A fact with all the constraints of another adds nothing to it.
        facts.sort_by_key(|fact| (fact.0, fact.1.len()));
        let mut least: Vec<Fact> = Vec::new();
        for fact in facts {
            let mut others = least.iter().rev().take_while(|other| other.0 == fact.0);
            if !others.any(|other| other.1.iter().all(|it| fact.1.contains(it))) {
                least.push(fact);
            }
        }
        Context { facts: least, calls: context.calls.clone() }
    };
    Polyhedra {
        varied: table.varied.clone(),
        contexts: table.contexts.iter().enumerate().map(context).collect(),
        reached: table.reached,
        bounds: table.bounds.clone(),
        excluded: table.excluded.clone(),
        refutations: Vec::new(),
    }
}
