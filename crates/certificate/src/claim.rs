//! What a certificate can claim.

use pvas_model::{CounterId, Int, Value};
use serde::{Deserialize, Serialize};

/// What a boundedness question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    /// All counters.
    Counters,
    /// The stack.
    Stack,
    /// The counters and the stack.
    System,
}

/// Something that has a greatest value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// A counter's value.
    Counter(CounterId),
    /// The height of the stack.
    Height,
}

/// A statement about all runs of a model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Claim {
    /// This part takes finitely many values.
    Bounded(Part),
    /// This part takes infinitely many values.
    Unbounded(Part),
    /// This part is bounded from each single initial value of the counters.
    BoundedFromAnyValue(Part),
    /// This quantity has a bound, though none is stated.
    Finite(Quantity),
    /// No run takes the quantity above this number.
    AtMost(Quantity, Int),
    /// Some run takes the quantity to this value or above; with ω, above every number.
    AtLeast(Quantity, Value),
    /// Some run reaches one of the certificate's targets.
    Coverable,
    /// No run reaches any of the certificate's targets.
    NotCoverable,
}

impl Claim {
    pub(crate) fn speaks_of_the_stack(&self) -> bool {
        match self {
            Claim::Bounded(part) | Claim::Unbounded(part) | Claim::BoundedFromAnyValue(part) => {
                *part != Part::Counters
            }
            Claim::Finite(of) | Claim::AtMost(of, _) | Claim::AtLeast(of, _) => {
                *of == Quantity::Height
            }
            Claim::Coverable | Claim::NotCoverable => false,
        }
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
