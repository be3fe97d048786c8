//! The model's text, with the lines of a run marked. Of a long text, only those lines and their
//! neighbours are shown.

use std::collections::{BTreeMap, BTreeSet};

use pvas_words::Names;
use pvas_words::text::{clip, counted};

use crate::markup::{Markup, put};
use crate::model::Marks;
use crate::picture::graph::Mark;

pub(super) const MOST_LINES: usize = 400;
/// How much of a long text is shown if no line of it is marked.
pub(super) const OPENING_LINES: usize = 60;
const CONTEXT: usize = 2;
pub(super) const LINE_WIDTH: usize = 240;

pub(super) fn gap(out: &mut String, count: usize, noun: &str) {
    if count > 0 {
        put!(*out, "<div class=\"gap\">{} left out</div>\n", counted(count, noun));
    }
}

pub(super) fn write(out: &mut String, names: &Names, marks: &Marks) {
    let total = names.source().len();
    if total == 0 {
        return;
    }
    let mut marked: BTreeMap<usize, Mark> = BTreeMap::new();
    let mut shown: BTreeSet<usize> = BTreeSet::new();
    for rule in marks.rules() {
        for line in names.lines_of(rule).into_iter().map(|line| line as usize) {
            marked.entry(line).or_default().add(marks.of(rule));
            if shown.len() < MOST_LINES {
                shown.extend(line.saturating_sub(CONTEXT).max(1)..=total.min(line + CONTEXT));
            }
        }
    }
    if total <= MOST_LINES {
        shown.extend(1..=total);
    } else if shown.is_empty() {
        shown.extend(1..=OPENING_LINES);
    }
    out.push_str(
        "<div class=\"source\" tabindex=\"0\" role=\"region\" aria-label=\"Source\"><div>\n",
    );
    let mut previous = 0;
    for line in shown {
        gap(out, line - previous - 1, "line");
        let mark = marked.get(&line).copied().unwrap_or_default();
        let start: String = names.source()[line - 1].chars().take(2 * LINE_WIDTH + 1).collect();
        let text = clip(&start.replace('\t', "    "), LINE_WIDTH);
        put!(*out, "<div class=\"row {}\" data-line=\"{line}\">", mark.class());
        put!(
            *out,
            "<span>{line}</span><b>{}</b><code>{}</code></div>\n",
            mark.letters(),
            Markup(&text)
        );
        previous = line;
    }
    gap(out, total - previous, "line");
    out.push_str("</div></div>\n");
}
