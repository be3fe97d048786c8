//! The rules behind the answers to queries.
//!
//! They speak of [`Condition`]s, which need not be upward closed, and so of exact values.

mod answer;
mod cases;
mod circuit;
mod descent;
mod listing;
mod observer;
mod visit;

use pvas_model::{Condition, Workflow};
use serde::{Deserialize, Serialize};

pub use answer::{Fault, Reply, reply};
pub use cases::{Cases, Ground};
pub use circuit::{Circuit, Gate, Literal};
pub use descent::Descent;
pub use listing::Listing;
pub use observer::Observer;
pub use visit::Visit;

use crate::rejection::require;
use crate::{Finding, Knowledge, Rejection, Subject, Thesis};

/// One application of a rule about queries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// A run, and conditions that hold at its end.
    Visit(Visit),
    /// The state equation has no solution in any case of a condition.
    Cases(Cases),
    /// Every reachable configuration.
    Listing(Listing),
    /// Weights that fall until a condition holds.
    Descent(Descent),
    /// Proofs about a system that tests a condition with further rules.
    Observer(Observer),
    /// A look at the arcs shows that this is no workflow net.
    Shape,
}

impl Argument {
    pub(crate) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Finding, Rejection> {
        require(subject.observed.is_none(), "a query is not about final values")?;
        let theses = match self {
            Argument::Visit(visit) => return visit.check(subject),
            Argument::Cases(cases) => vec![cases.check(subject, known)?],
            Argument::Listing(listing) => listing.check(subject)?,
            Argument::Descent(descent) => vec![descent.check(subject, known)?],
            Argument::Observer(observer) => vec![observer.check(subject)?],
            Argument::Shape => {
                require(Workflow::sink(subject.system).is_err(), "it is a workflow net")?;
                vec![Thesis::NoWorkflow]
            }
        };
        Ok(Finding { theses, ..Finding::default() })
    }
}

fn check_form(condition: &Condition, subject: &Subject<'_>) -> Result<(), Rejection> {
    require(condition.fits(subject.system), "a condition is malformed, or of another model")
}
