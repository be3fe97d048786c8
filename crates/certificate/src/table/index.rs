//! Finds a covering fact among the many that share a context and a state.
//!
//! Nothing rests on this file: the caller's own comparison accepts or refuses each candidate.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use pvas_model::CounterId;
use rustc_hash::FxBuildHasher;

use super::cells::{Cell, code_of};
use super::{FactId, Table};

/// Groups up to this size are scanned.
pub(super) const SCANNED: usize = 12;
const SAMPLE: usize = 16;

/// A hash table for equal rows, and a k-d tree for greater ones.
pub(super) struct Index {
    group: Range<u32>,
    equal: HashTable<FactId>,
    tree: OnceCell<Tree>,
}

struct Tree {
    facts: Vec<FactId>,
    nodes: Vec<Branch>,
}

struct Branch {
    facts: Range<usize>,
    /// One bit for each counter that some fact here has above 0, folded into a word.
    support: u128,
    /// Facts below this cell are in the node at the position given, the others in the next.
    split: Option<(Cell, usize)>,
}

fn support(row: &[Cell]) -> u128 {
    row.iter().fold(0, |bits, cell| bits | 1 << (cell.counter.0 % 128))
}

impl Index {
    pub fn new(table: &Table, group: Range<u32>) -> Index {
        let hash = |fact: &FactId| FxBuildHasher.hash_one(table.row(*fact));
        let mut equal = HashTable::with_capacity(group.len());
        for fact in group.clone().map(FactId) {
            equal
                .entry(hash(&fact), |other| table.row(*other) == table.row(fact), hash)
                .or_insert(fact);
        }
        Index { group, equal, tree: OnceCell::new() }
    }

    /// A fact that `accepts`, looked for among those that may be at least `row`.
    pub fn find(
        &self,
        table: &Table,
        row: &[Cell],
        accepts: impl Fn(FactId) -> bool,
        interrupt: &dyn Fn() -> bool,
    ) -> Option<FactId> {
        if let Some(&fact) =
            self.equal.find(FxBuildHasher.hash_one(row), |&fact| table.row(fact) == row)
        {
            return Some(fact);
        }
        let tree = self.tree.get_or_init(|| {
            Tree::new(table, self.equal.iter().copied(), self.group.len(), interrupt)
        });
        let wanted = support(row);
        let mut pending = vec![0];
        while let Some(at) = pending.pop() {
            let node = &tree.nodes[at];
            match node.split {
                _ if wanted & !node.support != 0 => {}
                Some((cell, low)) => {
                    pending.push(low + 1);
                    if code_of(row, cell.counter) < cell.code {
                        pending.push(low);
                    }
                }
                None => {
                    if let Some(&fact) =
                        tree.facts[node.facts.clone()].iter().find(|&&fact| accepts(fact))
                    {
                        return Some(fact);
                    }
                }
            }
        }
        None
    }
}

impl Tree {
    /// After an `interrupt` nothing more is split, which leaves a slower tree.
    fn new(
        table: &Table,
        distinct: impl Iterator<Item = FactId>,
        capacity: usize,
        interrupt: &dyn Fn() -> bool,
    ) -> Tree {
        let mut facts = Vec::with_capacity(capacity);
        facts.extend(distinct);
        let branch = |facts: Range<usize>| Branch { facts, support: 0, split: None };
        let mut nodes = vec![branch(0..facts.len())];
        let mut at = 0;
        while let Some(range) = nodes.get(at).map(|node| node.facts.clone()) {
            let own = &mut facts[range.clone()];
            if let Some(cell) = choose_split(table, own).filter(|_| own.len() < 256 || !interrupt())
            {
                let mut low = 0;
                for next in 0..own.len() {
                    if code_of(table.row(own[next]), cell.counter) < cell.code {
                        own.swap(low, next);
                        low += 1;
                    }
                }
                nodes[at].split = Some((cell, nodes.len()));
                nodes.extend(
                    [range.start..range.start + low, range.start + low..range.end].map(branch),
                );
            }
            at += 1;
        }
        for at in (0..nodes.len()).rev() {
            nodes[at].support = match nodes[at].split {
                Some((_, low)) => nodes[low].support | nodes[low + 1].support,
                None => facts[nodes[at].facts.clone()]
                    .iter()
                    .fold(0, |bits, &it| bits | support(table.row(it))),
            };
        }
        Tree { facts, nodes }
    }
}

/// The threshold that halves a sample of `facts` best.
fn choose_split(table: &Table, facts: &[FactId]) -> Option<Cell> {
    if facts.len() <= SCANNED {
        return None;
    }
    let sample = facts.iter().step_by(facts.len().div_ceil(SAMPLE));
    let size = sample.len();
    let mut cells: Vec<(CounterId, u32)> =
        sample.flat_map(|&fact| table.row(fact)).map(|cell| (cell.counter, cell.code)).collect();
    cells.sort_unstable();
    let thresholds = cells.chunk_by(|a, b| a.0 == b.0).flat_map(|column| {
        let firsts = (0..column.len()).filter(|&at| at == 0 || column[at - 1] != column[at]);
        firsts.map(|at| (column.len() - at, column[at]))
    });
    let (_, (counter, code)) = thresholds
        .filter(|(high, _)| *high < size)
        .min_by_key(|(high, _)| high.abs_diff(size / 2))?;
    Some(Cell { counter, code })
}
