//! One run, row by row, as a table, as the lines of a program, or as CSV.

mod csv;
mod listing;
mod table;

use std::io::{self, Write};

use pvas_formats::Model;
use pvas_runs::{Course, Move, Row};
use pvas_words::Names;

/// The rows that decide the columns. A longer run is written while it is made.
const PREVIEW_ROWS: usize = 10_000;

/// How a run is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Aligned columns for a terminal, with remarks below. A program shows its source lines.
    Table,
    /// Comma-separated values, with one column for each counter.
    Csv,
}

fn line(names: &Names, row: &Row) -> String {
    let Move::Fired(rule) = row.by else { return String::new() };
    let line = names.system.rules[rule.index()].line;
    if line == 0 { String::new() } else { line.to_string() }
}

fn part(row: &Row) -> String {
    row.phase.as_ref().map_or(String::new(), ToString::to_string)
}

/// Writes at most `steps` steps of a run of `model`'s system.
pub fn write_run(
    model: &Model,
    run: &Course,
    steps: u64,
    layout: Layout,
    out: impl Write,
) -> io::Result<()> {
    let (names, mut out) = (Names::new(model), io::BufWriter::new(out));
    match (layout, names.program) {
        (Layout::Table, Some(map)) => listing::write(&names, map, run, steps, &mut out)?,
        (Layout::Table, None) => table::write(&names, run, steps, &mut out)?,
        (Layout::Csv, _) => csv::write(&names, run, steps, &mut out)?,
    }
    out.flush()
}
