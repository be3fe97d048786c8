//! One run, row by row: chosen at random or unrolled from a certificate, as a table or as CSV.
//!
//! A run is a [`Source`] of rows that can be played more than once, so nothing is kept in memory.

mod csv;
mod random;
mod table;
mod unrolled;

use std::io::{self, Write};

use pvas_formats::Model;
use pvas_model::{Int, RuleId, StateId, SymbolId};

use crate::terms::Terms;
use crate::text::counted;
use crate::{Phase, Witness};

pub(crate) use unrolled::describe_pump;

/// The most symbols of the stack in one row.
const TOP_SYMBOLS: usize = 64;

/// How a run is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Aligned columns for a terminal, with remarks below.
    Table,
    /// Comma-separated values, with one column for each counter.
    Csv,
}

/// How the run came to a row.
#[derive(Clone, Debug)]
enum Move {
    Start,
    Fired(RuleId),
    Skipped(Int),
}

/// A configuration, and the move that led to it.
struct Row<'a> {
    position: Int,
    by: Move,
    phase: Option<Phase>,
    state: StateId,
    counters: &'a [Int],
    height: Int,
    top: &'a [SymbolId],
}

impl Row<'_> {
    fn action(&self, terms: &Terms) -> String {
        match &self.by {
            Move::Start => "(start)".into(),
            Move::Fired(rule) => terms.rule(*rule),
            Move::Skipped(steps) => format!("({} skipped)", counted(steps, "step")),
        }
    }

    fn line(&self, terms: &Terms) -> String {
        match self.by {
            Move::Fired(rule) => Some(terms.system.rules[rule.index()].line),
            _ => None,
        }
        .filter(|&line| line > 0)
        .map_or(String::new(), |line| line.to_string())
    }

    fn part(&self) -> String {
        self.phase.as_ref().map_or(String::new(), Phase::to_string)
    }
}

/// Takes a row, and says whether to go on.
type Sink<'a> = dyn FnMut(&Row) -> io::Result<bool> + 'a;

trait Source {
    /// Whether rows have phases.
    fn has_pump(&self) -> bool;

    /// Gives each row to `sink`, and returns the remarks that belong below them.
    fn play(&self, sink: &mut Sink) -> io::Result<Vec<String>>;
}

fn write(terms: &Terms, run: &dyn Source, layout: Layout, out: impl Write) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    match layout {
        Layout::Table => table::write(terms, run, &mut out)?,
        Layout::Csv => csv::write(terms, run, &mut out)?,
    }
    out.flush()
}

/// Writes a run of at most `steps` steps, each chosen at random among the rules that can fire.
/// The same seed gives the same run.
pub fn write_random(
    model: &Model,
    seed: u64,
    steps: u64,
    layout: Layout,
    out: impl Write,
) -> io::Result<()> {
    let terms = Terms::new(model);
    write(&terms, &random::Random { terms: &terms, seed, steps }, layout, out)
}

/// Writes a witness of `model`'s system. Of a run with more than `steps` steps, that many are
/// shown, and a row stands for each stretch that is skipped.
pub fn write_witness(
    model: &Model,
    witness: &Witness,
    steps: u64,
    layout: Layout,
    out: impl Write,
) -> io::Result<()> {
    let terms = Terms::new(model);
    write(&terms, &unrolled::Unrolled { terms: &terms, witness, steps }, layout, out)
}
