//! Finds, among many markings, one that covers a given marking.
//!
//! For each place and each of a few levels, a column has one bit for each marking that reaches the
//! level there. The AND of a query's columns leaves few candidates, which are compared in full.
//! Columns are cut into blocks, and hold only the blocks in which they have a bit.

use super::net::{Cell, OMEGA, Tokens};

const WORDS: usize = 8;
const BLOCK: usize = 64 * WORDS;

#[derive(Clone, Default)]
struct Column {
    /// The numbers of the blocks, in order, and their bits.
    numbers: Vec<u32>,
    blocks: Vec<[u64; WORDS]>,
    population: usize,
}

impl Column {
    fn set(&mut self, slot: usize) {
        let number = (slot / BLOCK) as u32;
        if self.numbers.last() != Some(&number) {
            self.numbers.push(number);
            self.blocks.push([0; WORDS]);
        }
        self.blocks[self.numbers.len() - 1][slot % BLOCK / 64] |= 1 << (slot % 64);
        self.population += 1;
    }

    #[inline]
    fn block(&self, number: u32) -> Option<&[u64; WORDS]> {
        // If the column lacks no later block, this one lies just so far from the end.
        let later = self.numbers.last()?.checked_sub(number)? as usize;
        let first = (self.numbers.len() - 1).saturating_sub(later);
        let at = if self.numbers[first] == number {
            first
        } else {
            first + self.numbers[first..].binary_search(&number).ok()?
        };
        Some(&self.blocks[at])
    }
}

/// The level of a positive number: its own up to 8, and then four for each doubling.
fn level(tokens: Tokens) -> usize {
    let shift = tokens.ilog2().saturating_sub(2);
    4 * shift as usize + (tokens >> shift) as usize - 1
}

/// The columns of one place. A marking with ω there is in all of them.
#[derive(Clone, Default)]
struct Columns {
    levels: Vec<Column>,
    omega: Column,
}

pub(crate) struct Dominance {
    places: Vec<Columns>,
    /// The name of the marking in each slot. Names increase.
    names: Vec<usize>,
}

impl Dominance {
    pub fn new(places: usize) -> Dominance {
        Dominance { places: vec![Columns::default(); places], names: Vec::new() }
    }

    pub fn names(&self) -> &[usize] {
        &self.names
    }

    /// Adds a marking, under a name above all others.
    pub fn insert(&mut self, marking: &[Cell], name: usize) {
        let slot = self.names.len();
        self.names.push(name);
        for &(place, tokens) in marking {
            let Columns { levels, omega } = &mut self.places[place.index()];
            let count = if tokens == OMEGA { levels.len() } else { level(tokens) + 1 };
            if tokens == OMEGA {
                omega.set(slot);
            } else if count > levels.len() {
                levels.resize(count, omega.clone());
            }
            levels[..count].iter_mut().for_each(|column| column.set(slot));
        }
    }

    /// The newest marking, named `oldest` or later, that may cover `marking` and that `accepts`. Adds
    /// its effort to `work`.
    pub fn above(
        &self,
        marking: &[Cell],
        oldest: usize,
        work: &mut usize,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let column = |&(place, tokens): &Cell| {
            let Columns { levels, omega } = &self.places[place.index()];
            levels.get(level(tokens)).unwrap_or(omega)
        };
        let mut columns: smallvec::SmallVec<[&Column; 64]> = marking.iter().map(column).collect();
        *work += 2 + columns.len();
        columns.sort_unstable_by_key(|column| column.population);
        let Some((rarest, others)) = columns.split_first() else {
            return self.names.last().copied().filter(|&name| name >= oldest && accepts(name));
        };
        let first = self.names.partition_point(|&name| name < oldest);
        let blocks = rarest.numbers.iter().zip(&rarest.blocks).rev();
        'blocks: for (&number, bits) in blocks.take_while(|it| *it.0 as usize >= first / BLOCK) {
            let mut bits = *bits;
            for column in others {
                *work += 1;
                let Some(other) = column.block(number) else { continue 'blocks };
                bits.iter_mut().zip(other).for_each(|(own, theirs)| *own &= theirs);
                if bits.iter().fold(0, |any, word| any | word) == 0 {
                    continue 'blocks;
                }
            }
            for (at, mut word) in bits.into_iter().enumerate().rev() {
                while let Some(bit) = word.checked_ilog2() {
                    word ^= 1 << bit;
                    let slot = number as usize * BLOCK + 64 * at + bit as usize;
                    *work += 5 + marking.len() / 4;
                    if slot >= first && accepts(self.names[slot]) {
                        return Some(self.names[slot]);
                    }
                }
            }
        }
        None
    }
}
