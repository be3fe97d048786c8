//! Runs with parameters.

use pvas_certificate::{Aim, Claim, Loop, Proof, Quantity, Round, Scheme, Schemes, Step};
use pvas_model::{CounterId, EdgeId, Int, Value};

use crate::{X, Y, form, formula, with};

/// The value to reach, the initial values, their quotients, and the numbers of two rounds.
const NAMES: &str = "n x y qx qy i j";

fn edge(id: u32) -> Step {
    Step::Edge(EdgeId(id))
}

/// Steps, with what they add to x, y and the height.
fn round(steps: Vec<Step>, shift: [i32; 3]) -> Round {
    Round { steps, shift: [X, Y, Quantity::Height].into_iter().zip(shift.map(Int::from)).collect() }
}

fn nest(times: &str, down: Round, body: Vec<Step>, up: Round) -> Step {
    Step::Loop(Box::new(Loop { times: form(times, NAMES), down, body, up }))
}

fn repeat(times: &str, steps: Vec<Step>, shift: [i32; 3]) -> Step {
    nest(times, round(steps, shift), vec![], Round::default())
}

fn schemes(aim: Aim, runs: Vec<Vec<Step>>) -> Schemes {
    let runs = runs.into_iter().map(|steps| Scheme { initial: vec![], steps }).collect();
    Schemes { varied: vec![], modulus: Int::ONE, aim, runs, refutations: vec![] }
}

#[track_caller]
fn expect(model: &str, claim: Claim, schemes: Schemes, part: &str) {
    crate::expect(model, claim, Proof::Schemes(schemes), part);
}

#[track_caller]
fn reaches(model: &str, of: Quantity, least: i64, steps: Vec<Step>, part: &str) {
    let schemes = schemes(Aim::AtLeast(of, formula(&least.to_string())), vec![steps]);
    expect(model, Claim::AtLeast(of, Int::from(least).into()), schemes, part);
}

const FAILS: &str = "a scheme can be run and reaches its aim";
const MOVE: &str = "counters x = 200, y = 0\nstart p\np -> p : x -= 2, y += 3\np -> q\nq -> p";

#[test]
fn a_loop_runs_as_long_as_its_last_round_can() {
    let moves = |times, shift| vec![repeat(times, vec![edge(0)], shift)];
    reaches(MOVE, Y, 300, moves("100", [-2, 3, 0]), "valid");
    reaches(MOVE, Y, 200, moves("100", [-2, 2, 0]), "valid");
    reaches(MOVE, X, 200, moves("0", [-2, 3, 0]), "valid");
    reaches(MOVE, X, 200, vec![], "valid");
    reaches(MOVE, Y, 301, moves("100", [-2, 3, 0]), FAILS);
    reaches(MOVE, Y, 303, moves("101", [-2, 3, 0]), FAILS);
    reaches(MOVE, Y, 400, moves("100", [-2, 4, 0]), FAILS);
    reaches(MOVE, Y, 303, moves("101", [-1, 3, 0]), FAILS);
    reaches(MOVE, X, 202, moves("-1", [-2, 3, 0]), FAILS);
    reaches(MOVE, Quantity::Height, 1, moves("1", [-2, 3, 1]), FAILS);
    reaches(MOVE, X, 201, vec![], FAILS);
    reaches(MOVE, Y, 3, moves("i", [-2, 3, 0]), "unknown variable");
}

#[test]
fn steps_must_join_up() {
    reaches(MOVE, Y, 3, vec![edge(1), edge(2), edge(0)], "valid");
    reaches(MOVE, Y, 3, vec![repeat("7", vec![edge(1), edge(2)], [0; 3]), edge(0)], "valid");
    let apart = pvas_certificate::Rejection::Disconnected.to_string();
    reaches(MOVE, Y, 3, vec![edge(2), edge(0)], &apart);
    reaches(MOVE, Y, 3, vec![edge(1), edge(0)], &apart);
    // With no round, this loop would stay where it is.
    reaches(MOVE, X, 1, vec![repeat("0", vec![edge(1)], [0; 3])], &apart);
    reaches(MOVE, Y, 3, vec![edge(3)], "no such edge");
}

const DOUBLE: &str = "counters x = 5, y = 0\nstart d\nd -> d : x -= 1, push A\nd -> u\nu -> u : pop A, x += 2\nu -> u : pop B, x += 9\nu -> d";

fn double(times: &str, pop: u32) -> Step {
    nest(times, round(vec![edge(0)], [-1, 0, 1]), vec![edge(1)], round(vec![edge(pop)], [2, 0, -1]))
}

