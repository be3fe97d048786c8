use std::collections::BTreeSet;

use pvas_families::plain::{search, visit};
use pvas_families::{Random, double, random_grammar};
use pvas_grammar::{GrammarError, boundedness_reduction, normal_form, prefix_closure, to_grammar};
use pvas_model::{CounterId, Grammar, Int, Item, System, Target, Updates};

use crate::oracle::{Vector, beginnings, final_values};
use crate::support::{grammar, huge};

/// The values among the first configurations of `system`, and whether those were all.
fn values(system: &System, final_only: bool) -> (BTreeSet<Vector>, bool) {
    let mut values = BTreeSet::new();
    let complete = visit(system, 150, |at| {
        assert!(Some(at.state) != system.end || at.stack.is_empty());
        values.extend((!final_only || Some(at.state) == system.end).then(|| at.counters.clone()));
    });
    (values, complete)
}

/// A value above all of these, if it is small.
fn cap(values: &BTreeSet<Vector>) -> Option<i32> {
    let greatest = values.iter().flatten().max().map_or(0, |value| value.to_i64().unwrap());
    (greatest < 12).then_some(greatest as i32 + 2)
}

fn has_unique_names(grammar: &Grammar) -> bool {
    grammar.nonterminals.iter().collect::<BTreeSet<_>>().len() == grammar.nonterminals.len()
}

fn grammars(count: u64) -> impl Iterator<Item = Grammar> {
    let all = (0..count).map(|seed| random_grammar(1 + usize::from(seed % 3 == 0), seed));
    all.filter(|grammar| grammar.productive()[grammar.start.index()])
}

#[test]
fn the_grammar_of_a_system_reaches_its_values() {
    let mut exact = 0;
    for seed in 0..200 {
        let system = Random { counters: Some(seed as usize % 3), ..Random::default() }.system(seed);
        let grammar = to_grammar(&system).unwrap();
        assert!(grammar.productive().iter().all(|&it| it) && has_unique_names(&grammar));
        let (real, complete) = values(&system, false);
        let Some(cap) = cap(&real).filter(|&cap| complete || cap < 7) else { continue };
        let derived = final_values(&grammar, cap);
        assert!(real.is_subset(&derived), "seed {seed}");
        let mut updates = system.rules.iter().flat_map(|rule| &rule.updates);
        if complete && updates.all(|it| it.need == (-&it.effect).max(Int::ZERO)) {
            assert_eq!(real, derived, "seed {seed}");
            exact += 1;
        } else if complete {
            let covered =
                |low: &Vector| real.iter().any(|it| low.iter().zip(it).all(|(a, b)| a <= b));
            assert!(derived.iter().all(covered), "seed {seed}");
        }
    }
    assert!(exact > 20, "{exact}");
}

#[test]
fn the_grammar_of_a_system_is_prefix_closed() {
    for seed in 0..40 {
        let system = Random { counters: Some(1), ..Random::default() }.system(seed);
        let words = beginnings(&to_grammar(&system).unwrap(), 2);
        let closed = |word: &Vec<Vector>| (0..word.len()).all(|end| words.contains(&word[..end]));
        assert!(words.iter().all(closed), "seed {seed}");
    }
}

#[test]
fn the_system_of_a_grammar_reaches_the_values_of_its_prefixes_and_words() {
    let mut exact = 0;
    for grammar in grammars(150) {
        let system = grammar.to_system();
        let ((along, complete), (last, _)) = (values(&system, false), values(&system, true));
        let Some(cap) = cap(&along) else { continue };
        let prefixes = final_values(&prefix_closure(&grammar).unwrap(), cap);
        let words = final_values(&grammar, cap);
        assert!(along.is_subset(&prefixes) && last.is_subset(&words), "{grammar:?}");
        if complete {
            assert_eq!((along, last), (prefixes, words), "{grammar:?}");
            exact += 1;
        }
    }
    assert!(exact > 40, "{exact}");
}

#[test]
fn the_prefix_closure_derives_just_the_prefixes() {
    let long = grammar(0, "S -> 1 2 3 4 5 6 7 8 9 10 11 T 12 13 | 14 B; T -> 15 16; B -> B");
    for (grammar, length) in grammars(60).map(|it| (it, 2)).chain([(long, 20)]) {
        let words = beginnings(&grammar, length);
        let prefixes = words.iter().flat_map(|word| (0..=word.len()).map(|end| word[..end].into()));
        assert_eq!(beginnings(&prefix_closure(&grammar).unwrap(), length), prefixes.collect());
    }
}

