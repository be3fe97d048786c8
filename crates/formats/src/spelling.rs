//! What the writers share: lists, and names that a format allows. A name that is allowed already
//! stays as it is, unless an earlier one is the same; no two names ever become one.

use std::borrow::Cow;

use pvas_model::System;

use crate::names::Map;

/// What a format allows as a name.
pub(crate) struct Alphabet {
    pub first: fn(char) -> bool,
    pub later: fn(char) -> bool,
    pub reserved: fn(&str) -> bool,
}

impl Alphabet {
    /// The identifiers of C.
    pub const IDENTIFIERS: Alphabet = Alphabet {
        first: |letter| letter.is_ascii_alphabetic() || letter == '_',
        later: |letter| letter.is_ascii_alphanumeric() || letter == '_',
        reserved: |_| false,
    };

    fn allows(&self, name: &str) -> bool {
        name.starts_with(self.first) && name.chars().all(self.later) && !(self.reserved)(name)
    }

    fn mend(&self, name: &str) -> String {
        let name = name.replace(|letter| !(self.later)(letter), "_");
        if self.allows(&name) { name } else { format!("_{name}") }
    }

    /// An allowed name for each of `names`.
    pub fn spell<'a>(&self, names: impl Iterator<Item = Cow<'a, str>>) -> Vec<Cow<'a, str>> {
        let (kept, mended): (Vec<_>, Vec<_>) =
            names.enumerate().partition(|(_, name)| self.allows(name));
        let mended = mended.into_iter().map(|(index, name)| (index, self.mend(&name).into()));
        let (order, names): (Vec<usize>, Vec<_>) = kept.into_iter().chain(mended).unzip();
        let mut spelled = vec![Cow::default(); order.len()];
        for (index, name) in order.into_iter().zip(distinct(names.into_iter())) {
            spelled[index] = name;
        }
        spelled
    }
}

pub(crate) fn counter_names(system: &System) -> impl Iterator<Item = Cow<'_, str>> {
    system.counters.iter().map(|counter| counter.name.as_str().into())
}

/// Each rule's label, or else `t` and its number.
pub(crate) fn rule_names(system: &System) -> impl Iterator<Item = Cow<'_, str>> {
    let rules = system.rules.iter().enumerate();
    rules.map(|(index, rule)| {
        rule.label.as_deref().map_or_else(|| format!("t{index}").into(), Cow::from)
    })
}

/// The names with `_2`, `_3`, … added to repeats, avoiding every name that is in the list.
pub(crate) fn distinct<'a>(names: impl Iterator<Item = Cow<'a, str>>) -> Vec<Cow<'a, str>> {
    let mut names: Vec<Cow<'a, str>> = names.collect();
    // For each name, the last suffix that was tried; 0 until its first bearer is met.
    let mut suffixes: Map<Cow<'a, str>, usize> = names.iter().map(|it| (it.clone(), 0)).collect();
    if suffixes.len() == names.len() {
        return names;
    }
    for name in &mut names {
        let mut suffix = suffixes[name] + 1;
        while suffix > 1 && suffixes.contains_key(format!("{name}_{suffix}").as_str()) {
            suffix += 1;
        }
        suffixes.insert(name.clone(), suffix);
        if suffix > 1 {
            *name = format!("{name}_{suffix}").into();
        }
    }
    names
}

/// What `writer` writes.
pub(crate) fn text(writer: impl FnOnce(&mut String) -> std::fmt::Result) -> String {
    let mut out = String::new();
    writer(&mut out).expect("writing to a string cannot fail");
    out
}

/// Puts an opening before the first item of a list, and a separator before each other one.
pub(crate) struct List {
    next: &'static str,
    separator: &'static str,
}

impl List {
    pub fn new(opening: &'static str, separator: &'static str) -> List {
        List { next: opening, separator }
    }

    pub fn item<'o>(&mut self, out: &'o mut String) -> &'o mut String {
        out.push_str(std::mem::replace(&mut self.next, self.separator));
        out
    }
}
