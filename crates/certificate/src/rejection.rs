//! Why the checker says no.

use pvas_model::{CounterId, EdgeId, InvalidSystem};

use crate::{Claim, FactId};

/// The first fault that the checker found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The model itself is malformed.
    #[error(transparent)]
    Model(#[from] InvalidSystem),
    /// An id is out of range, a list has the wrong length or order, or a number the wrong sign.
    #[error("it does not fit this model: {0}")]
    Malformed(&'static str),
    /// Two parts of a run do not meet in one state.
    #[error("its run does not follow the model's states")]
    Disconnected,
    /// A pop in a run has no matching push.
    #[error("its run pops a symbol that is not on top of the stack")]
    Unmatched,
    /// A run takes a counter below zero.
    #[error("its run takes counter {} below zero", .0.0)]
    Starved(CounterId),
    /// A test from above or a reset stops a run.
    #[error("the test or reset of counter {} in edge {} stops its run", .counter.0, .edge.0)]
    Blocked {
        /// The edge with the test or the reset.
        edge: EdgeId,
        /// The counter that it tests or resets.
        counter: CounterId,
    },
    /// A number in the calculation, or all of them together, passed the checker's limit.
    #[error("it makes the checker compute a number of over 39,000 digits, or 256 MiB of numbers")]
    TooLarge,
    /// An invariant does not hold initially.
    #[error("its invariant does not hold in the initial configuration")]
    NotInitial,
    /// A table lacks the result of an edge.
    #[error("its table lacks the result of edge {} from fact {}", .edge.0, .fact.0)]
    NotClosed {
        /// The fact that enables the edge.
        fact: FactId,
        /// The edge.
        edge: EdgeId,
    },
    /// An inequality fails at an edge.
    #[error("its {what} do not hold across edge {}", .edge.0)]
    Violated {
        /// The numbers that break their inequality.
        what: &'static str,
        /// The edge.
        edge: EdgeId,
    },
    /// A refutation is missing or wrong.
    #[error("its refutation {position} does not show that {what}")]
    NotImplied {
        /// What it had to show.
        what: &'static str,
        /// Its position in its proof.
        position: usize,
    },
    /// A clause of a proof by cases does not follow from its ground.
    #[error("its clause {0} does not follow from its ground")]
    Groundless(usize),
    /// A proof about a query does not show what it states.
    #[error("{0}")]
    Unshown(&'static str),
    /// Every proof is right, but together they do not give this claim.
    #[error("its proofs do not establish the claim {}", .0.to_json())]
    Unproved(Claim),
    /// The certificate claims nothing.
    #[error("it makes no claim")]
    Empty,
    /// The caller asked the checker to stop. This says nothing about the certificate.
    #[error("the check was stopped before its end")]
    Interrupted,
}

/// The most binary digits that the large numbers of one proof may have together.
pub(crate) const MAX_TOTAL_BITS: u64 = 1 << 31;

/// Rejects as malformed unless `condition` holds.
pub(crate) fn require(condition: bool, what: &'static str) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(Rejection::Malformed(what)) }
}

/// Rejects unless an inequality `holds` across `edge`.
pub(crate) fn across(edge: EdgeId, what: &'static str, holds: bool) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection::Violated { what, edge }) }
}
