//! The rules about queries: what each accepts, and why it rejects the forgeries.

use std::sync::Arc;

use pvas_certificate::{Certificate, Rejection};
use pvas_model::{Condition, Query};
use serde_json::{Value as Json, json};

/// A token that goes back and forth between p and q.
const SHUTTLE: &str =
    "counters p = 1, q = 0\nstart s\ns -> s : p -= 1, q += 1\ns -> s : q -= 1, p += 1";
/// The same, but the token may be lost.
const LEAKY: &str = "counters p = 1, q = 0\nstart s\ns -> s : p -= 1, q += 1\ns -> s : q -= 1, p += 1\ns -> s : q -= 1";

fn model(text: &str) -> pvas_formats::Model {
    pvas_formats::read(text.as_bytes(), "a.pvas", &Default::default()).unwrap()
}

/// A condition as the reader writes it, but without a lone `All` around it.
fn goal(text: &str, condition: &str) -> Json {
    let query = pvas_formats::parse_query(&model(text), &format!("EF {condition}")).query;
    let Ok(Query::Possibly(goal)) = query else { panic!("{query:?}") };
    match Arc::unwrap_or_clone(goal) {
        Condition::All(parts) => json!(Condition::join(true, parts)),
        other => json!(other),
    }
}

fn verify(text: &str, thesis: Json, arguments: &[Json]) -> Result<(), Rejection> {
    let proofs: Vec<Json> = arguments.iter().map(|it| json!({ "query": it })).collect();
    let certificate = json!({
        "version": 2, "claims": [{ "query": thesis }], "final_values": false, "targets": [], "proofs": proofs,
    });
    Certificate::from_json(&certificate.to_string()).unwrap().verify(&model(text).system)
}

#[track_caller]
fn assert_says(result: Result<(), Rejection>, why: &str) {
    let said = result.unwrap_err().to_string();
    assert!(said.contains(why), "{said}");
}

#[test]
fn a_visit_shows_only_what_holds_at_its_exact_end() {
    let visit = |text, condition, nodes: Json| {
        let (goal, run) = (goal(text, condition), json!({ "initial": [], "nodes": nodes }));
        verify(
            text,
            json!({ "reachable": goal }),
            &[json!({ "visit": { "run": run, "meets": [goal] } })],
        )
    };
    assert_eq!(visit(SHUTTLE, "p = 0", json!([{ "seq": [0] }])), Ok(()));
    assert_says(visit(SHUTTLE, "p = 0", json!([{ "seq": [0, 1] }])), "does not hold");
    assert_says(visit(SHUTTLE, "deadlock", json!([{ "seq": [0] }])), "does not hold");
    assert_says(visit(SHUTTLE, "q = 2", json!([{ "seq": [0, 0] }])), "below zero");
    let pump = json!([{ "loop": { "down": [0, 1], "body": [], "up": [], "times": "omega" } }]);
    assert_says(visit(SHUTTLE, "p = 1", pump), "exact values");

    let stack = "start s\ns -> s : push A B\ns -> t : pop B\nt -> t : pop A";
    assert_eq!(visit(stack, "deadlock", json!([{ "seq": [0, 3, 1, 2] }])), Ok(()));
    assert_says(visit(stack, "deadlock", json!([{ "seq": [0, 3, 1] }])), "does not hold");
    assert_says(visit(stack, "deadlock", json!([{ "seq": [0] }])), "middle of a rule");
}

#[test]
fn a_node_that_the_run_does_not_use_fires_nothing() {
    let fires = |rule: u32| {
        let run = json!({ "initial": [], "nodes": [{ "seq": [2] }, { "seq": [0] }] });
        verify(
            LEAKY,
            json!({ "reachable": { "fireable": [rule] } }),
            &[json!({ "visit": { "run": run, "meets": [] } })],
        )
    };
    assert_eq!(fires(0), Ok(()));
    assert_says(fires(2), "do not establish");
    assert_says(fires(3), "another model");
}

fn cases(text: &str, condition: &str, atoms: Json, clauses: Json) -> Result<(), Rejection> {
    let goal = goal(text, condition);
    let proof = json!({ "cases": { "goal": goal, "atoms": atoms, "clauses": clauses } });
    verify(text, json!({ "unreachable": goal }), &[proof])
}

