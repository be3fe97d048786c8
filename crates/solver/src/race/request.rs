//! What an analysis is asked.

use pvas_certificate::{Knowledge, Part, Quantity, reply};
use pvas_model::{CounterId, Query, Target};

use super::limits::Limits;

/// What is asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// Is each of these parts bounded?
    Check(Vec<Part>),
    /// The greatest value of each counter.
    Bounds {
        /// Whether the greatest height is wanted too.
        height: bool,
    },
    /// Can a run reach one of the targets?
    Cover,
    /// Each of these, whose conditions must be well formed.
    Query(Vec<Query>),
}

impl Question {
    /// Whether the answer says something about this quantity.
    pub(crate) fn concerns(&self, quantity: Quantity) -> bool {
        match self {
            Question::Check(parts) => parts.iter().any(|&part| is_in(quantity, part)),
            Question::Bounds { height } => *height || quantity != Quantity::Height,
            Question::Cover | Question::Query(_) => false,
        }
    }

    /// Whether `known` answers the question in full.
    pub fn is_answered(&self, known: &Knowledge) -> bool {
        match self {
            Question::Check(parts) => parts.iter().all(|&part| known.is_bounded(part).is_some()),
            Question::Bounds { .. } => {
                known.quantities().all(|of| !self.concerns(of) || known.is_exact(of))
            }
            Question::Cover => known.is_coverable().is_some(),
            Question::Query(queries) => queries.iter().all(|it| reply(it, known).is_whole),
        }
    }
}

/// A question with its setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub question: Question,
    /// The targets of [`Question::Cover`].
    pub targets: Vec<Target>,
    /// Whether only the values after whole words of a grammar count.
    pub final_values: bool,
    /// For [`Question::Bounds`], the counters in whose initial values formulas are wanted, in order.
    pub vary: Vec<CounterId>,
    /// What the analysis may use.
    pub limits: Limits,
    /// If set, only the strategy of this name runs. Tests compare strategies with it.
    pub strategy: Option<&'static str>,
}

impl Request {
    /// A request with no targets and no limits.
    pub fn new(question: Question) -> Request {
        Request {
            question,
            targets: Vec::new(),
            final_values: false,
            vary: Vec::new(),
            limits: Limits::default(),
            strategy: None,
        }
    }
}

/// Whether a quantity belongs to a part.
pub(crate) fn is_in(quantity: Quantity, part: Part) -> bool {
    part == Part::System || (part == Part::Stack) == (quantity == Quantity::Height)
}
