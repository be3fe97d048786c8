//! A context-free grammar whose terminals are added to the counters.

use crate::{Counter, Int, Target};

crate::index_type! {
    /// A nonterminal of a [`Grammar`].
    pub NonterminalId
}
crate::index_type! {
    /// A production of a [`Grammar`].
    pub ProductionId
}

/// A grammar-controlled vector addition system.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grammar {
    /// The counters, in the order of their declaration.
    pub counters: Vec<Counter>,
    /// The unique names of the nonterminals.
    pub nonterminals: Vec<String>,
    /// The start symbol.
    pub start: NonterminalId,
    /// The productions, one for each alternative.
    pub productions: Vec<Production>,
    /// The model's own bad values: those that meet any of these. None of them names a state.
    pub targets: Vec<Target>,
}

/// One way to rewrite a nonterminal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Production {
    /// The nonterminal on the left.
    pub head: NonterminalId,
    /// The word on the right, which may be empty.
    pub body: Vec<Item>,
    /// The line of the source, counted from 1; 0 if there is none.
    pub line: u32,
}

/// A letter on the right of a production.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// One number for each counter, all added in one step.
    Terminal(Vec<Int>),
    /// A nonterminal.
    Nonterminal(NonterminalId),
}

impl Production {
    /// The nonterminals on the right, in order and with repetitions.
    pub fn calls(&self) -> impl Iterator<Item = NonterminalId> {
        self.body.iter().filter_map(|item| match item {
            Item::Terminal(_) => None,
            Item::Nonterminal(callee) => Some(*callee),
        })
    }
}

impl Grammar {
    /// Whether every id is in range, every terminal has one number for each counter and no initial
    /// value is negative. The other methods may panic if not.
    pub fn is_well_formed(&self) -> bool {
        let known = |id: NonterminalId| id.index() < self.nonterminals.len();
        let fits = |item: &Item| match item {
            Item::Terminal(vector) => vector.len() == self.counters.len(),
            Item::Nonterminal(callee) => known(*callee),
        };
        known(self.start)
            && self.productions.iter().all(|rule| known(rule.head) && rule.body.iter().all(fits))
            && self.counters.iter().all(|counter| !counter.initial.is_negative())
            && self.targets.iter().all(|target| target.fits(0, self.counters.len()))
    }

    /// For each nonterminal, whether it derives a word of terminals. Takes linear time.
    pub fn productive(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.nonterminals.len()];
        let mut missing = vec![0_usize; self.productions.len()];
        let mut found = Vec::new();
        for (index, production) in self.productions.iter().enumerate() {
            for callee in production.calls() {
                users[callee.index()].push(index);
                missing[index] += 1;
            }
            if missing[index] == 0 {
                found.push(production.head);
            }
        }
        let mut productive = vec![false; self.nonterminals.len()];
        while let Some(head) = found.pop() {
            productive[head.index()] = true;
            for user in std::mem::take(&mut users[head.index()]) {
                missing[user] -= 1;
                if missing[user] == 0 {
                    found.push(self.productions[user].head);
                }
            }
        }
        productive
    }

    /// The productions that derive a word of terminals, in order.
    pub fn productive_rules(&self) -> impl Iterator<Item = (ProductionId, &Production)> {
        let productive = self.productive();
        let all = self.productions.iter().enumerate();
        all.filter(move |(_, rule)| rule.calls().all(|callee| productive[callee.index()]))
            .map(|(index, rule)| (ProductionId::new(index), rule))
    }
}