#[test]
fn pops_match_the_pushes_of_their_own_loop() {
    let pushes = |times| repeat(times, vec![edge(0)], [-1, 0, 1]);
    reaches(DOUBLE, X, 10, vec![double("5", 2)], "valid");
    reaches(DOUBLE, X, 20, vec![double("5", 2), edge(4), double("10", 2)], "valid");
    reaches(DOUBLE, Quantity::Height, 5, vec![pushes("5")], "valid");
    reaches(DOUBLE, X, 9, vec![edge(0), double("4", 2), edge(2)], "valid");
    reaches(DOUBLE, X, 11, vec![double("6", 2)], FAILS);
    reaches(DOUBLE, Quantity::Height, 6, vec![pushes("5")], FAILS);
    let unmatched = pvas_certificate::Rejection::Unmatched.to_string();
    reaches(DOUBLE, X, 10, vec![double("5", 3)], &unmatched);
    reaches(DOUBLE, X, 7, vec![edge(1), edge(2)], &unmatched);
    reaches(DOUBLE, X, 7, vec![pushes("0"), edge(1), edge(2)], &unmatched);
    let pops = repeat("9", vec![edge(2)], [2, 0, -1]);
    reaches(DOUBLE, X, 20, vec![edge(0), edge(1), pops], &unmatched);
}

#[test]
fn an_inner_count_may_follow_the_round() {
    // Each round moves all of x to y and back, and gains 1.
    let model = "counters x = 0, y = 0\nstart p\np -> p : x -= 1, y += 1\np -> p : y -= 1, x += 1\np -> p : x += 1";
    let rounds = |there, back| {
        let steps = vec![
            repeat(there, vec![edge(0)], [-1, 1, 0]),
            repeat(back, vec![edge(1)], [1, -1, 0]),
            edge(2),
        ];
        vec![repeat("1000000", steps, [1, 0, 0])]
    };
    reaches(model, X, 1_000_000, rounds("i", "i"), "valid");
    reaches(model, X, 1_000_000, rounds("0", "0"), "valid");
    reaches(model, X, 1_000_000, rounds("i + 1", "i + 1"), FAILS);
    reaches(model, X, 1_000_000, rounds("2 i", "2 i"), FAILS);
    reaches(model, X, 1_000_000, rounds("i", "0"), FAILS);
    reaches(model, X, 1_000_000, rounds("i - 1", "i - 1"), FAILS);
    reaches(model, X, 1_000_000, rounds("j", "j"), "unknown variable");
}

#[test]
fn a_tested_counter_is_followed_exactly() {
    let model = "counters x = 0, y = 0\nstart p\np -> p : x <= 9, x += 1, y += 1\np -> p : x = 0\np -> p : y = 0";
    let count = |times, shift| repeat(times, vec![edge(0)], [shift, 1, 0]);
    reaches(model, Y, 10, vec![count("10", 1)], "valid");
    reaches(model, Y, 500, vec![repeat("50", vec![count("10", 1), edge(1)], [0, 10, 0])], "valid");
    reaches(model, Y, 1, vec![count("5", 1), edge(2), edge(0)], "valid");
    reaches(model, Y, 11, vec![count("11", 1)], FAILS);
    reaches(model, Y, 11, vec![count("11", 0)], FAILS);
    reaches(model, Y, 6, vec![count("5", 1), edge(2), edge(0)], FAILS);
    reaches(model, Y, 5, vec![repeat("5", vec![edge(2), edge(0)], [1, 1, 0])], FAILS);
}

#[test]
fn an_unbounded_quantity_reaches_every_value() {
    let unbounded = |model, initial: Option<&str>, steps, part| {
        let mut schemes = schemes(Aim::Unbounded(Y), vec![steps]);
        schemes.runs[0].initial.extend(initial.map(|value| (CounterId(0), form(value, NAMES))));
        expect(model, Claim::AtLeast(Y, Value::Omega), schemes, part);
    };
    let rules = "\nstart p\np -> p : x -= 2, y += 1\np -> p : x += 1";
    let [fixed, open] = ["x = 3", "x >= 3"].map(|x| format!("counters {x}, y = 0{rules}"));
    let (fill, drain) = (
        |times| repeat(times, vec![edge(1)], [1, 0, 0]),
        |times| repeat(times, vec![edge(0)], [-2, 1, 0]),
    );
    unbounded(&fixed, None, vec![fill("2 n"), drain("n")], "valid");
    unbounded(&fixed, None, vec![fill("4 n + 1"), drain("2 n + 2")], "valid");
    unbounded(&open, Some("2 n + 3"), vec![drain("n")], "valid");
    unbounded(&fixed, None, vec![fill("n"), drain("n")], FAILS);
    unbounded(&fixed, None, vec![fill("2000"), drain("1000")], FAILS);
    unbounded(&open, Some("2 n + 2"), vec![drain("n")], FAILS);
    unbounded(&fixed, Some("2 n + 3"), vec![drain("n")], "not initial");
}

