//! The limits on a program. They count steps, not seconds, so a text is accepted or refused alike
//! on every machine.

use pvas_source::Diagnostic;

use crate::syntax::Span;

/// How deep blocks, parentheses and operators may nest. It guards every recursion over syntax.
pub const MAX_NESTING: usize = 100;
/// The most states that a program may expand to.
pub const MAX_STATES: usize = 1_000_000;
/// The most elements of one array.
pub const MAX_ELEMENTS: i64 = 256;
/// The most cases that one condition on counters may split into.
pub const MAX_CASES: usize = 4096;
/// The most work for one pass, in units that each stand for about two bytes or one operation.
pub const MAX_WORK: usize = 200_000_000;

/// A limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    Expansion,
    Cases,
    Value,
}

impl Excess {
    /// The error for a limit that was passed at `span`.
    pub fn at(self, span: Span) -> Diagnostic {
        match self {
            Excess::Expansion => span.error("the program is too large to expand").help(
                "every combination of finite values that occurs becomes a state: \
                 narrow the ranges, or make a large number a `counter`",
            ),
            Excess::Cases => span
                .error(format!("this condition splits into more than {MAX_CASES} cases"))
                .help("test fewer counters at once, or keep their sum in a counter of its own"),
            Excess::Value => span
                .error("a value here is too large for finite data")
                .help("finite data fits 64 bits; only a `counter` has no limit"),
        }
    }
}

/// The work that a pass may still do.
pub struct Budget(usize);

impl Budget {
    pub fn new(work: usize) -> Budget {
        Budget(work)
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Excess> {
        self.0 = self.0.checked_sub(work).ok_or(Excess::Expansion)?;
        Ok(())
    }
}
