//! Trees as terms that share their parts.
//!
//! A term stores no input and no output, only the amounts that are lost on the way into a node and
//! out of it. One term therefore serves wherever its subtree occurs, at any value. A term may have
//! one hole, and a term with a hole can be stacked on itself any number of times at no cost.
//! Terms refer only to earlier ones, so each is summarised when it is added.

use pvas_model::{CounterId, Grammar, Int, Item, NonterminalId, ProductionId, Value};
use rustc_hash::FxHashMap;

use super::Symbol;
use super::span::{Span, scaled};
use crate::error::require;
use crate::{Flaw, GrammarError};

/// The most terms in a forest, and the most binary digits in all their summaries.
const MAX_TERMS: usize = 4_000_000;
const MAX_BITS: u64 = 1 << 30;

pvas_model::index_type! {
    pub(crate) TermId
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// A terminal, or the leaf of an empty production.
    Leaf,
    Hole,
    /// A node with one child for each item of the production.
    Apply(ProductionId, Box<[TermId]>),
    /// `outer` stacked `times` times, with `inner` in the last hole.
    Plug {
        outer: TermId,
        times: Int,
        inner: TermId,
    },
    /// `inner`, whose root gets less than is offered, or gives less than it could.
    Lossy {
        before: Value,
        inner: TermId,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub shape: Shape,
    pub symbol: Symbol,
    /// Everything before the hole; without a hole, everything.
    pub left: Span,
    pub hole: Option<Box<Hole>>,
}

#[derive(Clone, Debug)]
pub(super) struct Hole {
    pub nonterminal: NonterminalId,
    pub depth: u64,
    /// Everything after the hole.
    pub right: Span,
}

impl Term {
    /// The whole term, stacked `times` times, with `inner` in the last hole.
    pub fn around(&self, times: &Int, inner: &Span) -> Span {
        let Some(hole) = &self.hole else { return self.left.clone() };
        self.left.repeated(times).then(inner).then(&hole.right.repeated(times))
    }

    /// Appends a child, or a loss after the last one.
    fn extend(&mut self, span: &Span) {
        let last = self.hole.as_mut().map_or(&mut self.left, |hole| &mut hole.right);
        *last = last.then(span);
    }
}

/// Terms over one grammar, with their effect on one counter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forest {
    counter: CounterId,
    terms: Vec<Term>,
    leaves: FxHashMap<Symbol, TermId>,
    bits: u64,
}

impl Forest {
    pub fn new(counter: CounterId) -> Forest {
        Forest { counter, ..Forest::default() }
    }

