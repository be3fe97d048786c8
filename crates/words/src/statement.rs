//! The rows of an explanation.

use crate::answer::Verdict;

/// One row of an explanation. Its text is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// What it is about: `counters`, `stack`, a counter's name, `checked`, `note`, …
    pub topic: String,
    /// A word or a number, such as `unbounded`; empty if the row only informs.
    pub verdict: String,
    /// What the verdict means for the user.
    pub tone: Tone,
    /// Why, in one line; it may be empty.
    pub why: String,
    /// Further lines.
    pub details: Vec<String>,
}

/// What a [`Statement`] means for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// Bounded, or not coverable.
    Safe,
    /// Unbounded, or coverable.
    Unsafe,
    /// Not settled.
    Unknown,
    /// No verdict.
    Plain,
}

impl Statement {
    /// A row with no reason yet.
    pub fn new(topic: impl Into<String>, verdict: impl ToString, tone: Tone) -> Statement {
        let (topic, verdict) = (topic.into(), verdict.to_string());
        Statement { topic, verdict, tone, why: String::new(), details: Vec::new() }
    }

    /// A row that only informs.
    pub fn remark(topic: impl Into<String>, text: impl Into<String>) -> Statement {
        Statement::new(topic, "", Tone::Plain).because([text.into()])
    }

    /// The row with the first of these lines as its reason, and the others as its details.
    #[must_use]
    pub fn because(mut self, lines: impl IntoIterator<Item = String>) -> Statement {
        let mut lines = lines.into_iter();
        self.why = lines.next().unwrap_or_default();
        self.details = lines.collect();
        self
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Tone {
        match verdict {
            Verdict::Bounded => Tone::Safe,
            Verdict::Unbounded => Tone::Unsafe,
            Verdict::Unknown => Tone::Unknown,
        }
    }
}
