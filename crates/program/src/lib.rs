//! The compiler of `.prog`: recursive programs with counters, finite data and posted tasks.
//!
//! Text is parsed (`parse`), checked and turned into a control-flow graph (`lower`), and unfolded
//! over the finite data that can occur (`expand`); `emit` numbers and names the result.
//!
//! Stored certificates refer to states and rules by number, so the system that a given text
//! compiles to must never change. No step depends on the order of a hash table.

mod budget;
mod emit;
mod expand;
mod graph;
mod lexer;
mod liveness;
mod lower;
mod parse;
mod source_map;
mod syntax;

use pvas_model::System;

use pvas_source::Diagnostic;
pub use source_map::{Binding, Datum, Failure, Frame, SourceMap};

/// Compiles a program to a system whose targets are the program's failures.
///
/// ```
/// let text = "counter x = 2; proc main() { x -= 1; assert x > 1; }";
/// let (system, map) = pvas_program::compile(text).unwrap();
/// let failure = map.failure(system.targets[0].state.unwrap()).unwrap();
/// assert_eq!(failure.message, "assertion `x > 1` fails");
/// ```
pub fn compile(text: &str) -> Result<(System, SourceMap), Diagnostic> {
    let mut program = lower::lower(text, &parse::parse(text)?)?;
    liveness::annotate(&mut program)?;
    let expansion = expand::expand(&program)?;
    Ok(emit::emit(program, expansion))
}
