//! Each strategy, and the whole race, on seeded random systems.

use fastrand::Rng;
use pvas_certificate::{Part, Proof, Upper};
use pvas_families::{Random, Shape, plain};
use pvas_model::{CounterId, Int, StateId, SymbolId, System, Target, Value};
use pvas_solver::{Limits, Question, coverability_set};

use crate::oracle::{Marking, karp_miller};
use crate::shrinking::for_all;
use crate::{BOUNDS, check, checked, net, quantities, reached, request, rule, solve};

/// A net of up to eight places, in which most rules move tokens. It may have states, a pop that
/// never fires, and a `>=` counter.
fn random_net(seed: u64) -> System {
    let mut rng = Rng::with_seed(seed);
    let (places, states) = (rng.usize(2..=8), [1, 1, 2, 3][rng.usize(..4)]);
    let amounts = |rng: &mut Rng, count: usize| -> Vec<(usize, i128)> {
        (0..count).map(|_| (rng.usize(..places), 1 + i128::from(rng.u32(..8) == 0))).collect()
    };
    let initial: Vec<i128> = (0..places).map(|_| [0, 0, 1, 1, 3][rng.usize(..5)]).collect();
    let mut system = net(&initial, Vec::new());
    system.states = (0..states).map(|at| format!("q{at}")).collect();
    system.symbols.push("A".into());
    system.counters[0].open = rng.u32(..8) == 0;
    for _ in 0..rng.usize(places..=2 * places + states) {
        let count = rng.usize(1..=2);
        let (takes, extra) = (amounts(&mut rng, count), usize::from(rng.u32(..8) == 0));
        let mut rule = rule(&takes, &amounts(&mut rng, count + extra));
        (rule.from, rule.to) =
            (StateId::new(rng.usize(..states)), StateId::new(rng.usize(..states)));
        rule.pop = (rng.u32(..30) == 0).then_some(SymbolId(0));
        system.rules.push(rule);
    }
    for _ in 0..rng.usize(1..=2) {
        let bound = |(at, least): (usize, i128)| (CounterId::new(at), Int::from(least + 1));
        let bounds = amounts(&mut rng, 2).into_iter().map(bound).collect();
        let state = rng.bool().then(|| StateId::new(rng.usize(..states)));
        system.targets.push(Target::new(state, bounds));
    }
    system
}

/// Asserts a property of the first `count` random systems, given their minimal coverability sets.
fn for_cases(count: usize, mut property: impl FnMut(&System, Vec<Marking>)) {
    let family = Random { shape: Some(Shape::Net), open: true, targets: true, ..Random::default() };
    let systems = (0..400).map(random_net).chain((0..100).map(|seed| family.system(seed)));
    for_all(systems.take(count), |system| {
        karp_miller(system, 200).into_iter().for_each(|set| property(system, set));
    });
}

fn greatest(set: &[Marking]) -> Vec<Value> {
    (0..set[0].1.len()).filter_map(|at| set.iter().map(|it| it.1[at].clone()).max()).collect()
}

#[test]
fn the_coverability_set_is_that_of_karp_and_miller() {
    let mut unbounded = 0;
    for_cases(500, |system, set| {
        unbounded += usize::from(greatest(&set).contains(&Value::Omega));
        assert_eq!(coverability_set(system, Limits::default()), Ok(set));
    });
    assert!((100..350).contains(&unbounded), "{unbounded}");
}

#[test]
fn every_strategy_decides_coverability() {
    let mut answers = [0, 0];
    for_cases(500, |system, set| {
        let meets = |target: &Target| {
            set.iter().any(|it| target.is_met(it.0, |id| it.1[id.index()].clone()))
        };
        let expected = system.targets.iter().any(meets);
        answers[usize::from(expected)] += 1;
        for strategy in [None, Some("invariants"), Some("forward")] {
            let outcome = solve(system, Question::Cover, strategy);
            assert_eq!(outcome.known.is_coverable(), Some(expected), "{strategy:?}");
            for proof in &outcome.certificate.proofs {
                let is_run = matches!(**proof, Proof::Run(_));
                assert!(!is_run || !outcome.certificate.to_json().contains("omega"));
            }
        }
    });
    assert!(answers[0].min(answers[1]) > 100, "{answers:?}");
}

#[test]
fn boundedness_is_decided() {
    let (mut bounded, mut by_invariants) = (0, 0);
    for_cases(500, |system, set| {
        let expected = !greatest(&set).contains(&Value::Omega);
        let verdict = |strategy| solve(system, check(), strategy).known.is_bounded(Part::Counters);
        assert_eq!(verdict(None), Some(expected));
        assert_eq!(verdict(Some("forward")), Some(expected));
        let from_above = verdict(Some("invariants"));
        assert_ne!(from_above, Some(!expected));
        if expected {
            assert_eq!(verdict(Some("markings")), Some(true));
            bounded += 1;
            by_invariants += usize::from(from_above.is_some());
        }
    });
    assert!(10 * by_invariants > 9 * bounded, "{by_invariants} of {bounded}");
}

#[test]
fn greatest_values_are_exact() {
    for_cases(500, |system, set| {
        let expected = greatest(&set);
        let mut strategies = vec![None, Some("forward")];
        if !expected.contains(&Value::Omega) {
            strategies.extend([Some("markings"), Some("invariants")]);
        }
        for strategy in strategies {
            let outcome = solve(system, BOUNDS, strategy);
            assert_eq!(
                (outcome.stop, reached(system, &outcome)),
                (None, expected.clone()),
                "{strategy:?}"
            );
        }
    });
}

#[test]
fn walks_reach_most_greatest_values_and_no_more() {
    let (mut all, mut exact) = (0, 0);
    for_cases(60, |system, set| {
        let mut request = request(system, BOUNDS, Some("walks"));
        request.limits.work = Some(30_000);
        let (found, expected) = (reached(system, &checked(system, request)), greatest(&set));
        assert!(found.iter().zip(&expected).all(|(found, expected)| found <= expected));
        all += 1;
        exact += usize::from(found == expected);
    });
    assert!(10 * exact > 9 * all, "{exact} of {all}");
}

#[test]
fn two_jobs_give_the_same_values_and_one_job_the_same_certificate() {
    for_cases(100, |system, set| {
        let mut request = request(system, BOUNDS, None);
        request.limits.jobs = 2;
        assert_eq!(reached(system, &checked(system, request)), greatest(&set));
        assert_eq!(
            solve(system, BOUNDS, None).certificate,
            solve(system, BOUNDS, None).certificate
        );
    });
}

#[test]
fn with_inhibitors_and_resets_nothing_contradicts_plain_search() {
    let family = Random {
        shape: Some(Shape::Net),
        targets: true,
        zero_tests: true,
        resets: true,
        ..Random::default()
    };
    for_all((0..150).map(|seed| family.system(seed)), |system| {
        let found = plain::search(system, 500);
        let limited = |question, strategy| {
            let mut request = request(system, question, Some(strategy));
            request.limits.work = Some(30_000);
            checked(system, request).known
        };
        for strategy in ["invariants", "forward", "walks", "markings"] {
            let known = limited(BOUNDS, strategy);
            for (quantity, seen) in quantities(system).zip(&found.greatest) {
                assert!(*known.upper(quantity) >= Upper::AtMost(seen.clone()));
                assert!(
                    !found.complete || *known.lower(quantity) <= seen.clone().into(),
                    "{system:?}"
                );
            }
            let (coverable, met) =
                (limited(Question::Cover, strategy).is_coverable(), found.met.contains(&true));
            assert!(coverable != Some(!met) || (!met && !found.complete));
        }
    });
}
