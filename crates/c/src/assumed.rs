//! Puts into words what a program's bounds rest on.

use std::collections::BTreeSet;

use crate::build::Listing;
use crate::calls::Calls;
use crate::ir::*;
use crate::statements::Statements;

pub(crate) fn sentences(
    program: &Program,
    calls: &Calls,
    listings: &[Listing],
    statements: &Statements,
) -> Vec<String> {
    let mut all = vec!["the program has no undefined behaviour, and no thread, signal or interrupt shares its stack or changes its counters".to_owned()];
    let mut list = |start: &str, items: BTreeSet<String>| {
        if !items.is_empty() {
            all.push(format!("{start}: {}", Vec::from_iter(items).join(", ")));
        }
    };
    let reached = || {
        program.functions.iter().enumerate().filter(|it| calls.reached[it.0] && it.0 != CALLBACKS)
    };
    let names = |wanted: &dyn Fn(FunctionId, &Function) -> bool| {
        reached().filter(|it| wanted(it.0, it.1)).map(|it| it.1.name.clone()).collect()
    };
    let is_unstated = |id: FunctionId| !statements.bytes.contains_key(&id);
    list(
        "these functions are outside the program, and count as 0 bytes",
        names(&|id, it| !it.is_own() && is_unstated(id)),
    );
    list(
        "these touch only the memory and call only the functions that the program has handed out",
        names(&|_, it| it.origin == Origin::Unknown),
    );
    list("the linker does not replace these weak functions", names(&|_, it| it.weak));
    list(
        "these have no frame size, and are taken to be inlined",
        names(&|id, _| listings[id] == Listing::Inlined && is_unstated(id)),
    );
    let opaque = program.opaque.iter().filter(|it| calls.reached[it.0]);
    list(
        "assembly and unknown instructions use no stack, and touch only what they are given",
        opaque.map(|it| program.place(it.1)).collect(),
    );
    let sites = reached()
        .filter(|it| it.1.is_own())
        .flat_map(|it| calls.sites[it.0].iter().map(move |site| (it.0, site)));
    let idle = sites.filter(|(id, site)| {
        site.targets.is_empty() && !statements.targets.contains_key(&(*id, site.at))
    });
    list(
        "no function flows to these calls through a pointer, so they do not happen",
        idle.map(|it| program.place(it.1.line)).collect(),
    );
    if !calls.has_main {
        all.push("code outside the program does not set its integer variables by name".into());
    }
    all.push(
        "helpers that the compiler calls by itself, as for a long division, count as 0 bytes"
            .into(),
    );
    all.extend(statements.lines.iter().map(|line| format!("you state: {line}")));
    all
}
