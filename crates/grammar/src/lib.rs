//! Grammar constructions, displacements and flow trees, after Leroux, Sutre and Totzke, "On
//! Boundedness Problems for Pushdown Vector Addition Systems" (2015).
//!
//! - [`to_grammar`], [`normal_form`], [`prefix_closure`] and [`boundedness_reduction`] make one
//!   model from another. `Grammar::to_system` leads back from a grammar to a system.
//! - [`Displacements`] gives the most that each nonterminal can add to a counter.
//! - [`FlowTree`] is a parse tree with counter values, and [`FlowCertificate`] is one that shows a
//!   counter to be unbounded. Both are walked through [`Node`].
//!
//! No verdict rests on this crate: it translates and explains.

mod construction;
mod displacement;
mod error;
mod pump;
mod text;
mod tree;

pub use construction::{boundedness_reduction, normal_form, prefix_closure, to_grammar};
pub use displacement::Displacements;
pub use error::{Flaw, GrammarError};
pub use tree::{FlowCertificate, FlowTree, Label, Node, Part, Place, Symbol, Word};
