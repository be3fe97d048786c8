//! The rules that read a machine as a net: what each accepts, and why it rejects the rest.

use std::sync::Arc;

use pvas_certificate::{
    Basis, Bits, Certificate, Claim, Pairs, Part, Proof, Quantity, Rejection, Siphon, Weights,
};
use pvas_model::{
    Configuration, Counter, CounterId, EdgeId, Rule, StateId, SymbolId, System, Target, Updates,
};

type Amounts<'a> = &'a [(u32, i32)];

fn rule(takes: Amounts, adds: Amounts) -> Rule {
    let mut parts = Updates::default();
    takes.iter().for_each(|&(id, it)| _ = parts.take(CounterId(id), it.into()));
    adds.iter().for_each(|&(id, it)| _ = parts.add(CounterId(id), it.into()));
    Rule { updates: parts.finish(), ..Rule::default() }
}

fn between(from: u32, to: u32, rule: Rule) -> Rule {
    Rule { from: StateId(from), to: StateId(to), ..rule }
}

fn system(initial: &[i32], rules: Vec<Rule>) -> System {
    let counter = |(at, &value): (usize, &i32)| Counter::new(format!("x{at}"), value.into());
    System {
        counters: initial.iter().enumerate().map(counter).collect(),
        states: vec!["p".into(), "q".into()],
        symbols: vec!["A".into()],
        rules,
        ..System::default()
    }
}

/// A token that goes back and forth between x0 and x1, and an edge that would need it in both.
fn shuttle() -> System {
    let both = [(0, 1), (1, 1)];
    let rules = vec![
        rule(&[(0, 1)], &[(1, 1)]),
        rule(&[(1, 1)], &[(0, 1)]),
        rule(&both, &[(0, 1), (1, 2), (2, 1)]),
    ];
    system(&[1, 0, 0], rules)
}

fn opened(mut system: System, counter: usize) -> System {
    system.counters[counter].open = true;
    system
}

fn target(state: Option<u32>, at_least: Amounts) -> Target {
    let at_least = at_least.iter().map(|&(id, least)| (CounterId(id), least.into())).collect();
    Target { state: state.map(StateId), at_least }
}

fn siphon(counters: &[u32], states: &[u32]) -> Proof {
    Proof::Siphon(Siphon {
        counters: counters.iter().copied().map(CounterId).collect(),
        states: states.iter().copied().map(StateId).collect(),
    })
}

fn weights(counters: Amounts, states: Amounts) -> Proof {
    Proof::Weights(Weights {
        counters: counters.iter().map(|&(id, it)| (CounterId(id), it.into())).collect(),
        states: states.iter().map(|&(id, it)| (StateId(id), it.into())).collect(),
    })
}

/// Pairs over the first counters, one for each row.
fn pairs(marked: u64, rows: &[u64]) -> Proof {
    Proof::Pairs(Pairs {
        counters: (0..rows.len()).map(CounterId::new).collect(),
        states: Vec::new(),
        marked: Bits(vec![marked]),
        together: Arc::new(rows.iter().map(|&row| Bits(vec![row])).collect()),
    })
}

fn basis(elements: &[Amounts], dead: &[u32]) -> Proof {
    Proof::Basis(Basis {
        elements: elements.iter().map(|element| target(None, element)).collect(),
        dead: dead.iter().copied().map(EdgeId).collect(),
    })
}

fn at_most(counter: u32, most: i32) -> Claim {
    Claim::AtMost(Quantity::Counter(CounterId(counter)), most.into())
}

fn verify(
    system: &System,
    claim: Claim,
    targets: &[Target],
    proofs: &[Proof],
) -> Result<(), Rejection> {
    let proofs = proofs.iter().cloned().map(Arc::new).collect();
    let json = Certificate::new(vec![claim], targets.to_vec(), false, proofs).to_json();
    Certificate::from_json(&json).unwrap().verify(system)
}

fn proves(system: &System, claim: Claim, proofs: &[Proof]) -> Result<(), Rejection> {
    verify(system, claim, &[], proofs)
}

fn excludes(system: &System, target: Target, proofs: &[Proof]) -> Result<(), Rejection> {
    verify(system, Claim::NotCoverable, &[target], proofs)
}

/// Why proofs are rejected, whatever is claimed.
fn fault(system: &System, proofs: &[Proof]) -> Rejection {
    proves(system, Claim::Finite(Quantity::Height), proofs).unwrap_err()
}

fn violated(what: &'static str, edge: u32) -> Rejection {
    Rejection::Violated { what, edge: EdgeId(edge) }
}

const UNKNOWN: Rejection =
    Rejection::Malformed("an invariant names a counter or state that the model lacks");
