//! The choices that one search for polyhedra is run with.

use pvas_model::CounterId;

/// How calls are analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calls {
    /// Summaries for any values on entry first, and then what is reached with their help.
    Summarised,
    /// Both at once, so that a summary speaks only of the entries and heights that occur.
    Joint,
    /// As `Summarised`, but a procedure whose summary sets no bound has a context for each height
    /// up to this one.
    Unrolled(usize),
}

/// The choices for one search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The counters that are tracked, in order. Tests of the others are taken to pass.
    pub counters: Vec<CounterId>,
    /// Whether the height is tracked.
    pub height: bool,
    /// How calls are analysed.
    pub calls: Calls,
    /// Whether the units of large constants are symbols.
    pub symbolic: bool,
    /// Whether lower bounds are kept for counters that no edge tests from above. They cost time,
    /// and help only where an equality shows that some values are skipped.
    pub two_sided: bool,
    /// The most polyhedra at a state. Runs that use different branches are kept apart.
    pub cases: usize,
    /// How far short of a guard a leap stops.
    pub margin: i32,
    /// The rounds of a loop before precision is given up, step by step.
    pub patience: usize,
}
