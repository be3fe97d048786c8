//! One node of a parse tree or of a flow tree.

use std::fmt;

use super::{Place, Word};
use crate::Int;

/// What a node stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symbol<'a> {
    /// The nonterminal with this name.
    Nonterminal(&'a str),
    /// A number that is added to the counter.
    Terminal(&'a Int),
    /// The empty word.
    Empty,
}

impl fmt::Display for Symbol<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Symbol::Nonterminal(name) => out.pad(name),
            Symbol::Terminal(amount) => amount.fmt(out),
            Symbol::Empty => out.pad("ε"),
        }
    }
}

/// A node of a tree. Trees share their subtrees and can be astronomically large, so walk one only
/// as far as you need.
#[derive(Clone)]
pub struct Node<'a> {
    grammar: &'a pvas_model::Grammar,
    inner: pvas_grammar::Node<'a>,
}

impl<'a> Node<'a> {
    pub(super) fn new(grammar: &'a pvas_model::Grammar, inner: pvas_grammar::Node<'a>) -> Self {
        Node { grammar, inner }
    }

    /// The node's symbol.
    pub fn symbol(&self) -> Symbol<'a> {
        match self.inner.symbol() {
            pvas_grammar::Symbol::Nonterminal(id) => {
                Symbol::Nonterminal(&self.grammar.nonterminals[id.index()])
            }
            pvas_grammar::Symbol::Terminal(amount) => Symbol::Terminal(amount),
            pvas_grammar::Symbol::Empty => Symbol::Empty,
        }
    }

    /// Whether the node has no children.
    pub fn is_leaf(&self) -> bool {
        self.inner.production().is_none()
    }

    /// The source line of the production that gives the children, if it has one.
    pub fn line(&self) -> Option<u32> {
        Some(self.grammar.productions[self.inner.production()?.index()].line).filter(|&it| it > 0)
    }

    /// The value on the way in; `None` is −∞.
    pub fn input(&self) -> Option<&Int> {
        self.inner.input()
    }

    /// The value on the way out; `None` is −∞.
    pub fn output(&self) -> Option<&Int> {
        self.inner.output()
    }

    /// The terminals at the leaves of this subtree.
    pub fn word(&self) -> Word {
        self.inner.word()
    }

    /// Where the node lies in its certificate.
    pub fn place(&self) -> Place {
        self.inner.place()
    }

    /// The number of proper ancestors, or `u64::MAX` if there are more.
    pub fn depth(&self) -> u64 {
        self.inner.depth()
    }

    /// The children, from the left.
    pub fn children(&self) -> Vec<Node<'a>> {
        self.inner.children().into_iter().map(|child| Node::new(self.grammar, child)).collect()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(out)
    }
}
