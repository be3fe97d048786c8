//! What is printed about a program is what was checked. Each claim and note on a random program is
//! compared with plain interpretation of its source, and each target is asked again as printed.

#[path = "../../crates/program/tests/prog/c_like.rs"]
mod c_like;
#[allow(dead_code, reason = "the compiler's own tests use the rest")]
#[path = "../../crates/program/tests/prog/dice.rs"]
mod dice;
#[allow(dead_code, reason = "the compiler's own tests use the rest")]
#[path = "../../crates/program/tests/prog/interpreter/mod.rs"]
mod interpreter;
#[allow(dead_code, reason = "the compiler's own tests use the rest")]
#[path = "../../crates/program/tests/prog/random.rs"]
mod random;
#[path = "../../crates/program/tests/prog/tree.rs"]
mod tree;

use std::collections::BTreeSet;

use pvas::{Answer, Certificate, Format, Model, Options};

use dice::Dice;
use interpreter::Observed;
use tree::{COUNTERS, PROCEDURES};

/// The claims as `verify` prints them, from the certificate's text and the model as it is read.
fn printed(model: &Model, answer: &Answer) -> Vec<String> {
    let certificate = Certificate::from_json(&answer.certificate().unwrap().to_json()).unwrap();
    let claims = model.verify(&certificate, &Options::new()).unwrap().claims();
    assert_eq!(claims, answer.proved().unwrap().claims());
    claims
}

fn cover(model: &Model, targets: &[&str]) -> Answer {
    model.clone().with_targets(targets).unwrap().cover(&Options::new()).unwrap()
}

/// The verdict and the targets of the claim of a `cover`.
fn read_claim(model: &Model, answer: &Answer) -> (bool, String) {
    let claims = printed(model, answer);
    let (verdict, targets) = claims[0].split_once(": ").unwrap();
    let yes = verdict == "the target is coverable";
    assert!(yes || verdict == "the target is not coverable", "{verdict}");
    assert_eq!(answer.coverable(), Some(yes));
    (yes, targets.into())
}

/// Whether the interpreter meets `at line 5, c[0] >= 1` or the like.
fn meets(observed: &Observed, target: &str) -> bool {
    let (place, bound) = target.split_once(", ").unwrap_or((target, "c[0] >= 0"));
    let (counter, least) = bound.split_once(" >= ").unwrap();
    let counter = COUNTERS.iter().position(|name| *name == counter).unwrap();
    let starts = observed.starts.iter().map(|(line, values)| (format!("at line {line}"), values));
    let running = observed.running.iter().map(|(name, values)| (format!("at {name}"), values));
    starts
        .chain(running)
        .any(|(at, values)| at == place && values[counter] >= least.parse().unwrap())
}

/// Returns whether the first target is met.
fn targets_are_as_asked(model: &Model, observed: &Observed, asked: &[String]) -> bool {
    let asked: Vec<&str> = asked.iter().map(String::as_str).collect();
    for some in [&asked[..1], &asked[1..]] {
        let short: Vec<String> = some.iter().map(|it| it.replace("line ", "")).collect();
        let answer = cover(model, &Vec::from_iter(short.iter().map(String::as_str)));
        let (yes, targets) = read_claim(model, &answer);
        assert_eq!(yes, some.iter().any(|target| meets(observed, target)), "{some:?}");
        assert_eq!(yes, targets.split(" or ").any(|target| meets(observed, target)), "{targets}");
        assert!(some.len() > 1 || targets == some[0], "{some:?} became {targets}");
    }

    // The rest of a program has states that only their own names can tell apart.
    let answer = cover(model, &[&format!("NOT {}", asked[0])]);
    let (yes, targets) = read_claim(model, &answer);
    let own: Vec<&str> = targets.split(" or ").filter(|it| it.starts_with("at ")).collect();
    let failures = targets.split(" or ").count() - own.len();
    let again = read_claim(model, &cover(model, &own));
    assert_eq!(again.1, own.join(" or "));
    assert!(again.0 == yes || failures > 0 && yes);
    meets(observed, asked[0])
}

