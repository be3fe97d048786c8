//! An outcome as rows: each verdict with its reason, and then what holds for all of them.

use pvas_certificate::{Part, Quantity};

use crate::answer::{Question, Verdict, part_name};
use crate::names::Names;
use crate::outcome::Outcome;
use crate::pump::Pumps;
use crate::statement::{Statement, Tone};
use crate::text::{counted, distinct, plain};
use crate::witness::Witness;

/// How much an explanation says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only what takes no time to work out.
    Verdicts,
    /// The reasons too, but not the steps of a run to the target, nor the invariants behind bounds.
    Reasons,
    /// Everything.
    Steps,
}

/// The most steps of a run that an explanation lists.
const SHOWN_STEPS: usize = 30;
/// The most nonterminals whose displacements it lists.
const SHOWN_DISPLACEMENTS: usize = 20;

/// The rows that follow the verdicts of some outcomes: what was checked, and notes. `doubts` are
/// the notes on their good news.
pub fn remarks(names: &Names, outcomes: &[&Outcome], doubts: &[String]) -> Vec<Statement> {
    let certificates = || outcomes.iter().map(|outcome| &outcome.certificate);
    let what = match certificates().map(|it| it.proofs.len()).sum::<usize>() {
        0 => "the answer".into(),
        1 => "the proof".into(),
        2 => "both proofs".into(),
        many => format!("all {}", counted(many, "proof")),
    };
    let mut rows = Vec::new();
    if certificates().any(|it| !it.claims.is_empty()) {
        rows.push(Statement::remark("checked", format!("{what} passed the independent checker")));
    }
    if certificates().any(|it| it.final_values) {
        rows.push(Statement::remark("note", "only the values after whole words count"));
    }
    rows.extend(names.notes());
    rows.extend(
        distinct(doubts.iter().cloned()).into_iter().map(|it| Statement::remark("note", it)),
    );
    let faults = outcomes.iter().filter_map(|outcome| outcome.internal_error());
    rows.extend(faults.map(|fault| Statement::remark("fault", format!("internal error: {fault}"))));
    rows
}

impl Outcome {
    /// All rows. What no certificate covers comes after `checked`, and says so.
    pub fn statements(&self, depth: Depth, doubts: &[String]) -> Vec<Statement> {
        let names = self.names();
        let mut rows = [self.verdicts(depth), remarks(&names, &[self], doubts)].concat();
        if let Some(all) = (depth != Depth::Verdicts).then(|| self.displacements()).flatten() {
            let heading =
                "(not certified) the most that each nonterminal can add, and a tree that does:";
            let table = all.table(SHOWN_DISPLACEMENTS).into_iter().map(|line| format!("  {line}"));
            let lines = [heading.into()].into_iter().chain(table);
            rows.push(Statement::remark("displacements", "").because(lines));
        }
        rows
    }

    /// The rows that answer the question.
    pub fn verdicts(&self, depth: Depth) -> Vec<Statement> {
        let deep = depth != Depth::Verdicts;
        match self.question {
            Question::Check | Question::Only(_) => self.verdict_rows(deep),
            Question::Bounds => self.bound_rows(depth),
            Question::Cover => vec![self.cover_row(depth)],
            Question::Query => self.query_rows(depth),
        }
    }

    /// Why the answer is not whole, if it is not.
    pub fn why_unknown(&self) -> Option<String> {
        let reason = self.reason?;
        Some(match self.blocked {
            Some((edge, counter)) => {
                let test = self.names().test(edge, counter);
                format!("{reason}; a run was found that would settle it, but {test} blocks it")
            }
            None if self.is_stored => "the certificate leaves this open".into(),
            None => reason.to_string(),
        })
    }

