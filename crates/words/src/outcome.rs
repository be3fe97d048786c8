//! What an analysis or a stored certificate has established.

use std::sync::Arc;

use pvas_certificate::{
    Certificate, Claim, Formula, Knowledge, Part, Proof, Quantity, Rejection, Run,
};
use pvas_formats::{Kind, Model, spelled};
use pvas_grammar::{Displacements, FlowCertificate, GrammarError};
use pvas_model::{CounterId, EdgeId, Machine};
use pvas_runs::Source;

use crate::answer::{Bound, Question, Reason, Verdict};
use crate::formula::formula;
use crate::names::Names;

/// The most productions of a grammar whose displacements are part of an answer.
const MOST_PRODUCTIONS: usize = 20_000;

/// A question about a model, and what the checker has confirmed of its answer.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The model.
    pub model: Arc<Model>,
    /// The question.
    pub question: Question,
    /// The counters in whose initial values formulas were asked for, in order.
    pub varied: Vec<CounterId>,
    /// What the proofs establish.
    pub known: Arc<Knowledge>,
    /// The claims and their proofs. If a target is reached, a scheme or the first run reaches it.
    pub certificate: Certificate,
    /// Why the answer is not whole, if it is not.
    pub reason: Option<Reason>,
    /// The test or reset that stopped a run which would have settled the question.
    pub blocked: Option<(EdgeId, CounterId)>,
    /// Why the checker rejected a proof of the solver, if it did.
    pub fault: Option<Rejection>,
    /// Whether it comes from a stored certificate, and not from a search.
    pub is_stored: bool,
}

impl Outcome {
    pub(crate) fn names(&self) -> Names<'_> {
        Names::new(&self.model)
    }

    pub(crate) fn machine(&self) -> Machine {
        Machine::new(&self.model.system).expect("the checker has validated the system")
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.certificate.proofs.iter().filter_map(|proof| match &**proof {
            Proof::Run(run) => Some(run),
            _ => None,
        })
    }

    /// A grammar has no stack, so its counters are its whole system.
    pub(crate) fn meaning(&self, part: Part) -> Part {
        if self.model.kind == Kind::Grammar && part == Part::System { Part::Counters } else { part }
    }

    /// Whether a part is bounded.
    pub fn verdict(&self, part: Part) -> Verdict {
        match self.known.is_bounded(self.meaning(part)) {
            Some(true) => Verdict::Bounded,
            Some(false) => Verdict::Unbounded,
            None => Verdict::Unknown,
        }
    }

    /// Whether it is claimed that the part stays bounded whatever the counters start with.
    pub fn is_bounded_from_any_value(&self, part: Part) -> bool {
        let claimed = |part| self.certificate.claims.contains(&Claim::BoundedFromAnyValue(part));
        let part = self.meaning(part);
        claimed(part) || (part == Part::System && claimed(Part::Counters) && claimed(Part::Stack))
    }

    /// The quantities that text for people shows: the author's counters, and any stack's height.
    pub fn quantities(&self) -> Vec<Quantity> {
        let has_height = !matches!(self.model.kind, Kind::Net | Kind::Grammar);
        let height = has_height.then_some(Quantity::Height);
        self.names().counters().map(Quantity::Counter).chain(height).collect()
    }

    /// What is known of a greatest value.
    pub fn bound(&self, of: Quantity) -> Bound {
        let name = |at: usize| match &self.model.system.counters[at].name {
            name if self.model.program.is_some() => name.clone(),
            name => spelled(name).into(),
        };
        let formulas = self.formulas(of).map(|side| side.map(|it| formula(it, &name)));
        Bound { lower: self.known.lower(of).clone(), upper: self.known.upper(of).clone(), formulas }
    }

    /// The formulas that bound a quantity from below and from above.
    pub(crate) fn formulas(&self, quantity: Quantity) -> [Option<&Formula>; 2] {
        let mut found = [None, None];
        for claim in if self.varied.is_empty() { &[][..] } else { &self.certificate.claims } {
            let (side, of, varied, formula) = match claim {
                Claim::AtLeastFormula(of, varied, formula) => (0, of, varied, formula),
                Claim::AtMostFormula(of, varied, formula) => (1, of, varied, formula),
                _ => continue,
            };
            if *of == quantity && *varied == self.varied {
                found[side] = Some(formula);
            }
        }
        found
    }

    /// Whether a run reaches a target, if that was asked and is known.
    pub fn coverable(&self) -> Option<bool> {
        self.known.is_coverable().filter(|_| self.question == Question::Cover)
    }

    /// The [`fault`](Self::fault) in words.
    pub fn internal_error(&self) -> Option<String> {
        let fault = self.fault.as_ref()?;
        Some(format!("the checker rejected one of the solver's proofs, since {fault}"))
    }

    /// The displacements that output shows beside an answer about bounds.
    pub fn displacements(&self) -> Option<Displacements<'_>> {
        let grammar = self.model.grammar.as_ref()?;
        let wanted = !matches!(self.question, Question::Cover | Question::Query)
            && grammar.counters.len() == 1
            && grammar.productions.len() <= MOST_PRODUCTIONS;
        wanted.then(|| Displacements::new(grammar, CounterId(0)).ok())?
    }
}

/// Why there is no flow tree to draw.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeError {
    /// The certificate has no run, or only runs with parameters.
    #[error("the certificate has no run with a plain pump, and so no flow tree")]
    NoRun,
    /// None of its runs converts; this is the reason for the first.
    #[error("there is no flow tree: {0}")]
    Conversion(#[from] GrammarError),
}

/// The flow tree of the first pump in `certificate` that has one. The model must have one counter,
/// without zero tests or resets.
pub fn flow_tree(model: &Model, certificate: &Certificate) -> Result<FlowCertificate, TreeError> {
    let mut first_error = None;
    for source in Source::all(certificate) {
        let Source::Run(run) = source else { continue };
        let converted = match &model.grammar {
            Some(grammar) => FlowCertificate::of_grammar(grammar, run),
            None => FlowCertificate::of_system(&model.system, run),
        };
        match converted {
            Ok(tree) => return Ok(tree),
            Err(error) => first_error = first_error.or(Some(error.into())),
        }
    }
    Err(first_error.unwrap_or(TreeError::NoRun))
}
