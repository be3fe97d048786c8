//! What a certificate can claim.

use pvas_model::{CounterId, Int, Value};
use serde::{Deserialize, Serialize};

use crate::{Formula, Thesis};

/// What a boundedness question is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// A counter's value.
    Counter(CounterId),
    /// The height of the stack.
    Height,
}

impl Quantity {
    /// The quantity's place in a list of `dimension` counters and then the height.
    pub fn position(self, dimension: usize) -> usize {
        match self {
            Quantity::Counter(counter) => counter.index(),
            Quantity::Height => dimension,
        }
    }

    /// The quantity at such a place.
    pub fn at(position: usize, dimension: usize) -> Quantity {
        if position < dimension {
            Quantity::Counter(CounterId::new(position))
        } else {
            Quantity::Height
        }
    }

    /// Whether a model with `dimension` counters has this quantity.
    pub(crate) fn fits(self, dimension: usize) -> bool {
        self == Quantity::Height || self.position(dimension) < dimension
    }
}

/// A statement about all runs of a model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
    /// Whatever values these counters begin with, no run takes the quantity above the formula.
    AtMostFormula(Quantity, Vec<CounterId>, Formula),
    /// Whatever values these counters begin with, some run takes the quantity to the formula or
    /// above, unless the formula is negative.
    AtLeastFormula(Quantity, Vec<CounterId>, Formula),
    /// A part of the answer to a query.
    Query(Thesis),
}

impl Claim {
    pub(crate) fn speaks_of_the_stack(&self) -> bool {
        match self {
            Claim::Bounded(part) | Claim::Unbounded(part) | Claim::BoundedFromAnyValue(part) => {
                *part != Part::Counters
            }
            Claim::Finite(of)
            | Claim::AtMost(of, _)
            | Claim::AtLeast(of, _)
            | Claim::AtMostFormula(of, ..)
            | Claim::AtLeastFormula(of, ..) => *of == Quantity::Height,
            Claim::Coverable | Claim::NotCoverable | Claim::Query(_) => false,
        }
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
