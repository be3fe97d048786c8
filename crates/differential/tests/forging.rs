//! Damaged certificates, and certificates for other models, prove nothing false.

use std::sync::Arc;

use fastrand::Rng;
use pvas_certificate::{Certificate, Claim, Knowledge, Proof, Subject, Upper};
use pvas_differential::{Case, contradict, replay};
use pvas_linear::{Spent, prove_polyhedra, prove_schemes};
use pvas_model::{CounterId, Int, Machine, StateId, System, Update};
use serde_json::Value as Json;

const WORK: u64 = 1 << 18;

/// Changes one leaf or list somewhere in `json`.
fn damage(mut json: &mut Json, rng: &mut Rng) {
    loop {
        json = match json {
            Json::Array(items) if !items.is_empty() => {
                let at = rng.usize(..items.len());
                match rng.u32(..12) {
                    0 => return drop(items.remove(at)),
                    1 => return items.insert(at, items[rng.usize(..items.len())].clone()),
                    _ => &mut items[at],
                }
            }
            Json::Object(fields) => {
                let at = rng.usize(..fields.len());
                fields.values_mut().nth(at).unwrap()
            }
            Json::Bool(flag) => return *flag = !*flag,
            Json::Number(number) => {
                return *number =
                    number.as_u64().unwrap().saturating_add_signed(rng.i64(-2..=2)).into();
            }
            Json::String(text) => {
                return *text = match text.parse::<i64>() {
                    Ok(_) if rng.u32(..4) == 0 => "omega".into(),
                    number => number.unwrap_or(2).saturating_add(rng.i64(-2..=2)).to_string(),
                };
            }
            _ => return,
        };
    }
}

/// Claims that are a little stronger than `claim`, or its opposite.
fn bolder(claim: &Claim) -> Claim {
    match claim.clone() {
        Claim::Bounded(part) => Claim::Unbounded(part),
        Claim::AtMost(of, most) => Claim::AtMost(of, most - Int::ONE),
        Claim::AtLeast(of, least) => Claim::AtLeast(of, &least + &Int::ONE),
        Claim::Coverable => Claim::NotCoverable,
        Claim::NotCoverable => Claim::Coverable,
        other => other,
    }
}

/// Asserts that the proofs of `certificate` give no claim that is false of `system`. Returns the
/// number of false claims that were tried.
fn accepts_nothing_false(
    certificate: &Certificate,
    system: &System,
    truth: &[Claim],
    seed: u64,
) -> usize {
    let claims = certificate.claims.iter().flat_map(|claim| [claim.clone(), bolder(claim)]);
    let is_false = |claim: &Claim| truth.iter().any(|known| contradict(claim, known));
    let tried = claims.filter(is_false).inspect(|claim| {
        let mut single = certificate.clone();
        single.claims = vec![claim.clone()];
        assert!(single.verify(system).is_err(), "seed {seed}: accepted {}", single.to_json());
    });
    tried.count()
}

#[test]
fn no_damaged_certificate_proves_a_false_claim() {
    let mut tried = 0;
    for seed in 0..600 {
        let (case, mut rng) = (Case::new(seed), Rng::with_seed(seed));
        let searched = case.searched();
        for certificate in case.certificates(WORK).unwrap() {
            let truth = [&searched[..], &case.carried, &certificate.claims].concat();
            let json: Json = serde_json::from_str(&certificate.to_json()).unwrap();
            for _ in 0..6 {
                let mut damaged = json.clone();
                (0..rng.u32(1..=3)).for_each(|_| damage(&mut damaged["proofs"], &mut rng));
                if let Ok(damaged) = Certificate::from_json(&damaged.to_string()) {
                    tried += accepts_nothing_false(&damaged, &case.system, &truth, seed);
                }
            }
        }
    }
    assert!(tried > 5000, "only {tried} false claims were tried");
}

fn changed(system: &System, rng: &mut Rng) -> System {
    let mut new = system.clone();
    let at = rng.usize(..new.rules.len());
    let state = StateId::new(rng.usize(..new.states.len()));
    let counter = (!new.counters.is_empty()).then(|| rng.usize(..new.counters.len()));
    let rule = &mut new.rules[at];
    match (rng.u32(..6), counter) {
        (0, Some(counter)) => new.counters[counter].initial = rng.i32(0..12).into(),
        (1 | 2, Some(counter)) => {
            let effect = rng.i32(-4..=4);
            rule.updates = vec![Update::plain(
                CounterId::new(counter),
                (-effect).max(0).into(),
                effect.into(),
            )];
        }
        (3, _) => rule.pop = None,
        (4, _) => drop(new.rules.remove(at)),
        _ => rule.to = state,
    }
    new
}

