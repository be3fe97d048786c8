//! Every pump that the solver finds with one counter is a certificate in the paper's sense,
//! and the constructions keep the solver's verdicts.

use std::collections::BTreeSet;
use std::time::Duration;

use pvas_certificate::{Part, Proof, Run};
use pvas_families::{Random, plain, planted_subset_sum, program, random_grammar};
use pvas_grammar::{FlowCertificate, GrammarError, boundedness_reduction, to_grammar};
use pvas_model::{Grammar, Item, Production, System};
use pvas_solver::{Analysis, Outcome, Question, Request};

use crate::support::{confirm, huge};

fn check(system: &System, part: Part) -> Outcome {
    let mut request = Request::new(Question::Check(vec![part]));
    request.limits.jobs = 1;
    // Only so that a solver that misses a pump fails the test, and does not hang it.
    request.limits.time = Some(Duration::from_secs(60));
    Analysis::new(system, request).unwrap().run()
}

/// The checked certificate of `system`, which must have one just if its counter is unbounded.
fn certificate(
    system: &System,
    convert: impl Fn(&Run) -> Result<FlowCertificate, GrammarError>,
) -> Option<FlowCertificate> {
    let outcome = check(system, Part::Counters);
    let converted = outcome.certificate.proofs.iter().find_map(|proof| match &**proof {
        Proof::Run(run) => Some(convert(run)).filter(|it| !matches!(it, Err(GrammarError::NoPump))),
        _ => None,
    });
    assert_eq!(outcome.known.is_bounded(Part::Counters), Some(converted.is_none()), "{system:?}");
    let certificate = converted?.unwrap_or_else(|error| panic!("{error}: {system:?}"));
    confirm(&certificate);
    Some(certificate)
}

fn of_system(system: &System) -> Option<FlowCertificate> {
    certificate(system, |run| FlowCertificate::of_system(system, run))
}

fn productions_by_name(grammar: &Grammar) -> BTreeSet<Vec<String>> {
    let name = |item: &Item| match item {
        Item::Nonterminal(id) => grammar.nonterminals[id.index()].clone(),
        Item::Terminal(vector) => format!("{vector:?}"),
    };
    let names = |rule: &Production| {
        [Item::Nonterminal(rule.head)].iter().chain(&rule.body).map(name).collect()
    };
    grammar.productions.iter().map(names).collect()
}

fn scaled(mut system: System) -> System {
    system.counters[0].initial = &system.counters[0].initial * huge();
    for update in system.rules.iter_mut().flat_map(|rule| &mut rule.updates) {
        (update.need, update.effect) = (&update.need * huge(), &update.effect * huge());
    }
    system
}

#[test]
fn the_pump_of_a_random_system_is_a_certificate_over_its_grammar() {
    let mut kinds = [0; 2];
    for seed in 0..400 {
        let system = Random { counters: Some(1), ..Random::default() }.system(seed);
        let Some(certificate) = of_system(&system) else { continue };
        let all = productions_by_name(&to_grammar(&system).unwrap());
        assert!(productions_by_name(certificate.grammar()).is_subset(&all), "seed {seed}");
        assert!(of_system(&scaled(system)).is_some(), "seed {seed}");
        kinds[usize::from(certificate.s().input() < certificate.t().input())] += 1;
    }
    assert!(kinds.iter().all(|&count| count > 30), "{kinds:?}");
}

#[test]
fn the_pump_of_a_random_grammar_is_a_certificate_over_its_own_nonterminals() {
    let mut unbounded = 0;
    for grammar in (0..600).map(|seed| random_grammar(1, seed)) {
        let convert = |run: &Run| FlowCertificate::of_grammar(&grammar, run);
        if let Some(certificate) = certificate(&grammar.to_system(), convert) {
            assert_eq!(*certificate.grammar(), grammar);
            unbounded += 1;
        }
    }
    assert!(unbounded > 50, "{unbounded}");
}

#[test]
fn pumps_beside_huge_bounded_parts_are_certificates() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        pvas_formats::read(&bytes, "case.pvas", &Default::default()).unwrap().system
    };
    for system in folder.map(read).chain([program(100, true, 0), planted_subset_sum(8, true, 0)]) {
        assert!(of_system(&system).is_some());
    }
}

#[test]
fn verdicts_agree_with_plain_search_and_survive_the_constructions() {
    let bounded = |system: &System, part| check(system, part).known.is_bounded(part).unwrap();
    for seed in 0..60 {
        let system = Random { counters: Some(seed as usize % 3), ..Random::default() }.system(seed);
        let [counters, stack] = [Part::Counters, Part::Stack].map(|part| bounded(&system, part));
        assert_eq!(counters && stack, plain::search(&system, 1000).complete, "seed {seed}");
        let grammar = to_grammar(&system).unwrap();
        assert_eq!(bounded(&grammar.to_system(), Part::Counters), counters, "seed {seed}");
        let reduced = boundedness_reduction(&system).unwrap();
        for part in [Part::Counters, Part::Stack] {
            assert_eq!(bounded(&reduced, part), counters && stack, "seed {seed}");
        }
    }
}
