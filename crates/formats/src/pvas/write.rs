//! The writer for `.pvas`. Reading its text gives the same counters, rules and targets, in the
//! same order. Labels become comments.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use pvas_model::{Counter, Int, Rule, System, Target, Update};
use pvas_source::harmless;

use crate::names::spelled;
use crate::spelling::{List, distinct};

/// The spelled names of a system.
struct Spelling<'a> {
    counters: Vec<Cow<'a, str>>,
    states: Vec<Cow<'a, str>>,
    symbols: Vec<Cow<'a, str>>,
}

fn spell<'a>(names: impl Iterator<Item = &'a String>) -> Vec<Cow<'a, str>> {
    let names = distinct(names.map(|name| name.as_str().into()));
    let spell = |name| match name {
        Cow::Borrowed(name) => spelled(name),
        Cow::Owned(name) => spelled(&name).into_owned().into(),
    };
    names.into_iter().map(spell).collect()
}

pub(crate) fn write(out: &mut String, system: &System) -> Result {
    let names = Spelling {
        counters: write_counters(out, &system.counters)?,
        states: spell(system.states.iter()),
        symbols: spell(system.symbols.iter()),
    };
    write!(out, "start {}", names.states[system.start.index()])?;
    let mut stack = List::new(" stack ", " ");
    for symbol in &system.stack {
        stack.item(out).push_str(&names.symbols[symbol.index()]);
    }
    out.push('\n');

    let mut named = vec![false; system.states.len()];
    named[system.start.index()] = true;
    for rule in &system.rules {
        write_rule(out, rule, &names)?;
        named[rule.from.index()] = true;
        named[rule.to.index()] = true;
    }
    // A target's state must occur in the file, if only in a rule that does nothing.
    for state in system.targets.iter().filter_map(|target| target.state) {
        if !std::mem::replace(&mut named[state.index()], true) {
            writeln!(out, "{0} -> {0}", names.states[state.index()])?;
        }
    }
    write_targets(out, &system.targets, &names.counters, &names.states)
}

/// Writes the declarations, and returns the spelled names.
pub(crate) fn write_counters<'a>(
    out: &mut String,
    counters: &'a [Counter],
) -> std::result::Result<Vec<Cow<'a, str>>, std::fmt::Error> {
    let names = spell(counters.iter().map(|counter| &counter.name));
    let labelled = counters.iter().any(|counter| counter.label.is_some());
    let each_line = if labelled { 1 } else { 8 };
    for (counters, names) in counters.chunks(each_line).zip(names.chunks(each_line)) {
        let mut list = List::new("counters ", ", ");
        for (counter, name) in counters.iter().zip(names) {
            let sign = if counter.open { ">=" } else { "=" };
            write!(list.item(out), "{name} {sign} {}", counter.initial)?;
        }
        end_line(out, counters[0].label.as_deref())?;
    }
    Ok(names)
}

pub(crate) fn write_targets(
    out: &mut String,
    targets: &[Target],
    counters: &[Cow<'_, str>],
    states: &[Cow<'_, str>],
) -> Result {
    for target in targets {
        let mut list = List::new("target ", ", ");
        if let Some(state) = target.state {
            write!(list.item(out), "at {}", states[state.index()])?;
        } else if target.at_least.is_empty() {
            list.item(out).push_str("true");
        }
        for (counter, least) in &target.at_least {
            write!(list.item(out), "{} >= {least}", counters[counter.index()])?;
        }
        out.push('\n');
    }
    Ok(())
}

fn end_line(out: &mut String, label: Option<&str>) -> Result {
    match label {
        Some(label) => writeln!(out, "  # {}", harmless(label)),
        None => writeln!(out),
    }
}

fn write_rule(out: &mut String, rule: &Rule, names: &Spelling<'_>) -> Result {
    write!(out, "{} -> {}", names.states[rule.from.index()], names.states[rule.to.index()])?;
    let mut actions = List::new(" : ", ", ");
    if let Some(symbol) = rule.pop {
        write!(actions.item(out), "pop {}", names.symbols[symbol.index()])?;
    }
    for update in &rule.updates {
        for (sign, amount) in parts(update) {
            write!(
                actions.item(out),
                "{} {sign} {amount}",
                names.counters[update.counter.index()]
            )?;
        }
    }
    if !rule.push.is_empty() {
        actions.item(out).push_str("push");
        for symbol in &rule.push {
            write!(out, " {}", names.symbols[symbol.index()])?;
        }
    }
    end_line(out, rule.label.as_deref())
}

/// The fewest actions that make up an update.
fn parts(update: &Update) -> impl Iterator<Item = (&'static str, Int)> {
    let Update { need, limit, reset, effect, .. } = update;
    let exact = limit.as_ref() == Some(need);
    let implied = if *reset { Int::ZERO } else { (-effect).max(Int::ZERO) };
    let from_below = (!exact && *need > implied).then(|| (">=", need.clone()));
    let from_above = limit.as_ref().map(|limit| match limit {
        _ if exact => ("==", limit.clone()),
        _ if limit.is_negative() => ("<", Int::ZERO),
        _ => ("<=", limit.clone()),
    });
    let change = match effect {
        _ if *reset => Some(("=", effect.clone())),
        _ if effect.is_negative() => Some(("-=", -effect)),
        _ => effect.is_positive().then(|| ("+=", effect.clone())),
    };
    [from_below, from_above, change].into_iter().flatten()
}
