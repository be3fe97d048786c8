//! The procedures for systems with a stack.

mod cover;
mod one_counter;
mod several_counters;
#[path = "../shrinking/mod.rs"]
mod shrinking;

use pvas_certificate::{Certificate, Part};
use pvas_model::System;
use pvas_solver::{Analysis, Outcome, Question, Request};

fn read(text: &str, name: &str) -> System {
    pvas_formats::read(text.as_bytes(), name, &Default::default()).unwrap().system
}

fn parse(text: &str) -> System {
    read(text, "model.pvas")
}

/// Answers within a fixed amount of work; the certificate must pass after a trip through JSON.
fn answer(system: &System, mut request: Request) -> Outcome {
    request.targets = system.targets.clone();
    request.limits.work = request.limits.work.or(Some(1 << 27));
    let outcome = Analysis::new(system, request).unwrap().run();
    assert_eq!(outcome.fault, None);
    if !outcome.certificate.claims.is_empty() {
        Certificate::from_json(&outcome.certificate.to_json()).unwrap().verify(system).unwrap();
    }
    outcome
}

fn solve(system: &System, question: Question, strategy: Option<&'static str>) -> Outcome {
    let mut request = Request::new(question);
    request.strategy = strategy;
    answer(system, request)
}

fn is_bounded(system: &System, part: Part, strategy: Option<&'static str>) -> Option<bool> {
    solve(system, Question::Check(vec![part]), strategy).known.is_bounded(part)
}

/// Rules that take `counter` from n to the m-th Ackermann function of n: a call pushes `g{m}` in
/// the state `bot`, and ends there. Every name begins with the counter's.
fn ackermann(counter: &str, m: usize) -> String {
    let c = counter;
    let level = |i: usize| {
        let j = i - 1;
        format!(
            "{c}bot -> {c}a{i} : pop {c}g{i}\n{c}a{i} -> {c}a{i} : {c} -= 1, push {c}g{j}\n{c}a{i} -> {c}bot : {c} += 1, push {c}g{j}\n"
        )
    };
    format!("{c}bot -> {c}bot : pop {c}g0, {c} += 1\n{}", (1..=m).map(level).collect::<String>())
}

/// The rules of [`ackermann`], called on the way from one state to another.
fn call(counter: &str, from: &str, to: &str) -> String {
    format!(
        "{from} -> {counter}bot : push {counter}end {counter}g5\n{counter}bot -> {to} : pop {counter}end\n{}",
        ackermann(counter, 5)
    )
}
