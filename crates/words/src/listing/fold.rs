//! Shortens a listing. Rows that repeat keep their first and last rounds, and a listing that is
//! still too long keeps its two ends.

use pvas_model::Int;
use pvas_program::Effect;
use rustc_hash::FxHashMap;

use super::Entry;
use crate::text::{brief, list};

/// The most rows in a round.
const MOST_PERIOD: usize = 64;
/// The fewest rounds that a gap stands for, and the fewest rows.
const LEAST_ROUNDS: usize = 2;
const LEAST_ROWS: usize = 6;
/// The deepest that folded loops nest.
const MOST_PASSES: usize = 6;
const MOST_LINES: usize = 8;

/// What is said of so many rounds through these lines.
pub(super) fn more_rounds(rounds: &Int, mut lines: Vec<u32>) -> String {
    lines.sort_unstable();
    lines.dedup();
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    format!("{} more rounds of {noun} {}", brief(rounds), list(lines, MOST_LINES))
}

/// How many rounds of the source one round of a loop makes, if it passes these rows.
pub(super) fn rounds_within(rows: &[Option<u32>]) -> usize {
    let is_period = |period: &usize| {
        rows.len().is_multiple_of(*period) && rows[*period..] == rows[..rows.len() - period]
    };
    (1..=rows.len()).find(is_period).map_or(1, |period| rows.len() / period)
}

/// One row in place of `hidden`, which is not empty.
fn gap(what: &str, hidden: &[Entry]) -> Entry {
    let (mut effects, mut places) = (Vec::new(), FxHashMap::default());
    for effect in hidden.iter().flat_map(|entry| &entry.effects) {
        if let Effect::Global(name, _) = effect {
            let place = *places.entry(name).or_insert(effects.len());
            effects.extend((place == effects.len()).then_some(effect));
            effects[place] = effect;
        }
    }
    let (step, depth) = (hidden[0].step.clone(), hidden[hidden.len() - 1].depth.clone());
    Entry::gap(what, depth, step, effects.into_iter().cloned().collect())
}

/// The length and the number of the shortest rounds that begin `entries` and are worth folding.
fn repetition(entries: &[Entry]) -> Option<(usize, usize)> {
    (1..=MOST_PERIOD.min(entries.len() / 2)).find_map(|period| {
        let alike = entries.iter().zip(&entries[period..]).take_while(|(a, b)| a.line == b.line);
        let hidden = (alike.count() / period).saturating_sub(1);
        (hidden >= LEAST_ROUNDS && hidden * period >= LEAST_ROWS).then_some((period, hidden + 2))
    })
}

/// Folds inner loops first, so that the rounds of an outer one come to look alike.
pub(super) fn fold(mut entries: Vec<Entry>) -> Vec<Entry> {
    for _ in 0..MOST_PASSES {
        let (mut folded, mut rest) = (Vec::new(), &entries[..]);
        while let Some(first) = rest.first() {
            let Some((period, rounds)) = repetition(rest).filter(|_| first.line.is_some()) else {
                folded.push(first.clone());
                rest = &rest[1..];
                continue;
            };
            let (round, hidden) = rest[..period * (rounds - 1)].split_at(period);
            let lines = round.iter().filter_map(|entry| entry.line).collect();
            folded.extend_from_slice(round);
            folded.push(gap(&more_rounds(&(rounds - 2).into(), lines), hidden));
            rest = &rest[period * (rounds - 1)..];
        }
        if folded.len() == entries.len() {
            break;
        }
        entries = folded;
    }
    entries
}

/// Keeps about `most` rows, and more of the end than of the beginning.
pub(super) fn cut(mut entries: Vec<Entry>, most: usize) -> Vec<Entry> {
    if entries.len() >= most.saturating_add(LEAST_ROWS) {
        let hidden = most / 3..entries.len() - (most - most / 3);
        let gap = gap("a part is left out", &entries[hidden.clone()]);
        entries.splice(hidden, [gap]);
    }
    entries
}
