//! Why nothing more can happen: each proof of an upper bound, with its formulas or its table.

use pvas_words::text::counted;
use pvas_words::{Evidence, Names, Outcome, reasons};

use crate::markup::{Markup, put};

fn left_out(out: &mut String, what: &str) {
    put!(*out, "<p class=\"note\">The certificates have {what}.</p>\n");
}

fn evidence(out: &mut String, evidence: &Evidence) {
    put!(*out, "<h3>{}</h3>\n", Markup(&evidence.sentence));
    if !evidence.legend.is_empty() {
        put!(*out, "<p class=\"note\">{}</p>\n", Markup(evidence.legend));
    }
    if !evidence.formulas.is_empty() {
        out.push_str("<ul class=\"formulas\">\n");
        evidence
            .formulas
            .iter()
            .for_each(|it| put!(*out, "<li><code>{}</code></li>\n", Markup(it)));
        out.push_str("</ul>\n");
    }
    if let [titles, rows @ ..] = &evidence.table[..] {
        out.push_str("<div class=\"wide\" tabindex=\"0\"><table><thead><tr><td></td>");
        titles[1..].iter().for_each(|title| put!(*out, "<th>{}</th>", Markup(title)));
        out.push_str("</tr></thead>\n");
        for row in rows {
            put!(*out, "<tr><th>{}</th>", Markup(&row[0]));
            row[1..].iter().for_each(|cell| put!(*out, "<td>{}</td>", Markup(cell)));
            out.push_str("</tr>\n");
        }
        out.push_str("</table></div>\n");
    }
    evidence.left_out.iter().for_each(|what| left_out(out, what));
}

pub(super) fn write(out: &mut String, names: &Names, outcomes: &[&Outcome]) {
    let (shown, others) = reasons(names, outcomes);
    if shown.is_empty() {
        return;
    }
    out.push_str("<section id=\"reasons\">\n<h2>Why the bounds hold</h2>\n");
    shown.iter().for_each(|it| evidence(out, it));
    if others > 0 {
        left_out(out, &counted(others, "more proof"));
    }
    out.push_str("</section>\n");
}
