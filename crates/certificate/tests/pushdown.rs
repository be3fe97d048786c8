//! Certificates written out by hand for the run, table, ranking and flow rules: right ones, and
//! wrong ones with the reason for each.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pvas_certificate::{Certificate, FormatError, Rejection};
use serde_json::{Value as Json, json};

fn verdict(model: &str, claim: Json, proof: &Json) -> String {
    let system =
        pvas_formats::read(model.as_bytes(), "model.pvas", &Default::default()).unwrap().system;
    let text = json!({"version": 1, "claims": [claim], "final_values": false, "targets": system.targets, "proofs": [proof]});
    match Certificate::from_json(&text.to_string()) {
        Ok(certificate) => {
            certificate.verify(&system).map_or_else(|it| it.to_string(), |()| "valid".into())
        }
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn expect(model: &str, claim: Json, proof: &Json, part: &str) {
    let said = verdict(model, claim, proof);
    assert!(said.contains(part), "expected {part:?}, got {said:?}");
}

fn with(proof: &Json, pointer: &str, value: Json) -> Json {
    let mut changed = proof.clone();
    *changed.pointer_mut(pointer).unwrap() = value;
    changed
}

fn run(nodes: Json) -> Json {
    json!({"run": {"initial": [], "nodes": nodes}})
}

fn cycle(down: Json, body: Json, up: Json, times: &str) -> Json {
    json!({"loop": {"down": down, "body": body, "up": up, "times": times}})
}

fn repeat(items: Json, times: &str) -> Json {
    cycle(items, json!([]), json!([]), times)
}

fn unbounded(part: &str) -> Json {
    json!({"unbounded": part})
}

fn bounded(part: &str) -> Json {
    json!({"bounded": part})
}

fn x(claim: &str, value: &str) -> Json {
    json!({claim: [{"counter": 0}, value]})
}

const DOUBLE: &str = "counters x = 2\nstart d\nd -> d : x -= 1, push A\nd -> u\nu -> u : pop A, x += 2\ntarget at u, x >= 4";
const RETURNS: &str = "counters x = 0\nstart d\nd -> d : push A\nd -> u\nu -> u : pop A, x += 2\nu -> u : pop B, x += 9";

#[test]
fn a_run_reaches_what_it_computes_and_no_more() {
    let twice = run(json!([cycle(json!([0]), json!([1]), json!([2]), "2")]));
    expect(DOUBLE, x("at_least", "4"), &twice, "valid");
    expect(DOUBLE, json!("coverable"), &twice, "valid");
    expect(DOUBLE, json!({"at_least": ["height", "2"]}), &twice, "valid");
    expect(DOUBLE, x("at_least", "5"), &twice, "do not establish");
    expect(DOUBLE, json!({"at_least": ["height", "3"]}), &twice, "do not establish");
    expect(DOUBLE, json!({"at_least": [{"counter": 1}, "0"]}), &twice, "do not establish");
    expect(
        DOUBLE,
        x("at_least", "4"),
        &with(&twice, "/run/nodes/0/loop/times", json!("3")),
        "below zero",
    );
    expect(
        DOUBLE,
        x("at_least", "4"),
        &with(&twice, "/run/nodes/0/loop/times", json!("omega")),
        "below zero",
    );
    expect(
        DOUBLE,
        x("at_least", "2"),
        &with(&twice, "/run/nodes/0/loop/times", json!("0")),
        "below 1",
    );
    expect(
        DOUBLE,
        x("at_least", "9"),
        &with(&twice, "/run/initial", json!([[0, "9"]])),
        "not initial",
    );
}

#[test]
fn a_run_must_follow_states_and_stack() {
    let claim = || x("at_least", "2");
    expect(RETURNS, claim(), &run(json!([{"seq": [0, 1, 2]}])), "valid");
    expect(RETURNS, claim(), &run(json!([{"seq": [0, 2]}])), "states");
    expect(RETURNS, claim(), &run(json!([{"seq": [0, 1, 3]}])), "not on top");
    expect(RETURNS, claim(), &run(json!([{"seq": [0, 1, 2, 2]}])), "not on top");
    expect(
        RETURNS,
        claim(),
        &run(json!([{"seq": [0]}, {"seq": [0, {"node": 0}, 1, 2]}])),
        "not on top",
    );
    expect(
        RETURNS,
        claim(),
        &run(json!([cycle(json!([0]), json!([1]), json!([2, 2]), "5")])),
        "not on top",
    );
    expect(
        RETURNS,
        claim(),
        &run(json!([cycle(json!([0]), json!([0, 1]), json!([2]), "5")])),
        "not on top",
    );
    expect(RETURNS, claim(), &run(json!([repeat(json!([1]), "5")])), "states");
    expect(RETURNS, claim(), &run(json!([{"seq": [{"node": 0}]}])), "not before it");
    expect(RETURNS, claim(), &run(json!([{"seq": [4]}])), "edge that the model lacks");
    expect(RETURNS, claim(), &run(json!([{"seq": []}])), "empty");
}

#[test]
fn pumps_prove_what_they_raise() {
    let ascending = run(json!([cycle(json!([0]), json!([1]), json!([2]), "omega")]));
    expect(RETURNS, unbounded("counters"), &ascending, "valid");
    expect(RETURNS, unbounded("stack"), &ascending, "valid");
    let pushes = run(json!([repeat(json!([0]), "omega")]));
    expect(RETURNS, unbounded("stack"), &pushes, "valid");
    expect(RETURNS, unbounded("counters"), &pushes, "do not establish");

    let fuel = "counters x = 0\nstart a\na -> a : x += 1\na -> a : x -= 5, push A";
    let both = |order: Json| {
        run(json!([repeat(json!([0]), "omega"), repeat(json!([1]), "omega"), {"seq": order}]))
    };
    expect(fuel, unbounded("stack"), &both(json!([{"node": 0}, {"node": 1}])), "valid");
    expect(fuel, unbounded("stack"), &both(json!([{"node": 1}, {"node": 0}])), "below zero");
}

#[test]
fn tests_from_above_and_resets_stop_pumps() {
    let pump = run(json!([repeat(json!([0]), "omega")]));
    let model = |rule: &str| {
        format!("counters x = 0, y = 0\nstart a\na -> a : {rule}\na -> a : x <= 7, y += 1")
    };
    expect(&model("y == 0, x += 1"), unbounded("counters"), &pump, "valid");
    expect(&model("x <= 1000, x += 1"), unbounded("counters"), &pump, "stops its run");
    expect(&model("x = 5"), unbounded("counters"), &pump, "do not establish");
    expect(&model("x == 0, x = 5, y += 1"), unbounded("counters"), &pump, "stops its run");
    let then_test = run(json!([repeat(json!([0]), "omega"), {"seq": [{"node": 0}, 1]}]));
    expect(&model("x += 1"), unbounded("counters"), &then_test, "stops its run");
}

#[test]
fn huge_counts_are_multiplied_up_to_a_limit() {
    let model = "counters x = 0\nstart a\na -> a : x += 1";
    let count = format!("1{}", "0".repeat(9000));
    let tower = |height: usize| {
        let inner = (1..height).map(|node| repeat(json!([{"node": node - 1}]), &count));
        run([repeat(json!([0]), &count)].into_iter().chain(inner).collect())
    };
    expect(model, x("at_least", &format!("1{}", "0".repeat(27_000))), &tower(3), "valid");
    expect(model, x("at_least", "1"), &tower(50), "39,000 digits");
}

fn double_table() -> Json {
    let fact = |state: u32, value: &str| json!([state, [[0, value]]]);
    json!({"table": {
        "exact": [], "retired": [],
        "contexts": [[fact(0, "2"), fact(1, "4")], [fact(0, "1"), fact(1, "2")], [fact(0, "0"), fact(1, "0")]],
        "calls": [[0, 0, 1], [2, 0, 2]],
    }})
}

#[test]
fn a_closed_table_bounds_values_and_height() {
    let table = double_table();
    expect(DOUBLE, x("at_most", "4"), &table, "valid");
    expect(DOUBLE, json!({"at_most": ["height", "2"]}), &table, "valid");
    expect(DOUBLE, bounded("system"), &table, "valid");
    expect(&DOUBLE.replace(">= 4", ">= 5"), json!("not_coverable"), &table, "valid");
    expect(DOUBLE, json!("not_coverable"), &table, "do not establish");
    expect(DOUBLE, x("at_most", "3"), &table, "do not establish");
    expect(DOUBLE, json!({"at_most": ["height", "1"]}), &table, "do not establish");
    expect(&DOUBLE.replace("x = 2", "x >= 2"), bounded("counters"), &table, "initial");
}

#[test]
fn a_table_with_a_gap_is_rejected() {
    let reject = |pointer: &str, value: Json, part: &str| {
        expect(
            DOUBLE,
            bounded("counters"),
            &with(&double_table(), &format!("/table/{pointer}"), value),
            part,
        );
    };
    reject("contexts/0/1/1/0/1", json!("3"), "lacks the result of edge 2");
    reject("contexts/0/0/1/0/1", json!("1"), "initial");
    reject("contexts/2/1/1/0/1", json!("-1"), "negative");
    reject("contexts/2", json!([[0, []]]), "lacks the result of edge 1");
    reject("calls", json!([[0, 0, 1]]), "lacks the result of edge 0");
    reject("calls/0/2", json!(2), "lacks the result of edge 0");
    reject("calls/0/2", json!(3), "context that the table lacks");
    reject("contexts/0/0/1", json!([[0, "2"], [0, "2"]]), "out of order");
    reject("contexts/0/1/0", json!(7), "state that the model lacks");
    reject("contexts", json!([]), "no first context");
    reject("retired", json!([[0, 5], [1, 0]]), "retired states");
    reject("retired", json!([[1, 0]]), "do not establish");
}

#[test]
fn a_cycle_of_calls_bounds_no_height() {
    let model = "counters x = 1\nstart a\na -> a : push A";
    let table = json!({"table": {"exact": [], "retired": [], "contexts": [[[0, [[0, "1"]]]]], "calls": [[0, 0, 0]]}});
    expect(model, bounded("counters"), &table, "valid");
    expect(model, bounded("stack"), &table, "do not establish");
}

#[test]
fn a_greater_value_hides_no_zero_test() {
    let model = "counters x = 1\nstart a\na -> a : x -= 1\na -> b : x == 0\ntarget at b";
    let table = |exact: Json| json!({"table": {"exact": exact, "retired": [], "contexts": [[[0, [[0, "1"]]]]], "calls": []}});
    expect(model, json!("not_coverable"), &table(json!([])), "lacks the result of edge 1");
    expect(model, json!("not_coverable"), &table(json!([0])), "lacks the result of edge 0");
    expect(&model.replace("x -= 1", "x >= 1"), json!("not_coverable"), &table(json!([0])), "valid");
}

#[test]
fn an_omega_with_a_floor_fails_a_zero_test() {
    let model = "counters x = 3\nstart a\na -> a : x += 1\na -> b : x <= 1\ntarget at b";
    let table = json!({"table": {"exact": [0], "retired": [], "contexts": [[[0, [[0, "omega"]]]]], "calls": [], "floors": [[0, 0, 2]]}});
    let check =
        |model: &str, table: &Json, part: &str| expect(model, json!("not_coverable"), table, part);
    check(model, &table, "valid");
    check(&model.replace("x = 3", "x >= 2"), &table, "valid");
    check(&model.replace("x += 1", "x >= 3, x -= 1"), &table, "valid");
    check(&model.replace("x = 3", "x >= 1"), &table, "initial");
    check(&model.replace("x += 1", "x -= 1"), &table, "lacks the result of edge 0");
    check(&model.replace("x += 1", "x = 1"), &table, "lacks the result of edge 0");
    check(model, &with(&table, "/table/floors/0/2", json!(1)), "lacks the result of edge 1");
    check(model, &with(&table, "/table/floors/0/2", json!(4)), "initial");
    check(model, &with(&table, "/table/floors/0/0", json!(1)), "out of range");
    check(model, &with(&table, "/table/exact", json!([])), "not on an exact counter");
    check(model, &with(&table, "/table/contexts/0/0/1/0/1", json!("3")), "not that of an omega");
}

fn omega_table() -> Json {
    json!({"exact": [], "retired": [], "contexts": [[[0, [[0, "omega"]]], [1, [[0, "omega"]]]]], "calls": [[0, 0, 0]]})
}

#[test]
fn ranks_rule_out_both_kinds_of_pump() {
    let ranks = json!([[0, "0", 0, "0"], [1, "0", 0, "0"]]);
    let proof = json!({"ranking": {
        "weights": ["1"], "table": omega_table(), "large": [0], "displacements": ["0", "omega"],
        "descending": ranks, "ascending": ranks, "stack": true,
    }});
    expect(DOUBLE, bounded("system"), &proof, "valid");
    expect(DOUBLE, json!({"bounded_from_any_value": "system"}), &proof, "valid");
    expect(DOUBLE, x("at_most", "4"), &proof, "do not establish");
    expect(&DOUBLE.replace("x = 2", "x >= 2"), bounded("stack"), &proof, "do not establish");
    let free = DOUBLE.replace("x -= 1, ", "");
    let counter_only = with(&proof, "/ranking/stack", json!(false));
    expect(&free, bounded("counters"), &counter_only, "ranks do not hold across edge 2");
    expect(&free.replace(", x += 2", ", x += 0"), bounded("counters"), &counter_only, "valid");
    expect(
        &free.replace(", x += 2", ", x += 0"),
        bounded("stack"),
        &proof,
        "ranks do not hold across edge 0",
    );
    expect(
        &DOUBLE.replace("x -= 1", "x += 1"),
        bounded("counters"),
        &counter_only,
        "ranks do not hold across edge 0",
    );
    let reject = |field: &str, value: Json, part: &str| {
        expect(
            DOUBLE,
            bounded("counters"),
            &with(&counter_only, &format!("/ranking/{field}"), value),
            part,
        );
    };
    reject("displacements/1", json!("1000"), "displacements do not hold");
    reject("displacements/0", json!("-5"), "displacements do not hold");
    reject("large", json!([]), "large contexts");
    reject("weights/0", json!("-1"), "negative");
    reject("weights/0", json!("0"), "do not establish");
    reject("ascending", json!([]), "ranks for each fact");
}

#[test]
fn a_flow_bounds_the_weighted_sum() {
    let model = DOUBLE.replace("x += 2", "x += 1");
    let proof = json!({"flow": {"weights": ["1"], "table": omega_table(), "entries": ["2"], "displacements": ["0", "0"]}});
    expect(&model, x("at_most", "2"), &proof, "valid");
    expect(&model, json!("not_coverable"), &proof, "valid");
    expect(&model.replace(">= 4", ">= 2"), json!("not_coverable"), &proof, "do not establish");
    expect(DOUBLE, x("at_most", "2"), &proof, "displacements do not hold");
    expect(&model, x("at_most", "1"), &with(&proof, "/flow/entries/0", json!("1")), "initial");
    let rising = model.replace("x -= 1", "x += 1").replace("pop A, x += 1", "pop A, x -= 1");
    expect(&rising, x("at_most", "2"), &proof, "entries do not hold");
}

#[test]
fn claims_about_a_grammar_are_about_values_that_it_has() {
    let grammar = b"counters x = 7\nstart S\nS -> -8";
    let system = pvas_formats::read(grammar, "g.gvas", &Default::default()).unwrap().system;
    let said = |claim: Json, final_values: bool| {
        let text = json!({"version": 1, "claims": [claim], "final_values": final_values, "targets": [], "proofs": []});
        Certificate::from_json(&text.to_string())
            .unwrap()
            .verify(&system)
            .map_err(|it| it.to_string())
    };
    assert_eq!(said(x("at_least", "7"), false), Ok(()));
    assert!(said(x("at_least", "0"), true).unwrap_err().contains("do not establish"));
    assert!(said(json!({"at_least": ["height", "0"]}), false).unwrap_err().contains("no stack"));
    assert!(said(bounded("system"), false).unwrap_err().contains("no stack"));
}

#[test]
fn one_long_node_can_be_interrupted() {
    let model = b"counters x = 0\nstart a\na -> a : x += 1";
    let system = pvas_formats::read(model, "m.pvas", &Default::default()).unwrap().system;
    let proof = run(json!([{"seq": vec![0; 5000]}]));
    let text = json!({"version": 1, "claims": [x("at_least", "1")], "final_values": false, "targets": [], "proofs": [proof]});
    let asked = AtomicUsize::new(0);
    let result = Certificate::from_json(&text.to_string())
        .unwrap()
        .verify_until(&system, &|| asked.fetch_add(1, Relaxed) > 2);
    assert_eq!(result, Err(Rejection::Interrupted));
}

#[test]
fn unknown_rules_fields_and_versions_are_errors() {
    expect(DOUBLE, bounded("counters"), &json!({"trust_me": {}}), "unknown variant");
    expect(DOUBLE, json!("fine"), &double_table(), "unknown variant");
    expect(
        DOUBLE,
        x("at_least", "2"),
        &json!({"run": {"initial": [], "nodes": [], "extra": 1}}),
        "unknown field",
    );
    assert!(matches!(Certificate::from_json(r#"{"version": 3}"#), Err(FormatError::Version(3))));
}
