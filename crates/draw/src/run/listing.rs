//! A run of a program as its source lines, for a terminal.

use std::io::{self, Write};

use pvas_model::Int;
use pvas_program::{SourceMap, Tracer};
use pvas_runs::{Course, Ending, Move};
use pvas_words::text::{brief, counted, list};
use pvas_words::{Columns, Entry, Names};

use super::PREVIEW_ROWS;

/// One step may pass a whole loop over finite data. With more lines than this it is folded.
const LINES_OF_A_STEP: usize = 100;
const INITIAL_VALUES: usize = 24;

/// Gives `take` the entries of the run while it wants more.
fn play(
    (names, map): (&Names, &SourceMap),
    run: &Course,
    steps: u64,
    take: &mut dyn FnMut(Vec<Entry>) -> io::Result<bool>,
) -> io::Result<Ending> {
    let (mut tracer, mut before) = (Tracer::new(names.system, map), Vec::new());
    let ending = run.play::<io::Error>(steps, &mut |row| {
        let mut gap = None;
        match &row.by {
            Move::Start => tracer.start(row.counters),
            Move::Fired(rule) => {
                let rule = &names.system.rules[rule.index()];
                tracer.step(&row.position, rule, row.counters, &row.height);
            }
            Move::Skipped(steps) => {
                tracer.interrupt();
                let what = format!("{} skipped", counted(brief(steps), "step"));
                let (first, effects) =
                    (&row.position - steps + Int::ONE, names.changes(&before, row.counters));
                gap = Some(Entry::gap(&what, row.height.clone(), first, effects));
            }
        }
        before = row.counters.to_vec();
        let complete = tracer.lines.len().saturating_sub(usize::from(gap.is_none()));
        let mut entries = names.entries(tracer.lines.drain(..complete), LINES_OF_A_STEP);
        entries.extend(gap);
        take(entries)
    })?;
    take(names.entries(tracer.lines, LINES_OF_A_STEP))?;
    Ok(ending)
}

/// The counters and the globals at the beginning, but for the queues, which are empty.
fn initial_values(names: &Names, map: &SourceMap, run: &Course) -> io::Result<String> {
    let mut values = Vec::new();
    run.play::<io::Error>(0, &mut |row| {
        let own = names.counters().filter(|&id| map.task(id).or(map.number(id)).is_none());
        values.extend(own.map(|id| names.values([(id, &row.counters[id.index()])])));
        Ok(false)
    })?;
    values.extend(map.initial_globals().iter().map(ToString::to_string));
    Ok(list(values, INITIAL_VALUES))
}

pub(super) fn write(
    names: &Names,
    map: &SourceMap,
    run: &Course,
    steps: u64,
    out: &mut dyn Write,
) -> io::Result<()> {
    let part = |entry: &Entry| match run {
        Course::Unrolled(witness) if entry.line.is_some() && entry.step.is_positive() => {
            witness.phase(&(&entry.step - Int::ONE)).map_or(String::new(), |it| it.to_string())
        }
        _ => String::new(),
    };
    let (mut columns, mut step_width, mut part_width, mut rows) = (Columns::default(), 4, 0, 0);
    play((names, map), run, steps, &mut |entries| {
        for entry in &entries {
            columns.fit(entry);
            step_width = step_width.max(entry.step.to_string().len());
            part_width = part_width.max(part(entry).len());
        }
        rows += entries.len().max(1);
        Ok(rows < PREVIEW_ROWS)
    })?;
    let (title, part_width) =
        if part_width > 0 { ("part", part_width.max(4) + 2) } else { ("", 0) };
    let initial = initial_values(names, map, run)?;
    if !initial.is_empty() {
        writeln!(out, "The run starts with {initial}.\n")?;
    }
    writeln!(out, "{:>step_width$}  {title:part_width$}line", "step")?;
    let ending = play((names, map), run, steps, &mut |entries| {
        for entry in &entries {
            let (step, part, row) = (entry.step.to_string(), part(entry), columns.row(entry));
            writeln!(out, "{step:>step_width$}  {part:part_width$}{row}")?;
        }
        Ok(true)
    })?;
    writeln!(out)?;
    names.ending(run, &ending).iter().try_for_each(|remark| writeln!(out, "{remark}"))
}
