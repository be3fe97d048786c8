//! What each name of a variable means at one place. Procedures have names of their own.

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;
use rustc_hash::FxHashMap;

use crate::expr::Var;
use crate::graph::Type;
use crate::syntax::Name;

#[derive(Clone)]
pub enum Meaning {
    Constant(Int, Type),
    Counter(CounterId),
    Variable(Var),
}

struct Entry {
    meaning: Meaning,
    depth: usize,
    line: u32,
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// The declarations of each name, with the innermost last.
    entries: FxHashMap<&'a str, Vec<Entry>>,
    /// The names of each open block.
    blocks: Vec<Vec<&'a str>>,
}

impl<'a> Scopes<'a> {
    pub fn open(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.blocks.pop().unwrap_or_default() {
            self.entries.entry(name).or_default().pop();
        }
    }

    pub fn declare(&mut self, name: Name<'a>, meaning: Meaning) -> Parsed<()> {
        let depth = self.blocks.len();
        let entries = self.entries.entry(name.text).or_default();
        if let Some(other) = entries.last().filter(|other| other.depth == depth) {
            let error = name.span.error(format!("`{}` is declared twice", name.text));
            return Err(error.help(format!("the other declaration is on line {}", other.line)));
        }
        entries.push(Entry { meaning, depth, line: name.span.line });
        if let Some(block) = self.blocks.last_mut() {
            block.push(name.text);
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<&Meaning> {
        Some(&self.entries.get(name)?.last()?.meaning)
    }

    /// The names in scope, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries.iter().filter(|(_, entries)| !entries.is_empty()).map(|(name, _)| *name)
    }
}
