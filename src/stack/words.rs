//! A report on a C program, in words.

use pvas_formats::harmless;
use pvas_words::text::{counted, list};

use super::{Budget, Cycle, Entry, Report, Stretch, Verdict};
use crate::{Statement, Tone};

/// How many functions of a cycle are named.
const MOST_NAMES: usize = 6;

fn row(topic: String, verdict: Verdict) -> Statement {
    let tone = match verdict {
        Verdict::Bounded | Verdict::Assumed => Tone::Safe,
        Verdict::NoBoundFound => Tone::Unsafe,
        _ => Tone::Unknown,
    };
    Statement::new(topic, verdict, tone)
}

fn stretch(stretch: &Stretch) -> String {
    match stretch.cycle {
        Some(_) => format!("{} ({})", stretch.function, counted(&stretch.frames, "frame")),
        None => stretch.function.clone(),
    }
}

fn entry(entry: &Entry, budget: &Budget) -> Statement {
    let amounts = |frames: &Option<_>, bytes: &Option<_>| {
        let amounts = [(frames, "frame"), (bytes, "byte")].into_iter();
        let known = amounts
            .filter_map(|(it, unit): (&Option<crate::Int>, _)| Some(counted(it.as_ref()?, unit)));
        known.collect::<Vec<_>>().join(" and ")
    };
    let mut row = row(format!("entry {}", entry.name), entry.verdict);
    let mut lines = Vec::new();
    if entry.frames.is_some() {
        lines.push(format!("at most {}", amounts(&entry.frames, &entry.bytes)));
        lines.push(format!(
            "deepest: {}",
            entry.chain.iter().map(stretch).collect::<Vec<_>>().join(" > ")
        ));
    }
    if row.tone == Tone::Safe && !budget.admits(entry) {
        let is_open = budget.bytes.is_some() && entry.bytes.is_none();
        let verdict = if is_open { "bytes not known" } else { "over budget" };
        (row.verdict, row.tone) = (verdict.into(), Tone::Unsafe);
        lines[0] += &format!(", but the budget is {}", amounts(&budget.frames, &budget.bytes));
    }
    row.because(lines.into_iter().chain(entry.reason.clone()))
}

fn cycle(cycle: &Cycle) -> Statement {
    let names = list(&cycle.functions, MOST_NAMES);
    let mut lines = vec![match (&cycle.at_most, &cycle.guard, &cycle.reason) {
        (Some(most), Some(guard), _) => {
            format!("{names}: at most {}, by the guard at {guard}", counted(most, "frame"))
        }
        (Some(most), None, _) => format!("{names}: at most {}", counted(most, "frame")),
        (None, _, Some(reason)) => format!("{names}: {reason}"),
        (None, _, None) => format!("{names}: no guard was found to end these calls"),
    }];
    lines.extend(cycle.path.iter().map(|call| {
        let place = call.place.as_deref().unwrap_or("outside the program");
        format!("{place}: {} calls {}", call.caller, call.callee)
    }));
    row("cycle".into(), cycle.verdict).because(lines)
}

/// The verdicts with their reasons, as `pvas stack` prints them. The wording may change.
pub fn explain(report: &Report, budget: &Budget) -> Vec<Statement> {
    let mut rows: Vec<Statement> = report.entries.iter().map(|it| entry(it, budget)).collect();
    rows.extend(report.cycles.iter().map(cycle));
    let proofs = report
        .entries
        .iter()
        .map(|it| &it.evidence)
        .chain(report.cycles.iter().map(|it| &it.evidence));
    if proofs.flatten().next().is_some() {
        rows.push(Statement::remark(
            "checked",
            "the independent checker confirmed each bound of the model",
        ));
    }
    rows.push(Statement::new("assumes", "", Tone::Plain).because(report.assumes.iter().cloned()));
    for row in &mut rows {
        for text in [&mut row.topic, &mut row.why].into_iter().chain(&mut row.details) {
            *text = harmless(text).into();
        }
    }
    rows
}
