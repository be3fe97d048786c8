//! A grammar under construction: its names are unique and its size is within a limit.

use pvas_model::{Grammar, Item, NonterminalId, Production, ProductionId};
use rustc_hash::FxHashMap;

use crate::GrammarError;
use crate::error::well_formed;

/// The most productions, letters and numbers in a constructed grammar, taken together.
const MAX_SIZE: usize = 20_000_000;

/// Hands out names that differ from all earlier ones.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, usize>);

impl Names {
    pub fn beside<'a>(taken: impl IntoIterator<Item = &'a String>) -> Names {
        Names(taken.into_iter().map(|name| (name.clone(), 1)).collect())
    }

    /// `wish`, with a number after it if it is taken.
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while self.0.contains_key(&name) {
            let tries = self.0.entry(wish.into()).or_default();
            *tries += 1;
            name = format!("{wish}_{tries}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub grammar: Grammar,
    names: Names,
    size: usize,
}

impl Draft {
    /// A draft with the counters, targets and productive nonterminals of `source`, and beside it
    /// the productions of `source` that derive a word, in the draft's numbering.
    pub fn like(source: &Grammar) -> Result<(Draft, Vec<Production>), GrammarError> {
        well_formed(source)?;
        let productive = source.productive();
        if !productive[source.start.index()] {
            return Err(GrammarError::EmptyLanguage);
        }
        let mut draft = Draft::default();
        let ids: Vec<_> = (source.nonterminals.iter().zip(productive))
            .map(|(name, kept)| if kept { draft.nonterminal(name) } else { source.start })
            .collect();
        draft.grammar.counters.clone_from(&source.counters);
        draft.grammar.targets.clone_from(&source.targets);
        draft.grammar.start = ids[source.start.index()];
        let renumber = |item: &Item| match item {
            Item::Nonterminal(callee) => Item::Nonterminal(ids[callee.index()]),
            terminal => terminal.clone(),
        };
        let productions = source.productive_rules().map(|(_, rule)| Production {
            head: ids[rule.head.index()],
            body: rule.body.iter().map(renumber).collect(),
            line: rule.line,
        });
        Ok((draft, productions.collect()))
    }

    pub fn nonterminal(&mut self, wish: &str) -> NonterminalId {
        self.grammar.nonterminals.push(self.names.fresh(wish));
        NonterminalId::new(self.grammar.nonterminals.len() - 1)
    }

    /// A new nonterminal that is named after `other`.
    pub fn nonterminal_after(&mut self, other: NonterminalId, suffix: &str) -> NonterminalId {
        self.nonterminal(&format!("{}{suffix}", self.grammar.nonterminals[other.index()]))
    }

    /// Counts `amount` towards the limit on size.
    pub fn spend(&mut self, amount: usize) -> Result<(), GrammarError> {
        self.size += amount;
        if self.size <= MAX_SIZE { Ok(()) } else { Err(GrammarError::TooLarge("the grammar")) }
    }

    pub fn add(
        &mut self,
        head: NonterminalId,
        body: Vec<Item>,
        line: u32,
    ) -> Result<ProductionId, GrammarError> {
        let size = |item: &Item| if let Item::Terminal(vector) = item { vector.len() } else { 0 };
        self.spend(1 + body.len() + body.iter().map(size).sum::<usize>())?;
        self.grammar.productions.push(Production { head, body, line });
        Ok(ProductionId::new(self.grammar.productions.len() - 1))
    }

    /// The grammar, with the alternatives of each nonterminal side by side.
    pub fn finish(mut self) -> Grammar {
        self.grammar.productions.sort_by_key(|production| production.head);
        self.grammar
    }
}
