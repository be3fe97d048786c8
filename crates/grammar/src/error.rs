//! Why a construction or a tree is refused.

use pvas_model::{Grammar, InvalidSystem};

/// Why a model or a run cannot be converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GrammarError {
    /// The system breaks an invariant of its fields.
    #[error(transparent)]
    System(#[from] InvalidSystem),
    /// The grammar breaks an invariant of its fields.
    #[error("the grammar is malformed: an id, a terminal or an initial value is out of range")]
    Malformed,
    /// The start symbol derives no word.
    #[error("the start symbol derives no word")]
    EmptyLanguage,
    /// A rule tests a counter from above or resets it.
    #[error("{rule} has a zero test, an upper bound or a reset on {counter:?}; a grammar has none")]
    NotMonotone {
        /// The rule, by its name, line or number.
        rule: String,
        /// The counter's name.
        counter: String,
    },
    /// The model has this many counters, and not one.
    #[error("a flow tree needs a model with one counter, and this has {0}")]
    Dimension(usize),
    /// The run does not fit the model, for this reason.
    #[error("the run does not fit the model: {0}")]
    Run(String),
    /// No loop of the run makes the counter grow for ever.
    #[error("the run has no loop that makes the counter grow for ever")]
    NoPump,
    /// The result would pass a limit on size; the text says on what.
    #[error("{0} would be too large")]
    TooLarge(&'static str),
    /// A tree breaks one of the conditions.
    #[error(transparent)]
    Flaw(#[from] Flaw),
}

/// The condition that a flow tree or a certificate breaks. Numbers are positions in a list of
/// [`Label`](crate::Label)s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// The nodes do not form a complete parse tree from the start symbol.
    #[error("the nodes do not form a complete parse tree from the start symbol")]
    NotAParseTree,
    /// The root's input is not an initial value.
    #[error("the input of the root is not the initial value")]
    RootInput,
    /// This node has a negative value.
    #[error("node {0} has a value that is neither natural nor -∞")]
    Negative(usize),
    /// This node's input is more than the value that flows into it.
    #[error("the input of node {0} is more than the value before it")]
    Input(usize),
    /// This node's output is more than its last child or its terminal gives.
    #[error("the output of node {0} is more than it can give")]
    Output(usize),
    /// s is not a proper ancestor of t.
    #[error("s is not a proper ancestor of t")]
    NotAnAncestor,
    /// s and t have different symbols.
    #[error("s and t have different symbols")]
    Symbols,
    /// The input of t is below that of s.
    #[error("the input of t is below that of s")]
    Shrinks,
    /// The inputs are equal, and the output of s is not above that of t.
    #[error("neither the input grows from s to t nor the output from t to s")]
    NoGrowth,
}

pub(crate) fn well_formed(grammar: &Grammar) -> Result<(), GrammarError> {
    if grammar.is_well_formed() { Ok(()) } else { Err(GrammarError::Malformed) }
}

pub(crate) fn require(condition: bool, flaw: Flaw) -> Result<(), Flaw> {
    if condition { Ok(()) } else { Err(flaw) }
}
