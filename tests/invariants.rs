//! The sentences that are read off a table of polyhedra hold on every step of random runs.

use std::sync::Arc;

use pvas_formats::Format;
use pvas_model::{Configuration, Int, System};
use pvas_solver::{Analysis, Request};
use pvas_words::{Depth, Outcome, Question};

/// The sentences behind the bounds that the search for polyhedra finds alone.
fn sentences(model: &Arc<pvas_formats::Model>) -> Vec<String> {
    let mut request = Request::new(pvas_solver::Question::Bounds { height: true });
    (request.strategy, request.limits.work) = (Some("linear: polyhedra"), Some(3_000_000));
    let pvas_solver::Outcome { known, certificate, .. } =
        Analysis::new(&model.system, request).unwrap().run();
    let (model, question, varied) = (model.clone(), Question::Bounds, Vec::new());
    let (reason, blocked, fault) = (None, None, None);
    let outcome = Outcome {
        model,
        question,
        varied,
        known,
        certificate,
        reason,
        blocked,
        fault,
        is_stored: false,
    };
    let rows = outcome.verdicts(Depth::Steps).into_iter().filter(|row| row.topic == "because");
    rows.flat_map(|row| [vec![row.why], row.details].concat()).collect()
}

/// The value of a sum or a quotient.
fn value(text: &str, system: &System, counters: &[Int], height: usize) -> Int {
    if let Some((above, divisor)) = text.split_once(" / ") {
        let above = value(above.trim_matches(['(', ')']), system, counters, height);
        return above.div_floor(&divisor.parse().unwrap());
    }
    let factor = |word: &str| match system.counters.iter().position(|it| it.name == word) {
        Some(at) => counters[at].clone(),
        None if word == "stack height" => height.into(),
        None => word.parse().expect(text),
    };
    let product = |term: &str| term.split('*').map(factor).fold(Int::ONE, |all, it| all * it);
    text.replace(" - ", " + -1*").split(" + ").map(product).sum()
}

fn holds(relation: &str, system: &System, now: &Configuration) -> bool {
    let sign = [" <= ", " >= ", " = "].into_iter().find(|it| relation.contains(it)).unwrap();
    let (left, right) = relation.split_once(sign).unwrap();
    let [left, right] = [left, right].map(|it| value(it, system, &now.counters, now.stack.len()));
    left == right || sign == " <= " && left < right || sign == " >= " && left > right
}

fn has_effect(effect: &str, system: &System, entry: &[Int], exit: &[Int]) -> bool {
    let kept = effect.strip_prefix("leaves ").and_then(|it| it.strip_suffix(" as it was"));
    let (subject, result) = match kept.or(effect.strip_prefix("does not raise ")) {
        Some(subject) => (subject, subject),
        None => effect.strip_prefix("takes ").and_then(|it| it.split_once(" to ")).expect(effect),
    };
    let is_limit = effect.starts_with("does not") || result.starts_with("at most ");
    let found = value(subject, system, exit, 0);
    let said = value(result.trim_start_matches("at most "), system, entry, 0);
    found == said || is_limit && found < said
}

/// Tries the sentences along one run. Returns how many relations and effects it tried.
fn walk(system: &System, sentences: &[String], rng: &mut fastrand::Rng) -> [usize; 2] {
    let (mut now, mut tried) = (Configuration::initial(system), [0, 0]);
    let (mut entries, mut is_call) = (vec![now.counters.clone(); now.stack.len()], false);
    for _ in 0..60 {
        for sentence in sentences {
            let at_calls = sentence.strip_suffix(" at every call").filter(|_| is_call);
            if let Some(relation) = sentence.strip_suffix(" throughout").or(at_calls) {
                assert!(holds(relation, system, &now), "{sentence} at {now:?} of {system:?}");
                tried[0] += 1;
            }
        }
        let enabled = Vec::from_iter(system.rules.iter().filter(|rule| now.enables(rule)));
        let Some(rule) = rng.choice(enabled) else { break };
        if let Some(symbol) = rule.pop {
            let call =
                format!("the run from a push of {} to its pop ", system.symbols[symbol.index()]);
            let (entry, own) =
                (entries.pop().unwrap(), sentences.iter().filter_map(|it| it.strip_prefix(&call)));
            for effect in own.flat_map(|it| it.split(", and ")) {
                assert!(
                    has_effect(effect, system, &entry, &now.counters),
                    "{call}{effect} in {system:?}"
                );
                tried[1] += 1;
            }
        }
        assert!(now.fire(rule));
        entries.resize(now.stack.len(), now.counters.clone());
        is_call = !rule.push.is_empty();
    }
    tried
}

#[test]
fn what_is_said_of_polyhedra_holds_on_random_runs() {
    let (mut rng, mut tried) = (fastrand::Rng::with_seed(0), [0, 0]);
    for seed in 0..180 {
        let shape = ["pushdown", "procedures", "words"][seed % 3];
        let extras = &["zero-tests", "resets"][..seed / 3 % 3];
        let text =
            pvas::generate("random", &[&["2", shape], extras].concat(), seed as u64).unwrap();
        let model =
            Arc::new(pvas_formats::read(text.as_bytes(), "", &Format::Pvas.into()).unwrap());
        let sentences = sentences(&model);
        for _ in 0..20 {
            let more = walk(&model.system, &sentences, &mut rng);
            tried = [0, 1].map(|at| tried[at] + more[at]);
        }
    }
    assert!(tried[0] > 1000 && tried[1] > 100, "{tried:?}");
}
