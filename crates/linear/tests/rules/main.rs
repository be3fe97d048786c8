//! The kernel and the rules that rest on it: right certificates, and wrong ones with the reason for
//! each. The refutations of the rules come from the prover, so a wrong proof is as good as it can be.

mod kernel;
mod polyhedra;
mod schemes;

use std::sync::Arc;

use pvas_certificate::{Certificate, Claim, Formula, Linear, Proof, Quantity, Refutation, Subject};
use pvas_linear::{Unproved, prove};
use pvas_model::{CounterId, Int, Machine, System};

/// Every model has these two counters.
const X: Quantity = Quantity::Counter(CounterId(0));
const Y: Quantity = Quantity::Counter(CounterId(1));

/// A form such as `2 x - y + 3`, whose variables are numbered as in `names`.
fn form(text: &str, names: &str) -> Linear {
    let term = |term: &str| {
        let is_name = |it: &char| it.is_alphabetic();
        let (factor, name): (String, String) = term.chars().partition(|it| !is_name(it));
        let factor = match factor.replace(' ', "").as_str() {
            "" => Int::from(u32::from(!name.is_empty())),
            "-" => -Int::ONE,
            digits => digits.parse().unwrap(),
        };
        let variable = names.split(' ').position(|it| it == name);
        assert_eq!(variable.is_none(), name.is_empty(), "{text}");
        variable.map_or(factor.clone().into(), |at| &Linear::variable(at) * &factor)
    };
    text.replace('-', "+-").split('+').map(term).fold(Linear::default(), |sum, it| &sum + &it)
}

/// Constraints such as `x + y = 3, h <= x`.
fn constraints(text: &str, names: &str) -> Vec<Linear> {
    let mut all = Vec::new();
    for part in text.split_terminator(',') {
        let (left, right) = part.split_once('=').unwrap();
        let slack = &form(right, names) - &form(left.trim_end_matches('<'), names);
        all.extend((!left.ends_with('<')).then(|| &slack * &-Int::ONE));
        all.push(slack);
    }
    all
}

/// The greatest of some minima, as in `x / 2 & 7 | 1`.
fn formula(text: &str) -> Formula {
    let quotient = |text: &str| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        (form(above, "x y"), below.trim().parse().unwrap())
    };
    Formula(text.split('|').map(|least| least.split('&').map(quotient).collect()).collect())
}

fn read(model: &str) -> System {
    let name = if model.contains("start S") { "model.gvas" } else { "model.pvas" };
    pvas_formats::read(model.as_bytes(), name, &Default::default()).unwrap().system
}

/// The certificate, with an empty sum for each implication that is false. That of a grammar is
/// about final values.
fn certificate(system: &System, claim: Claim, mut proof: Proof) -> Certificate {
    let (machine, final_values) = (Machine::new(system).unwrap(), system.end.is_some());
    let subject = Subject::new(system, &machine, &system.targets, final_values).unwrap();
    let mut found = Vec::new();
    let mut judge = |_, premises: Vec<Linear>, goals: &[Vec<Linear>]| {
        found.push(match prove(&premises, goals, &mut |_| Ok(())).unwrap() {
            Ok(refutation) => refutation,
            Err(Unproved::Against(_)) => Refutation::Sum(Vec::new()),
            Err(_) => panic!("the prover gave up"),
        });
        Ok(())
    };
    match &mut proof {
        Proof::Polyhedra(it) => it.refutations = (it.derive(&subject, &mut judge), found).1,
        Proof::Schemes(it) => it.refutations = (it.derive(&subject, &mut judge), found).1,
        _ => {}
    }
    Certificate::new(vec![claim], system.targets.clone(), final_values, vec![Arc::new(proof)])
}

fn verdict(system: &System, json: &str) -> String {
    match Certificate::from_json(json) {
        Ok(read) => read.verify(system).map_or_else(|it| it.to_string(), |()| "valid".into()),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn expect(model: &str, claim: Claim, proof: Proof, part: &str) {
    let system = read(model);
    let said = verdict(&system, &certificate(&system, claim, proof).to_json());
    assert!(said.contains(part), "expected {part:?}, got {said:?}");
}

fn with<T: Clone>(proof: &T, change: impl FnOnce(&mut T)) -> T {
    let mut changed = proof.clone();
    change(&mut changed);
    changed
}