#[test]
fn a_formula_is_reached_from_every_initial_value() {
    let bound = |model, of, text, modulus: i32, runs, part| {
        let varied = vec![CounterId(0)];
        let claim = Claim::AtLeastFormula(of, varied.clone(), formula(text));
        let rest = schemes(Aim::AtLeast(of, formula(text)), runs);
        expect(model, claim, Schemes { varied, modulus: modulus.into(), ..rest }, part);
    };
    let moves = |times| vec![repeat(times, vec![edge(0)], [-2, 3, 0])];
    bound(DOUBLE, X, "2 x", 1, vec![vec![double("x", 2)]], "valid");
    bound(DOUBLE, X, "2 x - 1", 1, vec![vec![double("x", 2)]], "valid");
    bound(MOVE, Y, "3 x - 3 / 2", 2, vec![moves("qx"), vec![]], "valid");
    bound(MOVE, Y, "3 x - 3 / 2 & 30", 2, vec![moves("10"), moves("qx"), vec![]], "valid");
    bound(DOUBLE, X, "2 x + 1", 1, vec![vec![double("x", 2)]], FAILS);
    bound(DOUBLE, X, "2 x | 1", 1, vec![vec![double("x", 2)]], FAILS);
    bound(DOUBLE, X, "10", 1, vec![vec![double("5", 2)]], FAILS);
    bound(MOVE, Y, "3 x / 2", 2, vec![moves("qx"), vec![]], FAILS);
    bound(MOVE, Y, "3 x", 1, vec![moves("qx"), vec![]], FAILS);
    bound(MOVE, Y, "3 x", 0, vec![moves("qx")], "no modulus");
    bound(MOVE, Y, "3 x", 1, vec![], "no run");
    let varied =
        with(&schemes(Aim::Unbounded(X), vec![vec![]]), |it| it.varied = vec![CounterId(0)]);
    expect(MOVE, Claim::AtLeast(X, Value::Omega), varied, "no formula");
}

#[test]
fn a_target_is_met_where_the_scheme_ends() {
    let model = format!("{MOVE}\ntarget at q, x >= 2, y >= 297");
    let covers = |aim, times, last: &[Step], part| {
        let steps = [&[repeat(times, vec![edge(0)], [-2, 3, 0])], last].concat();
        expect(&model, Claim::Coverable, schemes(Aim::Target(aim), vec![steps]), part);
    };
    covers(0, "99", &[edge(1)], "valid");
    covers(0, "98", &[edge(0), edge(1)], "valid");
    covers(0, "98", &[edge(1)], FAILS);
    covers(0, "100", &[edge(1)], FAILS);
    covers(0, "99", &[], "a state that does not count");
    covers(1, "99", &[edge(1)], "no such target");
}

#[test]
fn a_final_value_comes_after_a_whole_word() {
    let model = "counters x = 0, y = 0\nstart S\nS -> (9, 0) (-2, 0)";
    let system = crate::read(model);
    let machine = pvas_model::Machine::new(&system).unwrap();
    let next = |edge: &EdgeId| {
        let state = machine.edge(*edge).to;
        machine.moves(state).iter().chain(machine.pops(state)).next().copied()
    };
    let word = std::iter::successors(Some(machine.moves(machine.start())[0]), next);
    let word: Vec<Step> = word.map(Step::Edge).collect();
    reaches(model, X, 7, word.clone(), "valid");
    reaches(model, X, 8, word.clone(), FAILS);
    for end in 0..word.len() {
        reaches(model, X, 9, word[..end].to_vec(), "a state that does not count");
    }
}

#[test]
fn loops_are_no_deeper_than_json_can_be_read() {
    let nest =
        |depth| vec![(0..depth).fold(edge(0), |inner, _| repeat("1", vec![inner], [-2, 3, 0]))];
    reaches(MOVE, Y, 3, nest(24), "valid");
    reaches(MOVE, Y, 3, nest(25), "nested too deeply");
}
