//! The writer for `.spec`. As mist requires, a rule constrains each variable at most once, and
//! its guard covers whatever it subtracts.

use std::fmt::{Result, Write};

use pvas_model::{Rule, System, Update};
use pvas_source::harmless;

use crate::spelling::{Alphabet, List, counter_names};

const NAMES: Alphabet = Alphabet {
    reserved: |name| {
        ["vars", "rules", "init", "target", "invariants", "true", "in"].contains(&name)
    },
    ..Alphabet::IDENTIFIERS
};

pub(crate) fn write(out: &mut String, net: &System) -> Result {
    let names = NAMES.spell(counter_names(net));
    writeln!(out, "vars")?;
    for line in names.chunks(8) {
        writeln!(out, "    {}", line.join(" "))?;
    }
    writeln!(out, "\nrules")?;
    for rule in &net.rules {
        write_rule(out, rule, |update| &names[update.counter.index()])?;
    }
    let mut list = List::new("\ninit\n    ", ",\n    ");
    for (counter, name) in net.counters.iter().zip(&names) {
        let sign = if counter.open { ">=" } else { "=" };
        write!(list.item(out), "{name} {sign} {}", counter.initial)?;
    }
    writeln!(out, "{}", if net.targets.is_empty() { "" } else { "\n\ntarget" })?;
    for target in &net.targets {
        let mut list = List::new("    ", ", ");
        for (counter, least) in &target.at_least {
            write!(list.item(out), "{} >= {least}", names[counter.index()])?;
        }
        if target.at_least.is_empty() {
            write!(list.item(out), "{} >= 0", names[0])?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_rule<'a>(out: &mut String, rule: &Rule, name: impl Fn(&Update) -> &'a str) -> Result {
    let mut guards = List::new("    ", ", ");
    let tested = |update: &&Update| update.need.is_positive() || update.limit.is_some();
    if !rule.updates.iter().any(|update| tested(&update)) {
        guards.item(out).push_str("true");
    }
    for update in rule.updates.iter().filter(tested) {
        let (name, need) = (name(update), &update.need);
        match &update.limit {
            None => write!(guards.item(out), "{name} >= {need}")?,
            Some(limit) if limit == need => write!(guards.item(out), "{name} = {need}")?,
            Some(limit) => write!(guards.item(out), "{name} in [{need}, {limit}]")?,
        }
    }
    out.push_str(" ->");
    let mut changes = List::new(" ", ", ");
    for update in &rule.updates {
        let (name, effect) = (name(update), &update.effect);
        if update.reset {
            write!(changes.item(out), "{name}' = {effect}")?;
        } else if !effect.is_zero() {
            let sign = if effect.is_negative() { '-' } else { '+' };
            write!(changes.item(out), "{name}' = {name} {sign} {}", effect.abs())?;
        }
    }
    match &rule.label {
        Some(label) => writeln!(out, ";  # {}", harmless(label)),
        None => writeln!(out, ";"),
    }
}
