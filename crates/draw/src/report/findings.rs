//! The verdicts and the bounds.

use pvas_certificate::Quantity;
use pvas_words::text::counted;
use pvas_words::{Bound, Depth, Names, Outcome, Question, Statement, Tone, remarks};

use crate::markup::{Markup, put};

/// The most bounds in the open table, and in the one that unfolds below it.
const OPEN_ROWS: usize = 12;
const FOLDED_ROWS: usize = 2000;

fn why(statement: &Statement) -> String {
    [std::slice::from_ref(&statement.why), &statement.details].concat().join("\n")
}

fn notes(out: &mut String, rows: &[Statement]) {
    for row in rows {
        put!(*out, "<p class=\"note\">{}: {}</p>\n", Markup(&row.topic), Markup(&why(row)));
    }
}

/// Lines of prose, in which those that are indented are a listing that keeps its columns.
fn prose(lines: &[String]) -> String {
    let is_listed = |line: &String| line.starts_with(' ');
    let block = |block: &[String]| match is_listed(&block[0]) {
        true => format!("<pre tabindex=\"0\">\n{}</pre>", Markup(&block.join("\n"))),
        false => Markup(&block.join("\n")).to_string(),
    };
    lines.chunk_by(|a, b| is_listed(a) == is_listed(b)).map(block).collect()
}

/// One verdict with its reason, and the steps of its run if it has any.
pub(super) fn verdict(out: &mut String, row: &Statement, steps: &[String]) {
    let tone = match row.tone {
        Tone::Safe => "good",
        Tone::Unsafe => "bad",
        _ => "unknown",
    };
    put!(*out, "<div class=\"{tone}\"><dt>{}</dt>", Markup(&row.topic));
    put!(*out, "<dd class=\"verdict\">{}</dd>", Markup(&row.verdict));
    let lines = [std::slice::from_ref(&row.why), &row.details].concat();
    put!(*out, "<dd class=\"why\">{}</dd>", prose(&lines));
    if !steps.is_empty() {
        put!(*out, "<dd class=\"why steps\">{}</dd>", prose(steps));
    }
    out.push_str("</div>\n");
}

pub(super) fn answers(out: &mut String, names: &Names, outcomes: &[&Outcome], doubts: &[String]) {
    out.push_str("<section id=\"verdicts\" aria-label=\"Verdicts\">\n<dl class=\"answers\">\n");
    for outcome in outcomes.iter().filter(|outcome| outcome.question != Question::Bounds) {
        // A program's run reads best as its lines. Other runs are left to the player.
        let is_listed = names.program.is_some()
            && matches!(outcome.question, Question::Cover | Question::Query);
        let listed = if is_listed { outcome.verdicts(Depth::Steps) } else { Vec::new() };
        for (at, row) in outcome.verdicts(Depth::Reasons).iter().enumerate() {
            let steps = listed.get(at).and_then(|it| it.details.get(row.details.len()..));
            verdict(out, row, steps.unwrap_or_default());
        }
    }
    out.push_str("</dl>\n");
    notes(out, &remarks(names, outcomes, doubts));
    out.push_str("</section>\n");
}

fn table(out: &mut String, rows: &[(Quantity, Bound, &Statement)]) {
    out.push_str(
        "<table class=\"bounds\"><thead><tr><td></td><th>greatest value</th></tr></thead>\n",
    );
    let has_reasons = rows.iter().any(|row| !row.2.why.is_empty());
    for (_, bound, row) in rows {
        let class = if row.tone == Tone::Unsafe { " class=\"bad\"" } else { "" };
        put!(*out, "<tr><th>{}</th><td{class}>{bound:#}</td>", Markup(&row.topic));
        if has_reasons {
            put!(*out, "<td class=\"why\">{}</td>", Markup(&why(row)));
        }
        out.push_str("</tr>\n");
    }
    out.push_str("</table>\n");
}

pub(super) fn bounds(out: &mut String, title: &str, names: &Names, outcome: &Outcome) {
    let (quantities, statements) = (outcome.quantities(), outcome.verdicts(Depth::Reasons));
    let (own, others) = statements.split_at(quantities.len());
    let rows = quantities.into_iter().zip(own).map(|(of, row)| (of, outcome.bound(of), row));
    let mut rows: Vec<_> =
        rows.filter(|it| it.0 != Quantity::Height || names.system.has_stack()).collect();
    if rows.is_empty() {
        return;
    }
    out.push_str("<section id=\"bounds\">\n<h2>Bounds</h2>\n");
    if rows.len() > OPEN_ROWS {
        let key =
            |(of, bound, _): &(_, Bound, _)| (*of == Quantity::Height, bound.at_least().clone());
        rows.sort_by_cached_key(|row| std::cmp::Reverse(key(row)));
        out.push_str("<p class=\"note\">The greatest come first.</p>\n");
    }
    let (open, rest) = rows.split_at(rows.len().min(OPEN_ROWS));
    table(out, open);
    if !rest.is_empty() {
        let more = counted(rest.len(), &format!("more {}", names.counter_noun()));
        put!(*out, "<details><summary>{more}</summary>\n");
        table(out, &rest[..rest.len().min(FOLDED_ROWS)]);
        if rest.len() > FOLDED_ROWS {
            put!(*out, "<p class=\"note\">{} are left out; ", rest.len() - FOLDED_ROWS);
            put!(*out, "<code>pvas bounds {}</code> lists all.</p>\n", Markup(title));
        }
        out.push_str("</details>\n");
    }
    notes(out, others);
    out.push_str("</section>\n");
}