const DISORDER: Rejection = Rejection::Malformed("an invariant's lists are out of order");

#[test]
fn a_siphon_keeps_its_counters_down_and_its_states_out_of_reach() {
    let net = system(
        &[1, 0],
        vec![between(0, 1, rule(&[(0, 2)], &[(1, 1)])), rule(&[(1, 1)], &[(0, 5)])],
    );
    let proof = [siphon(&[0, 1], &[1])];
    assert_eq!(proves(&net, at_most(0, 1), &proof), Ok(()));
    assert_eq!(excludes(&net, target(Some(1), &[]), &proof), Ok(()));
    assert_eq!(proves(&net, at_most(0, 0), &proof), Err(Rejection::Unproved(at_most(0, 0))));
    assert_eq!(
        excludes(&net, target(None, &[(0, 1)]), &proof),
        Err(Rejection::Unproved(Claim::NotCoverable))
    );
    assert_eq!(fault(&net, &[siphon(&[0], &[])]), violated("ceilings", 1));
    assert_eq!(fault(&net, &[siphon(&[], &[1])]), violated("ceilings", 0));
    assert_eq!(fault(&opened(net.clone(), 0), &proof), Rejection::NotInitial);
    assert_eq!(fault(&net, &[siphon(&[2], &[])]), UNKNOWN);
    assert_eq!(fault(&net, &[siphon(&[1, 0], &[])]), DISORDER);
}

#[test]
fn weights_bound_each_counter_by_its_share() {
    let net = system(&[7, 0], vec![rule(&[(0, 2)], &[(1, 3)]), rule(&[(1, 3)], &[(0, 2)])]);
    let proof = [weights(&[(0, 3), (1, 2)], &[])];
    assert_eq!(proves(&net, at_most(1, 10), &proof), Ok(()));
    assert_eq!(proves(&net, Claim::BoundedFromAnyValue(Part::Counters), &proof), Ok(()));
    assert_eq!(excludes(&net, target(None, &[(0, 4), (1, 5)]), &proof), Ok(()));
    assert_eq!(proves(&net, at_most(1, 9), &proof), Err(Rejection::Unproved(at_most(1, 9))));
    let equal = target(None, &[(0, 5), (1, 3)]);
    assert_eq!(excludes(&net, equal, &proof), Err(Rejection::Unproved(Claim::NotCoverable)));
    assert_eq!(fault(&net, &[weights(&[(0, 1), (1, 1)], &[])]), violated("weights", 0));
    assert_eq!(fault(&opened(net.clone(), 1), &proof), Rejection::NotInitial);
    let negative = weights(&[(0, -3), (1, -2)], &[]);
    assert_eq!(fault(&net, &[negative]), Rejection::Malformed("a weight is not positive"));
    assert_eq!(fault(&net, &[weights(&[(0, 1), (0, 2)], &[])]), DISORDER);
    assert_eq!(fault(&net, &[weights(&[], &[(2, 1)])]), UNKNOWN);
}

#[test]
fn a_state_can_carry_weight() {
    let net = system(
        &[0],
        vec![between(0, 1, rule(&[], &[(0, 4)])), between(1, 0, rule(&[(0, 4)], &[]))],
    );
    let proof = [weights(&[(0, 1)], &[(0, 4)])];
    assert_eq!(proves(&net, at_most(0, 4), &proof), Ok(()));
    assert_eq!(excludes(&net, target(Some(0), &[(0, 1)]), &proof), Ok(()));
    assert_eq!(fault(&net, &[weights(&[(0, 1)], &[(0, 3)])]), violated("weights", 0));
    assert_eq!(fault(&net, &[weights(&[(0, 1)], &[(0, 5)])]), violated("weights", 1));
}

#[test]
fn later_proofs_may_pass_over_dead_edges() {
    let (token, idle) = (weights(&[(0, 1), (1, 1)], &[]), weights(&[(2, 1)], &[]));
    assert_eq!(proves(&shuttle(), at_most(2, 0), &[token.clone(), idle.clone()]), Ok(()));
    assert_eq!(proves(&shuttle(), at_most(2, 0), &[pairs(0b11, &[0, 0]), idle.clone()]), Ok(()));
    assert_eq!(fault(&shuttle(), &[idle.clone(), token.clone()]), violated("weights", 2));
    // With more tokens the edge is not dead.
    let claim = Claim::BoundedFromAnyValue(Part::Counters);
    assert_eq!(proves(&shuttle(), claim.clone(), &[token, idle]), Err(Rejection::Unproved(claim)));
}

