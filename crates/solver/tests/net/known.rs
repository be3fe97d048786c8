//! Nets whose answers are known by construction, most of them too large to list.

use std::sync::atomic::Ordering::Relaxed;

use pvas_certificate::{Item, Node, Part, Proof};
use pvas_model::{CounterId, EdgeId, Int, System, Target, Value};
use pvas_solver::{CoverabilityError, Limits, Question, Stop, coverability_set};

use crate::{Amounts, BOUNDS, check, net, reached, rule, solve};

fn values(numbers: &[i128]) -> Vec<Value> {
    numbers.iter().map(|&number| Int::from(number).into()).collect()
}

fn exact(system: &System) -> Vec<Value> {
    let outcome = solve(system, BOUNDS, None);
    assert_eq!(outcome.stop, None);
    reached(system, &outcome)
}

/// Philosophers who take both forks at once: each thinks, eats, and has a fork.
fn philosophers(count: usize) -> System {
    let rules = (0..count).flat_map(|at| {
        let (eats, rests) =
            ([(3 * at + 1, 1)], [(3 * at, 1), (3 * at + 2, 1), ((3 * at + 5) % (3 * count), 1)]);
        [rule(&rests, &eats), rule(&eats, &rests)]
    });
    net(&[1, 0, 1].repeat(count), rules.collect())
}

#[test]
fn one_set_of_weights_bounds_a_large_safe_net() {
    let system = philosophers(150);
    let outcome = solve(&system, check(), Some("invariants"));
    assert_eq!(outcome.known.is_bounded(Part::Counters), Some(true));
    assert!(
        matches!(&outcome.certificate.proofs[..], [proof] if matches!(**proof, Proof::Weights(_)))
    );
    assert_eq!(exact(&system), values(&[1; 450]));
}

#[test]
fn neighbours_never_eat_together() {
    for (other, coverable) in [(4, false), (7, true)] {
        let mut system = philosophers(100);
        system
            .targets
            .push(Target::new(None, [1, other].map(|at| (CounterId(at), Int::ONE)).into()));
        assert_eq!(solve(&system, Question::Cover, None).known.is_coverable(), Some(coverable));
    }
}

#[test]
fn repeat_counts_carry_a_billion_tokens_through_one_gate() {
    let many = 1_000_000_000;
    let rules = vec![rule(&[(0, 1), (1, 1)], &[(2, 1)]), rule(&[(2, 1)], &[(1, 1), (3, 3)])];
    assert_eq!(exact(&net(&[many, 1, 0, 0], rules)), values(&[many, 1, 1, 3 * many]));
}

#[test]
fn a_chain_of_doublings_reaches_every_power() {
    let rules = (0..30).map(|at| rule(&[(at, 1)], &[(at + 1, 2)])).collect();
    let initial: Vec<i128> = (0..=30).map(|at| i128::from(at == 0)).collect();
    let powers: Vec<i128> = (0..=30).map(|at| 1 << at).collect();
    assert_eq!(exact(&net(&initial, rules)), values(&powers));
}

#[test]
fn weights_hold_for_an_initial_value_beyond_a_word() {
    let system =
        net(&[10i128.pow(30), 0], vec![rule(&[(0, 1)], &[(1, 2)]), rule(&[(1, 2)], &[(0, 1)])]);
    assert_eq!(solve(&system, check(), None).known.is_bounded(Part::Counters), Some(true));
}

#[test]
fn values_that_outgrow_a_word_end_a_strategy_without_a_claim() {
    let system = net(&[9, 0], vec![rule(&[(0, 1)], &[(1, (1 << 60) - 1)])]);
    for strategy in ["invariants", "forward", "markings", "walks"] {
        let outcome = solve(&system, BOUNDS, Some(strategy));
        assert_eq!(outcome.stop, Some(Stop::Exhausted), "{strategy}");
    }
    assert_eq!(coverability_set(&system, Limits::default()), Err(CoverabilityError::TooLarge));
}

#[test]
fn a_transition_that_only_search_shows_dead_does_not_hide_the_weights() {
    // p1 and p2 get tokens only from three on p3, so p1 never has the two that the first rule needs.
    let rules = vec![
        rule(&[(1, 2), (2, 1)], &[(1, 3), (2, 2)]),
        rule(&[(3, 3)], &[(1, 1), (2, 2)]),
        rule(&[(1, 1)], &[(3, 1)]),
        rule(&[(2, 1)], &[(3, 1)]),
        rule(&[(0, 1)], &[(4, 1)]),
    ];
    let outcome = solve(&net(&[1 << 40, 0, 0, 3, 0], rules), check(), Some("invariants"));
    assert_eq!(outcome.known.is_bounded(Part::Counters), Some(true));
}

#[test]
fn a_pump_leaves_out_what_it_does_not_need() {
    let mut system = philosophers(5);
    system.counters.extend(net(&[1, 0, 0], Vec::new()).counters.into_iter().map(|mut it| {
        it.name.push('\'');
        it
    }));
    system.rules.extend([rule(&[(15, 1)], &[(16, 1)]), rule(&[(16, 1)], &[(16, 1), (17, 1)])]);
    let outcome = solve(&system, check(), Some("forward"));
    let Proof::Run(run) = &*outcome.certificate.proofs[0] else { panic!("no run") };
    let edge = |id| Item::Edge(EdgeId(id));
    let pump = Node::repeat(vec![edge(11)], Value::Omega);
    assert_eq!(run.nodes, [pump, Node::Seq(vec![edge(10), Item::Node(Default::default())])]);
}

#[test]
fn a_coverability_set_is_refused_with_its_reason() {
    let mut system = philosophers(40);
    let limits = Limits::default();
    limits.cancel.store(true, Relaxed);
    assert_eq!(coverability_set(&system, limits), Err(CoverabilityError::Stopped(Stop::Cancelled)));
    system.rules[0].updates[0].limit = Some(Int::ONE);
    assert_eq!(coverability_set(&system, Limits::default()), Err(CoverabilityError::NotMonotonic));
    system.symbols.push("A".into());
    system.stack.push(Default::default());
    assert_eq!(coverability_set(&system, Limits::default()), Err(CoverabilityError::Stack));
}

/// A billion tokens move one by one to p1, where the last rule tests for all of them.
fn long_approach(last: Amounts) -> System {
    let rules = vec![rule(&[(0, 1), (2, 1)], &[(3, 1)]), rule(&[(3, 1)], &[(1, 1), (2, 1)])];
    let mut system = net(&[1_000_000_000, 0, 1, 0, 0], rules);
    system.rules.push(rule(&[(1, 1_000_000_000)], last));
    system
}

#[test]
fn a_pump_is_found_behind_a_billion_steps() {
    let system = long_approach(&[(1, 1_000_000_000), (4, 1)]);
    assert_eq!(solve(&system, check(), None).known.is_bounded(Part::Counters), Some(false));
    assert_eq!(exact(&system)[3..], [Value::ONE, Value::Omega]);
}

#[test]
fn a_target_is_found_behind_a_billion_steps() {
    for (least, coverable) in [(1, true), (2, false)] {
        let mut system = long_approach(&[(4, 1)]);
        system.targets.push(Target::new(None, vec![(CounterId(4), least.into())]));
        assert_eq!(solve(&system, Question::Cover, None).known.is_coverable(), Some(coverable));
    }
}
