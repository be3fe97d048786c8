//! Answers in sentences, in the model's own names and lines.
//!
//! Verdicts and numbers come from what the checker established. The sentences around them are
//! read off proofs that it accepted; nothing here decides anything.

mod bounded;
mod claims;
mod ending;
mod names;
mod pump;
mod witness;

use pvas_certificate::{Proof, Quantity, Run};
use pvas_model::Machine;

use crate::{Answer, Kind, Part, Question, Verdict};
pub use ending::{Call, Failure};
use names::{Names, counted};
use pump::Pumps;
pub use witness::{Step, Witness};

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

/// How much an explanation says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only what takes no time to work out.
    Verdicts,
    /// The reasons too, but not the steps of a run to the target.
    Reasons,
    /// Everything.
    Steps,
}

/// The most steps of a run that an explanation lists.
const SHOWN_STEPS: usize = 30;
/// The most nonterminals whose displacements it lists.
const SHOWN_DISPLACEMENTS: usize = 20;

impl Answer {
    /// The verdicts with their reasons, as `pvas` prints them. The wording may change.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let model = Model::parse("counters jobs = 0\nstart p\np -> p : jobs += 1", Format::Pvas)?;
    /// let rows = model.check(&Options::new())?.explain();
    /// assert_eq!((&*rows[0].topic, &*rows[0].verdict), ("counters", "unbounded"));
    /// assert_eq!(rows[0].why, "jobs grows by 1 on each round of line 3");
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn explain(&self) -> Vec<Statement> {
        self.statements(Depth::Steps)
    }

    /// The rows of [`explain`](Self::explain), without the reasons that take time to work out.
    pub fn summary(&self) -> Vec<Statement> {
        self.statements(Depth::Verdicts)
    }

    /// Why the answer is not whole, if it is not: its [`reason`](Self::reason), and the test that
    /// stands in the way of a witness if there is one.
    pub fn why_unknown(&self) -> Option<String> {
        let reason = self.reason()?;
        Some(match self.outcome.blocked {
            Some((edge, counter)) => {
                let test = self.names().test(edge, counter);
                format!("{reason}; the relaxed model has a witness, but {test} blocks it")
            }
            None if self.outcome.is_stored => "the certificate leaves this open".into(),
            None => reason.to_string(),
        })
    }

    fn names(&self) -> Names<'_> {
        Names::new(&self.model)
    }

    fn machine(&self) -> Machine {
        Machine::new(self.model.system()).expect("the analysis has validated the system")
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.outcome.certificate.proofs.iter().filter_map(|proof| match &**proof {
            Proof::Run(run) => Some(run),
            _ => None,
        })
    }

    pub(crate) fn statements(&self, depth: Depth) -> Vec<Statement> {
        let deep = depth != Depth::Verdicts;
        let mut rows = match self.question {
            Question::Check | Question::Only(_) => self.verdict_rows(deep),
            Question::Bounds => self.bound_rows(deep),
            Question::Cover => vec![self.cover_row(depth)],
        };
        if let Some(displacements) = deep.then(|| self.displacements()).flatten() {
            let heading = "the most that each nonterminal can add, and a tree that does:".into();
            let table = displacements.inner.table(SHOWN_DISPLACEMENTS).into_iter();
            let lines = [heading].into_iter().chain(table.map(|line| format!("  {line}")));
            rows.push(Statement::remark("displacements", "").because(lines));
        }
        let certificate = &self.outcome.certificate;
        if !certificate.claims.is_empty() {
            let what = match certificate.proofs.len() {
                0 => "the answer".into(),
                1 => "the proof".into(),
                2 => "both proofs".into(),
                many => format!("all {}", counted(many, "proof")),
            };
            rows.push(Statement::remark(
                "checked",
                format!("{what} passed the independent checker"),
            ));
        }
        if certificate.final_values {
            rows.push(Statement::remark("note", "only the values after whole words count"));
        }
        rows.extend(self.model.notes().iter().map(|note| Statement::remark("note", &note.message)));
        let fault = self.internal_error().map(|fault| format!("internal error: {fault}"));
        rows.extend(fault.map(|fault| Statement::remark("fault", fault)));
        rows
    }

    fn verdict_rows(&self, deep: bool) -> Vec<Statement> {
        let parts = self.question.parts(self.model.kind());
        let unbounded = |&part: &Part| self.verdict(part) == Verdict::Unbounded;
        let pumps = (deep && parts.iter().any(unbounded)).then(|| Pumps::new(self));
        let row = |&part: &Part| {
            let verdict = self.verdict(part);
            let row = Statement::new(claims::name(part), verdict, verdict.into());
            let follows = part == Part::System && parts.len() > 1;
            match (verdict, &pumps) {
                _ if follows => row,
                (Verdict::Unknown, _) => row.because(self.why_unknown()),
                (Verdict::Unbounded, Some(pumps)) => row.because(pumps.explain(self.meaning(part))),
                (Verdict::Bounded, _) if deep => row.because(self.why_bounded(self.meaning(part))),
                _ => row,
            }
        };
        parts.iter().map(row).collect()
    }

    fn bound_rows(&self, deep: bool) -> Vec<Statement> {
        let names = self.names();
        let counters = names.shown().map(|id| (Quantity::Counter(id), names.counter(id)));
        let height = self.height().filter(|_| self.model.kind() != Kind::Net);
        let height = height.map(|_| (Quantity::Height, names.quantity(Quantity::Height)));
        let quantities: Vec<(Quantity, String)> = counters.chain(height).collect();
        let unbounded = |(of, _): &(Quantity, _)| self.outcome.known.lower(*of).is_omega();
        let pumps = (deep && quantities.iter().any(unbounded)).then(|| Pumps::new(self));
        let row = |(of, name): (Quantity, String)| {
            let bound = self.bound_of(of);
            let why = match bound.verdict() {
                Verdict::Unbounded => pumps.as_ref().and_then(|pumps| pumps.cause(of)),
                _ if bound.is_exact() => names.meaning(of),
                Verdict::Bounded if bound.at_most().is_none() => {
                    Some("bounded, but no number is proved".into())
                }
                _ => None,
            };
            let tone = if bound.is_exact() { bound.verdict().into() } else { Tone::Unknown };
            Statement::new(name, bound, tone).because(why)
        };
        let mut rows: Vec<Statement> = quantities.into_iter().map(row).collect();
        rows.extend(self.why_unknown().map(|why| Statement::remark("not exact", why)));
        rows
    }

    fn cover_row(&self, depth: Depth) -> Statement {
        let deep = depth != Depth::Verdicts;
        let row = |verdict, tone| Statement::new("coverable", verdict, tone);
        match self.coverable() {
            None => row("unknown", Tone::Unknown).because(self.why_unknown()),
            Some(false) => row("no", Tone::Safe)
                .because(deep.then(|| self.why_not_coverable()).into_iter().flatten()),
            Some(true) => {
                let by_line = self.model.kind() == Kind::Program;
                let most = if by_line { 4 * SHOWN_STEPS } else { SHOWN_STEPS };
                let witness = deep.then(|| self.witness(most)).flatten();
                let lines = |it: Witness| match depth {
                    Depth::Steps => it.lines(by_line),
                    _ => it.headline,
                };
                row("yes", Tone::Unsafe).because(witness.into_iter().flat_map(lines))
            }
        }
    }
}