#[test]
fn a_pop_is_dead_only_if_nothing_pushes() {
    let pop = Rule { pop: Some(SymbolId(0)), ..rule(&[], &[(0, 1)]) };
    let mut net = system(&[0], vec![pop]);
    assert_eq!(proves(&net, at_most(0, 0), &[siphon(&[0], &[])]), Ok(()));
    net.stack.push(SymbolId(0));
    assert_eq!(fault(&net, &[siphon(&[0], &[])]), violated("ceilings", 0));
}

#[test]
fn a_reset_counts_with_its_greatest_effect() {
    let mut parts = Updates::default();
    parts.take(CounterId(1), 1.into()).reset(CounterId(0)).add(CounterId(0), 2.into());
    let net = system(&[0, 1], vec![Rule { updates: parts.finish(), ..Rule::default() }]);
    assert_eq!(proves(&net, at_most(0, 2), &[weights(&[(0, 1), (1, 2)], &[])]), Ok(()));
    assert_eq!(fault(&net, &[weights(&[(0, 1), (1, 1)], &[])]), violated("weights", 0));
}

#[test]
fn pairs_show_a_net_safe() {
    let (net, proof) = (shuttle(), [pairs(0b011, &[0, 0, 0])]);
    assert_eq!(proves(&net, at_most(1, 1), &proof), Ok(()));
    assert_eq!(proves(&net, at_most(2, 0), &proof), Ok(()));
    assert_eq!(excludes(&net, target(None, &[(0, 1), (1, 1)]), &proof), Ok(()));
    assert_eq!(proves(&net, at_most(1, 0), &proof), Err(Rejection::Unproved(at_most(1, 0))));
    assert_eq!(fault(&net, &[pairs(0b001, &[0, 0, 0])]), violated("pairs", 0));
    assert_eq!(fault(&net, &[pairs(0b010, &[0, 0, 0])]), Rejection::NotInitial);
    assert_eq!(fault(&opened(net.clone(), 0), &proof), Rejection::NotInitial);
    // If x0 and x1 can be marked together, the first edge makes two tokens on x1.
    assert_eq!(fault(&net, &[pairs(0b011, &[0b10, 0b01, 0])]), violated("pairs", 0));
}

#[test]
fn pairs_must_be_square_and_symmetric() {
    let lopsided = Rejection::Malformed("a pair is listed one way only");
    assert_eq!(fault(&shuttle(), &[pairs(0b11, &[0b10, 0])]), lopsided);
    assert_eq!(fault(&shuttle(), &[pairs(0b11, &[0b100, 0])]), lopsided);
    let short = Pairs { counters: vec![CounterId(0)], ..Pairs::default() };
    let size = Rejection::Malformed("a table of pairs has the wrong size");
    assert_eq!(fault(&shuttle(), &[Proof::Pairs(short)]), size);
    assert_eq!(fault(&shuttle(), &[pairs(0, &[0; 4])]), UNKNOWN);
    for digits in ["1", "+000000000000001", "00000000000000é"] {
        let error = serde_json::from_str::<Bits>(&format!("\"{digits}\"")).unwrap_err();
        assert!(error.to_string().starts_with("expected sixteen hexadecimal digits"), "{error}");
    }
}

#[test]
fn a_basis_is_closed_under_predecessors() {
    let net = shuttle();
    let twice: [Amounts; 3] = [&[(0, 2)], &[(0, 1), (1, 1)], &[(1, 2)]];
    assert_eq!(proves(&net, at_most(1, 1), &[basis(&twice, &[])]), Ok(()));
    assert_eq!(excludes(&net, target(Some(0), &[(0, 3), (2, 1)]), &[basis(&twice, &[])]), Ok(()));
    assert_eq!(proves(&net, at_most(2, 0), &[basis(&twice, &[2]), siphon(&[2], &[])]), Ok(()));
    assert_eq!(fault(&net, &[basis(&twice[1..], &[])]), violated("elements", 0));
    assert_eq!(fault(&net, &[basis(&twice, &[1])]), violated("claims of dead edges", 1));
    assert_eq!(fault(&net, &[basis(&[&[(0, 1)]], &[])]), Rejection::NotInitial);
    assert_eq!(fault(&opened(net.clone(), 0), &[basis(&twice, &[])]), Rejection::NotInitial);
    let element = Rejection::Malformed("an element of a basis is not a target of this model");
    assert_eq!(fault(&net, &[basis(&[&[(3, 1)]], &[])]), element);
    let edge = Rejection::Malformed("a basis names an edge that the model lacks");
    assert_eq!(fault(&net, &[basis(&twice, &[3])]), edge);
}

