//! The pushdown system that walks a grammar's parse trees from left to right.
//!
//! The stack holds the call sites above the current node. Productions that derive no word are left
//! out, so every run can be continued to a whole word if the counters are ignored: the terminals
//! along the runs are exactly the prefixes of the language. Only the first rule pushes symbol 0,
//! so the end is reached just after a whole word, with an empty stack.
//!
//! Stored certificates rely on the numbering. State 0 is the start and 1 the end; nonterminal `i`
//! is entered at `2 + 2i` and left at `3 + 2i`. Rule 0 calls the start symbol and rule 1 returns
//! from it. The other states, symbols and rules follow item by item, in the productions' order.

use crate::{
    CounterId, Grammar, Item, NonterminalId, ProductionId, Rule, StateId, SymbolId, System, Updates,
};

/// The place in a grammar that a rule of its system stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The production.
    pub production: ProductionId,
    /// The index in its body, or 0 if that is empty. A call and its return have the same one.
    pub position: usize,
}

impl Grammar {
    /// The system whose counters take the values along the words of this grammar. If there is no
    /// word, they keep their initial values and [`System::end`] is never reached.
    pub fn to_system(&self) -> System {
        self.to_system_with_origins().0
    }

    /// The same system, with the origin of each rule. The first two rules have none.
    pub fn to_system_with_origins(&self) -> (System, Vec<Option<Origin>>) {
        let (start, end) = (StateId(0), StateId(1));
        let mut system = System {
            counters: self.counters.clone(),
            states: vec!["start".into(), "end".into()],
            start,
            targets: self.targets.clone(),
            end: Some(end),
            ..System::default()
        };
        for name in &self.nonterminals {
            system.states.extend([format!("{name}_in"), format!("{name}_out")]);
        }
        add_call(&mut system, Rule { from: start, to: end, ..Rule::default() }, self.start, "root");
        let mut origins = vec![None; 2];
        let mut alternatives = vec![0_usize; self.nonterminals.len()];
        for (id, production) in self.productive_rules() {
            let head = production.head;
            alternatives[head.index()] += 1;
            let mut from = entry(head);
            for position in 0..production.body.len().max(1) {
                let (name, nth) = (&self.nonterminals[head.index()], alternatives[head.index()]);
                let site = format!("{name}_{nth}_{}", position + 1);
                let mut to = exit(head);
                if position + 1 < production.body.len() {
                    to = StateId::new(system.states.len());
                    system.states.push(site.clone());
                }
                let step = Rule { from, to, line: production.line, ..Rule::default() };
                match production.body.get(position) {
                    None => system.rules.push(step),
                    Some(Item::Nonterminal(callee)) => add_call(&mut system, step, *callee, &site),
                    Some(Item::Terminal(vector)) => {
                        let mut updates = Updates::default();
                        for (counter, amount) in vector.iter().enumerate() {
                            updates.change(CounterId::new(counter), amount.clone());
                        }
                        system.rules.push(Rule { updates: updates.finish(), ..step });
                    }
                }
                origins.resize(system.rules.len(), Some(Origin { production: id, position }));
                from = to;
            }
        }
        (system, origins)
    }
}

fn entry(nonterminal: NonterminalId) -> StateId {
    StateId::new(2 + 2 * nonterminal.index())
}

fn exit(nonterminal: NonterminalId) -> StateId {
    StateId::new(3 + 2 * nonterminal.index())
}

/// Adds a push and a pop of a new symbol, which lead `step` through `callee`.
fn add_call(system: &mut System, step: Rule, callee: NonterminalId, site: &str) {
    let symbol = SymbolId::new(system.symbols.len());
    system.symbols.push(site.into());
    let push = [symbol].into_iter().collect();
    system.rules.push(Rule { to: entry(callee), push, ..step.clone() });
    system.rules.push(Rule { from: exit(callee), pop: Some(symbol), ..step });
}

#[cfg(test)]
mod tests {
    use crate::{Counter, Production};

    use super::*;

    #[test]
    fn the_numbering_is_frozen_and_barren_rules_are_dropped() {
        let (s, barren) = (NonterminalId(0), NonterminalId(1));
        let rule = |head, body, line| Production { head, body, line };
        let grammar = Grammar {
            counters: vec![Counter::new("x", 1.into())],
            nonterminals: vec!["S".into(), "B".into()],
            productions: vec![
                rule(s, vec![Item::Terminal(vec![9.into()]), Item::Nonterminal(barren)], 1),
                rule(s, vec![Item::Terminal(vec![(-1).into()]), Item::Nonterminal(s)], 2),
                rule(s, vec![], 3),
                rule(barren, vec![Item::Nonterminal(s), Item::Nonterminal(barren)], 4),
            ],
            ..Grammar::default()
        };
        assert!(grammar.is_well_formed());
        assert_eq!(grammar.productive(), [true, false]);
        let (system, origins) = grammar.to_system_with_origins();
        assert_eq!(system.validate(), Ok(()));
        assert_eq!(system.states, ["start", "end", "S_in", "S_out", "B_in", "B_out", "S_1_1"]);
        assert_eq!(system.symbols, ["root", "S_1_2"]);
        let rules: Vec<_> = system.rules.iter().map(|r| (r.from.0, r.to.0, r.line)).collect();
        assert_eq!(rules, [(0, 2, 0), (3, 1, 0), (2, 6, 2), (6, 2, 2), (3, 3, 2), (2, 3, 3)]);
        let places: Vec<_> =
            origins.iter().flatten().map(|at| (at.production.0, at.position)).collect();
        assert_eq!(places, [(1, 0), (1, 1), (1, 1), (2, 0)]);
    }
}