#[test]
fn the_normal_form_keeps_the_reachability_set() {
    for grammar in grammars(70) {
        let normal = normal_form(&grammar).unwrap();
        assert!(normal.productive().iter().all(|&it| it) && has_unique_names(&normal));
        assert!(normal.productions.iter().all(|production| match &production.body[..] {
            [Item::Terminal(vector)] => vector.iter().map(Int::abs).sum::<Int>() <= Int::ONE,
            body => matches!(body, [Item::Nonterminal(_), Item::Nonterminal(_)]),
        }));
        assert_eq!(final_values(&normal, 6), final_values(&grammar, 6), "{grammar:?}");
        let (before, after) =
            (search(&grammar.to_system(), 100), search(&normal.to_system(), 1000));
        assert!(!(before.complete && after.complete) || before.greatest == after.greatest);
    }
}

#[test]
fn the_normal_form_of_a_large_number_is_small() {
    let normal = normal_form(&grammar(0, &format!("S -> {}", huge()))).unwrap();
    assert!(normal.productions.len() < 200);
    let displacements = pvas_grammar::Displacements::new(&normal, CounterId(0)).unwrap();
    assert_eq!(displacements.of(normal.start), Some(&huge().into()));
}

#[test]
fn the_reduction_moves_all_growth_to_the_counters_and_to_the_stack() {
    let mut bounded = 0;
    for seed in 0..150 {
        let system = Random { counters: Some(seed as usize % 3), ..Random::default() }.system(seed);
        let mut most = Int::ZERO;
        let complete = visit(&system, 30, |at| {
            let total = at.counters.iter().cloned().sum::<Int>() + Int::from(at.stack.len());
            most = total.max(most.clone());
        });
        if most > 8.into() {
            continue;
        }
        let reduced = boundedness_reduction(&system).unwrap();
        assert_eq!(reduced.counters.len(), system.counters.len().max(1));
        if complete {
            let found = search(&reduced, 100_000);
            assert!(found.complete, "seed {seed}");
            assert_eq!([&found.greatest[0], &found.height.into()], [&most; 2], "seed {seed}");
            bounded += 1;
        }
    }
    assert!(bounded > 20, "{bounded}");
    for text in ["S -> S | ", "S -> 1 S | "] {
        let found = search(&boundedness_reduction(&grammar(0, text).to_system()).unwrap(), 5000);
        assert!(found.greatest[0] > 8.into() && found.height > 8);
    }
}

#[test]
fn new_names_avoid_the_users() {
    let source = grammar(0, "S -> zero S_prefix 3 S_2 | ; zero -> 5; S_prefix -> 0 0; S_2 -> S");
    assert!(has_unique_names(&normal_form(&source).unwrap()));
    assert!(has_unique_names(&prefix_closure(&source).unwrap()));
    let twice = boundedness_reduction(&boundedness_reduction(&double(1.into())).unwrap()).unwrap();
    assert_eq!(twice.states[6..], ["sink", "sink_2"]);
}

#[test]
fn a_grammar_keeps_all_targets_or_none() {
    let mut system = double(1.into());
    system.targets.push(Target::new(None, vec![(CounterId(0), 3.into())]));
    assert_eq!(to_grammar(&system).unwrap().targets, system.targets);
    system.targets.push(Target::new(Some(system.start), Vec::new()));
    assert_eq!(to_grammar(&system).unwrap().targets, []);
}

#[test]
fn what_has_no_grammar_is_refused() {
    let mut system = double(1.into());
    system.rules[3].updates = Updates::default().at_most(CounterId(0), Int::ZERO).finish();
    system.rules[3].line = 6;
    let message = to_grammar(&system).unwrap_err().to_string();
    assert!(message.starts_with("the rule on line 6 has a zero test"), "{message}");
    assert_eq!(normal_form(&grammar(0, "S -> 1 S")), Err(GrammarError::EmptyLanguage));
    assert_eq!(prefix_closure(&Grammar::default()), Err(GrammarError::Malformed));
}
