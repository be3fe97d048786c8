//! How deep the stack of a C program gets.
//!
//! ```
//! use pvas::Options;
//! use pvas::stack::{self, Request, Verdict};
//!
//! let report = stack::analyse(&Request::new(["examples/c/list-fixed.ll"]), &Options::new())?;
//! assert_eq!(report.cycles[0].verdict, Verdict::Bounded);
//! assert_eq!(report.entries[0].frames, Some(67.into()));
//! # Ok::<(), pvas::Error>(())
//! ```

mod words;

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

pub use pvas_c::{Call, Cycle, Entry, Evidence, Function, Report, Request, Stretch, Verdict};
pub use words::explain;

use crate::{Error, ErrorKind, Int, Options, Reason};

/// The most stack that each entry may use.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// In frames of the program's own functions.
    pub frames: Option<Int>,
    /// In bytes.
    pub bytes: Option<Int>,
}

impl Budget {
    /// Whether an entry's bounds show that it keeps to the budget.
    pub fn admits(&self, entry: &Entry) -> bool {
        let fits = |bound: &Option<Int>, most: &Option<Int>| {
            most.is_none() || bound.is_some() && bound <= most
        };
        fits(&entry.frames, &self.frames) && fits(&entry.bytes, &self.bytes)
    }
}

/// Bounds the stack under each entry of a program. For `.c` files it runs clang.
///
/// A limit that is reached once the calls are known leaves some verdicts unknown; an earlier one
/// is an error of the kind [`ErrorKind::Stopped`].
pub fn analyse(request: &Request, options: &Options) -> Result<Report, Error> {
    let (limits, began, reason) = (&options.limits, Instant::now(), OnceLock::new());
    let is_full = |most| pvas_solver::resident_memory().is_some_and(|used| used >= most);
    let reached = || match () {
        _ if limits.cancel.load(Relaxed) => Some(Reason::Interrupted),
        _ if limits.time.is_some_and(|time| began.elapsed() >= time) => Some(Reason::Time),
        _ => limits.memory.is_some_and(is_full).then_some(Reason::Memory),
    };
    let stop = || reason.get().is_some() || reached().map(|it| reason.set(it)).is_some();
    pvas_c::analyse(request, limits.jobs, &stop).map_err(|error| match (error, reason.get()) {
        (pvas_c::Error::Stopped, Some(&reason)) => Error::new(ErrorKind::Stopped(reason), reason),
        (error, _) => Error::in_lines(ErrorKind::Input, &error.to_string()),
    })
}

/// One HTML page with the verdicts, the deepest chain and the call graph. It needs no other file.
pub fn page(title: &str, report: &Report, budget: &Budget) -> String {
    pvas_draw::stack_report(title, report, &explain(report, budget))
}
