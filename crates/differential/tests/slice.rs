//! A short slice of the differential run, and properties that need its cases.

use fastrand::Rng;
use pvas_certificate::Claim;
use pvas_differential::{Case, Tally};
use pvas_model::{CounterId, StateId, SymbolId, System, Target};
use pvas_solver::Question;

const WORK: u64 = 1 << 18;

#[test]
fn all_procedures_agree_with_each_other_and_with_plain_search() {
    let mut tally = Tally::default();
    (0..2000).for_each(|seed| _ = tally.add(seed, &Case::new(seed)));
    assert_eq!(tally.failures, []);
    assert_eq!(tally.kinds[&("at most one counter", "check")].1, [0u64; 0]);
    let unknown: usize = tally.kinds.values().map(|(_, seeds)| seeds.len()).sum();
    assert!(unknown < 20, "{unknown} cases stayed unknown");
}

#[test]
fn the_search_for_final_values_goes_on_when_prefixes_are_unbounded() {
    let mut tally = Tally::default();
    for seed in [100_330, 221_170, 464_410] {
        tally.add(seed, &Case::new(seed));
    }
    assert_eq!(tally.failures, []);
}

#[test]
fn with_large_numbers_they_agree_with_what_small_ones_show() {
    let mut tally = Tally { forced: vec!["linear".into()], ..Tally::default() };
    (0..200).for_each(|seed| _ = tally.add(seed, &Case::large(seed)));
    assert_eq!(tally.failures, []);
    let unknown: usize = tally.kinds.values().map(|(_, seeds)| seeds.len()).sum();
    assert!(unknown < 50, "{unknown} cases stayed unknown");
}

#[test]
fn the_linear_strategies_and_their_formulas_agree_with_plain_search() {
    let mut tally = Tally { forced: vec!["linear".into()], ..Tally::default() };
    (0..300).for_each(|seed| _ = tally.add(seed, &Case::new(seed).varying()));
    assert_eq!(tally.failures, []);
    let linear = tally.strategies.iter().filter(|(name, _)| name.contains("linear"));
    let proved: u64 = linear.map(|(_, [_, proved, _])| proved).sum();
    assert!(proved > 50, "{:?}", tally.strategies);
}

#[test]
fn a_case_reads_back_from_its_file() {
    for case in (0..80).map(Case::large) {
        let (extension, text) = case.file();
        let name = format!("case.{extension}");
        let read = pvas_formats::read(text.as_bytes(), &name, &Default::default()).unwrap().system;
        let initial = |it: &System| Vec::from_iter(it.counters.iter().map(|it| it.initial.clone()));
        assert_eq!(initial(&read), initial(&case.system), "{text}");
        assert_eq!(read.targets.len(), case.system.targets.len(), "{text}");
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