    fn verdict_rows(&self, deep: bool) -> Vec<Statement> {
        let parts = self.question.shown_parts(self.model.kind);
        let unbounded = |&part: &Part| self.verdict(part) == Verdict::Unbounded;
        let pumps = (deep && parts.iter().any(unbounded)).then(|| Pumps::new(self));
        let row = |&part: &Part| {
            let verdict = self.verdict(part);
            let row = Statement::new(part_name(part), verdict, verdict.into());
            let follows = part == Part::System && parts.len() > 1;
            match (verdict, &pumps) {
                _ if follows => row,
                (Verdict::Unknown, _) => row.because(self.why_unknown()),
                (Verdict::Unbounded, Some(pumps)) => row.because(pumps.explain(self.meaning(part))),
                (Verdict::Bounded, _) if deep => row.because(self.why_bounded(self.meaning(part))),
                _ => row,
            }
        };
        parts.iter().map(row).collect()
    }

    fn bound_rows(&self, depth: Depth) -> Vec<Statement> {
        let deep = depth != Depth::Verdicts;
        let names = self.names();
        let quantities = self.quantities();
        let unbounded = |&of: &Quantity| self.known.lower(of).is_omega();
        let pumps = (deep && quantities.iter().any(unbounded)).then(|| Pumps::new(self));
        let row = |of: Quantity| {
            let bound = self.bound(of);
            let why = match bound.verdict() {
                Verdict::Unbounded => pumps.as_ref().and_then(|pumps| pumps.cause(of)),
                _ if bound.is_exact() => meaning(&names, of),
                Verdict::Bounded if bound.at_most().is_none() => {
                    Some("bounded, but no number is proved".into())
                }
                _ => None,
            };
            let tone = if bound.is_exact() { bound.verdict().into() } else { Tone::Unknown };
            let why = self.in_general(&names, of).into_iter().chain(why);
            Statement::new(names.quantity(of), bound, tone).because(why)
        };
        let mut rows: Vec<Statement> = quantities.into_iter().map(row).collect();
        let grounds = (depth == Depth::Steps)
            .then(|| self.why_at_most())
            .filter(|grounds| !grounds.is_empty());
        rows.extend(grounds.map(|grounds| Statement::remark("because", "").because(grounds)));
        rows.extend(self.why_unknown().map(|why| Statement::remark("not exact", why)));
        rows
    }

    /// What is known of a quantity for all initial values of the varied counters.
    fn in_general(&self, names: &Names, of: Quantity) -> Option<String> {
        let bound = match self.formulas(of).map(|side| side.map(|it| names.formula(it))) {
            _ if of == Quantity::Height && !names.system.has_stack() => return None,
            [None, None] if self.varied.is_empty() || self.known.lower(of).is_omega() => {
                return None;
            }
            [None, None] => "no formula is proved".into(),
            [Some(least), Some(most)] if least == most => most,
            [Some(least), Some(most)] => format!("between {least} and {most}"),
            [Some(least), None] => format!("at least {least}"),
            [None, Some(most)] => format!("at most {most}"),
        };
        Some(format!("{bound} for every initial {}", names.series(&self.varied)))
    }

    fn cover_row(&self, depth: Depth) -> Statement {
        let deep = depth != Depth::Verdicts;
        let row = |verdict, tone| Statement::new("coverable", verdict, tone);
        match self.coverable() {
            None => row("unknown", Tone::Unknown).because(self.why_unknown()),
            Some(false) => row("no", Tone::Safe)
                .because(deep.then(|| self.why_not_coverable()).into_iter().flatten()),
            Some(true) => {
                let witness = deep.then(|| self.witness(SHOWN_STEPS)).flatten();
                let lines = |it: Witness| match depth {
                    Depth::Steps => it.lines(),
                    _ => it.headline,
                };
                row("yes", Tone::Unsafe).because(witness.into_iter().flat_map(lines))
            }
        }
    }
}

/// What the greatest value of a quantity stands for, where its name does not say.
fn meaning(names: &Names, quantity: Quantity) -> Option<String> {
    let Quantity::Counter(id) = quantity else { return None };
    let queue = names.program?.task(id).map(|task| format!("the longest queue of {}", plain(task)));
    queue.or_else(|| names.program?.number(id).map(plain))
}