#[test]
fn no_certificate_proves_a_false_claim_about_a_changed_model() {
    let mut tried = 0;
    for seed in 0..600 {
        let (mut case, mut rng) = (Case::new(seed), Rng::with_seed(seed));
        let (original, certificates) = (case.system.clone(), case.certificates(WORK).unwrap());
        for _ in 0..if original.rules.is_empty() { 0 } else { 3 } {
            case.system = changed(&original, &mut rng);
            let truth =
                [case.searched(), case.solve(None, WORK).unwrap().certificate.claims].concat();
            tried += certificates
                .iter()
                .map(|it| accepts_nothing_false(it, &case.system, &truth, seed))
                .sum::<usize>();
        }
    }
    assert!(tried > 3000, "only {tried} false claims were tried");
}

/// The proof with new refutations, and all that the checker then derives from it.
fn proved_again(case: &Case, proof: Proof) -> Option<Certificate> {
    let (machine, request) = (Machine::new(&case.system).ok()?, &case.request);
    let subject =
        Subject::new(&case.system, &machine, &request.targets, request.final_values).ok()?;
    let mut left = WORK as usize;
    let mut meter = |work| left.checked_sub(work).map(|rest| left = rest).ok_or(Spent);
    let proof = match proof {
        Proof::Polyhedra(it) => Proof::Polyhedra(prove_polyhedra(it, &subject, &mut meter).ok()??),
        Proof::Schemes(it) => Proof::Schemes(prove_schemes(it, &subject, &mut meter).ok()?.ok()?),
        _ => return None,
    };
    let finding = proof.check(&subject, &Knowledge::new(&subject)).expect("the prover is right");
    let mut claims = finding.formulas;
    let reached = finding.lower.into_iter().filter(|(_, least)| least.at_least(&Int::ONE));
    claims.extend(reached.map(|(of, least)| Claim::AtLeast(of, least)));
    for (of, upper) in finding.upper {
        claims.push(if let Upper::AtMost(most) = upper {
            Claim::AtMost(of, most)
        } else {
            Claim::Finite(of)
        });
    }
    claims.extend(finding.covered.map(|_| Claim::Coverable));
    let all_excluded = (0..request.targets.len()).all(|at| finding.excluded.contains(&at));
    claims.extend(all_excluded.then_some(Claim::NotCoverable));
    Some(Certificate::new(
        claims,
        request.targets.clone(),
        request.final_values,
        vec![Arc::new(proof)],
    ))
}

/// Damage alone nearly always breaks a refutation. With new ones, only the rule stands in the way.
#[test]
fn no_damaged_linear_proof_with_new_refutations_proves_a_false_claim() {
    let (mut accepted, mut rejected) = ([0; 2], [0; 2]);
    for seed in 0..400 {
        let mut case = if seed % 3 == 0 { Case::new(seed).varying() } else { Case::large(seed) };
        let mut rng = Rng::with_seed(seed);
        let linear = case.strategies().into_iter().filter(|name| name.contains("linear"));
        let mut proofs = Vec::new();
        for name in linear {
            proofs.extend(case.solve(Some(name), 4 * WORK).unwrap().certificate.proofs);
        }
        // The second time, the proofs are for another model.
        for is_changed in [false, true].into_iter().filter(|_| !proofs.is_empty()) {
            if is_changed && !case.system.rules.is_empty() {
                case.system = changed(&case.system, &mut rng);
            }
            let solved = case.solve(None, WORK).unwrap().certificate.claims;
            let truth = [case.searched(), std::mem::take(&mut case.carried), solved].concat();
            for (proof, damages) in
                proofs.iter().flat_map(|it| [0, 1, 1, 1, 1, 2, 2, 3].map(|n| (it, n)))
            {
                let mut json = serde_json::to_value(proof).unwrap();
                let (rule, fields) = json.as_object_mut().unwrap().iter_mut().next().unwrap();
                let Some(kind) = ["polyhedra", "schemes"].iter().position(|it| it == rule) else {
                    continue;
                };
                fields.as_object_mut().unwrap().remove("refutations");
                (0..damages).for_each(|_| damage(fields, &mut rng));
                fields["refutations"] = Json::Array(Vec::new());
                let Ok(damaged) = serde_json::from_value::<Proof>(json) else { continue };
                let is_news = usize::from(damages > 0);
                let Some(forged) = proved_again(&case, damaged) else {
                    rejected[kind] += 1;
                    continue;
                };
                accepted[kind] += is_news;
                let is_false = |claim: &&Claim| {
                    case.refutes_formula(claim) || truth.iter().any(|it| contradict(claim, it))
                };
                let found = (forged.claims.iter().find(is_false), replay(&case.system, &forged));
                assert_eq!(found, (None, Ok(())), "seed {seed}: {}", forged.to_json());
            }
        }
    }
    let fewest = accepted.into_iter().chain(rejected).min();
    assert!(fewest > Some(100), "{accepted:?} accepted, {rejected:?} rejected");
}
