//! Which steps of a long run to show.
//!
//! The run is cut at the borders of its pumps. Short stretches are shown whole, and the long ones
//! share the remaining rows equally, so that a huge part never crowds out a small one.

use pvas_model::Int;

use super::Witness;

/// A stretch of a run, of which only both ends may be shown.
#[derive(Clone, Debug)]
pub struct Stretch {
    /// The steps before it.
    pub start: Int,
    /// The steps in it.
    pub length: Int,
    /// The number of rows that it may take.
    pub rows: u64,
    /// The length of one round, if the stretch repeats; else 1.
    pub period: Int,
}

impl Stretch {
    /// Whether every step is shown.
    pub fn is_whole(&self) -> bool {
        self.length <= self.rows.into()
    }

    /// How many of `rows` steps to show at the beginning and at the end: whole rounds, if any fit.
    pub fn ends(&self, rows: u64) -> (u64, u64) {
        let period = self.period.to_i64().map_or(u64::MAX, i64::unsigned_abs);
        let whole = |steps: u64| if steps < period { steps } else { steps - steps % period };
        (whole(rows - rows / 3), whole(rows / 3))
    }
}

impl Witness<'_> {
    /// The stretches of the run, in order, with at most `rows` rows together.
    pub fn stretches(&self, rows: u64) -> Vec<Stretch> {
        let mut ends = Vec::new();
        let told_apart = usize::try_from(rows / 16).unwrap_or(usize::MAX);
        for pump in &self.pumps[self.pumps.len().saturating_sub(told_apart)..] {
            let periods = [&Int::ONE, &pump.lengths[0], &Int::ONE, &pump.lengths[2]];
            ends.extend(pump.borders().into_iter().zip(periods.map(Int::clone)));
        }
        ends.push((self.length(), Int::ONE));
        let mut start = Int::ZERO;
        let mut stretches = Vec::new();
        for (end, period) in ends {
            let length = &end - &start;
            if length.is_positive() {
                stretches.push(Stretch { start, length, rows: 0, period });
            }
            start = end;
        }
        let mut shortest_first: Vec<&mut Stretch> = stretches.iter_mut().collect();
        shortest_first.sort_by(|a, b| a.length.cmp(&b.length));
        let (mut left, mut sharing) = (rows, shortest_first.len() as u64);
        for stretch in shortest_first {
            let length = stretch.length.to_i64().map_or(u64::MAX, i64::unsigned_abs);
            stretch.rows = length.min(left / sharing);
            (left, sharing) = (left - stretch.rows, sharing - 1);
        }
        stretches
    }
}
