//! Grammars, displacements and flow trees, after Leroux, Sutre and Totzke, "On Boundedness
//! Problems for Pushdown Vector Addition Systems" (2015).
//!
//! [`Model::to_grammar`] and [`Grammar::to_model`] lead between models and grammars. The reduction
//! of boundedness is a [`Conversion`](crate::Conversion). [`Answer::flow_certificate`] gives a pump
//! as the paper's flow tree.
//!
//! ```
//! use pvas::{Format, Model, Options, Part, Verdict};
//!
//! let model = Model::parse("counters x = 1\nstart S\nS -> -1 S 1 | 5", Format::Gvas)?;
//! let grammar = model.to_grammar()?;
//! let displacements = grammar.displacements("x")?;
//! assert_eq!(displacements.of("S").unwrap().value().unwrap().to_string(), "5");
//!
//! let normal = grammar.normal_form()?.to_model()?;
//! assert_eq!(normal.check(&Options::new())?.verdict(Part::Counters), Verdict::Bounded);
//! # Ok::<(), pvas::Error>(())
//! ```

mod displacement;
mod node;
mod tree;

use std::fmt;

pub use displacement::{Displacement, Displacements};
pub use node::{Node, Symbol};
pub use pvas_grammar::{Part, Place, Word};
pub use tree::{FlowCertificate, FlowTree, Label};

#[cfg(doc)]
use crate::Answer;
use crate::{Error, Format, Model};

/// A context-free grammar whose terminals are added to the counters. It displays as `.gvas` text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grammar {
    inner: pvas_model::Grammar,
}

impl Model {
    /// The model's own grammar, or else a prefix-closed grammar whose words are its runs. It
    /// fails for a model with zero tests or resets.
    pub fn to_grammar(&self) -> Result<Grammar, Error> {
        Grammar::made(self.grammar())
    }
}

impl Grammar {
    fn made(made: Result<pvas_model::Grammar, pvas_grammar::GrammarError>) -> Result<Self, Error> {
        made.map(|inner| Grammar { inner }).map_err(Error::request)
    }

    /// The unique names of the nonterminals.
    pub fn nonterminals(&self) -> impl Iterator<Item = &str> {
        self.inner.nonterminals.iter().map(String::as_str)
    }

    /// The name of the start symbol.
    pub fn start(&self) -> &str {
        &self.inner.nonterminals[self.inner.start.index()]
    }

    /// A grammar in Chomsky form with terminals −1, 0 and 1, and productive symbols only.
    pub fn normal_form(&self) -> Result<Grammar, Error> {
        Grammar::made(pvas_grammar::normal_form(&self.inner))
    }

    /// A grammar for the prefixes of the words.
    pub fn prefix_closure(&self) -> Result<Grammar, Error> {
        Grammar::made(pvas_grammar::prefix_closure(&self.inner))
    }

    /// The grammar as a model. Its lines are those of the grammar's `.gvas` text.
    pub fn to_model(&self) -> Result<Model, Error> {
        Model::parse(&self.to_string(), Format::Gvas)
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&pvas_formats::write_grammar(&self.inner))
    }
}
