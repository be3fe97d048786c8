//! The most that each nonterminal can add to a counter.

use pvas_model::{CounterId, NonterminalId};

use super::{Grammar, Node};
use crate::{Answer, Error, Int, Value};

/// The displacements of a grammar's nonterminals, for one counter.
#[derive(Clone, Debug)]
pub struct Displacements<'a> {
    grammar: &'a pvas_model::Grammar,
    inner: pvas_grammar::Displacements<'a>,
}

/// The greatest sum of a word of one nonterminal, with the trees that show it.
#[derive(Clone, Copy, Debug)]
pub struct Displacement<'a> {
    all: &'a Displacements<'a>,
    id: NonterminalId,
}

impl Grammar {
    /// The displacements for the counter with this name.
    pub fn displacements(&self, counter: &str) -> Result<Displacements<'_>, Error> {
        let at = self.inner.counters.iter().position(|it| it.name == counter);
        let at =
            at.ok_or_else(|| Error::request(format_args!("there is no counter {counter:?}")))?;
        let inner = pvas_grammar::Displacements::new(&self.inner, CounterId::new(at));
        Ok(Displacements { grammar: &self.inner, inner: inner.map_err(Error::request)? })
    }
}

impl Answer {
    /// The displacements that output shows beside an answer about bounds: those of a one-counter
    /// grammar with at most 20,000 productions. No certificate covers them.
    pub fn displacements(&self) -> Option<Displacements<'_>> {
        let grammar = self.model.inner.grammar.as_ref()?;
        Some(Displacements { grammar, inner: self.outcome.displacements()? })
    }
}

impl<'a> Displacements<'a> {
    /// The displacement of each nonterminal, in the grammar's order.
    pub fn iter(&self) -> impl Iterator<Item = Displacement<'_>> {
        let all: &Displacements<'_> = self;
        (0..all.grammar.nonterminals.len())
            .map(move |at| Displacement { all, id: NonterminalId::new(at) })
    }

    /// The displacement of the nonterminal with this name, if there is one.
    pub fn of(&self, nonterminal: &str) -> Option<Displacement<'_>> {
        self.iter().find(|it| it.nonterminal() == nonterminal)
    }
}

impl<'a> Displacement<'a> {
    /// The nonterminal's name.
    pub fn nonterminal(&self) -> &'a str {
        &self.all.grammar.nonterminals[self.id.index()]
    }

    /// The displacement, where ω is +∞; `None` if the nonterminal derives no word.
    pub fn value(&self) -> Option<&'a Value> {
        self.all.inner.of(self.id)
    }

    /// A complete parse tree with no nonterminal twice on a branch. If the displacement is finite,
    /// it is the tree's sum.
    pub fn elementary_tree(&self) -> Option<Node<'a>> {
        Some(Node::new(self.all.grammar, self.all.inner.elementary_tree(self.id)?))
    }

    /// If the displacement is +∞: a parse tree with a positive sum and the leaves `u X v`, whose
    /// root `X` can be derived from the nonterminal.
    pub fn growing_pattern(&self) -> Option<Node<'a>> {
        Some(Node::new(self.all.grammar, self.all.inner.growing_pattern(self.id)?))
    }

    /// A complete parse tree whose sum is `least` or more, if there is one.
    pub fn tree_with_sum(&self, least: &Int) -> Option<Node<'a>> {
        Some(Node::new(self.all.grammar, self.all.inner.tree_with_sum(self.id, least)?))
    }
}
