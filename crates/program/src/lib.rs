//! The compiler of `.prog`: recursive programs with counters, finite data and posted tasks.
//!
//! Text is parsed (`parse`), checked and turned into a control-flow graph (`lower`), and unfolded
//! over the finite data that can occur (`expand`); `emit` numbers and names the result. If the
//! unfolding is too large, `shrink` takes numbers out of the finite data.
//!
//! Stored certificates refer to states and rules by number, so the system that a given text
//! compiles to must never change. No step depends on the order of a hash table.

mod budget;
mod build;
mod data;
mod emit;
mod expand;
mod expr;
mod foreign;
mod graph;
mod lexer;
mod liveness;
mod lower;
mod parse;
mod places;
mod shrink;
mod source_map;
mod stops;
mod syntax;
mod trace;

use pvas_model::{Int, System};
use pvas_source::Parsed;

pub use graph::{Datum, Failure};
pub use places::Place;
pub use source_map::{Binding, Frame, SourceMap};
pub use trace::{Effect, Line, Tracer};

/// Compiles a program to a system whose targets are the program's failures.
///
/// ```
/// let text = "counter x = 2; proc main() { x -= 1; assert x > 1; }";
/// let (system, map) = pvas_program::compile(text).unwrap();
/// let failure = map.failure(system.targets[0].state.unwrap()).unwrap();
/// assert_eq!(failure.message, "assertion `x > 1` fails");
/// ```
pub fn compile(text: &str) -> Parsed<(System, SourceMap)> {
    compile_with(text, &[])
}

/// Like [`compile`], with other values for some constants, or other initial values for some
/// counters and globals. A Boolean is 0 or 1, and of two values for one name the last counts.
///
/// ```
/// let text = "const N = 2; counter x = N + 1; proc main() { }";
/// let (system, _) = pvas_program::compile_with(text, &[("N".into(), 7.into())]).unwrap();
/// assert_eq!(system.counters[0].initial, 8.into());
/// ```
pub fn compile_with(text: &str, settings: &[(String, Int)]) -> Parsed<(System, SourceMap)> {
    let program = graph(text, settings)?;
    let (program, expansion) = match expand::expand(&program) {
        Ok(expansion) => (program, expansion),
        Err(error) => shrink::expand(&program, error)?,
    };
    Ok(emit::emit(program, expansion))
}

/// Compiles a program as if it were too large to expand, and as if its numbers with more than
/// `width` values were to blame. Tests compare this with plain interpretation.
#[doc(hidden)]
pub fn compile_shrunk(text: &str, width: u64) -> Option<(System, SourceMap)> {
    let (program, expansion) = shrink::force(&graph(text, &[]).ok()?, width)?;
    Some(emit::emit(program, expansion))
}

fn graph(text: &str, settings: &[(String, Int)]) -> Parsed<graph::Program> {
    let composed = lexer::composed(text);
    let (tokens, directives) = lexer::tokens(text, &composed)?;
    let warning = foreign::warning(&tokens, &directives);
    let program = lower::lower(text, &parse::parse(tokens)?, settings);
    let mut program = program.map_err(|it| foreign::with_directives(it, text, &directives))?;
    program.warning = warning;
    liveness::annotate(&mut program)?;
    Ok(program)
}
