//! Numbers values in the order in which they are first seen.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct Table<T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table { items: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    /// The number of `item`, and whether it is new.
    pub fn insert(&mut self, item: T) -> (usize, bool) {
        let next = self.items.len();
        let number = *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            next
        });
        (number, number == next)
    }
}
