//! Damaged certificates, and certificates for other models, prove nothing false.

use fastrand::Rng;
use pvas_certificate::{Certificate, Claim};
use pvas_differential::{Case, contradict};
use pvas_model::{CounterId, Int, StateId, System, Update};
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
