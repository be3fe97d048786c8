//! A short slice of the differential run, and properties that need its cases.

use fastrand::Rng;
use pvas_certificate::{Certificate, Claim};
use pvas_differential::{Case, Oracle, Tally};
use pvas_model::{CounterId, Int, StateId, SymbolId, System, Target, Update};
use pvas_solver::Question;
use serde_json::Value as Json;

const WORK: u64 = 1 << 18;

#[test]
fn all_procedures_agree_with_each_other_and_with_plain_search() {
    let mut tally = Tally::default();
    (0..2000).for_each(|seed| tally.add(seed));
    assert_eq!(tally.failures, []);
    assert_eq!(tally.kinds[&("at most one counter", "check")].1, [0u64; 0]);
    let unknown: usize = tally.kinds.values().map(|(_, seeds)| seeds.len()).sum();
    assert!(unknown < 20, "{unknown} cases stayed unknown");
}

#[test]
fn the_search_for_final_values_goes_on_when_prefixes_are_unbounded() {
    for seed in [100_330, 221_170, 464_410] {
        assert_eq!(Case::new(seed).compare().err(), None, "seed {seed}");
    }
}

#[test]
fn one_job_gives_the_same_certificate_every_time() {
    for case in (0..150).map(Case::new) {
        let certificate = || case.solve(None, WORK).unwrap().certificate;
        assert_eq!(certificate(), certificate());
    }
}

/// The same system with new names, and its states, symbols, counters and rules in another order.
fn shuffled(system: &System, rng: &mut Rng) -> System {
    let mut order = |count: usize| {
        let mut order: Vec<u32> = (0..count as u32).collect();
        rng.shuffle(&mut order);
        order
    };
    let (states, symbols, counters) =
        (order(system.states.len()), order(system.symbols.len()), order(system.counters.len()));
    let state = |id: StateId| StateId(states[id.index()]);
    let symbol = |id: SymbolId| SymbolId(symbols[id.index()]);
    let counter = |id: CounterId| CounterId(counters[id.index()]);
    let mut new = system.clone();
    new.states.iter_mut().chain(&mut new.symbols).for_each(|name| name.insert(0, '_'));
    for (old, &at) in system.counters.iter().zip(&counters) {
        new.counters[at as usize] = old.clone();
    }
    (new.start, new.end) = (state(system.start), system.end.map(state));
    new.stack = system.stack.iter().copied().map(symbol).collect();
    for rule in &mut new.rules {
        (rule.from, rule.to, rule.pop) = (state(rule.from), state(rule.to), rule.pop.map(symbol));
        rule.push = rule.push.iter().copied().map(symbol).collect();
        rule.updates.iter_mut().for_each(|update| update.counter = counter(update.counter));
        rule.updates.sort_by_key(|update| update.counter);
    }
    rng.shuffle(&mut new.rules);
    for target in &mut new.targets {
        let bounds = target.at_least.iter().map(|(id, least)| (counter(*id), least.clone()));
        *target = Target::new(target.state.map(state), bounds.collect());
    }
    new
}

#[test]
fn renaming_and_reordering_change_no_verdict() {
    let mut compared = 0;
    for seed in 0..1000 {
        let mut case = Case::new(seed);
        let verdicts = |case: &Case| {
            let outcome = case.solve(None, WORK).unwrap();
            let claims = outcome.certificate.claims.into_iter();
            outcome.stop.is_none().then(|| {
                claims.filter(|it| !matches!(it, Claim::BoundedFromAnyValue(_))).collect::<Vec<_>>()
            })
        };
        if matches!(case.request.question, Question::Bounds { .. }) {
            continue;
        }
        let before = verdicts(&case);
        case.system = shuffled(&case.system, &mut Rng::with_seed(seed));
        case.request.targets = case.system.targets.clone();
        if let (Some(before), Some(after)) = (before, verdicts(&case)) {
            assert_eq!(before, after, "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 700, "only {compared} compared");
}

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
    oracle: &Oracle,
    truth: &[Claim],
    seed: u64,
) -> usize {
    let claims = certificate.claims.iter().flat_map(|claim| [claim.clone(), bolder(claim)]);
    let is_false = |claim: &Claim| {
        oracle.refutes(claim)
            || truth.iter().any(|known| pvas_differential::contradict(claim, known))
    };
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
        let oracle = Oracle::new(&case.system, &case.request.targets, case.request.final_values);
        for certificate in case.certificates(WORK).unwrap() {
            let json: Json = serde_json::from_str(&certificate.to_json()).unwrap();
            for _ in 0..6 {
                let mut damaged = json.clone();
                (0..rng.u32(1..=3)).for_each(|_| damage(&mut damaged["proofs"], &mut rng));
                if let Ok(damaged) = Certificate::from_json(&damaged.to_string()) {
                    tried += accepts_nothing_false(
                        &damaged,
                        &case.system,
                        &oracle,
                        &certificate.claims,
                        seed,
                    );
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
            let oracle =
                Oracle::new(&case.system, &case.request.targets, case.request.final_values);
            let truth = case.solve(None, WORK).unwrap().certificate.claims;
            tried += certificates
                .iter()
                .map(|it| accepts_nothing_false(it, &case.system, &oracle, &truth, seed))
                .sum::<usize>();
        }
    }
    assert!(tried > 3000, "only {tried} false claims were tried");
}
