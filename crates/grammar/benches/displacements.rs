//! Times the constructions and the displacements on large grammars.
//!
//! `cargo bench -p pvas-grammar`

use std::time::Instant;

use pvas_grammar::{Displacements, GrammarError, normal_form, prefix_closure, to_grammar};
use pvas_model::{Counter, CounterId, Grammar, Item, NonterminalId, Production};

fn timed<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    println!("{:8.3} s  {what}", start.elapsed().as_secs_f64());
    result
}

/// Random calls whose terminals are differences of potentials, less a little: no cycle gains.
fn tangle(count: usize) -> Grammar {
    let mut rng = fastrand::Rng::with_seed(0);
    let potentials: Vec<i64> = (0..count).map(|_| rng.i64(0..1_000_000)).collect();
    let mut productions = Vec::new();
    for head in 0..count {
        for calls in [0, 1, 1, 2] {
            let callees: Vec<_> = (0..calls).map(|_| rng.usize(..count)).collect();
            let slack = rng.i64(0..if calls == 0 { 1_000_000 } else { 100 });
            let called: i64 = callees.iter().map(|&callee| potentials[callee]).sum();
            let terminal = Item::Terminal(vec![(potentials[head] - called - slack).into()]);
            let calls = callees.into_iter().map(NonterminalId::new).map(Item::Nonterminal);
            let body = calls.chain([terminal]).collect();
            productions.push(Production { head: NonterminalId::new(head), body, line: 0 });
        }
    }
    Grammar {
        counters: vec![Counter::new("x", 0.into())],
        nonterminals: (0..count).map(|index| format!("X{index}")).collect(),
        productions,
        ..Grammar::default()
    }
}

fn main() -> Result<(), GrammarError> {
    for count in [10_000, 100_000] {
        let mut grammars = vec![("tangle", tangle(count))];
        for (name, leak) in [("program", false), ("leaking program", true)] {
            let system = pvas_families::program(count / 4, leak, 0);
            grammars.push((name, timed(&format!("grammar of a {name}"), || to_grammar(&system))?));
        }
        for (name, grammar) in &grammars {
            println!("{name}, {} nonterminals", grammar.nonterminals.len());
            timed("displacements", || Displacements::new(grammar, CounterId(0)))?;
            timed("prefix closure", || prefix_closure(grammar))?;
        }
        timed("normal form of the last", || normal_form(&grammars[2].1))?;
    }
    Ok(())
}
