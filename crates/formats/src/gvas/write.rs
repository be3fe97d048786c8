//! The writer for `.gvas`. Reading its text gives the same productions in the same order.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use pvas_model::{Grammar, Item};

use super::EMPTY_WORD;
use crate::names::{in_quotes, spelled};
use crate::pvas::{write_counters, write_targets};
use crate::spelling::{List, text};

/// The text of a grammar in `.gvas`.
///
/// # Panics
///
/// May panic unless the grammar [is well formed](Grammar::is_well_formed).
pub fn write_grammar(grammar: &Grammar) -> String {
    text(|out| write(out, grammar))
}

fn nonterminal(name: &str) -> Cow<'_, str> {
    let reserved = EMPTY_WORD.contains(&name) || name.bytes().all(|byte| byte.is_ascii_digit());
    if reserved { in_quotes(name).into() } else { spelled(name) }
}

fn write(out: &mut String, grammar: &Grammar) -> Result {
    let counters = write_counters(out, &grammar.counters)?;
    let names: Vec<_> = grammar.nonterminals.iter().map(|name| nonterminal(name)).collect();
    writeln!(out, "start {}", names[grammar.start.index()])?;
    let mut defined = vec![false; names.len()];
    for group in grammar.productions.chunk_by(|a, b| a.head == b.head) {
        defined[group[0].head.index()] = true;
        out.push_str(&names[group[0].head.index()]);
        let mut alternatives = List::new(" ->", " |");
        for production in group {
            alternatives.item(out).push_str(if production.body.is_empty() { " eps" } else { "" });
            production.body.iter().try_for_each(|item| write_item(out, item, &names))?;
        }
        out.push('\n');
    }
    // Every nonterminal needs a rule, and this one derives no word.
    for (name, _) in names.iter().zip(defined).filter(|(_, defined)| !defined) {
        writeln!(out, "{name} -> {name}")?;
    }
    write_targets(out, &grammar.targets, &counters, &[])
}

fn write_item(out: &mut String, item: &Item, names: &[Cow<'_, str>]) -> Result {
    match item {
        Item::Nonterminal(callee) => write!(out, " {}", names[callee.index()]),
        Item::Terminal(vector) if vector.len() == 1 => write!(out, " {}", vector[0]),
        Item::Terminal(vector) => {
            let mut numbers = List::new("", ", ");
            out.push_str(" (");
            vector.iter().try_for_each(|number| write!(numbers.item(out), "{number}"))?;
            write!(out, ")")
        }
    }
}
