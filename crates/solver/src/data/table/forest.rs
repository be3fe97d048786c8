//! A dominance index for the large antichains of a table.
//!
//! It is a list of static k-d trees whose sizes at least double, so that each fact is rebuilt into
//! a new tree only a logarithmic number of times. Every node knows the box around its facts.

use std::ops::Range;

use super::words::{Rows, Word, Words};
use crate::data::derivation::Id;

const LEAF: usize = 16;

#[derive(Default)]
pub(super) struct Forest(Vec<Tree>);

/// Node `n` has the children `2n + 1` and `2n + 2`, which halve its facts.
struct Tree {
    facts: Vec<Id>,
    /// For node `n`, row `2n` holds the least values and row `2n + 1` the greatest.
    boxes: Rows,
}

/// Which side of a row is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Toward {
    Above,
    Below,
}

fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start.midpoint(range.end);
    [range.start..middle, middle..range.end]
}

impl Tree {
    fn new(mut facts: Vec<Id>, rows: &Rows, words: &Words) -> Tree {
        let mut boxes = Rows::new(rows.width);
        let mut level: Vec<Range<usize>> = std::iter::once(0..facts.len()).collect();
        loop {
            let last = level.iter().all(|range| range.len() <= LEAF);
            for range in &level {
                let own = &mut facts[range.clone()];
                let (mut least, mut most) =
                    (vec![Word::OMEGA; rows.width], vec![Word::ZERO; rows.width]);
                for fact in own.iter() {
                    for (at, &word) in rows.get(fact.index()).iter().enumerate() {
                        least[at] = if words.le(word, least[at]) { word } else { least[at] };
                        most[at] = if words.le(most[at], word) { word } else { most[at] };
                    }
                }
                boxes.push(&least);
                boxes.push(&most);
                if !last && let Some(axis) = best_axis(own, rows, words, &least) {
                    let key = |fact: &Id| rows.get(fact.index())[axis];
                    own.select_nth_unstable_by(own.len() / 2, |a, b| words.cmp(key(a), key(b)));
                }
            }
            if last {
                return Tree { facts, boxes };
            }
            level = level.iter().flat_map(halves).collect();
        }
    }

    fn depth(&self) -> u32 {
        self.facts.len().div_ceil(LEAF).next_power_of_two().ilog2()
    }
}

/// The counter whose median parts a sample of `facts` most evenly; among equals, in rotation.
fn best_axis(facts: &[Id], rows: &Rows, words: &Words, least: &[Word]) -> Option<usize> {
    let sample =
        || facts.iter().step_by(facts.len().div_ceil(16).max(1)).map(|fact| rows.get(fact.index()));
    let evenness = |axis: &usize| {
        let above = sample().filter(|row| !words.le(row[*axis], least[*axis])).count();
        let varied = sample().any(|row| row[*axis] != rows.get(facts[0].index())[*axis]);
        (varied, above.min(4).min(if above > 12 && rows.width > 8 { 16 - above } else { 4 }))
    };
    let turn = facts.len().max(1).ilog2() as usize;
    (0..rows.width).map(|axis| (axis + turn) % rows.width).max_by_key(evenness)
}

impl Forest {
    /// Adds facts. Older ones that are no longer `alive` may be forgotten.
    pub fn extend(
        &mut self,
        mut facts: Vec<Id>,
        rows: &Rows,
        words: &Words,
        alive: impl Fn(Id) -> bool,
    ) {
        while let Some(tree) = self.0.pop_if(|tree| tree.facts.len() < 2 * facts.len()) {
            facts.extend(tree.facts.into_iter().filter(|&fact| alive(fact)));
        }
        self.0.push(Tree::new(facts, rows, words));
    }

    pub fn facts(&self) -> impl Iterator<Item = Id> {
        self.0.iter().flat_map(|tree| &tree.facts).copied()
    }

    /// Shows `visit` the facts on one side of `row`, until it returns `true`. Returns whether it
    /// did, and the number of rows that were compared.
    pub fn search(
        &self,
        row: &[Word],
        toward: Toward,
        rows: &Rows,
        words: &Words,
        mut visit: impl FnMut(Id) -> bool,
    ) -> (bool, usize) {
        let fits = |other: &[Word]| {
            if toward == Toward::Above {
                words.all_le(row, other)
            } else {
                words.all_le(other, row)
            }
        };
        let mut compared = 0;
        let mut pending = smallvec::SmallVec::<[(usize, Range<usize>); 32]>::new();
        for tree in self.0.iter().rev() {
            let first_leaf = (1 << tree.depth()) - 1;
            pending.push((0, 0..tree.facts.len()));
            while let Some((node, range)) = pending.pop() {
                compared += 1;
                if !fits(tree.boxes.get(2 * node + usize::from(toward == Toward::Above))) {
                    continue;
                }
                if node < first_leaf {
                    pending.extend((2 * node + 1..).zip(halves(&range)));
                    continue;
                }
                compared += range.len();
                if tree.facts[range].iter().any(|&fact| fits(rows.get(fact.index())) && visit(fact))
                {
                    return (true, compared);
                }
            }
        }
        (false, compared)
    }
}
