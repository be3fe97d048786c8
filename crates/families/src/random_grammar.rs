//! Small random grammars.

use fastrand::Rng;
use pvas_model::{Counter, Grammar, Item, NonterminalId, Production};

use crate::classic::below;
use crate::random::counter_name;

/// A grammar with up to four nonterminals, some of which may derive no word.
pub fn random_grammar(counters: usize, seed: u64) -> Grammar {
    let mut rng = Rng::with_seed(seed);
    let size = 1 + below(&mut rng, 4);
    let most = rng.i32(1..=3);
    let counter = |index| Counter::new(counter_name(index), rng.i32(0..=4).into());
    let mut grammar = Grammar {
        counters: (0..counters).map(counter).collect(),
        nonterminals: (0..size).map(|index| format!("X{index}")).collect(),
        ..Grammar::default()
    };
    for head in 0..size {
        for alternative in 0..rng.u32(1..=3) {
            // Most first alternatives call only later nonterminals, and so derive a word.
            let first = if alternative == 0 && rng.u32(..8) > 0 { head + 1 } else { 0 };
            let length = rng.u32(0..=4);
            let item = |_| {
                if first < size && rng.u32(..5) < 2 {
                    Item::Nonterminal(NonterminalId::new(first + below(&mut rng, size - first)))
                } else {
                    Item::Terminal((0..counters).map(|_| rng.i32(-3..=most).into()).collect())
                }
            };
            let body = (0..length).map(item).collect();
            grammar.productions.push(Production { head: NonterminalId::new(head), body, line: 0 });
        }
    }
    grammar
}