#[test]
fn a_basis_may_lean_on_earlier_proofs() {
    let mut net = shuttle();
    net.rules.pop();
    let last = basis(&[&[(1, 2)]], &[]);
    let bounds = basis(&[&[(0, 2)], &[(0, 1), (1, 1)], &[(1, 2)]], &[]);
    let middle = basis(&[&[(0, 1), (1, 1)]], &[]);
    assert_eq!(
        proves(&net, at_most(1, 1), &[weights(&[(0, 1), (1, 1)], &[]), last.clone()]),
        Ok(())
    );
    assert_eq!(proves(&net, at_most(1, 1), &[pairs(0b11, &[0, 0]), last.clone()]), Ok(()));
    assert_eq!(proves(&net, at_most(1, 1), &[bounds, middle.clone()]), Ok(()));
    assert_eq!(fault(&net, &[last]), violated("elements", 0));
    assert_eq!(fault(&net, &[middle]), violated("elements", 1));
}

#[test]
fn a_bound_on_final_values_refutes_nothing_along_the_way() {
    // x0 is 1 in p only, where it pays for x1. In q, the end, x0 is always 0.
    let rules = vec![rule(&[(2, 1)], &[(0, 1)]), between(0, 1, rule(&[(0, 1)], &[(1, 1)]))];
    let net = System { end: Some(StateId(1)), ..system(&[0, 0, 1], rules) };
    let table = r#"{"table":{"exact":[],"retired":[],"calls":[],
        "contexts":[[[0,[[2,"1"]]],[0,[[0,"1"]]],[1,[[1,"1"]]]]]}}"#;
    let proofs = [serde_json::from_str(table).unwrap(), basis(&[&[(1, 1)]], &[])];
    let certificate =
        Certificate::new(vec![at_most(1, 0)], Vec::new(), true, proofs.map(Arc::new).into());
    assert_eq!(certificate.verify(&net), Err(violated("elements", 1)));
}

fn random_amounts(rng: &mut fastrand::Rng, count: u32, one_in: u32) -> Vec<(u32, i32)> {
    let drawn = (0..count).map(|id| (id, i32::from(rng.u32(..one_in) == 0) * rng.i32(1..=2)));
    drawn.filter(|&(_, amount)| amount > 0).collect()
}

fn random_proof(rng: &mut fastrand::Rng) -> Proof {
    let (counters, states) = (random_amounts(rng, 3, 2), random_amounts(rng, 2, 3));
    let ids = |amounts: Amounts| amounts.iter().map(|it| it.0).collect::<Vec<u32>>();
    match rng.u32(..4) {
        0 => siphon(&ids(&counters), &ids(&states)),
        1 => weights(&counters, &states),
        2 => {
            let half = [(); 3].map(|()| rng.u64(..8) & rng.u64(..8));
            let row =
                |own: usize| (0..3).fold(half[own], |row, it| row | (half[it] >> own & 1) << it);
            pairs(rng.u64(..8) | rng.u64(..8), &[0, 1, 2].map(row))
        }
        _ => basis(&[&counters, &random_amounts(rng, 3, 2)], &ids(&states)),
    }
}

#[test]
fn random_proofs_exclude_nothing_that_a_random_run_reaches() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut random_rule = |_| {
            let (takes, adds) = (random_amounts(&mut rng, 3, 3), random_amounts(&mut rng, 3, 3));
            let mut rule = between(rng.u32(..2), rng.u32(..2), rule(&takes, &adds));
            if let Some(update) = rule.updates.first_mut().filter(|_| rng.u32(..6) == 0) {
                (update.reset, update.effect) = (true, rng.i32(0..=2).into());
            }
            rule
        };
        let rules = (0..4).map(&mut random_rule).collect();
        let net = system(&[(); 3].map(|()| rng.i32(0..=2)), rules);
        let mut reached = Configuration::initial(&net);
        for _ in 0..rng.usize(..12) {
            let rule = &net.rules[rng.usize(..4)];
            if reached.enables(rule) {
                assert!(reached.fire(rule));
            }
        }
        let values = (0..).map(CounterId).zip(reached.counters.iter().cloned()).collect();
        let met = [Target::new(Some(reached.state), values)];
        let mut proofs = Vec::new();
        for _ in 0..12 {
            proofs.push(Arc::new(random_proof(&mut rng)));
            let certificate =
                Certificate::new(vec![Claim::NotCoverable], met.to_vec(), false, proofs.clone());
            match certificate.verify(&net) {
                Ok(()) => panic!("{net:?}\n{}", certificate.to_json()),
                Err(Rejection::Unproved(_)) => accepted += 1,
                Err(_) => drop(proofs.pop()),
            }
        }
    }
    assert!(accepted > 3000, "{accepted}");
}