#[test]
fn the_state_equation_must_be_the_models_own() {
    // Literal 4 says that p >= 2.
    let clauses = |places: Json, sum: Json| json!([[[4], "gate"], [[5], { "equation": [places, { "sum": sum }] }], [[], { "chain": [0, 1] }]]);
    let right = || clauses(json!([1]), json!([[0, "1"], [1, "1"]]));
    assert_eq!(cases(SHUTTLE, "p >= 2", json!([]), right()), Ok(()));
    assert_eq!(cases(LEAKY, "p >= 2", json!([]), right()), Ok(()));
    let wrong = Err(Rejection::Groundless(1));
    assert_eq!(cases(SHUTTLE, "p >= 1", json!([]), right()), wrong);
    assert_eq!(cases(&SHUTTLE.replace("q += 1", "q += 2"), "p >= 2", json!([]), right()), wrong);
    assert_eq!(cases(&SHUTTLE.replace("p = 1", "p >= 1"), "p >= 2", json!([]), right()), wrong);
    assert_eq!(cases(SHUTTLE, "p >= 2", json!([]), clauses(json!([]), json!([[0, "1"]]))), wrong);
    assert_eq!(cases(SHUTTLE, "p >= 2", json!([]), clauses(json!([9]), json!([[0, "1"]]))), wrong);
    assert_says(
        cases(&format!("{SHUTTLE}\ns -> s : q = 0"), "p >= 2", json!([]), right()),
        "resets",
    );
}

#[test]
fn clauses_must_follow_from_the_gates_and_from_earlier_clauses() {
    let check = |clauses: Json| cases(SHUTTLE, "p >= 1 or q >= 1", json!([]), clauses);
    let (output, any) = (json!([[8], "gate"]), json!([[9, 4, 6], "gate"]));
    assert_says(check(json!([output, any])), "not empty");
    assert_says(check(json!([[[99], "gate"]])), "no such gate");
    for forged in [
        json!([[9], "gate"]),
        json!([[4], "gate"]),
        json!([[9, 4], "gate"]),
        json!([[4], { "chain": [0, 1] }]),
        json!([[], { "chain": [0, 1, 1] }]),
        json!([[], { "chain": [2] }]),
        json!([[5], "known"]),
        json!([[], "known"]),
    ] {
        assert_eq!(check(json!([output, any, forged])), Err(Rejection::Groundless(2)), "{forged}");
    }
}

#[test]
fn a_trap_must_begin_marked_and_name_all_that_can_empty_it() {
    let check = |text: &str, condition, trap: Json| {
        let clauses = json!([[[5], "gate"], [[4], { "trap": trap }], [[], { "chain": [0, 1] }]]);
        cases(text, condition, json!([]), clauses)
    };
    assert_eq!(check(SHUTTLE, "p + q <= 0", json!([[0, 1], [], []])), Ok(()));
    let wrong = Err(Rejection::Groundless(1));
    assert_eq!(check(LEAKY, "p + q <= 0", json!([[0, 1], [], []])), wrong);
    assert_eq!(check(LEAKY, "p + q <= 0", json!([[0, 1], [2], []])), wrong);
    assert_eq!(check(SHUTTLE, "p <= 0", json!([[0], [], []])), wrong);
    assert_eq!(check(SHUTTLE, "p <= 0", json!([[0, 1], [], []])), wrong);
    for first in ["p = 0", "p >= 0"] {
        let empty = SHUTTLE.replace("p = 1", first);
        assert_eq!(check(&empty, "p + q <= 0", json!([[0, 1], [], []])), wrong);
        assert_eq!(check(&empty, "p + q <= 0", json!([[0, 1], [], [0]])), wrong);
    }
}

#[test]
fn a_siphon_must_name_all_that_can_feed_it() {
    // Variable 3 counts the firings of edge 0, and literal 6 says that there is one.
    let check = |first: &str, more: &str, siphon: Json| {
        let text = format!("counters {first}, q = 0\nstart s\ns -> s : p >= 1, q += 1\n{more}");
        let equation = json!({ "equation": [[], { "sum": [[0, "1"], [1, "1"]] }] });
        let clauses = json!([[[4], "gate"], [[7], { "siphon": siphon }], [[5, 6], equation], [[], { "chain": [0, 1, 2] }]]);
        cases(&text, "q >= 1", json!([[[[3, "1"]], "-1"]]), clauses)
    };
    assert_eq!(check("p = 0", "s -> s : p >= 1, p += 1", json!([[0], [], [0]])), Ok(()));
    let wrong = Err(Rejection::Groundless(1));
    assert_eq!(check("p = 0", "s -> s : p += 1", json!([[0], [], [0]])), wrong);
    assert_eq!(check("p = 0", "s -> s : p += 1", json!([[0], [1], [0]])), wrong);
    assert_eq!(check("p = 1", "", json!([[0], [], [0]])), wrong);
    assert_eq!(check("p >= 0", "", json!([[0], [], [0]])), wrong);
    assert_eq!(check("p = 0", "", json!([[], [], [0]])), wrong);
}

