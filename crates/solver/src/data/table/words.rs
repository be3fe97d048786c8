//! Counter values as machine words.
//!
//! A number below 2⁶² is its own word. A larger one is interned, so that equal numbers have equal
//! words, and only a comparison of two large numbers leaves the fast path.

use std::cmp::Ordering;

use pvas_certificate::clipped_floor;
use pvas_model::{Int, Value};
use rustc_hash::FxHashMap;

const LARGE: u64 = 1 << 62;

/// A natural number or ω, relative to one [`Words`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Word(u64);

impl Word {
    pub const ZERO: Word = Word(0);
    pub const OMEGA: Word = Word(u64::MAX);

    /// An ω that stands for the values from `floor` up, or from the highest floor if that is less.
    /// Only a widened table has these, on its exact counters.
    pub fn omega_from(floor: &Int) -> Word {
        Word(u64::MAX - u64::from(clipped_floor(floor)))
    }

    /// The floor of an ω.
    #[inline]
    pub fn floor(self) -> Option<u32> {
        u32::try_from(u64::MAX - self.0).ok()
    }
}

/// The large numbers of one table.
#[derive(Default)]
pub(crate) struct Words {
    large: Vec<Int>,
    known: FxHashMap<Int, Word>,
}

impl Words {
    /// The word of a number that is not negative.
    #[inline]
    pub fn word(&mut self, number: &Int) -> Word {
        match number.to_i64().and_then(|small| u64::try_from(small).ok()) {
            Some(small) if small < LARGE => Word(small),
            _ => self.intern(number),
        }
    }

    #[cold]
    fn intern(&mut self, number: &Int) -> Word {
        *self.known.entry(number.clone()).or_insert_with(|| {
            self.large.push(number.clone());
            Word(LARGE + self.large.len() as u64 - 1)
        })
    }

    #[inline]
    pub fn value(&self, word: Word) -> Value {
        match word {
            _ if word.floor().is_some() => Value::Omega,
            Word(LARGE..) => self.large[(word.0 - LARGE) as usize].clone().into(),
            Word(small) => Int::from(small).into(),
        }
    }

    #[inline]
    pub fn cmp(&self, a: Word, b: Word) -> Ordering {
        if a.0.min(b.0) < LARGE || Word(a.0.max(b.0)).floor().is_some() {
            return a.0.cmp(&b.0);
        }
        self.large[(a.0 - LARGE) as usize].cmp(&self.large[(b.0 - LARGE) as usize])
    }

    #[inline]
    pub fn le(&self, a: Word, b: Word) -> bool {
        self.cmp(a, b).is_le()
    }

    /// Whether `a` is at most `b` everywhere.
    #[inline]
    pub fn all_le(&self, a: &[Word], b: &[Word]) -> bool {
        a.iter().zip(b).all(|(&a, &b)| self.le(a, b))
    }
}

/// Rows of words, one word for each counter.
#[derive(Default)]
pub(crate) struct Rows {
    pub width: usize,
    words: Vec<Word>,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width, words: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, row: &[Word]) {
        self.words.extend_from_slice(row);
    }

    #[inline]
    pub fn get(&self, at: usize) -> &[Word] {
        &self.words[at * self.width..][..self.width]
    }
}
