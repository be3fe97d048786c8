//! One analysis, from the files to the report.

use rustc_hash::FxHashMap;

use crate::bound::{Whole, needs_frames, sizes, solve};
use crate::build::{Listing, build, read_text};
use crate::calls::{Calls, Memory};
use crate::ir::{FunctionId, Program, link};
use crate::pointers::Pointers;
use crate::statements::{Statements, named};
use crate::values::Setting;
use crate::{Error, Function, Report, Request, assumed};

/// The functions that the request names, or else those that are `public`.
fn entries(
    program: &Program,
    request: &Request,
    public: &[FunctionId],
) -> Result<Vec<FunctionId>, Error> {
    let mut entries = if request.entries.is_empty() { public.to_vec() } else { Vec::new() };
    for name in &request.entries {
        let mut found = named(program, name).map_err(Error::Input)?;
        found.retain(|&it| program.functions[it].is_own());
        if found.is_empty() {
            return Err(Error::input(format!("`{name}` is not defined in these files")));
        }
        found.retain(|it| !entries.contains(it));
        entries.extend(found);
    }
    if entries.is_empty() {
        return Err(Error::input(
            "no function is visible outside these files; name one with --entry",
        ));
    }
    Ok(entries)
}

fn call_graph(whole: &Whole<'_>) -> Vec<Function> {
    let Whole { program, calls, .. } = whole;
    let reached: Vec<FunctionId> =
        (0..program.functions.len()).filter(|&it| calls.reached[it]).collect();
    let function = |&id: &FunctionId| {
        let own = &program.functions[id];
        Function {
            name: own.name.clone(),
            place: own.is_own().then(|| program.place(own.line)),
            bytes: whole.sizes[id].bytes(),
            cycle: whole.cycle.get(&id).copied(),
            callees: calls.callees[id]
                .iter()
                .filter_map(|it| reached.binary_search(it).ok())
                .collect(),
        }
    };
    reached.iter().map(function).collect()
}

/// Bounds the stack of a program, with `jobs` runs of clang at once. Once `stop` says so, what is
/// not yet known stays unknown.
pub fn analyse(
    request: &Request,
    jobs: usize,
    stop: &(dyn Fn() -> bool + Sync),
) -> Result<Report, Error> {
    let stated = request
        .assume
        .as_deref()
        .map(|path| Ok((read_text(path)?, path.display().to_string())))
        .transpose()?;
    let built = build(request, jobs, stop)?;
    let mut program = link(&built.sources, stop)?;
    drop(built.sources);
    let statements =
        stated.map(|(text, name)| Statements::read(&text, &name, &mut program)).transpose()?;
    let (program, statements) = (&program, statements.unwrap_or_default());

    let mut public: Vec<FunctionId> =
        (0..program.functions.len()).filter(|&it| program.functions[it].exported).collect();
    let main = public.iter().copied().find(|&it| program.functions[it].name == "main");
    public.retain(|&it| main.is_none_or(|main| it == main));
    let entries = entries(program, request, &public)?;
    public.extend(&entries);
    let pointers = Pointers::solve(program, &public, main.is_none(), &statements.targets, stop)?;
    let calls = &Calls::new(program, &pointers, entries, main.is_some());
    let memory = &mut Memory::new(program, &pointers, calls);
    let mut setting = Setting { program, calls, memory, allowance: 0, stop };

    let mut listings = built.usage.listings(program);
    for id in (0..listings.len()).filter(|_| request.frame_sizes.is_some()) {
        if listings[id] == Listing::Inlined && needs_frames(program, calls, &listings, id) {
            listings[id] = Listing::Missing;
        }
    }
    let sizes = sizes(&mut setting, &listings, &statements);
    let mut groups: Vec<_> = calls
        .groups
        .iter()
        .filter(|it| calls.reached[it[0]] && calls.is_recursive(it[0]))
        .collect();
    // Small cycles come first, so that a time limit strikes the hard ones.
    groups
        .sort_by_cached_key(|it| it.iter().map(|&it| program.functions[it].size()).sum::<usize>());
    let depth = |members: &[FunctionId]| {
        members.iter().filter_map(|it| statements.depths.get(it)).min().copied()
    };
    let mut cycles: Vec<_> =
        groups.into_iter().map(|it| solve(&mut setting, it, depth(it))).collect();
    cycles.sort_by_key(|it| {
        it.members
            .iter()
            .map(|&it| &program.functions[it])
            .filter(|it| it.is_own())
            .map(|it| it.line)
            .min()
    });
    let positions = cycles
        .iter()
        .enumerate()
        .flat_map(|(at, it)| it.members.iter().map(move |&member| (member, at)));
    let cycle: FxHashMap<FunctionId, usize> = positions.collect();

    let whole = Whole { program, calls, cycles: &cycles, cycle: &cycle, sizes: &sizes, stop };
    let entries = calls.entries.iter().map(|&it| whole.entry(it)).collect();
    let (functions, mut assumes) =
        (call_graph(&whole), assumed::sentences(program, calls, &listings, &statements));
    assumes.extend(built.notes);
    Ok(Report {
        entries,
        cycles: cycles.into_iter().map(|it| it.cycle).collect(),
        assumes,
        functions,
    })
}
