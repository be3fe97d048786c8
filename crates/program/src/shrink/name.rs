//! Names the counter of a family, so that what is said about the counter is true of its name.

use pvas_model::Int;

use super::family::{Family, factors};
use crate::expr::{LocalId, Var};
use crate::graph::{Action, Program};

/// The most variables that a name lists.
const LISTED: usize = 3;

/// The counter's name, and what it holds in words.
///
/// The number is the value that a parameter got, or that a local was set to. The name is theirs if
/// it means nothing else, and otherwise lists them, as in `even.n/odd.m`.
pub fn name(program: &Program, family: &Family) -> (String, String) {
    let is_member = |local: &LocalId| family.members.binary_search(local).is_ok();
    let (mut holders, mut changed) = (Vec::new(), Vec::new());
    for procedure in &program.procedures {
        let parameters = procedure.parameters.iter().copied().filter(is_member);
        holders.extend(parameters.map(|local| (local, &procedure.name)));
    }
    let mut chosen = None;
    for node in &program.nodes {
        let Some(local) = node.action.written().filter(is_member) else { continue };
        // `n = *` may choose into a temporary first.
        let follows = |it: &(Var, Int)| matches!(it.0, Var::Local(it) if is_member(&it) && Some(it) != chosen);
        match &node.action {
            Action::Choose(_) if program.locals[local.index()].name.is_empty() => {
                chosen = Some(local)
            }
            Action::Assign(_, it) if factors(&it.value, &mut drop).iter().any(follows) => {
                changed.push(local);
            }
            _ if node.next.is_some_and(|next| !program.node(next).live.contains(&local)) => {}
            _ => holders.push((local, &program.procedure(node.procedure).name)),
        }
    }
    holders.sort();
    holders.dedup();
    let own = |local: LocalId| &program.locals[local.index()].name;
    holders.retain(|(local, _)| !own(*local).is_empty());

    let first = holders.first().map_or("number", |(local, _)| own(*local));
    let variables = program.globals.iter().chain(&program.locals).map(|it| &it.name);
    let bearers = variables.chain(program.counters.iter().map(|it| &it.name));
    let is_plain =
        holders.iter().all(|(local, _)| own(*local) == first && !changed.contains(local))
            && bearers.filter(|name| *name == first).count() == holders.len();
    let is_plain = is_plain || holders.is_empty();
    let list = |separator: &str, item: &dyn Fn(&str, &str) -> String| {
        let items = holders.iter().take(LISTED).map(|(local, owner)| item(owner, own(*local)));
        items
            .chain((holders.len() > LISTED).then(|| "...".into()))
            .collect::<Vec<_>>()
            .join(separator)
    };
    let mut name =
        if is_plain { first.into() } else { list("/", &|owner, it| format!("{owner}.{it}")) };
    let mut meaning = list(" or ", &|owner, it| format!("`{it}` in `{owner}`"));
    meaning = format!(
        "the value that is given to {}",
        if holders.is_empty() { "a `*`" } else { &meaning }
    );
    let origin = &family.origin;
    if family.direction.is_negative() {
        (name, meaning) = (format!("{origin}-{name}"), format!("{origin} minus {meaning}"));
    } else if !origin.is_zero() {
        (name, meaning) = (format!("{name}+{}", -origin), format!("{} plus {meaning}", -origin));
    }
    while program.counters.iter().any(|counter| counter.name == name) {
        name.push('\'');
    }
    (name, meaning)
}
