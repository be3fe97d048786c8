//! Names in a file: numbering them as they are met, and their quoted form.

use std::borrow::Cow;
use std::ops::Range;

use pvas_model::{Counter, CounterId};
use pvas_source::{Diagnostic, Parsed, is_harmful, quote};
use unicode_normalization::UnicodeNormalization;

use crate::lexer::{Dialect, Lexer, Token};

/// A map whose keys come from a file. Its hash is seeded at random, so no file can make them
/// collide; nothing depends on its order.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

pub(crate) type Set<K> = std::collections::HashSet<K, foldhash::fast::RandomState>;

/// The name with each accent joined to its letter, unless it is ASCII. Keyboards give names in
/// this form, while some systems save them decomposed; the two look the same.
pub(crate) fn composed(name: &str) -> Option<String> {
    (!name.is_ascii()).then(|| name.nfc().collect())
}

/// Numbers names from 0, in the order of their first appearance. A name that looks the same as an
/// earlier one is that one, unless it is declared apart.
#[derive(Default)]
pub(crate) struct Names<'a> {
    /// Short names that differ only in their last byte's low bits, such as `q120` to `q129`, share
    /// a block. Large files number their names, and this keeps those together in the cache.
    short: Map<Packed, u32>,
    blocks: Vec<[u32; BLOCK]>,
    long: Map<Cow<'a, str>, u32>,
    /// The names that are not ASCII, in their composed form.
    alike: Map<String, u32>,
    pub list: Vec<String>,
}

const BLOCK: usize = 16;
/// Marks a place in a block that no name has.
const FREE: u32 = u32::MAX;

/// A name of up to 11 bytes, after a leading 1 that shows its length, without its last four bits.
type Packed = (u32, u32, u32);

/// The key of a short name's block, and its place there.
fn packed(name: &str) -> Option<(Packed, usize)> {
    let number = || name.bytes().fold(1, |number: u128, byte| number << 8 | u128::from(byte));
    let split =
        |it: u128| (((it >> 4) as u32, (it >> 36) as u32, (it >> 68) as u32), it as usize % BLOCK);
    (1..12).contains(&name.len()).then(number).map(split)
}

impl<'a> Names<'a> {
    pub fn number(&mut self, name: Cow<'a, str>) -> u32 {
        let known = if name.is_ascii() { None } else { self.get(&name) };
        known.unwrap_or_else(|| self.insert(name))
    }

    fn insert(&mut self, name: Cow<'a, str>) -> u32 {
        let entry = match packed(&name) {
            Some((key, place)) => {
                let block = *self.short.entry(key).or_insert_with(|| {
                    self.blocks.push([FREE; BLOCK]);
                    self.blocks.len() as u32 - 1
                });
                &mut self.blocks[block as usize][place]
            }
            None => self.long.entry(name.clone()).or_insert(FREE),
        };
        if *entry == FREE {
            *entry = self.list.len() as u32;
            if let Some(form) = composed(&name) {
                self.alike.entry(form).or_insert(*entry);
            }
            self.list.push(name.into());
        }
        *entry
    }

    fn get(&self, name: &str) -> Option<u32> {
        self.exactly(name).or_else(|| self.alike.get(&composed(name)?).copied())
    }

    fn exactly(&self, name: &str) -> Option<u32> {
        let Some((key, place)) = packed(name) else { return self.long.get(name).copied() };
        Some(self.blocks[*self.short.get(&key)? as usize][place]).filter(|&number| number != FREE)
    }

    /// The number of a name that must have been met; `what` says what it names.
    pub fn find(&self, name: &str, what: &str, span: Range<usize>) -> Parsed<u32> {
        self.get(name).ok_or_else(|| {
            Diagnostic::new(format!("unknown {what} {}", quote(name)), span)
                .suggest(name, self.list.iter().map(String::as_str))
        })
    }
}

/// Counters that must be declared before they are used.
pub(crate) struct Counters<'a> {
    /// What the format calls a counter.
    what: &'static str,
    names: Names<'a>,
    pub list: Vec<Counter>,
}

impl<'a> Counters<'a> {
    pub fn new(what: &'static str) -> Counters<'a> {
        Counters { what, names: Names::default(), list: Vec::new() }
    }

    pub fn declare(&mut self, name: Cow<'a, str>, span: Range<usize>) -> Parsed<&mut Counter> {
        if self.names.exactly(&name).is_some() {
            let message = format!("{} {} is declared twice", self.what, quote(&name));
            return Err(Diagnostic::new(message, span));
        }
        self.list.push(Counter::new(name.as_ref(), 0.into()));
        Ok(&mut self.list[self.names.insert(name) as usize])
    }

    pub fn find(&self, name: &str, span: Range<usize>) -> Parsed<CounterId> {
        self.names.find(name, self.what, span).map(CounterId)
    }

    /// Reads the name of a declared counter.
    pub fn read(&self, lexer: &mut Lexer<'_>) -> Parsed<CounterId> {
        if !lexer.is_name() {
            return Err(lexer.expected(&format!("a {}", self.what)));
        }
        let span = lexer.span();
        self.find(&lexer.name(self.what)?, span)
    }
}

/// The name as `.pvas`, `.gvas` and targets spell it: bare if it is a word, or else in quotes.
pub fn spelled(name: &str) -> Cow<'_, str> {
    let lexer = Lexer::new(name, Dialect::Lines);
    let bare = lexer.token == Token::Word && lexer.text() == name && !name.contains(is_harmful);
    if bare { name.into() } else { in_quotes(name).into() }
}

pub(crate) fn in_quotes(name: &str) -> String {
    let mut text = String::from('"');
    for letter in name.chars() {
        match letter {
            '"' | '\\' => text.extend(['\\', letter]),
            _ if is_harmful(letter) => text.extend(letter.escape_unicode()),
            _ => text.push(letter),
        }
    }
    text + "\""
}
