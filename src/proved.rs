//! Checking a certificate against a model.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use pvas_certificate::{Claim, Knowledge, Rejection, Subject};
use pvas_model::Machine;
use pvas_words::{Names, Outcome};
use rustc_hash::FxHashSet;

use crate::analysis::for_solver;
use crate::{
    Answer, Certificate, Error, ErrorKind, Int, Kind, Model, Options, Part, Question, Reason,
    Statement,
};

/// A certificate that the checker has accepted for a model.
#[derive(Clone, Debug)]
pub struct Proved {
    pub(crate) model: Model,
    pub(crate) certificate: pvas_certificate::Certificate,
}

impl Model {
    /// Checks that a certificate proves its claims about this model. The certificate carries its
    /// own targets and [`settings`](Certificate::settings), so read the [`claims`](Proved::claims)
    /// to see what was proved.
    ///
    /// The error is [`ErrorKind::Rejected`], or [`ErrorKind::Stopped`] if the time ran out or the
    /// check was cancelled.
    pub fn verify(&self, certificate: &Certificate, options: &Options) -> Result<Proved, Error> {
        let (limits, began, stopped) = (&options.limits, Instant::now(), OnceLock::new());
        let interrupt = || {
            if limits.cancel.load(Relaxed) {
                stopped.get_or_init(|| Reason::Interrupted);
            } else if limits.time.is_some_and(|limit| began.elapsed() >= limit) {
                stopped.get_or_init(|| Reason::Time);
            }
            stopped.get().is_some()
        };
        let certificate = &certificate.inner;
        let model = self.with_recorded(certificate.set())?.in_form_for(certificate);
        match (certificate.verify_until(model.system(), &interrupt), stopped.get()) {
            (Ok(()), _) => Ok(Proved { model, certificate: certificate.clone() }),
            (Err(Rejection::Interrupted), Some(&reason)) => {
                Err(Error::new(ErrorKind::Stopped(reason), reason))
            }
            (Err(rejection), _) => Err(Error::new(
                ErrorKind::Rejected,
                Names::new(&model.inner).rejection(certificate, &rejection),
            )),
        }
    }

    /// The model in the form that a certificate speaks of.
    pub(crate) fn in_form_for(self, certificate: &pvas_certificate::Certificate) -> Model {
        if certificate.is_about_queries() {
            self.split()
        } else {
            self.fitted(&certificate.targets)
        }
    }

    /// The model with the values that a certificate records, unless the caller has set others.
    pub(crate) fn with_recorded(&self, recorded: &[(String, Int)]) -> Result<Model, Error> {
        if recorded.iter().all(|it| self.settings().contains(it)) {
            return Ok(self.clone());
        }
        let rejected = |why: String| Error::new(ErrorKind::Rejected, why);
        let model = self.with_settings(recorded.iter().cloned());
        let model = model.map_err(|error| rejected(format!("its settings do not fit: {error}")))?;
        match self.settings().iter().find(|it| !model.settings().contains(it)) {
            Some((name, value)) => Err(rejected(format!("it was not made with {name} = {value}"))),
            None => Ok(model),
        }
    }
}

impl Proved {
    /// The model that the claims are about.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// What the certificate proves, in sentences that are safe to print. The wording may change.
    pub fn claims(&self) -> Vec<String> {
        Names::new(&self.model.inner).claims(&self.certificate)
    }

    /// The rows that `pvas verify` prints. The wording may change.
    pub fn explain(&self) -> Vec<Statement> {
        Names::new(&self.model.inner).verified(&self.certificate, self.has_other_targets())
    }

    /// Whether the certificate's claims about coverability speak of other targets than the
    /// model's own, as those made with `--target` do.
    pub fn has_other_targets(&self) -> bool {
        let [claimed, own] = [&self.certificate.targets, &self.model.system().targets];
        self.question() == Question::Cover
            && FxHashSet::from_iter(claimed) != FxHashSet::from_iter(own)
    }

    /// The question that the claims answer.
    fn question(&self) -> Question {
        if self.certificate.is_about_queries() {
            return Question::Query;
        }
        let mut parts = Vec::new();
        let mut bounds = false;
        for claim in &self.certificate.claims {
            match claim {
                Claim::Coverable | Claim::NotCoverable => return Question::Cover,
                Claim::Bounded(part)
                | Claim::Unbounded(part)
                | Claim::BoundedFromAnyValue(part) => {
                    parts.push(*part);
                }
                _ => bounds = true,
            }
        }
        parts.dedup();
        match parts[..] {
            _ if bounds => Question::Bounds,
            [Part::System] if self.model.kind() != Kind::Grammar => Question::Only(Part::System),
            _ => Question::Check,
        }
    }

    /// What the certificate proves, as the answer to the question that it was made for. This goes
    /// through its proofs once more.
    pub fn to_answer(&self) -> Answer {
        let (system, mut certificate) = (self.model.system(), self.certificate.clone());
        let accepted = "the checker has accepted this certificate";
        let machine = Machine::new(system).expect(accepted);
        let (targets, final_values) = (&self.certificate.targets, certificate.final_values);
        let subject = Subject::new(system, &machine, targets, final_values).expect(accepted);
        let mut known = Knowledge::new(&subject);
        for (index, proof) in self.certificate.proofs.iter().enumerate() {
            let finding = proof.check(&subject, &known).expect(accepted);
            if finding.covered.is_some() && known.covered().is_none() {
                // An answer's first run is its witness, and no proof depends on a run's position.
                certificate.proofs[..=index].rotate_right(1);
            }
            known.absorb(finding);
        }
        let varied = self.certificate.claims.iter().find_map(|claim| match claim {
            Claim::AtMostFormula(_, varied, _) | Claim::AtLeastFormula(_, varied, _) => {
                Some(varied)
            }
            _ => None,
        });
        let question = self.question();
        let mut model = self.model.clone();
        if question == Question::Query {
            Arc::make_mut(&mut model.inner).queries =
                Names::new(&self.model.inner).queries_of(&certificate);
        }
        let is_whole = for_solver(question, &model).is_answered(&known);
        let outcome = Outcome {
            model: model.inner.clone(),
            question,
            varied: varied.cloned().unwrap_or_default(),
            known: Arc::new(known),
            certificate,
            reason: (!is_whole).then_some(Reason::Undecided),
            blocked: None,
            fault: None,
            is_stored: true,
        };
        Answer { model, outcome }
    }
}
