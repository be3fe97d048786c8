//! Weighted sums, large antichains, tests from above, and final values.

use pvas_certificate::{Part, Quantity, Upper};
use pvas_model::{CounterId, Int, Value};
use pvas_solver::{Outcome, Question, Request, Stop};

use crate::{answer, call, is_bounded, parse, read, solve};

fn greatest(outcome: &Outcome) -> Vec<String> {
    assert_eq!(outcome.stop, None);
    outcome.known.quantities().map(|of| outcome.known.lower(of).to_string()).collect()
}

#[test]
fn a_weighted_sum_bounds_ackermann_systems() {
    let (x, y) = (call("x", "first", "middle"), call("y", "middle", "last"));
    for rules in [
        format!("{x}{y}"),
        format!("{x}{}", call("y", "first", "last")),
        x.clone(),
        format!("{x}middle -> middle : y -= 1, x += 7, push A"),
        format!("{x}middle -> middle : y -= 2, x += 7\nmiddle -> middle : x -= 4, y += 1"),
    ] {
        let system = parse(&format!("counters x = 5, y = 5\nstart first\n{rules}"));
        assert_eq!(is_bounded(&system, Part::System, Some("weighted sum")), Some(true), "{rules}");
    }
}

#[test]
fn a_small_pump_behind_a_huge_part_is_found() {
    let rules = format!("{}a -> b : x -= 20\nb -> b : y += 1", call("x", "first", "a"));
    let system = parse(&format!("counters x = 5, y = 0\nstart first\n{rules}"));
    assert_eq!(is_bounded(&system, Part::Counters, None), Some(false));
    assert_eq!(is_bounded(&system, Part::Stack, None), Some(true));
}

#[test]
fn large_antichains_stay_exact() {
    let rules = "a -> a : x -= 1, y += 2\na -> a : y -= 2, z += 3\na -> a : x -= 1\na -> a : z -= 1\na -> b : push A";
    let system = parse(&format!("counters x = 70, y = 0, z = 0\nstart a\n{rules}"));
    let outcome = solve(&system, Question::Bounds { height: true }, Some("exact table"));
    assert_eq!(greatest(&outcome), ["70", "140", "210", "1"]);
}

#[test]
fn bounds_tells_counters_apart_when_stack_and_counters_are_unbounded() {
    let rules =
        "a -> a : x += 1, push A\na -> b\nb -> b : pop A, x -= 1, y += 1\nb -> c : y -= 9, z += 4";
    let system = parse(&format!("counters x = 0, y = 0, z = 1\nstart a\n{rules}"));
    let outcome = solve(&system, Question::Bounds { height: true }, None);
    assert_eq!(greatest(&outcome), ["omega", "omega", "5", "omega"]);
}

#[test]
fn a_search_that_is_cut_short_keeps_both_bounds_true() {
    let system = parse(&format!("counters x = 5\nstart first\n{}", call("x", "first", "last")));
    let mut request = Request::new(Question::Bounds { height: true });
    request.limits.work = Some(1 << 20);
    let outcome = answer(&system, request);
    let x = Quantity::Counter(CounterId(0));
    assert_eq!((outcome.stop, outcome.known.upper(x)), (Some(Stop::Time), &Upper::Finite));
    assert!(*outcome.known.lower(x) > Value::from(Int::from(100)));
}

#[test]
fn a_witness_of_the_relaxed_model_alone_is_not_reported() {
    // x and y stay equal, but only the tests can tell.
    let rules = "a -> a : x += 1, y += 1\na -> a : x -= 1, y -= 1\na -> b : x == 0, y >= 1\nb -> b : push A";
    let mut request = Request::new(Question::Check(vec![Part::Counters, Part::Stack]));
    request.limits.work = Some(1 << 19);
    let outcome = answer(&parse(&format!("counters x = 0, y = 0\nstart a\n{rules}")), request);
    assert_eq!(
        [Part::Counters, Part::Stack].map(|part| outcome.known.is_bounded(part)),
        [Some(false), None]
    );
    assert_eq!(outcome.blocked.map(|(edge, counter)| (edge.0, counter.0)), Some((2, 0)));
}

#[test]
fn a_counter_that_grows_away_from_zero_never_passes_a_zero_test() {
    let rules = "a -> b : x += 5\nb -> a : x -= 4\na -> c : x == 0\nc -> c : push A";
    let system = parse(&format!("counters x = 1\nstart a\n{rules}"));
    assert_eq!(greatest(&solve(&system, Question::Bounds { height: true }, None)), ["omega", "0"]);
}

#[test]
fn final_values_are_those_after_whole_words() {
    let bounded = |rules: &str| {
        let mut request = Request::new(Question::Check(vec![Part::Counters]));
        request.final_values = true;
        answer(&read(&format!("counters x = 0\nstart S\n{rules}"), "g.gvas"), request)
            .known
            .is_bounded(Part::Counters)
    };
    assert_eq!(bounded("S -> eps | 1 S"), Some(false));
    assert_eq!(bounded("S -> eps | S 1"), Some(false));
    assert_eq!(bounded("S -> eps | 2 S -1"), Some(false));
    assert_eq!(bounded("S -> 3 | 1 S -1"), Some(true));
}
