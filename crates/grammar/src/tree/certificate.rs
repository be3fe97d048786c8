//! The certificates of Leroux, Sutre and Totzke, and the check of their conditions.
//!
//! s and t can lie at any depth, so they are not named by paths. The tree is kept in three pieces:
//! all but the subtree of s, that subtree without the one of t, and the subtree of t.

use pvas_model::{Grammar, Int};

use super::span::Span;
use super::{FlowTree, Label, Node, Part, Place, TermId, Word};
use crate::error::require;
use crate::{Flaw, GrammarError};

/// A flow tree with a node s and a node t below it that have the same symbol, where either the
/// input grows from s to t, or it stays the same and the output grows from t to s.
///
/// The leaves read x u w v y. Either x uⁿ or x uⁿ w vⁿ can be run for every n and ends ever
/// higher, so the values along the grammar's words are unbounded. The conditions are checked
/// whenever a certificate is made.
#[derive(Clone, Debug)]
pub struct FlowCertificate {
    tree: FlowTree,
    /// The three pieces, outermost first.
    pieces: [TermId; 3],
}

impl FlowCertificate {
    /// The certificate with these nodes, in which s and t are positions in `labels`.
    pub fn from_labels(
        grammar: &Grammar,
        labels: &[Label],
        s: usize,
        t: usize,
    ) -> Result<FlowCertificate, GrammarError> {
        let inside = |node: &Label| node.depth > labels[s].depth;
        let ancestor = s < t && t < labels.len() && labels[s + 1..=t].iter().all(inside);
        require(ancestor, Flaw::NotAnAncestor)?;
        require(labels[s].symbol == labels[t].symbol, Flaw::Symbols)?;
        let (outer, pieces) = FlowTree::cut(grammar, labels, &[s, t])?;
        let [inner, pump] = pieces[..] else { return Err(Flaw::NotAParseTree.into()) };
        FlowCertificate::join(outer, pump, inner)
    }

    /// Puts `pump` and then `inner` in the hole of `tree`, and checks the result.
    pub(crate) fn join(
        mut tree: FlowTree,
        pump: TermId,
        inner: TermId,
    ) -> Result<FlowCertificate, GrammarError> {
        let pieces = [tree.root, pump, inner];
        let below = tree.forest.plug(pump, &Int::ONE, inner)?;
        tree.root = tree.forest.plug(tree.root, &Int::ONE, below)?;
        let certificate = FlowCertificate { tree, pieces };
        certificate.check()?;
        Ok(certificate)
    }

    /// Checks the parse tree and the conditions on s and t, without unfolding anything.
    pub fn check(&self) -> Result<(), Flaw> {
        self.tree.check()?;
        require(self.hole(1).1 > 0, Flaw::NotAnAncestor)?;
        let (s, t) = (self.s(), self.t());
        require(s.symbol() == t.symbol(), Flaw::Symbols)?;
        require(s.input() <= t.input(), Flaw::Shrinks)?;
        require(s.input() < t.input() || t.output() < s.output(), Flaw::NoGrowth)
    }

    /// The flow tree, in which nothing marks s and t.
    pub fn tree(&self) -> &FlowTree {
        &self.tree
    }

    /// The grammar whose nonterminals and productions the nodes name.
    pub fn grammar(&self) -> &Grammar {
        self.tree.grammar()
    }

    /// The root.
    pub fn root(&self) -> Node<'_> {
        self.root_of(0)
    }

    /// The upper node of the pair.
    pub fn s(&self) -> Node<'_> {
        self.root_of(1)
    }

    /// The lower node of the pair.
    pub fn t(&self) -> Node<'_> {
        self.root_of(2)
    }

    /// The terminals of one part.
    pub fn word(&self, part: Part) -> Word {
        match part {
            Part::X => self.left(0).word.clone(),
            Part::U => self.left(1).word.clone(),
            Part::W => self.left(2).word.clone(),
            Part::V => self.hole(1).0,
            Part::Y => self.hole(0).0,
        }
    }

    fn left(&self, piece: usize) -> &Span {
        &self.tree.forest.term(self.pieces[piece]).left
    }

    /// The word after the hole of a piece, and the hole's depth in it.
    fn hole(&self, piece: usize) -> (Word, u64) {
        let hole = self.tree.forest.term(self.pieces[piece]).hole.as_ref();
        hole.map(|hole| (hole.right.word.clone(), hole.depth)).unwrap_or_default()
    }

    fn root_of(&self, piece: usize) -> Node<'_> {
        const PLACES: [Place; 3] = [Place::Above, Place::S, Place::T];
        let forest = &self.tree.forest;
        let (mut value, mut depth) = (Some(self.tree.input.clone()), 0_u64);
        for above in 0..piece {
            value = self.left(above).apply(value.as_ref());
            depth = depth.saturating_add(self.hole(above).1);
        }
        let filling = (piece + 1..3).rev().fold(None, |rest, below| {
            forest.fill(self.pieces[below], Int::ONE, rest, Some(PLACES[below]))
        });
        Node::new(forest, self.pieces[piece], filling, value, PLACES[piece], depth)
    }
}