    pub(super) fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }

    /// The sum of a term's terminals.
    pub fn sum(&self, id: TermId) -> Int {
        let Term { left, hole, .. } = self.term(id);
        hole.iter().fold(left.word.sum.clone(), |sum, hole| sum + &hole.right.word.sum)
    }

    /// What the leaves before the hole need, plus what those after it need.
    pub fn ample(&self, id: TermId) -> Int {
        let term = self.term(id);
        let spans = term.hole.iter().map(|hole| &hole.right).chain([&term.left]);
        spans.filter_map(|span| span.need.finite()).cloned().sum()
    }

    fn add(&mut self, term: Term) -> Result<TermId, GrammarError> {
        self.bits += term.left.bits() + term.hole.as_ref().map_or(0, |hole| hole.right.bits());
        if self.bits > MAX_BITS {
            return Err(GrammarError::TooLarge("the numbers in the trees"));
        }
        if self.terms.len() == MAX_TERMS {
            return Err(GrammarError::TooLarge("the trees"));
        }
        self.terms.push(term);
        Ok(TermId::new(self.terms.len() - 1))
    }

    /// A leaf; with a nonterminal, a hole.
    pub fn leaf(&mut self, symbol: Symbol) -> Result<TermId, GrammarError> {
        if let Some(&known) = self.leaves.get(&symbol) {
            return Ok(known);
        }
        let (shape, left, hole) = match symbol {
            Symbol::Terminal(ref amount) => (Shape::Leaf, Span::terminal(amount), None),
            Symbol::Empty => (Shape::Leaf, Span::EMPTY, None),
            Symbol::Nonterminal(nonterminal) => {
                let hole = Hole { nonterminal, depth: 0, right: Span::EMPTY };
                (Shape::Hole, Span::EMPTY, Some(Box::new(hole)))
            }
        };
        let id = self.add(Term { shape, symbol: symbol.clone(), left, hole })?;
        self.leaves.insert(symbol, id);
        Ok(id)
    }

    /// A hole that `id` fits.
    pub fn hole_for(&mut self, id: TermId) -> Result<TermId, GrammarError> {
        self.leaf(self.term(id).symbol.clone())
    }

    /// The symbols of the children of a node with this production.
    pub(super) fn symbols(&self, grammar: &Grammar, production: ProductionId) -> Vec<Symbol> {
        let body = &grammar.productions[production.index()].body;
        let symbol = |item: &Item| match item {
            Item::Terminal(vector) => Symbol::Terminal(vector[self.counter.index()].clone()),
            Item::Nonterminal(callee) => Symbol::Nonterminal(*callee),
        };
        body.iter().map(symbol).chain(body.is_empty().then_some(Symbol::Empty)).collect()
    }

    /// A node with one of `subtrees` for each nonterminal on the right of the production.
    pub fn apply(
        &mut self,
        grammar: &Grammar,
        production: ProductionId,
        subtrees: impl IntoIterator<Item = TermId>,
    ) -> Result<TermId, GrammarError> {
        let mut subtrees = subtrees.into_iter();
        let children = self.symbols(grammar, production).into_iter().map(|symbol| match symbol {
            Symbol::Nonterminal(_) => subtrees.next().ok_or(Flaw::NotAParseTree.into()),
            leaf => self.leaf(leaf),
        });
        let children = children.collect::<Result<_, _>>()?;
        self.node(grammar, production, children)
    }

    /// A node with these children, at most one of which has a hole.
    pub(super) fn node(
        &mut self,
        grammar: &Grammar,
        production: ProductionId,
        children: Box<[TermId]>,
    ) -> Result<TermId, GrammarError> {
        let symbol = Symbol::Nonterminal(grammar.productions[production.index()].head);
        let mut term = Term { shape: Shape::Leaf, symbol, left: Span::EMPTY, hole: None };
        for child in children.iter().map(|&child| self.term(child)) {
            term.extend(&child.left);
            if let Some(hole) = &child.hole {
                require(term.hole.is_none(), Flaw::NotAParseTree)?;
                let depth = hole.depth.saturating_add(1);
                term.hole = Some(Box::new(Hole { depth, ..Hole::clone(hole) }));
            }
        }
        self.add(Term { shape: Shape::Apply(production, children), ..term })
    }

    /// `outer` stacked `times` times, at least once, with `inner` in the last hole.
    pub fn plug(
        &mut self,
        outer: TermId,
        times: &Int,
        inner: TermId,
    ) -> Result<TermId, GrammarError> {
        let (above, below) = (self.term(outer), self.term(inner));
        let upper = above.hole.as_ref().ok_or(Flaw::NotAParseTree)?;
        let mut term = Term {
            shape: Shape::Plug { outer, times: times.clone(), inner },
            symbol: above.symbol.clone(),
            left: above.left.repeated(times).then(&below.left),
            hole: below.hole.clone(),
        };
        if let Some(hole) = &mut term.hole {
            hole.depth = hole.depth.saturating_add(scaled(upper.depth, times));
        }
        term.extend(&upper.right.repeated(times));
        self.add(term)
    }

    /// `inner` with natural losses on the way into its root and out of it. A loss of ω leaves -∞.
    pub(super) fn lossy(
        &mut self,
        before: Value,
        inner: TermId,
        after: &Value,
    ) -> Result<TermId, GrammarError> {
        if before.is_zero() && after.is_zero() {
            return Ok(inner);
        }
        let Term { symbol, left, hole, .. } = self.term(inner).clone();
        let left = Span::loss(&before).then(&left);
        let mut term = Term { shape: Shape::Lossy { before, inner }, symbol, left, hole };
        term.extend(&Span::loss(after));
        self.add(term)
    }

    /// Whether `inner` may stand in the hole of `outer`.
    pub(super) fn fits(&self, outer: TermId, inner: TermId) -> bool {
        let hole = self.term(outer).hole.as_ref();
        hole.is_some_and(|hole| Symbol::Nonterminal(hole.nonterminal) == self.term(inner).symbol)
    }

    /// Checks that every term unfolds to a parse tree of `grammar`.
    pub(super) fn check(&self, grammar: &Grammar) -> Result<(), Flaw> {
        let sound = |term: &Term| match &term.shape {
            Shape::Leaf | Shape::Hole | Shape::Lossy { .. } => true,
            Shape::Apply(production, children) => {
                let symbols = children.iter().map(|&child| &self.term(child).symbol);
                symbols.eq(&self.symbols(grammar, *production))
            }
            Shape::Plug { outer, times, inner } => {
                let stacks = *times == Int::ONE || times.is_positive() && self.fits(*outer, *outer);
                stacks && self.fits(*outer, *inner)
            }
        };
        require(self.terms.iter().all(sound), Flaw::NotAParseTree)
    }
}
