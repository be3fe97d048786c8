//! The writer for `.lola`. The format has no place for a target, so that becomes a comment, which
//! holds the formula to give to LoLA.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use pvas_model::{CounterId, Int, System};
use pvas_source::is_harmful;

use super::{KEYWORDS, separates};
use crate::spelling::{Alphabet, List, counter_names, rule_names};

const NAMES: Alphabet = Alphabet {
    first: |letter| letter != '/',
    later: |letter| !separates(letter) && !is_harmful(letter),
    reserved: |name| {
        let digits = name.strip_prefix('-').unwrap_or(name);
        digits.bytes().all(|byte| byte.is_ascii_digit())
            || KEYWORDS.contains(&name)
            || FORMULA_WORDS.split(' ').any(|word| word == name)
    },
};

/// A net may use these, and numbers, as names, but then no formula can speak of the node.
const FORMULA_WORDS: &str = "ALLPATH ALWAYS AND DEADLOCK EVENTUALLY EXPATH FALSE FIREABLE FORMULA \
    IMPOSSIBLE INITIAL INVARIANT MAX NEXTSTATE NOT OR REACHABLE RELEASE TRUE UNTIL XOR oo \
    + * = # != <> < <= > >= -> <->";

pub(crate) fn write(out: &mut String, net: &System) -> Result {
    let places = NAMES.spell(counter_names(net));
    if !net.targets.is_empty() {
        write_formula(out, net, &places)?;
    }
    let mut lines = List::new("PLACE\n  ", ",\n  ");
    for line in places.chunks(8) {
        lines.item(out).push_str(&line.join(", "));
    }
    out.push_str(";\n\n");
    let marking = net.counters.iter().zip(0..).map(|(it, id)| (CounterId(id), it.initial.clone()));
    write_multiset(out, "MARKING", marking, &places)?;
    for (rule, name) in net.rules.iter().zip(NAMES.spell(rule_names(net))) {
        writeln!(out, "\nTRANSITION {name}")?;
        let updates = rule.updates.iter();
        write_multiset(
            out,
            "  CONSUME",
            updates.clone().map(|it| (it.counter, it.need.clone())),
            &places,
        )?;
        write_multiset(
            out,
            "  PRODUCE",
            updates.map(|it| (it.counter, &it.need + &it.effect)),
            &places,
        )?;
    }
    if net.rules.is_empty() {
        // LoLA needs at least one transition.
        out.push_str("\nTRANSITION idle\n  CONSUME;\n  PRODUCE;\n");
    }
    Ok(())
}

fn write_multiset(
    out: &mut String,
    keyword: &str,
    items: impl Iterator<Item = (CounterId, Int)>,
    places: &[Cow<'_, str>],
) -> Result {
    out.push_str(keyword);
    let mut list = List::new(" ", ", ");
    for (place, count) in items.filter(|(_, count)| count.is_positive()) {
        write!(list.item(out), "{}: {count}", places[place.index()])?;
    }
    writeln!(out, ";")
}

fn write_formula(out: &mut String, net: &System, places: &[Cow<'_, str>]) -> Result {
    let mut alternatives = List::new("{ EF ((", ") OR (");
    for target in &net.targets {
        alternatives.item(out).push_str(if target.at_least.is_empty() { "TRUE" } else { "" });
        let mut bounds = List::new("", " AND ");
        for (place, least) in &target.at_least {
            write!(bounds.item(out), "{} >= {least}", places[place.index()])?;
        }
    }
    writeln!(out, ")) }}\n")
}
