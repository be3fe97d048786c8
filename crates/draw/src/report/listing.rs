//! A net as text, in place of its XML: its initial marking, and a row for each transition.

use std::collections::BTreeSet;

use pvas_model::{CounterId, Int, RuleId};
use pvas_words::Names;
use pvas_words::text::{brief, clip, counted, listed};

use super::source::{LINE_WIDTH, MOST_LINES, OPENING_LINES, gap};
use crate::markup::{Markup, put};
use crate::model::{Marks, arcs};
use crate::picture::graph::Stroke;

/// The most places in one list.
const MOST_PLACES: usize = 40;

fn tokens(names: &Names, place: CounterId, count: &Int) -> String {
    let name = names.counter(place);
    if *count == Int::ONE { name } else { format!("{}·{name}", brief(count)) }
}

fn sum(terms: Vec<String>) -> String {
    if terms.is_empty() { "∅".into() } else { listed(terms, " + ", MOST_PLACES) }
}

/// `2·a + b → c, if d < 1, empties e`.
fn effect(names: &Names, rule: RuleId) -> String {
    let (mut taken, mut given, mut rest) = (Vec::new(), Vec::new(), Vec::new());
    for update in &names.system.rules[rule.index()].updates {
        for (to_place, stroke, weight) in arcs(update) {
            let (name, term) =
                (names.counter(update.counter), tokens(names, update.counter, &weight));
            match stroke {
                Stroke::Inhibitor if weight == Int::ONE => rest.push(format!("if {name} = 0")),
                Stroke::Inhibitor => rest.push(format!("if {name} < {}", brief(&weight))),
                Stroke::Reset => rest.push(format!("empties {name}")),
                Stroke::Both => {
                    taken.push(term.clone());
                    given.push(term);
                }
                _ if to_place => given.push(term),
                _ => taken.push(term),
            }
        }
    }
    listed([format!("{} → {}", sum(taken), sum(given))].into_iter().chain(rest), ", ", MOST_PLACES)
}

pub(super) fn write(out: &mut String, names: &Names, marks: &Marks) {
    let (system, total) = (names.system, names.system.rules.len());
    let places = system.counters.iter().enumerate().filter(|(_, it)| it.initial.is_positive());
    let marking = places.map(|(at, it)| tokens(names, CounterId::new(at), &it.initial)).collect();
    out.push_str("<div class=\"source listing\" tabindex=\"0\" role=\"region\" ");
    out.push_str("aria-label=\"Transitions\"><div>\n<div class=\"row\"><b></b>");
    put!(*out, "<code><em>initial marking:</em> {}</code></div>\n", Markup(&sum(marking)));
    let mut shown =
        BTreeSet::from_iter(marks.rules().into_iter().take(MOST_LINES).map(RuleId::index));
    if total <= MOST_LINES || shown.is_empty() {
        shown.extend(0..if total <= MOST_LINES { total } else { OPENING_LINES });
    }
    let mut next = 0;
    for index in shown {
        gap(out, index - next, "transition");
        let (rule, mark) = (RuleId::new(index), marks.of(RuleId::new(index)));
        let (name, effect) = (clip(&names.rule(rule), LINE_WIDTH), effect(names, rule));
        put!(
            *out,
            "<div class=\"row {}\" data-rules=\"{index}\"><b>{}</b>",
            mark.class(),
            mark.letters()
        );
        put!(*out, "<code><strong>{}:</strong> {}</code></div>\n", Markup(&name), Markup(&effect));
        next = index + 1;
    }
    gap(out, total - next, "transition");
    let hidden = system.counters.iter().filter(|it| it.hidden).count();
    if hidden > 0 {
        let places = counted(hidden, "place");
        put!(
            *out,
            "<div class=\"gap\">{places} with a capacity: “room in” counts what still fits</div>\n"
        );
    }
    out.push_str("</div></div>\n");
}
