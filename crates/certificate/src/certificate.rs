//! The certificate, its JSON form, and the checker's main loop.

use std::io;
use std::sync::Arc;

use pvas_model::{Int, Machine, System, Target};
use serde::{Deserialize, Serialize};

use crate::rejection::require;
use crate::{
    Argument, Basis, Claim, Finding, Flow, Knowledge, Pairs, Polyhedra, Ranking, Rejection, Run,
    Schemes, Siphon, Subject, Table, Weights,
};

/// The latest version of the certificate format. A certificate has the least that can hold it.
pub const VERSION: u32 = 2;

/// Claims about one model, and their proofs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    #[cfg_attr(feature = "schema", schemars(range(min = 1, max = VERSION)))]
    version: u32,
    /// The initial values and constants, by name, that were replaced when the model was read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    set: Vec<(String, Int)>,
    /// What is claimed.
    #[cfg_attr(feature = "schema", schemars(length(min = 1)))]
    pub claims: Vec<Claim>,
    /// Whether the claims speak only of the values after whole words of a grammar.
    pub final_values: bool,
    /// The targets that coverability claims speak of.
    pub targets: Vec<Target>,
    /// The proofs. Each may use what those before it established.
    pub proofs: Vec<Arc<Proof>>,
}

/// One application of a proof rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Proof {
    /// A run or a pump: what it reaches is reachable.
    Run(Run),
    /// A closed table: what it lacks is not reachable.
    Table(Table),
    /// Ranks that rule out every pump of a weighted sum of the counters.
    Ranking(Ranking),
    /// Bounds on a weighted sum of the counters, from the flow equations.
    Flow(Flow),
    /// Counters that no run raises, and states that no run enters.
    Siphon(Siphon),
    /// A weighted sum of the counters and the state that no step raises.
    Weights(Weights),
    /// The pairs of tokens that can be there at once.
    Pairs(Pairs),
    /// An upward-closed set that no run enters.
    Basis(Basis),
    /// A closed table of polyhedra: what it lacks is not reachable.
    Polyhedra(Polyhedra),
    /// Runs with parameters: what they reach is reachable.
    Schemes(Schemes),
    /// One of the rules about queries.
    Query(Argument),
}

impl Proof {
    /// Whether the proof may rely on what earlier proofs, other than runs, established.
    pub fn builds_on_earlier(&self) -> bool {
        self.is_lemma() || matches!(self, Proof::Basis(_) | Proof::Query(Argument::Cases(_)))
    }

    /// Whether later proofs may use more of this one than its bounds.
    pub fn is_lemma(&self) -> bool {
        match self {
            Proof::Basis(basis) => !basis.dead.is_empty(),
            _ => matches!(self, Proof::Siphon(_) | Proof::Weights(_) | Proof::Pairs(_)),
        }
    }

    /// Checks this proof, given what earlier ones established.
    pub fn check(&self, subject: &Subject<'_>, known: &Knowledge) -> Result<Finding, Rejection> {
        match self {
            Proof::Run(run) => run.check(subject),
            Proof::Table(table) => table.check(subject),
            Proof::Ranking(ranking) => ranking.check(subject),
            Proof::Flow(flow) => flow.check(subject),
            Proof::Siphon(siphon) => siphon.check(subject, known),
            Proof::Weights(weights) => weights.check(subject, known),
            Proof::Pairs(pairs) => pairs.check(subject, known),
            Proof::Basis(basis) => basis.check(subject, known),
            Proof::Polyhedra(polyhedra) => polyhedra.check(subject),
            Proof::Schemes(schemes) => schemes.check(subject),
            Proof::Query(argument) => argument.check(subject, known),
        }
    }
}

/// A text that is not a certificate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// A version that this release does not know.
    #[error(
        "the certificate has format version {0}, but this pvas reads only versions 1 to {VERSION}"
    )]
    Version(u32),
    /// A certificate with more than its version can hold.
    #[error("the certificate has format version 1, but uses what only version 2 has")]
    Outgrown,
    /// Bad JSON, or JSON of another shape.
    #[error("not a certificate: {0}")]
    Json(#[from] serde_json::Error),
}

