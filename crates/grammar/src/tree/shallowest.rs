//! A complete parse tree of least height for each productive nonterminal.
//!
//! Heights fall strictly along every branch, so no nonterminal repeats: the trees are elementary.

use std::collections::VecDeque;

use pvas_model::{Grammar, NonterminalId, ProductionId};

use super::{Forest, TermId};
use crate::GrammarError;

pub(crate) struct Shallowest<'a> {
    grammar: &'a Grammar,
    choices: Vec<Option<ProductionId>>,
    trees: Vec<Option<TermId>>,
}

impl<'a> Shallowest<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let count = grammar.nonterminals.len();
        let mut users = vec![Vec::new(); count];
        let mut missing: Vec<_> = grammar.productions.iter().map(|it| it.calls().count()).collect();
        for (index, production) in grammar.productions.iter().enumerate() {
            production.calls().for_each(|callee| users[callee.index()].push(index));
        }
        let mut ready: VecDeque<_> = (0..missing.len()).filter(|&at| missing[at] == 0).collect();
        let mut choices = vec![None; count];
        while let Some(index) = ready.pop_front() {
            let head = grammar.productions[index].head.index();
            choices[head].get_or_insert(ProductionId::new(index));
            for user in std::mem::take(&mut users[head]) {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
            }
        }
        Shallowest { grammar, choices, trees: vec![None; count] }
    }

    /// The tree of `root`, which is built when it is first asked for, always in the same forest.
    pub fn tree(
        &mut self,
        forest: &mut Forest,
        root: NonterminalId,
    ) -> Result<TermId, GrammarError> {
        let mut pending = vec![(root, false)];
        while let Some((head, expanded)) = pending.pop() {
            if self.trees[head.index()].is_some() {
                continue;
            }
            let choice = self.choices[head.index()].ok_or(GrammarError::EmptyLanguage)?;
            let calls = self.grammar.productions[choice.index()].calls();
            if expanded {
                let subtrees = calls.filter_map(|callee| self.trees[callee.index()]);
                self.trees[head.index()] = Some(forest.apply(self.grammar, choice, subtrees)?);
            } else {
                pending.push((head, true));
                pending.extend(calls.map(|callee| (callee, false)));
            }
        }
        self.trees[root.index()].ok_or(GrammarError::EmptyLanguage)
    }
}
