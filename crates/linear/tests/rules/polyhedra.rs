//! Tables of polyhedra.

use pvas_certificate::{Callee, Claim, Context, Fact, Polyhedra, Proof, Quantity};
use pvas_model::{CounterId, EdgeId, StateId};

use crate::{X, Y, constraints, formula, with};

/// The counters and the height: now, on entry and initially. The last is one too many.
const NAMES: &str = "x y h ex ey eh ix iy ih beyond";

/// Facts by state, and for each push its context and its summary.
fn context(facts: &[(u32, &str)], calls: &[(u32, usize, usize)]) -> Context {
    let fact = |&(state, text): &(u32, &str)| Fact(StateId(state), constraints(text, NAMES));
    let call = |&(edge, context, summary)| Callee { edge: EdgeId(edge), context, summary };
    Context { facts: facts.iter().map(fact).collect(), calls: calls.iter().map(call).collect() }
}

fn flat(facts: &[(u32, &str)]) -> Polyhedra {
    Polyhedra { contexts: vec![context(facts, &[])], reached: 1, ..Default::default() }
}

#[track_caller]
fn expect(model: &str, claim: Claim, table: Polyhedra, part: &str) {
    crate::expect(model, claim, Proof::Polyhedra(table), part);
}

#[track_caller]
fn at_most(model: &str, of: Quantity, most: i64, table: &Polyhedra, part: &str) {
    let table = with(table, |it| it.bounds = vec![(of, formula(&most.to_string()))]);
    expect(model, Claim::AtMost(of, most.into()), table, part);
}

const MOVE: &str = "counters x = 200, y = 0\nstart p\np -> p : x -= 1, y += 1";

#[test]
fn facts_hold_initially_and_after_each_step() {
    at_most(MOVE, Y, 200, &flat(&[(0, "x + y = 200")]), "valid");
    at_most(MOVE, Y, 300, &flat(&[(0, "x + y <= 300")]), "valid");
    at_most(MOVE, Y, 200, &flat(&[(0, "x + y = ix, ix = 200")]), "valid");
    at_most(
        MOVE,
        Y,
        200,
        &flat(&[(0, "x + y = 200, y <= 9"), (0, "x + y = 200, 10 <= y")]),
        "valid",
    );
    at_most(MOVE, Y, 199, &flat(&[(0, "x + y = 200")]), "keeps to a bound");
    at_most(MOVE, Y, 199, &flat(&[(0, "x + y <= 199")]), "the initial configuration lies");
    at_most(MOVE, Y, 200, &flat(&[(0, "y <= 200")]), "a step lands");
    at_most(MOVE, Y, 0, &flat(&[]), "the initial configuration lies");
    at_most(
        MOVE,
        Y,
        200,
        &flat(&[(0, "x + y = 200, y <= 9"), (0, "x + y = 200, 11 <= y")]),
        "a step lands",
    );
    let weak = with(&flat(&[(0, "x + y = 200")]), |it| it.bounds = vec![(Y, formula("201"))]);
    expect(MOVE, Claim::AtMost(Y, 200.into()), weak, "do not establish");
}

#[test]
fn an_open_counter_begins_with_every_value_from_its_least() {
    let model = "counters x >= 5, y = 0\nstart p\np -> p : x <= 4, y += 1";
    at_most(model, Y, 0, &flat(&[(0, "5 <= x, y = 0")]), "valid");
    at_most(model, Y, 0, &flat(&[(0, "x = 5, y = 0")]), "the initial configuration lies");
    at_most(model, Y, 0, &flat(&[(0, "6 <= x, y = 0")]), "the initial configuration lies");
}

#[test]
fn tests_from_above_and_resets_are_constraints_and_substitutions() {
    let model = "counters x = 0, y = 0\nstart p\np -> p : x <= 9, x += 1, y += 2\np -> p : y = 0";
    at_most(model, X, 10, &flat(&[(0, "x <= 10")]), "valid");
    at_most(model, Y, 20, &flat(&[(0, "x <= 10, y <= 2 x")]), "valid");
    at_most(model, X, 9, &flat(&[(0, "x <= 9")]), "a step lands");
    at_most(model, Y, 20, &flat(&[(0, "x <= 10, y = 2 x")]), "a step lands");
}

/// The rules are edges 0, 1 and 2, and the states 0 and 1.
const DOUBLE: &str =
    "counters x = 5, y = 0\nstart d\nd -> d : x -= 1, push A\nd -> u\nu -> u : pop A, x += 2";

