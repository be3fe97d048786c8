//! The most that each nonterminal can add to a counter, with trees that show it.

mod fixpoint;

use pvas_model::{CounterId, Grammar, Int, NonterminalId, Value};

use crate::error::well_formed;
use crate::tree::{Forest, TermId};
use crate::{GrammarError, Node};

/// For each nonterminal, the supremum of the sums of its words, on one counter. Whether a word can
/// be run without going below zero plays no part.
///
/// ```
/// # use pvas_grammar::{Displacements, to_grammar};
/// # use pvas_model::{CounterId, Value};
/// let grammar = to_grammar(&pvas_families::double(5.into()))?;
/// let displacements = Displacements::new(&grammar, CounterId(0))?;
/// assert_eq!(displacements.of(grammar.start), Some(&Value::Omega));
/// let tree = displacements.tree_with_sum(grammar.start, &1000.into()).unwrap();
/// assert!(tree.word().sum >= 1000.into());
/// # Ok::<(), pvas_grammar::GrammarError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Displacements<'a> {
    pub(crate) grammar: &'a Grammar,
    forest: Forest,
    /// Nothing for a nonterminal that derives no word.
    entries: Vec<Option<Entry>>,
}

#[derive(Clone, Debug)]
struct Entry {
    value: Value,
    /// A complete elementary tree, whose sum is `value` if that is finite.
    tree: TermId,
    growth: Option<Growth>,
}

/// Why a displacement is infinite.
#[derive(Clone, Copy, Debug)]
struct Growth {
    /// A tree from the nonterminal down to a hole for the pattern.
    lead: TermId,
    /// A tree with a positive sum and a hole for its own root.
    pattern: TermId,
    /// A complete tree for that hole.
    base: TermId,
}

impl<'a> Displacements<'a> {
    /// The displacements of `grammar` on `counter`.
    pub fn new(grammar: &'a Grammar, counter: CounterId) -> Result<Self, GrammarError> {
        well_formed(grammar)?;
        grammar.counters.get(counter.index()).ok_or(GrammarError::Malformed)?;
        let mut forest = Forest::new(counter);
        let entries = fixpoint::solve(grammar, counter, &mut forest)?;
        Ok(Displacements { grammar, forest, entries })
    }

    fn entry(&self, nonterminal: NonterminalId) -> Option<&Entry> {
        self.entries.get(nonterminal.index())?.as_ref()
    }

    /// The displacement, where ω is +∞; `None` if the nonterminal derives no word.
    pub fn of(&self, nonterminal: NonterminalId) -> Option<&Value> {
        Some(&self.entry(nonterminal)?.value)
    }

    /// A complete parse tree with no nonterminal twice on a branch. If the displacement is finite,
    /// it is the tree's sum.
    pub fn elementary_tree(&self, nonterminal: NonterminalId) -> Option<Node<'_>> {
        Some(self.forest.parse_tree(self.entry(nonterminal)?.tree, &[]))
    }

    /// If the displacement is +∞: a parse tree with a positive sum and the leaves `u X v`, whose
    /// root `X` can be derived from the nonterminal.
    pub fn growing_pattern(&self, nonterminal: NonterminalId) -> Option<Node<'_>> {
        Some(self.forest.parse_tree(self.entry(nonterminal)?.growth?.pattern, &[]))
    }

    /// A complete parse tree whose sum is `least` or more, if there is one. It repeats the growing
    /// pattern as often as that takes.
    pub fn tree_with_sum(&self, nonterminal: NonterminalId, least: &Int) -> Option<Node<'_>> {
        let entry = self.entry(nonterminal)?;
        if self.forest.sum(entry.tree) >= *least {
            return self.elementary_tree(nonterminal);
        }
        let Growth { lead, pattern, base } = entry.growth?;
        let lacking = least - self.forest.sum(lead) - self.forest.sum(base);
        let rounds = lacking.div_ceil(&self.forest.sum(pattern));
        Some(self.forest.parse_tree(lead, &[(pattern, rounds), (base, Int::ONE)]))
    }
}
