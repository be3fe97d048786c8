//! The facts of a table, grouped into slots that keep only their maximal values.
//!
//! A slot holds the facts of one context and one state that agree on the exact counters. A fact
//! that a later one dominates is dead: it is no longer followed, but stays as a premise.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use pvas_model::StateId;
use rustc_hash::{FxHashMap, FxHasher};

use super::ContextId;
use super::forest::{Forest, Toward};
use super::words::{Rows, Word, Words};
use crate::data::derivation::{Id, Origin};

/// A context's first slots are found by walking its list, which stays in the cache.
const LISTED_SLOTS: usize = 10;
/// A slot's newest facts are found by walking its list; older ones move to a forest.
const LISTED_FACTS: usize = 32;
const NO_SLOT: u32 = u32::MAX;

pub(crate) struct Fact {
    pub context: ContextId,
    pub state: StateId,
    pub origin: Origin,
    /// The next fact in its context's queue; once it has left that, among its context's exits.
    pub(super) next: Id,
    /// The next older listed fact of its slot.
    older: Id,
    /// The length of its chain of left premises, times four, with the two flags below.
    marks: u32,
}

const DEAD: u32 = 1;
const PUMPED: u32 = 2;

impl Fact {
    #[inline]
    pub fn is_alive(&self) -> bool {
        self.marks & DEAD == 0
    }

    #[inline]
    pub(super) fn is_pumped(&self) -> bool {
        self.marks & PUMPED != 0
    }

    #[inline]
    pub(super) fn depth(&self) -> u32 {
        self.marks >> 2
    }
}

pub(super) struct Slot {
    /// The first fact that the slot ever had.
    pub first: Id,
    newest: Id,
    /// The next slot in its context's list.
    next: u32,
}

/// The first of a context's listed slots, and of those that are found by hashing.
#[derive(Clone, Copy)]
struct Heads {
    listed: u32,
    hashed: u32,
}

/// Where a row belongs.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub context: ContextId,
    pub state: StateId,
    slot: u32,
    /// Whether a new slot would be hashed.
    crowded: bool,
}

pub(crate) struct Store {
    pub words: Words,
    pub facts: Vec<Fact>,
    /// The counters that are ordered by equality.
    pub(super) exact: Vec<usize>,
    rows: Rows,
    slots: Vec<Slot>,
    heads: Vec<Heads>,
    hashed: HashTable<(u32, u32)>,
    forests: FxHashMap<u32, Forest>,
    /// Comparisons of rows that have not been counted as work yet.
    pub(super) compared: usize,
}

/// Spreads a 32-bit hash over the 64 bits that a [`HashTable`] looks at.
#[inline]
pub(super) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline]
pub(super) fn short_hash(key: impl Hash, words: impl Iterator<Item = Word>) -> u32 {
    let mut hasher = FxHasher::default();
    key.hash(&mut hasher);
    words.for_each(|word| word.hash(&mut hasher));
    let hash = hasher.finish();
    (hash ^ hash >> 32) as u32
}

impl Store {
    pub(super) fn new(dimension: usize, exact: Vec<usize>) -> Store {
        Store {
            words: Words::default(),
            facts: Vec::new(),
            exact,
            rows: Rows::new(dimension),
            slots: Vec::new(),
            heads: Vec::new(),
            hashed: HashTable::new(),
            forests: FxHashMap::default(),
            compared: 0,
        }
    }

    #[inline]
    pub fn fact(&self, id: Id) -> &Fact {
        &self.facts[id.index()]
    }

    #[inline]
    pub fn row(&self, id: Id) -> &[Word] {
        self.rows.get(id.index())
    }

    pub(super) fn add_context(&mut self) {
        self.heads.push(Heads { listed: NO_SLOT, hashed: NO_SLOT });
    }

    #[inline]
    fn agree(&self, a: &[Word], b: &[Word]) -> bool {
        self.exact.iter().all(|&at| a[at] == b[at])
    }

    /// Whether `b` can do all that `a` can.
    #[inline]
    pub(super) fn le(&self, a: &[Word], b: &[Word]) -> bool {
        self.words.all_le(a, b) && self.agree(a, b)
    }

    fn hash(&self, context: ContextId, state: StateId, row: &[Word]) -> u32 {
        short_hash((context, state), self.exact.iter().map(|&at| row[at]))
    }

    fn chain(&self, first: u32) -> impl Iterator<Item = u32> {
        let some = |slot: u32| (slot != NO_SLOT).then_some(slot);
        std::iter::successors(some(first), move |&slot| some(self.slots[slot as usize].next))
    }

    fn listed(&self, slot: u32) -> impl Iterator<Item = Id> {
        std::iter::successors(self.slots[slot as usize].newest.some(), |&id| {
            self.fact(id).older.some()
        })
    }