fn listing(markings: &[[i32; 2]], exact: bool, thesis: &Json) -> Json {
    let mut table = pvas_certificate::TableBuilder::default();
    table.context();
    for marking in markings {
        let value = |&it: &i32| {
            if it < 0 { pvas_model::Value::Omega } else { pvas_model::Int::from(it).into() }
        };
        table.fact(
            Default::default(),
            (0..).map(pvas_model::CounterId).zip(marking.iter().map(value)),
        );
    }
    let mut table = table.finish().unwrap();
    table.exact = (0..2).map(pvas_model::CounterId).filter(|_| exact).collect();
    json!({ "listing": { "table": table, "theses": [thesis] } })
}

#[test]
fn a_listing_must_be_exact_and_closed_and_agree_with_its_theses() {
    let check = |text, markings: &[[i32; 2]], exact, thesis: Json| {
        verify(text, thesis.clone(), &[listing(markings, exact, &thesis)])
    };
    let (two, three) = (&[[1, 0], [0, 1]], &[[1, 0], [0, 1], [0, 0]]);
    let never = || json!({ "unreachable": "stuck" });
    assert_eq!(check(SHUTTLE, two, true, never()), Ok(()));
    assert_says(check(LEAKY, two, true, never()), "lacks the result");
    assert_says(check(LEAKY, two, false, never()), "exact values");
    assert_says(check(LEAKY, &[[-1, -1]], true, never()), "omega");
    assert_says(check(LEAKY, three, true, never()), "contradicts");
    assert_says(check(LEAKY, three, true, json!({ "reachable": "stuck" })), "cannot show");

    let (home, away) = (goal(LEAKY, "p = 1"), goal(LEAKY, "q = 1"));
    assert_eq!(check(SHUTTLE, two, true, json!({ "within_reach": home })), Ok(()));
    assert_says(check(LEAKY, three, true, json!({ "within_reach": home })), "contradicts");
    assert_eq!(check(LEAKY, three, true, json!({ "out_of_reach": ["stuck", home] })), Ok(()));
    assert_says(check(LEAKY, three, true, json!({ "out_of_reach": [away, home] })), "contradicts");
}

#[test]
fn a_descent_needs_a_proof_that_its_weights_can_always_fall() {
    let check = |text, markings: &[[i32; 2]], weights: Json, falling: Json| {
        let standstill = json!({ "unreachable": { "all": [goal(text, "q <= 0"), { "not": { "fireable": falling } }] } });
        let descent = json!({ "descent": { "goal": goal(text, "q >= 1"), "weights": weights } });
        verify(
            text,
            json!({ "within_reach": goal(text, "q >= 1") }),
            &[listing(markings, true, &standstill), descent],
        )
    };
    let two = &[[1, 0], [0, 1]];
    assert_eq!(check(SHUTTLE, two, json!([[0, "1"]]), json!([0])), Ok(()));
    assert_says(check(SHUTTLE, two, json!([[0, "1"], [1, "1"]]), json!([0])), "no earlier proof");
    assert_says(check(SHUTTLE, two, json!([[1, "-1"]]), json!([0])), "not positive");
    assert_says(
        check(LEAKY, &[[1, 0], [0, 1], [0, 0]], json!([[0, "1"]]), json!([0])),
        "contradicts",
    );
}

#[test]
fn an_observers_proofs_must_be_about_its_own_test() {
    // States 1 and 2 are the target and the start of the test, which edges 3 and then 2 pass.
    let check = |condition, is_reached: bool, proofs: Json| {
        let goal = goal(SHUTTLE, condition);
        let thesis = json!({ if is_reached { "reachable" } else { "unreachable" }: goal });
        verify(
            SHUTTLE,
            thesis,
            &[json!({ "observer": { "goal": goal, "is_reached": is_reached, "proofs": proofs } })],
        )
    };
    let run = json!([{ "run": { "initial": [], "nodes": [{ "seq": [0, 3, 2] }] } }]);
    let weights = json!({ "weights": { "counters": [[0, "1"], [1, "1"]], "states": [] } });
    let never = json!([weights, { "siphon": { "counters": [], "states": [1] } }]);
    assert_eq!(check("p <= 0", true, run.clone()), Ok(()));
    assert_eq!(check("q >= 2", false, never.clone()), Ok(()));
    assert_says(check("q >= 2", true, run.clone()), "test of a condition");
    assert_says(check("p <= 0", false, run), "test of a condition");
    assert_says(check("q >= 1", false, never), "test of a condition");
    assert_says(check("q >= 2", false, json!([{ "query": "shape" }])), "about its target");
}

#[test]
fn a_workflow_net_cannot_be_called_none() {
    let check = |text| verify(text, json!("no_workflow"), &[json!("shape")]);
    assert_eq!(check(SHUTTLE), Ok(()));
    assert_says(
        check("counters i = 1, o = 0\nstart s\ns -> s : i -= 1, o += 1"),
        "it is a workflow net",
    );
}
