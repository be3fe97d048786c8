//! What is found out about a program.

use std::fmt;

use pvas_model::Int;

/// How deep the stack of a C program gets. Names and places are as the source has them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// One for each entry.
    pub entries: Vec<Entry>,
    /// One for each largest set of functions that can all call each other, if an entry leads to it.
    pub cycles: Vec<Cycle>,
    /// What the bounds rest on, a sentence each.
    pub assumes: Vec<String>,
    /// The call graph: the functions that an entry leads to.
    pub functions: Vec<Function>,
}

/// What is known of a cycle or an entry. Over several, the greatest stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// A bound is proved.
    Bounded,
    /// A bound follows from a depth that the user has stated.
    Assumed,
    /// A limit ended the work.
    Unknown,
    /// The model has no bound. The program may still have one.
    NoBoundFound,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Verdict::Bounded => "bounded",
            Verdict::Assumed => "assumed",
            Verdict::Unknown => "unknown",
            Verdict::NoBoundFound => "no bound found",
        })
    }
}

/// The stack under one entry.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The function.
    pub name: String,
    /// Frames whose size is merely not given do not count against it.
    pub verdict: Verdict,
    /// The most frames of the program's own functions, the entry's included.
    pub frames: Option<Int>,
    /// The most bytes.
    pub bytes: Option<Int>,
    /// Why one of them is missing.
    pub reason: Option<String>,
    /// The chain of calls with the most bytes, or without those the most frames.
    pub chain: Vec<Stretch>,
    /// The proof of both numbers.
    pub evidence: Option<Evidence>,
}

/// A part of a chain of calls: one function, or all rounds of one cycle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stretch {
    /// The function by which it begins.
    pub function: String,
    /// Its position in [`Report::cycles`], if it is a cycle.
    pub cycle: Option<usize>,
    /// Where it is called, as `file:line`.
    pub called_at: Option<String>,
    /// The most frames that it has.
    pub frames: Int,
    /// The most bytes that it has.
    pub bytes: Option<Int>,
}

/// Functions that can all call each other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cycle {
    /// Their names, in order.
    pub functions: Vec<String>,
    /// What is known.
    pub verdict: Verdict,
    /// The most frames of all of them together.
    pub at_most: Option<Int>,
    /// The test that ends the recursion, as `file:line`.
    pub guard: Option<String>,
    /// If no bound is found, calls that can repeat without a guard ending them.
    pub path: Vec<Call>,
    /// Why the verdict is unknown.
    pub reason: Option<String>,
    /// The proof of a bound.
    pub evidence: Option<Evidence>,
}

/// One call in the source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// Who calls.
    pub caller: String,
    /// Who is called.
    pub callee: String,
    /// Where, as `file:line`, unless the caller is outside the program.
    pub place: Option<String>,
}

/// A node of the call graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: String,
    /// Where it is defined, as `file:line`, unless it is outside the program.
    pub place: Option<String>,
    /// The bytes of one frame.
    pub bytes: Option<u64>,
    /// Its position in [`Report::cycles`], if it is in one.
    pub cycle: Option<usize>,
    /// The positions in [`Report::functions`] of what it may call.
    pub callees: Vec<usize>,
}

/// A system whose counters are the bounded quantities, and a certificate that the checker accepted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evidence {
    /// The system, as the text of a `.pvas` file.
    pub model: String,
    /// The certificate, as JSON.
    pub certificate: String,
}
