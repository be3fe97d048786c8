//! What an analysis has established.

use pvas_certificate::Quantity;
use pvas_model::CounterId;
use pvas_words::{Depth, Outcome};

use crate::{
    Bound, Certificate, Kind, Model, Part, Proved, Question, Reason, Statement, Verdict, Witness,
};

/// The answer to a [`Question`]. All that it says has passed the checker; where the search was
/// cut short, it says less and has a [`reason`](Answer::reason).
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) model: Model,
    pub(crate) outcome: Outcome,
}

impl Answer {
    /// The model that was asked.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What was asked.
    pub fn question(&self) -> Question {
        self.outcome.question
    }

    /// Whether a part is bounded. A part that was not asked about may be unknown.
    pub fn verdict(&self, part: Part) -> Verdict {
        self.outcome.verdict(part)
    }

    /// Whether it is proved that the part stays bounded whatever values the counters start with.
    pub fn is_bounded_from_any_value(&self, part: Part) -> bool {
        self.outcome.is_bounded_from_any_value(part)
    }

    /// Each counter's name and bound, in the order of their declaration.
    pub fn bounds(&self) -> impl Iterator<Item = (&str, Bound)> {
        let counters = self.model.system().counters.iter().enumerate();
        counters.filter(|(_, counter)| !counter.hidden).map(|(index, counter)| {
            (counter.name.as_str(), self.outcome.bound(Quantity::Counter(CounterId::new(index))))
        })
    }

    /// The bound of the counter with this name, if there is such a counter.
    pub fn bound(&self, counter: &str) -> Option<Bound> {
        self.bounds().find(|(name, _)| *name == counter).map(|(_, bound)| bound)
    }

    /// The bound of the stack's height. A grammar has none.
    pub fn height(&self) -> Option<Bound> {
        (self.model.kind() != Kind::Grammar).then(|| self.outcome.bound(Quantity::Height))
    }

    /// Whether a run reaches a target, if that was asked and is known.
    pub fn coverable(&self) -> Option<bool> {
        self.outcome.coverable()
    }

    /// Why the answer is not whole, if it is not.
    pub fn reason(&self) -> Option<Reason> {
        self.outcome.reason
    }

    /// Why the answer is not whole, if it is not: its [`reason`](Self::reason), and the test that
    /// stands in the way of a witness if there is one.
    pub fn why_unknown(&self) -> Option<String> {
        self.outcome.why_unknown()
    }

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
        self.outcome.statements(Depth::Steps, &self.doubts())
    }

    /// The rows of [`explain`](Self::explain), without the reasons that take time to work out.
    pub fn summary(&self) -> Vec<Statement> {
        self.outcome.statements(Depth::Verdicts, &[])
    }

    /// The run behind a "coverable", cut after `most` steps. A repeated step counts once.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let text = "counters n >= 1\nstart p\np -> q : n -= 4\ntarget at q";
    /// let witness = Model::parse(text, Format::Pvas)?.cover(&Options::new())?.witness(100).unwrap();
    /// assert_eq!(witness.steps.len(), 1);
    /// assert!(witness.initial[0].1.at_least(&4.into()));
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn witness(&self, most: usize) -> Option<Witness> {
        self.outcome.witness(most)
    }

    /// A fault of `pvas` itself: the checker rejected a proof that the solver offered. The rest of
    /// the answer does not rest on that proof.
    pub fn internal_error(&self) -> Option<String> {
        self.outcome.internal_error()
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
