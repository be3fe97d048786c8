//! Coverability with a stack, and the shape of its runs.

use pvas_certificate::{Node, Proof, Run};
use pvas_families::{Random, plain};
use pvas_model::{CounterId, Int, Target, Value};
use pvas_solver::{Question, Request};

use crate::shrinking::for_all;
use crate::{call, parse, solve};

fn witness(model: &str) -> Run {
    let outcome = solve(&parse(model), Question::Cover, None);
    match &outcome.certificate.proofs[..] {
        [proof] if let Proof::Run(run) = &**proof => run.clone(),
        other => panic!("expected one run, got {other:?}"),
    }
}

fn counts(run: &Run) -> Vec<String> {
    let count = |node: &Node| {
        if let Node::Loop { times, .. } = node { Some(times.to_string()) } else { None }
    };
    run.nodes.iter().filter_map(count).collect()
}

#[test]
fn agrees_with_plain_search_and_gives_runs_without_omega() {
    let mut verdicts = [0; 2];
    let system =
        |seed| Random { targets: true, open: seed % 5 == 0, ..Random::default() }.system(seed);
    for_all((0..1200).map(system), |system| {
        let (found, outcome) = (plain::search(system, 300), solve(system, Question::Cover, None));
        let coverable = outcome.known.is_coverable().unwrap();
        let met = found.met.contains(&true);
        assert!(coverable == met || (coverable && !found.complete));
        assert!(!coverable || !outcome.certificate.to_json().contains("omega"));
        verdicts[usize::from(coverable)] += 1;
    });
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn loops_get_the_least_counts_that_do() {
    let rules = "a -> a : x += 3\na -> b : push A\nb -> b : x -= 2, y += 1\ntarget y >= 1000000000000000000000";
    let run = witness(&format!("counters x = 0, y = 0\nstart a\n{rules}"));
    assert_eq!(counts(&run), ["666666666666666666667", "1000000000000000000000"]);
}

#[test]
fn recursion_folds_into_one_nested_loop() {
    let run = witness(
        "counters x = 300\nstart d\nd -> d : x -= 1, push A\nd -> u\nu -> u : pop A, x += 2\ntarget x >= 600",
    );
    assert_eq!(
        (counts(&run), run.nodes.iter().flat_map(Node::items).count()),
        (vec!["300".into()], 4)
    );
}

#[test]
fn an_open_counter_begins_with_the_least_value_that_does() {
    let run =
        witness("counters n >= 1, y = 0\nstart a\na -> a : n -= 2, y += 1, push A\ntarget y >= 7");
    assert_eq!(run.initial, [(CounterId(0), Value::from(Int::from(14)))]);
}

#[test]
fn a_bounded_counter_is_decided_without_its_table() {
    let coverable = |target: &str| {
        let rules = format!("{}first -> side : x -= 6\n{target}", call("x", "first", "last"));
        solve(&parse(&format!("counters x = 5\nstart first\n{rules}")), Question::Cover, None)
            .known
            .is_coverable()
    };
    assert_eq!(coverable("target at side"), Some(false));
    assert_eq!(coverable("target at last, x >= 1000"), Some(true));
}

#[test]
fn a_run_to_a_final_value_goes_on_to_the_end_of_its_word() {
    let coverable = |least: u32| {
        let mut system = crate::read("counters x = 0\nstart S\nS -> 9 -2", "g.gvas");
        system.targets = vec![Target::new(None, vec![(CounterId(0), least.into())])];
        let mut request = Request::new(Question::Cover);
        request.final_values = true;
        crate::answer(&system, request).known.is_coverable()
    };
    assert_eq!([7, 8].map(coverable), [Some(true), Some(false)]);
}

#[test]
fn the_flow_equations_refute_what_no_cap_can() {
    let rules = "a -> a : x += 2, y += 1, push A\na -> b\nb -> b : pop A, x -= 2\nb -> b : y -= 3, x += 1\nb -> c : pop Z";
    let model = |rules: &str| {
        parse(&format!("counters x = 0, y = 0\nstart a stack Z\n{rules}\ntarget at c, x >= 1"))
    };
    let balanced = model(&rules.replace("pop A, x -= 2", "pop A, x -= 2, y -= 1"));
    assert_eq!(
        solve(&balanced, Question::Cover, Some("flow equations")).known.is_coverable(),
        Some(false)
    );
    assert_eq!(solve(&model(rules), Question::Cover, None).known.is_coverable(), Some(true));
}
