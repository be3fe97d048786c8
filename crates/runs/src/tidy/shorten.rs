//! Cuts needless parts out of a covering run.
//!
//! The run ends where it first meets the target. Then a pass goes backward, knowing what the rest
//! of the run requires. A well-matched cycle can go if the values before it already meet that.

use pvas_model::{EdgeId, Int, Machine, StackOp, Target, Update};

/// About how many edges one pass may look back at, in all.
const LOOKS: usize = 4_000_000;

/// The values at some point of the run, against what the rest of it requires.
struct Balance {
    values: Vec<Int>,
    required: Vec<Int>,
    /// The number of counters below what is required.
    short: usize,
}

impl Balance {
    fn change(&mut self, update: &Update, change: impl FnOnce(&mut Int, &mut Int)) {
        let (value, required) =
            (&mut self.values[update.counter.index()], &mut self.required[update.counter.index()]);
        self.short -= usize::from(value < required);
        change(value, required);
        self.short += usize::from(value < required);
    }

    fn fire(&mut self, updates: &[Update]) {
        updates.iter().for_each(|update| self.change(update, |value, _| *value += &update.effect));
    }

    fn undo(&mut self, updates: &[Update]) {
        updates.iter().for_each(|update| self.change(update, |value, _| *value -= &update.effect));
    }

    fn require(&mut self, updates: &[Update]) {
        for update in updates {
            self.change(update, |_, required| {
                *required = (&*required - &update.effect).max(update.need.clone())
            });
        }
    }
}

pub(super) fn shorten<E>(
    machine: &Machine,
    initial: &[Int],
    mut edges: Vec<EdgeId>,
    target: &Target,
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<Vec<EdgeId>, E> {
    // With a test from above or a reset, less is not always enough and more not always as good.
    if !edges.iter().flat_map(|&edge| machine.updates(edge)).all(Update::is_plain) {
        return Ok(edges);
    }
    loop {
        let before = edges.len();
        edges = pass(machine, initial, &edges, target, tick)?;
        if edges.len() >= before - before / 16 {
            return Ok(edges);
        }
    }
}

fn pass<E>(
    machine: &Machine,
    initial: &[Int],
    edges: &[EdgeId],
    target: &Target,
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<Vec<EdgeId>, E> {
    let mut required = vec![Int::ZERO; initial.len()];
    target.at_least.iter().for_each(|(counter, least)| required[counter.index()] = least.clone());
    let short = initial.iter().zip(&required).filter(|(value, required)| value < required).count();
    let mut balance = Balance { values: initial.to_vec(), required, short };
    let state =
        |at: usize| at.checked_sub(1).map_or(machine.start(), |last| machine.edge(edges[last]).to);
    let mut end = 0;
    while end < edges.len() && (balance.short > 0 || !target.admits(state(end))) {
        balance.fire(machine.updates(edges[end]));
        end += 1;
    }
    let window = (LOOKS / end.max(1)).max(8);
    let mut kept = Vec::new();
    while end > 0 {
        let (mut at, mut cut, mut unmatched) = (end, end, 0usize);
        while at > end.saturating_sub(window) {
            unmatched = match machine.edge(edges[at - 1]).op {
                StackOp::Keep => unmatched,
                StackOp::Pop(_) => unmatched + 1,
                StackOp::Push(_) if unmatched > 0 => unmatched - 1,
                StackOp::Push(_) => break,
            };
            at -= 1;
            balance.undo(machine.updates(edges[at]));
            if unmatched == 0 && balance.short == 0 && state(at) == state(end) {
                cut = at;
            }
        }
        tick(1 + 4 * (end - at))?;
        edges[at..cut].iter().for_each(|&edge| balance.fire(machine.updates(edge)));
        if cut == end {
            cut -= 1;
            balance.undo(machine.updates(edges[cut]));
            balance.require(machine.updates(edges[cut]));
            kept.push(edges[cut]);
        }
        end = cut;
    }
    kept.reverse();
    Ok(kept)
}
