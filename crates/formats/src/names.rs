//! Names in a file: numbering them as they are met, and their quoted form.

use std::borrow::Cow;
use std::ops::Range;

use pvas_model::{Counter, CounterId};

use crate::lexer::{Dialect, Lexer, Token};
use pvas_source::{Diagnostic, Parsed, is_harmful, quote};

/// A map whose keys come from a file. Its hash is seeded at random, so no file can make them
/// collide; nothing depends on its order.
pub(crate) type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

pub(crate) type Set<K> = std::collections::HashSet<K, foldhash::fast::RandomState>;

/// Numbers names from 0, in the order of their first appearance.
#[derive(Default)]
pub(crate) struct Names<'a> {
    /// Short names that differ only in their last byte's low bits, such as `q120` to `q129`, share
    /// a block. Large files number their names, and this keeps those together in the cache.
    short: Map<Packed, u32>,
    blocks: Vec<[u32; BLOCK]>,
    long: Map<Cow<'a, str>, u32>,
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
            self.list.push(name.into());
        }
        *entry
    }

    pub fn get(&self, name: &str) -> Option<u32> {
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
        if self.names.get(&name).is_some() {
            let message = format!("{} {} is declared twice", self.what, quote(&name));
            return Err(Diagnostic::new(message, span));
        }
        self.list.push(Counter::new(name.as_ref(), 0.into()));
        Ok(&mut self.list[self.names.number(name) as usize])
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

/// The name that a quoted token stands for. `\"`, `\\` and `\u{…}` are escapes, and any other
/// backslash stands for itself.
pub(crate) fn unquote(token: &str) -> Cow<'_, str> {
    let mut letters = token.chars();
    letters.next();
    letters.next_back();
    let mut rest = letters.as_str();
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut name = String::new();
    while let Some((plain, after)) = rest.split_once('\\') {
        let (letter, length) = escape(after).unwrap_or(('\\', 0));
        name.push_str(plain);
        name.push(letter);
        rest = &after[length..];
    }
    (name + rest).into()
}

fn escape(text: &str) -> Option<(char, usize)> {
    if let Some(letter @ ('"' | '\\')) = text.chars().next() {
        return Some((letter, 1));
    }
    let rest = text.strip_prefix("u{")?;
    let digits = rest.bytes().take(7).position(|byte| byte == b'}')?;
    let letter = char::from_u32(u32::from_str_radix(&rest[..digits], 16).ok()?)?;
    Some((letter, digits + 3))
}

/// The name as `.pvas` and `.gvas` spell it: bare if it is a word, or else in quotes.
pub(crate) fn spelled(name: &str) -> Cow<'_, str> {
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
