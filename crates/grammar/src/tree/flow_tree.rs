//! Flow trees, good and bad.

use pvas_model::{Grammar, Int};
use rustc_hash::FxHashMap;

use super::{Forest, Label, Node, Part, Place, Symbol, TermId, labels};
use crate::error::{require, well_formed};
use crate::{Flaw, GrammarError};

/// A complete parse tree of a one-counter grammar, with an input and an output at each node.
///
/// Values flow through the tree from left to right, starting with the initial one, and each
/// terminal adds itself. The *flow conditions* let a value shrink anywhere, even to -∞, but never
/// grow by itself. Every `FlowTree` meets them.
///
/// ```
/// # use pvas_grammar::{Flaw, FlowTree, Label, Symbol};
/// # use pvas_model::{Counter, Grammar, Item, Production};
/// // S -> 2, from x = 5
/// let grammar = Grammar {
///     counters: vec![Counter::new("x", 5.into())],
///     nonterminals: vec!["S".into()],
///     productions: vec![Production {
///         body: vec![Item::Terminal(vec![2.into()])],
///         ..Production::default()
///     }],
///     ..Grammar::default()
/// };
/// let ending_with = |output: i32| {
///     let (input, output) = (Some(5.into()), Some(output.into()));
///     let root = Label { depth: 0, input, symbol: Symbol::Nonterminal(grammar.start), output };
///     let leaf = Label { depth: 1, symbol: Symbol::Terminal(2.into()), ..root.clone() };
///     FlowTree::from_labels(&grammar, &[root, leaf])
/// };
/// assert_eq!(ending_with(6)?.root().output(), Some(&6.into()));
/// assert_eq!(ending_with(8).unwrap_err(), Flaw::Output(1).into());
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FlowTree {
    pub(crate) grammar: Grammar,
    pub(crate) forest: Forest,
    pub(crate) root: TermId,
    pub(crate) input: Int,
}

impl FlowTree {
    /// The tree with these nodes, if they form a parse tree and meet the flow conditions.
    pub fn from_labels(grammar: &Grammar, labels: &[Label]) -> Result<FlowTree, GrammarError> {
        let (tree, _) = FlowTree::cut(grammar, labels, &[])?;
        tree.check()?;
        Ok(tree)
    }

    /// An unchecked tree with holes at `cuts`, and the pieces that were cut, inner ones first.
    pub(super) fn cut(
        grammar: &Grammar,
        labels: &[Label],
        cuts: &[usize],
    ) -> Result<(FlowTree, Vec<TermId>), GrammarError> {
        well_formed(grammar)?;
        let [_] = grammar.counters[..] else {
            return Err(GrammarError::Dimension(grammar.counters.len()));
        };
        let mut forest = Forest::default();
        let mut pieces = labels::read(grammar, &mut forest, labels, cuts)?;
        let root = pieces.pop().ok_or(Flaw::NotAParseTree)?;
        let input = labels[0].input.clone().ok_or(Flaw::RootInput)?;
        Ok((FlowTree { grammar: grammar.clone(), forest, root, input }, pieces))
    }

    /// Checks that this is a complete parse tree from the start symbol and the initial value.
    pub(crate) fn check(&self) -> Result<(), Flaw> {
        self.forest.check(&self.grammar)?;
        let (root, counter) = (self.forest.term(self.root), &self.grammar.counters[0]);
        let start = Symbol::Nonterminal(self.grammar.start);
        require(root.symbol == start && root.hole.is_none(), Flaw::NotAParseTree)?;
        let initial = self.input >= counter.initial;
        require(initial && counter.greatest_initial().at_least(&self.input), Flaw::RootInput)
    }

    /// The grammar whose nonterminals and productions the nodes name.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The root.
    pub fn root(&self) -> Node<'_> {
        Node::new(&self.forest, self.root, None, Some(self.input.clone()), Place::In(Part::W), 0)
    }

    /// Whether the tree is *good*: some node has the symbol of a proper ancestor, and an input at
    /// least as large. Otherwise it is *bad*. Gives `None` if `limit` nodes do not settle it.
    pub fn is_good(&self, limit: usize) -> Option<bool> {
        // Until a pair is found, the inputs of one symbol fall along a branch, so only the nearest
        // ancestor with that symbol can make a pair.
        let mut ancestors: FxHashMap<&Symbol, Vec<Option<Int>>> = FxHashMap::default();
        let mut pending = vec![(self.root(), false)];
        let mut visits = 0..limit;
        while let Some((node, leaving)) = pending.pop() {
            let inputs = ancestors.entry(node.symbol()).or_default();
            if leaving {
                inputs.pop();
                continue;
            }
            visits.next()?;
            if inputs.last().is_some_and(|above| above.as_ref() <= node.input()) {
                return Some(true);
            }
            inputs.push(node.input().cloned());
            let children = node.children();
            pending.push((node, true));
            pending.extend(children.into_iter().rev().map(|child| (child, false)));
        }
        Some(false)
    }
}
