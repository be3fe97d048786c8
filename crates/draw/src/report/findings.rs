//! What the analyses found, as plain data, and the part of the page that says it.

use pvas_certificate::{Certificate, Quantity};
use pvas_formats::harmless;
use pvas_model::Value;

use crate::terms::Terms;
use crate::text::{Markup, clip, counted, put};

/// The most bounds in the open table, and in the one that unfolds below it.
const OPEN_ROWS: usize = 12;
const FOLDED_ROWS: usize = 2000;

/// What a report says beyond the model.
#[derive(Clone, Debug, Default)]
pub struct Findings<'a> {
    /// The name of the model's file.
    pub title: String,
    /// The verdicts.
    pub answers: Vec<Answer>,
    /// What is known of the greatest values.
    pub bounds: Vec<Bound>,
    /// Remarks, such as what the reader ignored.
    pub notes: Vec<String>,
    /// The certificates, each with the name of its question. They must have passed the checker.
    pub certificates: Vec<(String, &'a Certificate)>,
}

/// One verdict.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// What was asked about, such as "counters".
    pub question: String,
    /// The verdict, such as "unbounded".
    pub verdict: String,
    /// Whether that is good news.
    pub tone: Tone,
    /// The reason, in any number of lines.
    pub why: String,
}

/// Whether a verdict is good news.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    /// Bounded, or not coverable.
    Good,
    /// Unbounded, or coverable.
    Bad,
    /// Not decided.
    #[default]
    Unknown,
}

/// What is known of one greatest value.
#[derive(Clone, Debug)]
pub struct Bound {
    /// A counter, or the height.
    pub of: Quantity,
    /// What a run reaches.
    pub at_least: Value,
    /// What no run passes, if anything is proved.
    pub at_most: Option<Value>,
}

pub(super) fn answers(out: &mut String, findings: &Findings) {
    out.push_str("<section id=\"verdicts\" aria-label=\"Verdicts\">\n<dl class=\"answers\">\n");
    for Answer { question, verdict, tone, why } in &findings.answers {
        let tone = match tone {
            Tone::Good => "good",
            Tone::Bad => "bad",
            Tone::Unknown => "unknown",
        };
        put!(*out, "<div class=\"{tone}\"><dt>{}</dt>", Markup(question));
        put!(*out, "<dd class=\"verdict\">{}</dd>", Markup(verdict));
        put!(*out, "<dd class=\"why\">{}</dd></div>\n", Markup(why.trim_end()));
    }
    out.push_str("</dl>\n");
    for note in &findings.notes {
        put!(*out, "<p class=\"note\">{}</p>\n", Markup(note));
    }
    out.push_str("</section>\n");
}

fn bounds_table(out: &mut String, terms: &Terms, bounds: &[&Bound]) {
    out.push_str(
        "<table class=\"bounds\"><thead><tr><td></td><th>greatest value</th></tr></thead>\n",
    );
    for Bound { of, at_least, at_most } in bounds {
        let name = match of {
            Quantity::Counter(id) => clip(terms.counter(*id), 80),
            Quantity::Height => terms.height_noun().into(),
        };
        let known = match (at_least, at_most.as_ref().and_then(Value::finite)) {
            (Value::Omega, _) => "unbounded".into(),
            (Value::Finite(least), Some(most)) if least == most => least.to_string(),
            (least, Some(most)) => format!("between {least} and {most}"),
            (least, None) => format!("at least {least}"),
        };
        let class = if at_least.is_omega() { " class=\"bad\"" } else { "" };
        put!(*out, "<tr><th>{}</th><td{class}>{known}</td></tr>\n", Markup(&name));
    }
    out.push_str("</table>\n");
}

pub(super) fn bounds(out: &mut String, terms: &Terms, findings: &Findings) {
    let is_shown = |bound: &&Bound| match bound.of {
        Quantity::Counter(id) => terms.system.counters.get(id.index()).is_some_and(|it| !it.hidden),
        Quantity::Height => terms.system.has_stack(),
    };
    let mut bounds: Vec<&Bound> = findings.bounds.iter().filter(is_shown).collect();
    if bounds.is_empty() {
        return;
    }
    out.push_str("<section id=\"bounds\">\n<h2>Bounds</h2>\n");
    if bounds.len() > OPEN_ROWS {
        bounds.sort_by(|a, b| {
            (b.of == Quantity::Height, &b.at_least).cmp(&(a.of == Quantity::Height, &a.at_least))
        });
        out.push_str("<p class=\"note\">The greatest come first.</p>\n");
    }
    let (open, rest) = bounds.split_at(bounds.len().min(OPEN_ROWS));
    bounds_table(out, terms, open);
    if !rest.is_empty() {
        let more = counted(rest.len(), &format!("more {}", terms.counter_noun()));
        put!(*out, "<details><summary>{more}</summary>\n");
        bounds_table(out, terms, &rest[..rest.len().min(FOLDED_ROWS)]);
        if rest.len() > FOLDED_ROWS {
            let (left_out, file) = (rest.len() - FOLDED_ROWS, harmless(&findings.title));
            put!(*out, "<p class=\"note\">{left_out} are left out; ");
            put!(*out, "<code>pvas bounds {}</code> lists all.</p>\n", Markup(&file));
        }
        out.push_str("</details>\n");
    }
    out.push_str("</section>\n");
}
