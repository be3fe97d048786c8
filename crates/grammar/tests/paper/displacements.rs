use pvas_families::{Random, random_grammar};
use pvas_grammar::{Displacements, GrammarError, Symbol, to_grammar};
use pvas_model::{Counter, CounterId, Grammar, Int, Item, NonterminalId, Production, Value};

use crate::oracle::{descendants, follows_productions, greatest_sums};
use crate::support::{ACKERMANN, grammar, huge, labels, terminals, unfold};

const X: CounterId = CounterId(0);

fn each(mut test: impl FnMut(&Grammar, &Displacements<'_>, NonterminalId)) {
    let of_system =
        |seed| to_grammar(&Random { counters: Some(1), ..Random::default() }.system(seed)).unwrap();
    for grammar in (0..600).map(|seed| random_grammar(1, seed)).chain((0..60).map(of_system)) {
        let displacements = Displacements::new(&grammar, X).unwrap();
        for index in 0..grammar.nonterminals.len().min(6) {
            test(&grammar, &displacements, NonterminalId::new(index));
        }
    }
}

#[test]
fn displacements_are_the_suprema_of_sums() {
    each(|grammar, displacements, id| {
        let height = grammar.nonterminals.len();
        let [low, high] = [1, 3].map(|n| greatest_sums(grammar, n * height).remove(id.index()));
        match displacements.of(id) {
            Some(Value::Omega) => {
                let tree = displacements.tree_with_sum(id, &huge()).unwrap();
                assert!(tree.word().sum >= huge());
            }
            finite => {
                assert_eq!([finite.and_then(Value::finite); 2], [&low, &high].map(Option::as_ref))
            }
        }
    });
}

#[test]
fn an_elementary_tree_attains_each_finite_displacement() {
    each(|grammar, displacements, id| {
        let Some(value) = displacements.of(id) else { return };
        let nodes = unfold(displacements.elementary_tree(id).unwrap(), 10_000).unwrap();
        let labels = labels(&nodes);
        assert!(
            labels[0].symbol == Symbol::Nonterminal(id) && follows_productions(grammar, &labels)
        );
        for (s, node) in nodes.iter().enumerate() {
            assert_eq!(
                node.production().is_some(),
                matches!(node.symbol(), Symbol::Nonterminal(_))
            );
            assert!(descendants(&labels, s).all(|t| labels[t].symbol != labels[s].symbol));
        }
        let sum: Int = terminals(&nodes).into_iter().sum();
        assert!(value.finite().is_none_or(|value| *value == sum));
        assert_eq!(displacements.tree_with_sum(id, &(sum + Int::ONE)).is_some(), value.is_omega());
    });
}

#[test]
fn an_infinite_displacement_has_a_growing_pattern_that_reaches_any_sum() {
    let mut infinite = 0;
    each(|grammar, displacements, id| {
        let pattern = displacements.growing_pattern(id);
        assert_eq!(pattern.is_some(), displacements.of(id) == Some(&Value::Omega));
        let Some(pattern) = pattern else { return };
        infinite += 1;
        let tree = displacements.tree_with_sum(id, &9.into()).unwrap();
        assert_eq!(*tree.symbol(), Symbol::Nonterminal(id));
        for (holes, least, root) in [(vec![pattern.symbol()], 1, pattern), (vec![], 9, tree)] {
            let nodes = unfold(root, 100_000).unwrap();
            let leaves = nodes.iter().filter(|it| it.production().is_none()).map(|it| it.symbol());
            assert!(leaves.filter(|it| matches!(it, Symbol::Nonterminal(_))).eq(holes));
            assert!(follows_productions(grammar, &labels(&nodes)));
            assert!(terminals(&nodes).into_iter().sum::<Int>() >= least.into());
        }
    });
    assert!(infinite > 100, "{infinite}");
}

/// A grammar in which `bodies` gives the alternatives of each nonterminal, as terminal and calls.
fn chain(count: usize, bodies: impl Fn(usize) -> Vec<(i32, Vec<usize>)>) -> Grammar {
    let production = |head, (amount, calls): (i32, Vec<usize>)| {
        let calls = calls.into_iter().map(|callee| Item::Nonterminal(NonterminalId::new(callee)));
        let body = [Item::Terminal(vec![amount.into()])].into_iter().chain(calls).collect();
        Production { head: NonterminalId::new(head), body, line: 0 }
    };
    let productions = |head| bodies(head).into_iter().map(move |body| production(head, body));
    Grammar {
        counters: vec![Counter::new("x", Int::ZERO)],
        nonterminals: (0..count).map(|index| format!("X{index}")).collect(),
        productions: (0..count).flat_map(productions).collect(),
        ..Grammar::default()
    }
}

#[test]
fn long_chains_and_rings_need_no_deep_recursion() {
    const COUNT: usize = 10_000;
    let start =
        |grammar: &Grammar| Displacements::new(grammar, X).unwrap().of(grammar.start).cloned();
    let both_ways = chain(COUNT, |at| {
        let neighbours = [(1, at + 1), (-1, at.wrapping_sub(1))].into_iter();
        let calls = neighbours.filter(|(_, to)| *to < COUNT).map(|(gain, to)| (gain, vec![to]));
        calls.chain([(0, vec![])]).collect()
    });
    assert_eq!(start(&both_ways), Some(Int::from(COUNT - 1).into()));
    let ring = chain(COUNT, |at| vec![(i32::from(at == 7), vec![(at + 1) % COUNT]), (0, vec![])]);
    assert_eq!(start(&ring), Some(Value::Omega));
}

#[test]
fn doubling_is_shared_and_refused_only_when_the_numbers_are_too_large() {
    let doubling = |count| {
        chain(count, |at| vec![if at + 1 < count { (0, vec![at + 1; 2]) } else { (1, vec![]) }])
    };
    let grammar = doubling(101);
    let displacements = Displacements::new(&grammar, X).unwrap();
    let word = displacements.elementary_tree(grammar.start).unwrap().word();
    assert_eq!((word.sum, word.length), (Int::from(1_i128 << 100), u64::MAX));
    assert!(matches!(Displacements::new(&doubling(50_000), X), Err(GrammarError::TooLarge(_))));
}

#[test]
fn the_table_is_aligned_and_safe_to_print() {
    let text = format!("{ACKERMANN}; \u{1b}c -> \u{1b}c; E -> -7 F; F -> ; G -> 1");
    let grammar = grammar(5, &text.replace("-1 X1 X0", "-1 X1 X0 X0"));
    assert_eq!(
        Displacements::new(&grammar, X).unwrap().table(4),
        [
            "X1       +∞  gains 1 on each round of X1(-1 X1 X0(1) X0(1))",
            "X0        1  X0(1)",
            "\\u{1b}c  -∞  derives no word",
            "E        -7  E(-7 F(ε))",
            "and 2 more",
        ]
    );
}