fn bounds_are_those_of_the_runs(model: &Model, asked: &Model, observed: &Observed) {
    for claim in printed(model, &asked.bounds(&Options::new()).unwrap()) {
        let split = claim.split_once(" reaches ").or(claim.split_once(" never exceeds "));
        let (name, value) = split.expect(&claim);
        let value: i64 = value.parse().unwrap();
        let moments = observed.moments.iter();
        if name == "call depth" {
            assert_eq!(moments.map(|it| it.0 as i64).max(), Some(value), "{claim}");
            continue;
        }
        if let Some(counter) = COUNTERS.iter().position(|it| *it == name) {
            assert_eq!(moments.map(|it| it.1[counter]).max(), Some(value), "{claim}");
        }
        let is_reached = claim.contains(" reaches ");
        let again = cover(model, &[&format!("{name} >= {}", value + i64::from(!is_reached))]);
        assert_eq!(again.coverable(), Some(is_reached), "{claim}");
    }
}

/// Returns whether there are notes of each kind.
fn notes_are_true(answer: &Answer, text: &str, observed: &Observed) -> [bool; 3] {
    let assertions = (1..).zip(text.lines()).filter(|(_, line)| line.starts_with("assert"));
    let is_missed = |line: &u32| observed.starts.iter().all(|start| start.0 != *line);
    let notes = answer.doubts();
    let kinds: [(&str, BTreeSet<u32>); 3] = [
        ("a run can stop here", observed.stops.clone()),
        ("a run can fail here", observed.failures.iter().map(|failure| failure.0).collect()),
        ("no run reaches this assertion", assertions.map(|it| it.0).filter(is_missed).collect()),
    ];
    let mut count = 0;
    let found = kinds.map(|(kind, expected)| {
        let lines = notes.iter().filter_map(|note| note.split_once(&format!(": {kind}")));
        let lines: Vec<u32> = lines.map(|it| it.0["line ".len()..].parse().unwrap()).collect();
        count += lines.len();
        assert!(lines.iter().all(|line| expected.contains(line)), "{notes:?}");
        let is_due = answer.coverable() == Some(false) && expected.len() <= 5;
        assert!(!is_due || lines.len() == expected.len(), "{notes:?} lacks one of {expected:?}");
        !lines.is_empty()
    });
    assert_eq!(count, notes.len(), "{notes:?}");
    found
}

/// A program and three targets in it.
fn sample(mut dice: Dice) -> (String, (tree::Program, Vec<String>)) {
    let rolls = [(); 3].map(|()| [256, 4, 4, 3].map(|count| dice.roll(count)));
    let (text, program) = random::program(dice);
    let is_statement = |line: &str| {
        !["counter", "proc", "}", "case", "default"].iter().any(|it| line.starts_with(it))
    };
    let lines = (1..).zip(text.lines()).filter(|it| is_statement(it.1)).map(|it| it.0);
    let lines: Vec<u32> = lines.chain(program.iter().map(|procedure| procedure.1)).collect();
    let target = |[at, kind, counter, least]: [usize; 4]| {
        let place = match kind {
            0 => format!("at {}", PROCEDURES[at % 3]),
            _ => format!("at line {}", lines[at * lines.len() / 256]),
        };
        if least == 0 { place } else { format!("{place}, {} >= {least}", COUNTERS[counter / 2]) }
    };
    let targets = rolls.map(target).to_vec();
    (format!("{text}// {targets:?}"), (program, targets))
}

#[test]
fn claims_and_notes_hold_in_the_source() {
    dice::for_programs(400, sample, |text, (program, targets)| {
        let observed = interpreter::observe(&program);
        if observed.is_cut {
            return [false; 6];
        }
        let model = Model::parse(text, Format::Prog).unwrap();
        let is_met = targets_are_as_asked(&model, &observed, &targets);
        let asked = model.clone().with_targets(&targets).unwrap();
        bounds_are_those_of_the_runs(&model, &asked, &observed);

        let answer = model.cover(&Options::new()).unwrap();
        let (fails, what) = read_claim(&asked, &answer);
        assert_eq!(fails, !observed.failures.is_empty());
        assert!(observed.failures.iter().all(|it| what.contains(&format!("line {}: ", it.0))));
        let [stops, _, misses] = notes_are_true(&answer, text, &observed);
        let checked = asked.check(&Options::new()).unwrap();
        let [also_stops, cuts, _] = notes_are_true(&checked, text, &observed);
        [is_met, !is_met, fails, stops || also_stops, misses, cuts]
    });
}
