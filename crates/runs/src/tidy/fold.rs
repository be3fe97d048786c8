//! Folds the repetitions of a run into loops.
//!
//! A block that repeats becomes a plain loop if it pops only what it pushes. A repeated block of
//! pushes becomes a nested loop with the repeated block that pops them. Each fold is proposed by
//! comparing items and accepted by the checker's own evaluator; folding repeats on its result.

use pvas_certificate::{Evaluator, Item, Node, Run};
use pvas_model::{EdgeId, Int, Machine, StackOp};
use rustc_hash::FxHashMap;

/// The longest block that is tried.
const PERIOD: usize = 48;

/// What folding does with the counts of loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counts {
    /// The result is the same run.
    Kept,
    /// Each is 1, so loops that differ only in their counts are alike. The result is a pattern.
    Ignored,
}

struct Folder<'a> {
    counts: Counts,
    machine: &'a Machine,
    run: Run,
    evaluator: Evaluator<'a>,
    /// Equal nodes are one node, so that later rounds see them repeat.
    known: FxHashMap<Node, Option<Item>>,
}

/// The run of `edges`, with its repetitions as loops.
pub fn fold<E>(
    machine: &Machine,
    edges: &[EdgeId],
    counts: Counts,
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<Run, E> {
    let mut folder = Folder {
        counts,
        machine,
        run: Run::default(),
        evaluator: Evaluator::new(machine),
        known: FxHashMap::default(),
    };
    let mut items: Vec<Item> = edges.iter().copied().map(Item::Edge).collect();
    loop {
        let before = items.len();
        items = folder.round(&items, tick)?;
        if items.len() == before {
            break;
        }
    }
    if !items.is_empty() {
        folder.run.add(Node::Seq(items));
    }
    Ok(folder.run)
}

/// How often the first `period` items repeat at the beginning of `items`.
fn repeats(items: &[Item], period: usize) -> usize {
    1 + items.iter().zip(&items[period..]).take_while(|(a, b)| a == b).count() / period
}

impl Folder<'_> {
    fn rise(&self, item: Item) -> isize {
        match item {
            Item::Edge(edge) => match self.machine.edge(edge).op {
                StackOp::Keep => 0,
                StackOp::Push(_) => 1,
                StackOp::Pop(_) => -1,
            },
            // A node that leaves calls open is made only where no pop is left to match them.
            Item::Node(_) => 0,
        }
    }

    fn round<E>(
        &mut self,
        items: &[Item],
        tick: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Vec<Item>, E> {
        // For each push, the position of its pop.
        let (mut partners, mut open) = (vec![None; items.len()], Vec::new());
        for (at, &item) in items.iter().enumerate() {
            match self.rise(item) {
                1 => open.push(at),
                -1 => open.pop().into_iter().for_each(|push| partners[push] = Some(at)),
                _ => {}
            }
        }
        let mut folded = Vec::new();
        let mut at = 0;
        while at < items.len() {
            tick(PERIOD)?;
            let mut periods = 1..=PERIOD.min((items.len() - at) / 2);
            let found = periods.find_map(|period| self.fold_at(items, &partners, at, period));
            let (item, next) = found.unwrap_or((items[at], at + 1));
            folded.push(item);
            at = next;
        }
        Ok(folded)
    }

    /// A loop whose first block is the `period` items from `at`, and the position after it.
    fn fold_at(
        &mut self,
        items: &[Item],
        partners: &[Option<usize>],
        at: usize,
        period: usize,
    ) -> Option<(Item, usize)> {
        let down = &items[at..at + period];
        if *down != items[at + period..at + 2 * period] {
            return None;
        }
        // The block's first push that it does not pop itself.
        let is_left_open = |position: &usize| {
            self.rise(items[*position]) == 1
                && partners[*position].is_none_or(|pop| pop >= at + period)
        };
        let Some((first, last_pop)) =
            (at..at + period).find(is_left_open).and_then(|push| Some((push, partners[push]?)))
        else {
            // No block may hold a push whose pop lies outside it.
            let unpopped = |block: usize| {
                (block..block + period)
                    .all(|it| partners[it].is_none_or(|pop| pop < block + period))
            };
            let times = (0..repeats(&items[at..], period))
                .take_while(|round| unpopped(at + round * period))
                .count();
            let node = (times > 1).then(|| Node::repeat(down.to_vec(), Int::from(times).into()))?;
            return Some((self.add(node)?, at + times * period));
        };
        // The pops of consecutive blocks lie one `up` apart, and `up` ends with the outermost pop.
        let end = last_pop + 1;
        let stride = last_pop
            .checked_sub(partners[first + period]?)
            .filter(|stride| (1..=PERIOD).contains(stride))?;
        let up = &items[end - stride..end];
        let fits = |round: usize| {
            let (block, back) = (at + round * period, end - round * stride);
            block + period + stride <= back
                && items[block..block + period] == *down
                && items[back - stride..back] == *up
                && partners[first + round * period] == Some(back - 1)
        };
        let times = (0..).take_while(|&round| fits(round)).count();
        let body = items.get(at + times * period..end - times * stride).filter(|_| times > 1)?;
        let node = Node::Loop {
            down: down.to_vec(),
            body: body.to_vec(),
            up: up.to_vec(),
            times: Int::from(times).into(),
        };
        Some((self.add(node)?, end))
    }

    fn add(&mut self, mut node: Node) -> Option<Item> {
        if let (Node::Loop { times, .. }, Counts::Ignored) = (&mut node, self.counts) {
            *times = Int::ONE.into();
        }
        let Folder { run, evaluator, known, .. } = self;
        *known
            .entry(node)
            .or_insert_with_key(|node| evaluator.add(node).ok().map(|_| run.add(node.clone())))
    }
}