impl Certificate {
    /// A certificate about a model as it is written.
    pub fn new(
        claims: Vec<Claim>,
        targets: Vec<Target>,
        final_values: bool,
        proofs: Vec<Arc<Proof>>,
    ) -> Certificate {
        Certificate { version: 1, set: Vec::new(), claims, final_values, targets, proofs }
            .with_set(Vec::new())
    }

    /// The certificate, for the model that is read with these values replaced. The checker does
    /// not look at them: whoever reads the model must apply them.
    pub fn with_set(mut self, set: Vec<(String, Int)>) -> Certificate {
        self.set = set;
        self.version = self.least_version();
        self
    }

    /// The initial values and constants, by name, with which the model must be read.
    pub fn set(&self) -> &[(String, Int)] {
        &self.set
    }

    /// Whether it has claims or proofs about queries. They speak of a program with all its lines.
    pub fn is_about_queries(&self) -> bool {
        self.claims.iter().any(|it| matches!(it, Claim::Query(_)))
            || self.proofs.iter().any(|it| matches!(**it, Proof::Query(_)))
    }

    fn least_version(&self) -> u32 {
        let is_linear = |it: &Arc<Proof>| matches!(**it, Proof::Polyhedra(_) | Proof::Schemes(_));
        let is_old = self.set.is_empty() && !self.is_about_queries();
        if is_old && !self.proofs.iter().any(is_linear) { 1 } else { 2 }
    }

    /// Reads a certificate, without checking it.
    pub fn from_json(text: &str) -> Result<Certificate, FormatError> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let certificate = serde_json::from_str::<Certificate>(text);
        let version = match &certificate {
            Ok(certificate) => certificate.version,
            Err(_) => serde_json::from_str(text).map_or(VERSION, |it: Header| it.version),
        };
        match certificate {
            _ if !(1..=VERSION).contains(&version) => Err(FormatError::Version(version)),
            Ok(certificate) if version < certificate.least_version() => Err(FormatError::Outgrown),
            certificate => Ok(certificate?),
        }
    }

    /// Writes the certificate as one line of JSON.
    pub fn write_json(&self, mut out: impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        out.write_all(b"\n")
    }

    /// The certificate as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate has only string keys")
    }

    /// Checks that the proofs establish every claim about `system`.
    pub fn verify(&self, system: &System) -> Result<(), Rejection> {
        self.verify_until(system, &|| false)
    }

    /// Like [`verify`](Self::verify), but gives up once `interrupt` returns `true`.
    pub fn verify_until(
        &self,
        system: &System,
        interrupt: &(dyn Fn() -> bool + Sync),
    ) -> Result<(), Rejection> {
        if self.claims.is_empty() {
            return Err(Rejection::Empty);
        }
        let about_stack = self.claims.iter().any(Claim::speaks_of_the_stack);
        require(system.end.is_none() || !about_stack, "a grammar has no stack")?;
        let fits = |claim: &Claim| match claim {
            Claim::Query(thesis) => thesis.conditions().iter().all(|it| it.fits(system)),
            _ => true,
        };
        require(self.claims.iter().all(fits), "a condition is malformed, or of another model")?;
        require(
            !self.final_values || !self.is_about_queries(),
            "a query is not about final values",
        )?;
        let machine = Machine::new(system)?;
        let mut subject = Subject::new(system, &machine, &self.targets, self.final_values)?;
        subject.interrupt = interrupt;
        let mut known = Knowledge::new(&subject);
        for proof in &self.proofs {
            if interrupt() {
                return Err(Rejection::Interrupted);
            }
            let finding = proof.check(&subject, &known)?;
            known.absorb(finding);
        }
        match self.claims.iter().find(|claim| !known.entails(claim)) {
            Some(claim) => Err(Rejection::Unproved(claim.clone())),
            None => Ok(()),
        }
    }
}
