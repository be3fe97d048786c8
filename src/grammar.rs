//! Grammars, displacements and flow trees, after Leroux, Sutre and Totzke, "On Boundedness
//! Problems for Pushdown Vector Addition Systems" (2015).
//!
//! [`Model::to_grammar`] and [`Model::from_grammar`] lead between models and grammars, and
//! [`normal_form`] and [`prefix_closure`] make one grammar from another. The reduction of
//! boundedness is a [`Conversion`](crate::Conversion). [`Answer::flow_certificate`] gives a pump
//! as the paper's flow tree.
//!
//! ```
//! use pvas::grammar::{CounterId, Displacements, normal_form};
//! use pvas::{Format, Model, Options, Part, Verdict};
//!
//! let model = Model::parse("counters x = 1\nstart S\nS -> -1 S 1 | 5", Format::Gvas)?;
//! let grammar = model.to_grammar()?;
//! let displacements = Displacements::new(&grammar, CounterId(0))?;
//! assert_eq!(displacements.of(grammar.start).unwrap().to_string(), "5");
//!
//! let normal = Model::from_grammar(&normal_form(&grammar)?)?;
//! assert_eq!(normal.check(&Options::new())?.verdict(Part::Counters), Verdict::Bounded);
//! # Ok::<(), pvas::Error>(())
//! ```

use std::borrow::Cow;

pub use pvas_grammar::{
    Displacements, Flaw, FlowCertificate, FlowTree, GrammarError, Label, Node, Part, Place, Symbol,
    Word, normal_form, prefix_closure,
};
pub use pvas_model::{
    Counter, CounterId, Grammar, Item, NonterminalId, Production, ProductionId, Target,
};

use crate::{Answer, Error, Format, Model};

/// The most productions of a grammar whose displacements are part of an answer.
const MOST_PRODUCTIONS: usize = 20_000;

impl From<GrammarError> for Error {
    fn from(error: GrammarError) -> Error {
        Error::request(error)
    }
}

impl Model {
    /// The model's own grammar, or else a prefix-closed grammar whose words are its runs. It
    /// fails for a model with zero tests or resets.
    pub fn to_grammar(&self) -> Result<Cow<'_, Grammar>, Error> {
        Ok(match &self.inner.grammar {
            Some(grammar) => Cow::Borrowed(grammar),
            None => Cow::Owned(pvas_grammar::to_grammar(self.system())?),
        })
    }

    /// The model of a grammar. Its lines are those of the grammar's `.gvas` text.
    pub fn from_grammar(grammar: &Grammar) -> Result<Model, Error> {
        if !grammar.is_well_formed() {
            return Err(GrammarError::Malformed.into());
        }
        Model::parse(&pvas_formats::write_grammar(grammar), Format::Gvas)
    }
}

impl Answer {
    /// The pump of a one-counter model whose counter is unbounded, as a flow tree with its nodes
    /// s and t.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let model = Model::parse("counters x = 0\nstart S\nS -> S 1 | eps", Format::Gvas)?;
    /// let pump = model.check(&Options::new())?.flow_certificate()?;
    /// assert!(pump.t().output() < pump.s().output());
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn flow_certificate(&self) -> Result<FlowCertificate, Error> {
        let mut found = Err(Error::request("the answer has no pump"));
        for run in self.runs() {
            found = Ok(match &self.model.inner.grammar {
                Some(grammar) => FlowCertificate::of_grammar(grammar, run),
                None => FlowCertificate::of_system(self.model.system(), run),
            })
            .and_then(|converted| Ok(converted?));
            if found.is_ok() {
                break;
            }
        }
        found
    }

    /// The displacements that output shows beside an answer about bounds: those of a one-counter
    /// grammar with at most 20,000 productions.
    pub fn displacements(&self) -> Option<Displacements<'_>> {
        let grammar = self.model.inner.grammar.as_ref()?;
        let wanted = self.question != crate::Question::Cover
            && grammar.counters.len() == 1
            && grammar.productions.len() <= MOST_PRODUCTIONS;
        wanted.then(|| Displacements::new(grammar, CounterId(0)).ok())?
    }
}