#[test]
fn a_return_goes_by_the_summary() {
    let reached = context(&[(0, "x + h = 5"), (1, "x + 2 h <= 10")], &[(0, 0, 1)]);
    let summary = context(&[(0, "x = ex"), (1, "x <= 2 ex")], &[(0, 1, 1)]);
    let right = Polyhedra { contexts: vec![reached, summary], reached: 1, ..Default::default() };
    at_most(DOUBLE, X, 10, &right, "valid");
    at_most(DOUBLE, Quantity::Height, 5, &right, "valid");
    at_most(DOUBLE, X, 9, &right, "keeps to a bound");
    at_most(DOUBLE, Quantity::Height, 4, &right, "keeps to a bound");
    let changed =
        |change: fn(&mut Polyhedra), part| at_most(DOUBLE, X, 10, &with(&right, change), part);
    changed(
        |it| it.contexts[1] = context(&[(0, "x = ex"), (1, "x <= ex")], &[(0, 1, 1)]),
        "a return lands",
    );
    changed(
        |it| it.contexts[1] = context(&[(0, "x = ex"), (1, "x <= 3 ex")], &[(0, 1, 1)]),
        "a return lands",
    );
    changed(|it| it.contexts[1] = context(&[(0, "x = ex")], &[(0, 1, 1)]), "a step lands");
    changed(|it| it.contexts[1] = context(&[], &[]), "a push lands");
    changed(|it| it.contexts[0].facts[0].1 = constraints("x = 5, h = 0", NAMES), "a push lands");
    changed(|it| it.contexts[0].calls.clear(), "a push without a call");
    changed(|it| it.contexts[0].calls[0].context = 1, "a call leaves the contexts");
    changed(|it| it.contexts[0].calls[0].summary = 2, "a call leaves the contexts");
    changed(|it| it.reached = 2, "keeps to a bound");
    changed(|it| it.reached = 0, "no such context");
    changed(|it| it.contexts[0].facts.reverse(), "out of order");
    changed(|it| it.contexts[1].facts[1].0 = StateId(2), "a state or variable that it lacks");
    changed(
        |it| it.contexts[1].facts[1].1 = constraints("beyond <= 0", NAMES),
        "a state or variable that it lacks",
    );
    at_most(DOUBLE, Quantity::Counter(CounterId(2)), 10, &right, "no such counter");
}

#[test]
fn a_push_that_is_never_enabled_needs_no_call() {
    let model = "counters x = 3, y = 0\nstart p\np -> p : x -= 4, push A";
    at_most(model, Quantity::Height, 0, &flat(&[(0, "x = 3, h = 0")]), "valid");
    at_most(model, Quantity::Height, 0, &flat(&[(0, "x <= 4, h = 0")]), "a push without a call");
}

#[test]
fn a_formula_holds_for_every_initial_value() {
    let reached = context(&[(0, "x + h = ix"), (1, "x + 2 h <= 2 ix")], &[(0, 0, 1)]);
    let summary = context(&[(0, "x = ex"), (1, "x <= 2 ex")], &[(0, 1, 1)]);
    let varied = vec![CounterId(0)];
    let table =
        Polyhedra { varied, contexts: vec![reached, summary], reached: 1, ..Default::default() };
    let bound = |table: &Polyhedra, text, part| {
        let claim = Claim::AtMostFormula(X, vec![CounterId(0)], formula(text));
        expect(DOUBLE, claim, with(table, |it| it.bounds = vec![(X, formula(text))]), part);
    };
    for text in ["2 x", "2 x + 1", "4 x + 1 / 2", "x | 2 x", "2 x & 3 x", "10 | 3 x - 6"] {
        bound(&table, text, "valid");
    }
    for text in ["10", "2 x - 1", "4 x - 1 / 2", "2 x & 100", "9 | 3 x - 6"] {
        bound(&table, text, "keeps to a bound");
    }
    bound(&table, "2 x + y", "a formula is malformed");
    bound(&table, "2 x / 0", "a formula is malformed");
    bound(&with(&table, |it| it.varied.clear()), "2 x", "a formula is malformed");
    bound(&with(&table, |it| it.varied.push(CounterId(0))), "2 x", "out of order");
    let fixed = with(&table, |it| it.contexts[0].facts[0].1.extend(constraints("ix = 5", NAMES)));
    bound(&fixed, "2 x", "the initial configuration lies");
    let other = Claim::AtMostFormula(X, vec![CounterId(0), CounterId(1)], formula("2 x"));
    expect(
        DOUBLE,
        other,
        with(&table, |it| it.bounds = vec![(X, formula("2 x"))]),
        "do not establish",
    );
}

#[test]
fn a_target_is_missed_by_each_fact_at_its_state() {
    let excluding = |target: &str, excluded: &[usize], part| {
        let model = format!("{MOVE}\np -> q : y >= 150\n{target}");
        let table = flat(&[(0, "x + y = 200"), (1, "x <= 50, y <= 200")]);
        expect(&model, Claim::NotCoverable, with(&table, |it| it.excluded = excluded.into()), part);
    };
    excluding("target at q, x >= 51", &[0], "valid");
    excluding("target x >= 100, y >= 101", &[0], "valid");
    excluding("target y >= 201\ntarget x >= 201", &[0, 1], "valid");
    excluding("target at q, x >= 50", &[0], "misses a target");
    excluding("target x >= 51", &[0], "misses a target");
    excluding("target y >= 201\ntarget x >= 201", &[1], "do not establish");
    excluding("target y >= 201", &[1], "no such counter or target");
}
