//! One node of an unfolded tree: a term, what fills its hole, and the value that flows into it.

use std::fmt;
use std::sync::Arc;

use pvas_model::{Grammar, Int, NonterminalId, ProductionId};

use super::forest::Shape;
use super::span::Span;
use super::{Forest, TermId, Word};

/// The label of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A nonterminal.
    Nonterminal(NonterminalId),
    /// A terminal, as what it adds to the counter.
    Terminal(Int),
    /// The only child of a node whose production is empty.
    Empty,
}

/// One of the five words into which s and t cut the leaves of a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// Before s.
    X,
    /// Below s, before t.
    U,
    /// Below t.
    W,
    /// Below s, after t.
    V,
    /// After s.
    Y,
}

impl Part {
    /// The parts from left to right.
    pub const ALL: [Part; 5] = [Part::X, Part::U, Part::W, Part::V, Part::Y];
}

impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["x", "u", "w", "v", "y"][*self as usize])
    }
}

/// Where a node lies in a certificate. In any other tree, all nodes are in [`Part::W`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// A proper ancestor of s.
    Above,
    /// The node s.
    S,
    /// On the branch between s and t.
    Between,
    /// The node t.
    T,
    /// Off that branch, with its whole subtree in this part.
    In(Part),
}

/// What fills a hole: a term stacked some number of times, around what fills its own hole.
#[derive(Debug)]
pub(super) struct Fill {
    term: TermId,
    times: Int,
    rest: Filling,
    whole: Span,
    /// The place of the root, where the branch of a certificate enters a new stage.
    place: Option<Place>,
}

pub(super) type Filling = Option<Arc<Fill>>;

impl Drop for Fill {
    fn drop(&mut self) {
        // The list can be as long as the forest is large, so it is not dropped recursively.
        let mut rest = self.rest.take();
        while let Some(mut fill) = rest.and_then(Arc::into_inner) {
            rest = fill.rest.take();
        }
    }
}

impl Forest {
    fn whole(&self, term: TermId, times: &Int, rest: &Filling) -> Span {
        let empty = Span::EMPTY;
        self.term(term).around(times, rest.as_ref().map_or(&empty, |fill| &fill.whole))
    }

    pub(super) fn fill(
        &self,
        term: TermId,
        times: Int,
        rest: Filling,
        place: Option<Place>,
    ) -> Filling {
        let whole = self.whole(term, &times, &rest);
        Some(Arc::new(Fill { term, times, rest, whole, place }))
    }

    /// The root of `term` with `below` stacked in its hole, outermost first and each with a count.
    /// It has no values.
    pub(crate) fn parse_tree(&self, term: TermId, below: &[(TermId, Int)]) -> Node<'_> {
        let stacked = below.iter().rev().filter(|(_, times)| times.is_positive());
        let filling = stacked.fold(None, |rest, (id, n)| self.fill(*id, n.clone(), rest, None));
        Node::new(self, term, filling, None, Place::In(Part::W), 0)
    }
}

/// A node of a tree. The tree may be far too large to visit whole; nodes are made on demand.
///
/// A value of `None` is -∞, which is also what all nodes of a mere parse tree have.
#[derive(Clone)]
pub struct Node<'a> {
    forest: &'a Forest,
    term: TermId,
    filling: Filling,
    input: Option<Int>,
    output: Option<Int>,
    word: Word,
    place: Place,
    depth: u64,
}

impl<'a> Node<'a> {
    /// The root of `term`, when `offered` flows towards it.
    pub(super) fn new(
        forest: &'a Forest,
        mut term: TermId,
        mut filling: Filling,
        offered: Option<Int>,
        mut place: Place,
        depth: u64,
    ) -> Node<'a> {
        let whole = forest.whole(term, &Int::ONE, &filling);
        let output = whole.apply(offered.as_ref());
        let mut input = offered;
        loop {
            match (&forest.term(term).shape, filling.clone()) {
                (Shape::Lossy { before, inner }, _) => {
                    input = Span::loss(before).apply(input.as_ref());
                    term = *inner;
                }
                (Shape::Plug { outer, times, inner }, rest) => {
                    filling = forest.fill(*inner, Int::ONE, rest, None);
                    if *times > Int::ONE {
                        filling = forest.fill(*outer, times - Int::ONE, filling, None);
                    }
                    term = *outer;
                }
                (Shape::Hole, Some(fill)) => {
                    filling = fill.rest.clone();
                    if fill.times > Int::ONE {
                        filling = forest.fill(fill.term, &fill.times - Int::ONE, filling, None);
                    }
                    (term, place) = (fill.term, fill.place.unwrap_or(place));
                }
                _ => break,
            }
        }
        Node { forest, term, filling, input, output, word: whole.word, place, depth }
    }

    /// The node's symbol.
    pub fn symbol(&self) -> &'a Symbol {
        &self.forest.term(self.term).symbol
    }

    /// The symbol as text: a name exactly as it stands in `grammar`, a number, or `ε`.
    pub fn label(&self, grammar: &Grammar) -> String {
        match self.symbol() {
            Symbol::Nonterminal(id) => grammar.nonterminals[id.index()].clone(),
            Symbol::Terminal(amount) => amount.to_string(),
            Symbol::Empty => "ε".into(),
        }
    }

    /// The production that gives the children, unless this is a leaf.
    pub fn production(&self) -> Option<ProductionId> {
        match self.forest.term(self.term).shape {
            Shape::Apply(production, _) => Some(production),
            _ => None,
        }
    }

    /// The value on the way in.
    pub fn input(&self) -> Option<&Int> {
        self.input.as_ref()
    }

    /// The value on the way out.
    pub fn output(&self) -> Option<&Int> {
        self.output.as_ref()
    }

    /// The terminals at the leaves of this subtree.
    pub fn word(&self) -> Word {
        self.word.clone()
    }

    /// Where the node lies in its certificate.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The number of proper ancestors, or `u64::MAX` if there are more.
    pub fn depth(&self) -> u64 {
        self.depth
    }

    /// The children, from left to right.
    pub fn children(&self) -> Vec<Node<'a>> {
        let Shape::Apply(_, children) = &self.forest.term(self.term).shape else {
            return Vec::new();
        };
        let [mut beside, branch, after] = match self.place {
            Place::Above => [Place::In(Part::X), Place::Above, Place::In(Part::Y)],
            Place::S | Place::Between => [Place::In(Part::U), Place::Between, Place::In(Part::V)],
            Place::T => [Place::In(Part::W); 3],
            inside @ Place::In(_) => [inside; 3],
        };
        let (depth, mut value) = (self.depth.saturating_add(1), self.input.clone());
        let child = |&term: &TermId| {
            let (mut filling, mut place) = (None, beside);
            if self.forest.term(term).hole.is_some() {
                (filling, place, beside) = (self.filling.clone(), branch, after);
            }
            let node = Node::new(self.forest, term, filling, value.take(), place, depth);
            value.clone_from(&node.output);
            node
        };
        children.iter().map(child).collect()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Node").field(&self.input).field(self.symbol()).field(&self.output).finish()
    }
}