    #[inline]
    pub(super) fn locate(&self, context: ContextId, state: StateId, row: &[Word]) -> Place {
        let holds = |slot: u32| {
            let id = self.slots[slot as usize].first;
            self.fact(id).state == state
                && self.fact(id).context == context
                && self.agree(self.row(id), row)
        };
        let mut place = Place { context, state, slot: NO_SLOT, crowded: false };
        for (count, slot) in self.chain(self.heads[context.index()].listed).enumerate() {
            if holds(slot) {
                return Place { slot, ..place };
            }
            place.crowded = count + 1 == LISTED_SLOTS;
        }
        if place.crowded {
            let hash = self.hash(context, state, row);
            place.slot = self
                .hashed
                .find(spread(hash), |it| it.0 == hash && holds(it.1))
                .map_or(NO_SLOT, |it| it.1);
        }
        place
    }

    #[inline]
    pub(super) fn slot(&self, place: Place) -> Option<&Slot> {
        self.slots.get(place.slot as usize)
    }

    /// Whether a fact at `place` is at least `row`.
    #[inline]
    pub(super) fn dominates(&mut self, place: Place, row: &[Word]) -> bool {
        if place.slot == NO_SLOT {
            return false;
        }
        let mut compared = 0;
        let mut found = self
            .listed(place.slot)
            .inspect(|_| compared += 1)
            .any(|id| self.words.all_le(row, self.row(id)));
        if !found && let Some(forest) = self.forests.get(&place.slot) {
            let (any, more) = forest.search(row, Toward::Above, &self.rows, &self.words, |_| true);
            (found, compared) = (any, compared + more);
        }
        self.compared += compared;
        found
    }

    /// Adds a fact that no other dominates, and kills those that it dominates.
    #[inline]
    pub(super) fn insert(
        &mut self,
        place: Place,
        row: &[Word],
        origin: Origin,
        pumped: bool,
    ) -> Id {
        let id = Id::new(self.facts.len());
        let Place { context, state, .. } = place;
        let older = if place.slot == NO_SLOT { Id::NONE } else { self.prune(place.slot, row) };
        let depth = origin.left.some().map_or(0, |left| self.fact(left).depth() + 1);
        let marks = depth << 2 | if pumped { PUMPED } else { 0 };
        self.facts.push(Fact { context, state, origin, next: Id::NONE, older, marks });
        self.rows.push(row);
        if let Some(slot) = self.slots.get_mut(place.slot as usize) {
            slot.newest = id;
            return id;
        }
        let slot = Id::new(self.slots.len()).0;
        if place.crowded {
            let hash = self.hash(context, state, row);
            self.hashed.insert_unique(spread(hash), (hash, slot), |it| spread(it.0));
        }
        let heads = &mut self.heads[context.index()];
        let next = std::mem::replace(
            if place.crowded { &mut heads.hashed } else { &mut heads.listed },
            slot,
        );
        self.slots.push(Slot { first: id, newest: id, next });
        id
    }

    /// Kills the facts of `slot` below `row`, and returns the newest one that stays listed.
    fn prune(&mut self, slot: u32, row: &[Word]) -> Id {
        let Store { facts, rows, words, .. } = self;
        let (mut newest, mut kept, mut count) = (Id::NONE, Id::NONE, 0);
        let mut next = self.slots[slot as usize].newest;
        while let Some(id) = next.some() {
            next = std::mem::replace(&mut facts[id.index()].older, Id::NONE);
            if words.all_le(rows.get(id.index()), row) {
                facts[id.index()].marks |= DEAD;
                continue;
            }
            *kept.some().map_or(&mut newest, |kept| &mut facts[kept.index()].older) = id;
            (kept, count) = (id, count + 1);
        }
        if let Some(forest) = self.forests.get(&slot) {
            let kill = |id: Id| {
                facts[id.index()].marks |= DEAD;
                false
            };
            self.compared += forest.search(row, Toward::Below, rows, words, kill).1;
        }
        if count < LISTED_FACTS {
            return newest;
        }
        let moved =
            std::iter::successors(Some(newest), |id| facts[id.index()].older.some()).collect();
        self.forests
            .entry(slot)
            .or_default()
            .extend(moved, rows, words, |id| facts[id.index()].is_alive());
        self.compared += 16 * LISTED_FACTS;
        Id::NONE
    }

    /// The live facts of a context.
    pub fn live(&self, context: ContextId) -> impl Iterator<Item = Id> {
        let Heads { listed, hashed } = self.heads[context.index()];
        self.chain(listed).chain(self.chain(hashed)).flat_map(|slot| {
            let older = self.forests.get(&slot).into_iter().flat_map(Forest::facts);
            self.listed(slot).chain(older.filter(|&id| self.fact(id).is_alive()))
        })
    }

    /// Roughly the memory in use.
    pub(super) fn bytes(&self) -> usize {
        self.facts.len()
            * (size_of::<Fact>() + size_of::<Slot>() + self.rows.width * size_of::<Word>())
    }
}
