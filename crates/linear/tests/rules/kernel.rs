//! Refutations, written out.

use std::sync::Arc;

use pvas_certificate::{Certificate, Claim, Context, Fact, Polyhedra, Proof, Refutation};
use pvas_model::StateId;

use crate::{X, certificate, constraints, form, formula, read, verdict, with};

fn sum(parts: &[(usize, i32)]) -> Refutation {
    Refutation::Sum(parts.iter().map(|&(at, by)| (at, by.into())).collect())
}

fn split(text: &str, cases: [Refutation; 2]) -> Refutation {
    Refutation::Split(form(text, "x y"), Box::new(cases))
}

/// Whether `refutation` shows that the premises imply one of the goals.
fn holds(premises: &str, goals: &[&str], refutation: Refutation) -> bool {
    let goals: Vec<_> = goals.iter().map(|goal| constraints(goal, "x y")).collect();
    refutation.holds(&mut constraints(premises, "x y"), &goals)
}

#[test]
fn a_sum_must_be_negative_for_all_natural_numbers() {
    assert!(holds("3 <= x, x <= 2", &[], sum(&[(0, 1), (1, 1)])));
    assert!(holds("x + y <= -1", &[], sum(&[(0, 1)])));
    assert!(holds("7 <= 2 x, 3 x <= 10", &[], sum(&[(0, 3), (1, 2)])));
    assert!(holds("3 <= x, x + y <= 2", &[], sum(&[(1, 1), (0, 2), (1, 1)])));
    // The constant is 0, a coefficient is positive, a multiplier is negative, a premise is missing.
    assert!(!holds("3 <= x, x <= 3", &[], sum(&[(0, 1), (1, 1)])));
    assert!(!holds("3 <= x, x <= y", &[], sum(&[(0, 1), (1, 1)])));
    assert!(!holds("0 <= x + 1", &[], sum(&[(0, -1)])));
    assert!(!holds("3 <= x, x <= 2", &[], sum(&[(0, 1), (2, 1)])));
    assert!(!holds("3 <= x, x <= 2", &[], sum(&[])));
}

#[test]
fn a_split_leaves_out_only_fractions() {
    let cases = || [sum(&[(1, 1), (2, 2)]), sum(&[(0, 1), (2, 2)])];
    assert!(holds("3 <= 2 x, 2 x <= 3", &[], split("x - 2", cases())));
    assert!(holds("2 y + 1 <= 2 x, 2 x <= 2 y + 1", &[], split("x - y - 1", cases())));
    assert!(!holds("2 <= 2 x, 2 x <= 3", &[], split("x - 2", cases())));
    assert!(!holds("3 <= 2 x, 2 x <= 4", &[], split("x - 2", cases())));
    // The first case's premise is gone in the second.
    let stale = [sum(&[(0, 1), (1, 1)]), sum(&[(1, 1), (2, 1)])];
    assert!(!holds("x <= 1", &[], split("x - 2", stale)));
}

#[test]
fn a_goal_needs_each_of_its_constraints() {
    let within = |goal, count| Refutation::Within(goal, vec![sum(&[(0, 1), (1, 1)]); count]);
    assert!(holds("x <= 2", &["x <= 2, x <= 5"], within(0, 2)));
    assert!(holds("x <= 2", &["x <= 0", "x <= 3"], within(1, 1)));
    assert!(holds("", &[""], within(0, 0)));
    assert!(holds("", &["5 <= x", "x <= 4"], split("x - 5", [within(0, 1), within(1, 1)])));
    assert!(!holds("x <= 2", &["x <= 2, x <= 1"], within(0, 2)));
    assert!(!holds("x <= 2", &["x <= 2, x <= 1"], within(0, 1)));
    assert!(!holds("x <= 2", &["x <= 3"], within(1, 1)));
    assert!(!holds("", &["6 <= x", "x <= 4"], split("x - 5", [within(0, 1), within(1, 1)])));
}

#[test]
fn a_certificate_has_just_its_refutations_and_a_version_that_knows_them() {
    let system = read("counters x = 0, y = 0\nstart p\np -> p : x += 1, y >= 1");
    let facts = vec![Fact(StateId(0), constraints("x + y <= 0", "x y"))];
    let contexts = vec![Context { facts, calls: vec![] }];
    let table =
        Polyhedra { contexts, reached: 1, bounds: vec![(X, formula("0"))], ..Default::default() };
    let right = certificate(&system, Claim::AtMost(X, 0.into()), Proof::Polyhedra(table));
    let changed = |change: fn(&mut Vec<Refutation>)| {
        let Proof::Polyhedra(table) = &*right.proofs[0] else { unreachable!() };
        let proof = Arc::new(Proof::Polyhedra(with(table, |it| change(&mut it.refutations))));
        verdict(&system, &with(&right, |it| it.proofs = vec![proof]).to_json())
    };
    assert_eq!(changed(|_| {}), "valid");
    assert!(changed(|all| all.push(sum(&[]))).contains("left over"));
    assert!(changed(|all| drop(all.pop())).contains("refutation 2 does not show"));
    assert!(changed(|all| all[1] = sum(&[])).contains("refutation 1 does not show"));
    let versioned = |version: u32| {
        let json = right.to_json().replace("\"version\":2", &format!("\"version\":{version}"));
        verdict(&system, &json)
    };
    assert!(versioned(1).contains("only version 2 has"));
    assert!(versioned(1000).contains("format version 1000"));
}

#[test]
fn a_refutation_is_no_deeper_than_json_can_be_read() {
    let contradiction = || sum(&[(0, 1)]);
    let nest =
        |depth| (0..depth).fold(contradiction(), |inner, _| split("x", [inner, contradiction()]));
    assert!(holds("x <= -1", &[], nest(36)));
    assert!(!holds("x <= -1", &[], nest(37)));
    let table = Polyhedra { refutations: vec![nest(36)], ..Default::default() };
    let certificate =
        Certificate::new(vec![], vec![], false, vec![Arc::new(Proof::Polyhedra(table))]);
    assert_eq!(Certificate::from_json(&certificate.to_json()).unwrap(), certificate);
}
