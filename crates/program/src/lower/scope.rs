//! What each name means at one place. Procedures have names of their own, and so have types.

use std::rc::Rc;

use pvas_model::{CounterId, Int};
use pvas_source::Parsed;
use rustc_hash::FxHashMap;

use crate::expr::Var;
use crate::graph::Type;
use crate::syntax::Name;

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Constant(Int, Type),
    Counter(CounterId),
    Variable(Var),
    /// The length of each dimension, and the elements row by row.
    Array(Rc<[i64]>, Rc<[Meaning]>),
    Type(Type),
}

impl Meaning {
    /// The counter that this is known to be.
    pub fn counter(&self) -> CounterId {
        let Meaning::Counter(counter) = self else { unreachable!("it is a counter") };
        *counter
    }
}

/// A name, and whether it is a type's.
type Key<'a> = (&'a str, bool);

struct Entry {
    meaning: Meaning,
    depth: usize,
    line: u32,
}

#[derive(Default)]
pub struct Scopes<'a> {
    /// The declarations of each name, with the innermost last.
    entries: FxHashMap<Key<'a>, Vec<Entry>>,
    /// The names of each open block.
    blocks: Vec<Vec<Key<'a>>>,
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
        let key = (name.text, matches!(meaning, Meaning::Type(_)));
        let entries = self.entries.entry(key).or_default();
        if let Some(other) = entries.last().filter(|other| other.depth == depth) {
            // As in `typedef enum T { ... } T;`.
            if key.1 && other.meaning == meaning {
                return Ok(());
            }
            let error = name.span.error(format!("`{}` is declared twice", name.text));
            return Err(error.help(format!("the other declaration is on line {}", other.line)));
        }
        entries.push(Entry { meaning, depth, line: name.span.line });
        if let Some(block) = self.blocks.last_mut() {
            block.push(key);
        }
        Ok(())
    }

    pub fn get<'s>(&'s self, name: &'s str) -> Option<&'s Meaning> {
        Some(&self.entries.get(&(name, false))?.last()?.meaning)
    }

    pub fn ty(&self, name: &str) -> Option<Type> {
        match self.entries.get(&(name, true))?.last()?.meaning {
            Meaning::Type(ty) => Some(ty),
            _ => None,
        }
    }

    /// The names of the values in scope, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries
            .iter()
            .filter(|(key, entries)| !key.1 && !entries.is_empty())
            .map(|(key, _)| key.0)
    }
}
