//! The strategies for systems without a stack, against naive oracles and on nets with known answers.

mod known;
mod oracle;
mod random;
#[path = "../shrinking/mod.rs"]
mod shrinking;

use pvas_certificate::{Certificate, Part, Quantity};
use pvas_model::{Counter, CounterId, Int, Rule, System, Updates, Value};
use pvas_solver::{Analysis, Outcome, Question, Request};

const BOUNDS: Question = Question::Bounds { height: true };

fn check() -> Question {
    Question::Check(vec![Part::Counters])
}

type Amounts<'a> = &'a [(usize, i128)];

fn rule(takes: Amounts, adds: Amounts) -> Rule {
    let mut parts = Updates::default();
    takes.iter().for_each(|&(at, it)| _ = parts.take(CounterId::new(at), it.into()));
    adds.iter().for_each(|&(at, it)| _ = parts.add(CounterId::new(at), it.into()));
    Rule { updates: parts.finish(), ..Rule::default() }
}

fn net(initial: &[i128], rules: Vec<Rule>) -> System {
    let counter = |(at, &value): (usize, &i128)| Counter::new(format!("p{at}"), Int::from(value));
    let counters = initial.iter().enumerate().map(counter).collect();
    System { counters, states: vec!["net".into()], rules, ..System::default() }
}

fn request(system: &System, question: Question, strategy: Option<&'static str>) -> Request {
    let mut request = Request::new(question);
    request.strategy = strategy;
    if request.question == Question::Cover {
        request.targets = system.targets.clone();
    }
    request
}

/// The outcome of a request, once its certificate has passed the checker again, through JSON.
fn checked(system: &System, request: Request) -> Outcome {
    let outcome = Analysis::new(system, request).unwrap().run();
    assert_eq!(outcome.fault, None, "{system:?}");
    if !outcome.certificate.claims.is_empty() {
        let certificate = Certificate::from_json(&outcome.certificate.to_json()).unwrap();
        assert_eq!(certificate.verify(system), Ok(()), "{system:?}");
    }
    outcome
}

fn solve(system: &System, question: Question, strategy: Option<&'static str>) -> Outcome {
    checked(system, request(system, question, strategy))
}

fn quantities(system: &System) -> impl Iterator<Item = Quantity> + use<> {
    (0..system.counters.len()).map(|at| Quantity::Counter(CounterId::new(at)))
}

/// The greatest value that is known to be reached, for each counter.
fn reached(system: &System, outcome: &Outcome) -> Vec<Value> {
    quantities(system).map(|it| outcome.known.lower(it).clone()).collect()
}
