//! Flow trees, and the paper's certificates. Both are checked when they are made.

use std::fmt;

use pvas_grammar::GrammarError;
use pvas_model::NonterminalId;
use rustc_hash::FxHashMap;

use super::{Grammar, Node, Part, Symbol, Word};
use crate::{Answer, Error, ErrorKind, Int};

/// One node of a flow tree that is written out in pre-order: each node, then its subtrees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label<'a> {
    depth: usize,
    input: Option<Int>,
    symbol: Symbol<'a>,
    output: Option<Int>,
}

impl<'a> Label<'a> {
    /// A node with `depth` proper ancestors. A value of `None` is −∞.
    pub fn new(depth: usize, input: Option<Int>, symbol: Symbol<'a>, output: Option<Int>) -> Self {
        Label { depth, input, symbol, output }
    }
}

fn resolve(grammar: &Grammar, labels: &[Label<'_>]) -> Result<Vec<pvas_grammar::Label>, Error> {
    let ids: FxHashMap<&str, usize> = grammar.nonterminals().zip(0..).collect();
    let label = |Label { depth, input, symbol, output }| {
        let symbol = match symbol {
            Symbol::Nonterminal(name) => {
                let unknown = || Error::request(format_args!("there is no nonterminal {name:?}"));
                let at = ids.get(name).ok_or_else(unknown)?;
                pvas_grammar::Symbol::Nonterminal(NonterminalId::new(*at))
            }
            Symbol::Terminal(amount) => pvas_grammar::Symbol::Terminal(amount.clone()),
            Symbol::Empty => pvas_grammar::Symbol::Empty,
        };
        Ok(pvas_grammar::Label { depth, input, symbol, output })
    };
    labels.iter().cloned().map(label).collect()
}

fn refusal(error: GrammarError) -> Error {
    match error {
        GrammarError::Flaw(flaw) => Error::new(ErrorKind::Rejected, flaw),
        other => Error::request(other),
    }
}

/// A parse tree of a one-counter grammar, with an input and an output value at each node.
#[derive(Clone, Debug)]
pub struct FlowTree {
    inner: pvas_grammar::FlowTree,
}

impl FlowTree {
    /// The tree with these nodes. The error is [`ErrorKind::Rejected`] unless they form a parse
    /// tree and meet the flow conditions.
    pub fn from_labels(grammar: &Grammar, labels: &[Label<'_>]) -> Result<FlowTree, Error> {
        let inner = pvas_grammar::FlowTree::from_labels(&grammar.inner, &resolve(grammar, labels)?);
        Ok(FlowTree { inner: inner.map_err(refusal)? })
    }

    /// The root.
    pub fn root(&self) -> Node<'_> {
        Node::new(self.inner.grammar(), self.inner.root())
    }

    /// Whether the tree is *good*: some node has the symbol of a proper ancestor, and an input at
    /// least as large. Otherwise it is *bad*. Gives `None` if `limit` nodes do not settle it.
    pub fn is_good(&self, limit: usize) -> Option<bool> {
        self.inner.is_good(limit)
    }
}

/// A flow tree with two nodes s and t that show the counter to be unbounded. They cut the leaves
/// into x u w v y. It displays as one line about them.
#[derive(Clone, Debug)]
pub struct FlowCertificate {
    inner: pvas_grammar::FlowCertificate,
}

impl FlowCertificate {
    /// The certificate with these nodes, in which s and t are positions in `labels`. The error is
    /// [`ErrorKind::Rejected`] if one of the paper's conditions fails.
    pub fn from_labels(
        grammar: &Grammar,
        labels: &[Label<'_>],
        s: usize,
        t: usize,
    ) -> Result<FlowCertificate, Error> {
        let labels = resolve(grammar, labels)?;
        let inner = pvas_grammar::FlowCertificate::from_labels(&grammar.inner, &labels, s, t);
        Ok(FlowCertificate { inner: inner.map_err(refusal)? })
    }

    /// A copy of the tree, without s and t.
    pub fn to_tree(&self) -> FlowTree {
        FlowTree { inner: self.inner.tree().clone() }
    }

    /// The root.
    pub fn root(&self) -> Node<'_> {
        Node::new(self.inner.grammar(), self.inner.root())
    }

    /// The upper of the two nodes.
    pub fn s(&self) -> Node<'_> {
        Node::new(self.inner.grammar(), self.inner.s())
    }

    /// The lower of the two nodes.
    pub fn t(&self) -> Node<'_> {
        Node::new(self.inner.grammar(), self.inner.t())
    }

    /// The leaves of one part.
    pub fn word(&self, part: Part) -> Word {
        self.inner.word(part)
    }
}

impl fmt::Display for FlowCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.inner, out)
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
        let tree = pvas_words::flow_tree(&self.model.inner, &self.outcome.certificate);
        Ok(FlowCertificate { inner: tree.map_err(Error::request)? })
    }
}
