//! What an analysis has established.

use std::fmt;
use std::sync::Arc;

use pvas_certificate::{Claim, Knowledge, Quantity, Rejection, Upper};
use pvas_model::{CounterId, EdgeId};
use pvas_solver::Stop;

use crate::{Certificate, Int, Kind, Model, Part, Proved, Question, Value};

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

    pub(crate) fn of(stop: Stop) -> Reason {
        match stop {
            Stop::Time => Reason::Time,
            Stop::Memory => Reason::Memory,
            Stop::Cancelled => Reason::Interrupted,
            _ => Reason::Undecided,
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
/// It displays as `12`, `unbounded`, `5..12` or `5..`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    lower: Value,
    upper: Upper,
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
            (least, Some(most)) => out.pad(&format!("{least}..{most}")),
            (least, None) => out.pad(&format!("{least}..")),
        }
    }
}

/// The answer to a [`Question`]. All that it says has passed the checker; where the search was
/// cut short, it says less and has a [`reason`](Answer::reason).
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) model: Model,
    pub(crate) question: Question,
    pub(crate) outcome: Outcome,
}

/// The solver's outcome, or its like for a stored certificate.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub known: Arc<Knowledge>,
    pub certificate: pvas_certificate::Certificate,
    pub reason: Option<Reason>,
    pub blocked: Option<(EdgeId, CounterId)>,
    pub fault: Option<Rejection>,
    /// Whether it comes from a stored certificate, and not from a search.
    pub is_stored: bool,
}

impl Answer {
    pub(crate) fn new(model: &Model, question: Question, outcome: pvas_solver::Outcome) -> Answer {
        let pvas_solver::Outcome { known, certificate, stop, blocked, fault, .. } = outcome;
        let reason = stop.map(Reason::of);
        let outcome = Outcome { known, certificate, reason, blocked, fault, is_stored: false };
        Answer { model: model.clone(), question, outcome }
    }

    /// The model that was asked.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What was asked.
    pub fn question(&self) -> Question {
        self.question
    }

    /// A grammar has no stack, so its counters are its whole system.
    pub(crate) fn meaning(&self, part: Part) -> Part {
        if self.model.kind() == Kind::Grammar && part == Part::System {
            Part::Counters
        } else {
            part
        }
    }

    /// Whether a part is bounded. A part that was not asked about may be unknown.
    pub fn verdict(&self, part: Part) -> Verdict {
        match self.outcome.known.is_bounded(self.meaning(part)) {
            Some(true) => Verdict::Bounded,
            Some(false) => Verdict::Unbounded,
            None => Verdict::Unknown,
        }
    }

    /// Whether it is proved that the part stays bounded whatever values the counters start with.
    pub fn is_bounded_from_any_value(&self, part: Part) -> bool {
        let claimed =
            |part| self.outcome.certificate.claims.contains(&Claim::BoundedFromAnyValue(part));
        let part = self.meaning(part);
        claimed(part) || (part == Part::System && claimed(Part::Counters) && claimed(Part::Stack))
    }

    pub(crate) fn bound_of(&self, quantity: Quantity) -> Bound {
        let known = &self.outcome.known;
        Bound { lower: known.lower(quantity).clone(), upper: known.upper(quantity).clone() }
    }

    /// Each counter's name and bound, in the order of their declaration.
    pub fn bounds(&self) -> impl Iterator<Item = (&str, Bound)> {
        let counters = self.model.system().counters.iter().enumerate();
        counters.filter(|(_, counter)| !counter.hidden).map(|(index, counter)| {
            (counter.name.as_str(), self.bound_of(Quantity::Counter(CounterId::new(index))))
        })
    }

    /// The bound of the counter with this name, if there is such a counter.
    pub fn bound(&self, counter: &str) -> Option<Bound> {
        self.bounds().find(|(name, _)| *name == counter).map(|(_, bound)| bound)
    }

    /// The bound of the stack's height. A grammar has none.
    pub fn height(&self) -> Option<Bound> {
        (self.model.kind() != Kind::Grammar).then(|| self.bound_of(Quantity::Height))
    }

    /// Whether a run reaches a target, if that was asked and is known.
    pub fn coverable(&self) -> Option<bool> {
        self.outcome.known.is_coverable().filter(|_| self.question == Question::Cover)
    }

    /// Why the answer is not whole, if it is not.
    pub fn reason(&self) -> Option<Reason> {
        self.outcome.reason
    }

    /// A fault of `pvas` itself: the checker rejected a proof that the solver offered. The rest of
    /// the answer does not rest on that proof.
    pub fn internal_error(&self) -> Option<String> {
        let fault = self.outcome.fault.as_ref()?;
        Some(format!("the checker rejected one of the solver's proofs, since {fault}"))
    }

    /// The certificate together with its model, unless nothing is known. It needs no second check.
    pub fn proved(&self) -> Option<Proved> {
        Some(Proved { model: self.model.clone(), certificate: self.certificate()?.inner })
    }

    /// The certificate of the answer, unless nothing is known.
    pub fn certificate(&self) -> Option<Certificate> {
        let inner = &self.outcome.certificate;
        (!inner.claims.is_empty()).then(|| Certificate { inner: inner.clone() })
    }
}
