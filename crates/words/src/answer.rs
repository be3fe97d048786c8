//! Questions, and the values in their answers.

use std::fmt;

use pvas_certificate::{Part, Upper};
use pvas_formats::Kind;
use pvas_model::{Int, Value};

/// What can be asked of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Are the counters bounded, and is the stack?
    Check,
    /// Is this one part bounded?
    Only(Part),
    /// The greatest value of each counter, and the greatest height.
    Bounds,
    /// Can a run reach a target?
    Cover,
    /// The model's queries.
    Query,
}

impl Question {
    /// The parts on which the question asks for a verdict, for a model of this kind.
    pub fn parts(self, kind: Kind) -> Vec<Part> {
        match self {
            Question::Check if kind == Kind::Grammar => vec![Part::Counters, Part::System],
            Question::Check => vec![Part::Counters, Part::Stack, Part::System],
            Question::Only(part) => vec![part],
            Question::Bounds | Question::Cover | Question::Query => Vec::new(),
        }
    }

    /// Those of the [`parts`](Self::parts) that text for people shows: a net has no stack.
    #[doc(hidden)]
    pub fn shown_parts(self, kind: Kind) -> Vec<Part> {
        let unasked = self == Question::Check && kind == Kind::Net;
        self.parts(kind).into_iter().filter(|&part| !unasked || part != Part::Stack).collect()
    }
}

/// A part's name, in flags and in output.
pub fn part_name(part: Part) -> &'static str {
    match part {
        Part::Counters => "counters",
        Part::Stack => "stack",
        Part::System => "system",
    }
}

/// Whether a part of a model is bounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It takes finitely many values.
    Bounded,
    /// It takes infinitely many values.
    Unbounded,
    /// Neither is proved.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Bounded => "bounded",
            Verdict::Unbounded => "unbounded",
            Verdict::Unknown => "unknown",
        })
    }
}

/// Why an answer is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit.
    Time,
    /// The memory limit.
    Memory,
    /// The caller stopped the work.
    Interrupted,
    /// Every procedure ended without settling the question.
    Undecided,
}

impl Reason {
    /// One word: `time`, `memory`, `interrupted` or `undecided`. The displayed text begins with it.
    pub fn name(self) -> &'static str {
        match self {
            Reason::Time => "time",
            Reason::Memory => "memory",
            Reason::Interrupted => "interrupted",
            Reason::Undecided => "undecided",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        out.write_str(match self {
            Reason::Time | Reason::Memory => " limit reached",
            Reason::Interrupted => "",
            Reason::Undecided => " by every procedure",
        })
    }
}

/// What is known about the greatest value of a counter, or the greatest height.
///
/// It displays as `12`, `unbounded`, `5..12` or `5..`; with `{:#}`, the last two are in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub(crate) lower: Value,
    pub(crate) upper: Upper,
    /// From below, and from above.
    pub(crate) formulas: [Option<String>; 2],
}

impl Bound {
    /// A value that some run reaches; ω if runs pass every value.
    pub fn at_least(&self) -> &Value {
        &self.lower
    }

    /// A number that no run passes, if one is proved.
    pub fn at_most(&self) -> Option<&Int> {
        match &self.upper {
            Upper::AtMost(most) => Some(most),
            Upper::Finite | Upper::Unknown => None,
        }
    }

    /// A value that some run reaches or passes, as a formula over the initial values of the varied
    /// counters, if one is proved. It has whole numbers, those counters' unique names, `+`, `-`,
    /// `*`, `/` (rounding down), `min(…)`, `max(…)` and parentheses.
    pub fn at_least_formula(&self) -> Option<&str> {
        self.formulas[0].as_deref()
    }

    /// Such a formula that no run passes, if one is proved.
    pub fn at_most_formula(&self) -> Option<&str> {
        self.formulas[1].as_deref()
    }

    /// Whether there is a greatest value. That can be proved without any number for it.
    pub fn verdict(&self) -> Verdict {
        match (&self.lower, &self.upper) {
            (Value::Omega, _) => Verdict::Unbounded,
            (_, Upper::Unknown) => Verdict::Unknown,
            _ => Verdict::Bounded,
        }
    }

    /// Whether [`at_least`](Self::at_least) is the whole truth.
    pub fn is_exact(&self) -> bool {
        self.lower.finite().is_none_or(|least| self.at_most() == Some(least))
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.lower, self.at_most()) {
            (Value::Omega, _) => Verdict::Unbounded.fmt(out),
            (least, _) if self.is_exact() => least.fmt(out),
            (least, Some(most)) if out.alternate() => write!(out, "between {least} and {most}"),
            (least, None) if out.alternate() => write!(out, "at least {least}"),
            (least, Some(most)) => out.pad(&format!("{least}..{most}")),
            (least, None) => out.pad(&format!("{least}..")),
        }
    }
}
