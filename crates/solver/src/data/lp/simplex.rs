//! A sparse revised simplex for `A x + s = b` with `x, s >= 0`, in floating point.
//!
//! A program keeps its basis between calls. A new objective leaves the basis feasible, so
//! [`Program::maximise`] goes on from it with primal pivots. A new `b` leaves it optimal, so
//! [`Program::solve`] goes on with dual pivots. One program serves only one of the two. Nets are
//! highly degenerate: small seeded perturbations break the ties, and a cap on pivots ends the rest.

use super::factors::{Entry, Factors, TINY};
use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// Smaller pivots, gains and deficits are taken for rounding errors.
const TOLERANCE: f64 = 1e-7;

/// The answer of [`Program::maximise`].
pub(crate) enum Maximum {
    /// The dual solution: `y >= objective` and `y A >= 0`, with the least `y b`.
    Dual(Vec<f64>),
    /// There is none: these slacks can grow together for ever.
    Ray(Vec<usize>),
    /// Rounding errors got in the way.
    Failed,
}

/// The answer of [`Program::solve`].
pub(crate) enum Solution {
    /// There is one; see [`Program::columns_in_use`].
    Found,
    /// There is none: `y >= 0` and `y A >= 0`, but `y b < 0`.
    Refuted(Vec<f64>),
    /// Rounding errors got in the way, or the pivots ran out.
    Failed,
}

/// Variables are the columns of `A`, and then the slacks.
pub(crate) struct Program {
    /// For each variable.
    columns: Lists<Entry>,
    rows: Lists<Entry>,
    right: Vec<f64>,
    /// What one unit of each variable adds to the objective, and what it would add in this basis.
    objective: Vec<f64>,
    gains: Vec<f64>,
    /// For each row, its basic variable and that variable's value.
    basis: Vec<usize>,
    values: Vec<f64>,
    is_basic: Vec<bool>,
    factors: Factors,
    /// The pivot's column and row in the current basis.
    column: Vec<Entry>,
    row: Vec<Entry>,
    /// A row of the inverse, or scratch space.
    dense: Vec<f64>,
    /// Zero for each variable, between calls.
    sums: Vec<f64>,
    /// The work so far.
    pub work: usize,
}

impl Program {
    /// The program with these columns of `A`, and at first this `b`, which is not negative.
    pub fn new(mut columns: Lists<Entry>, mut right: Vec<f64>) -> Program {
        let (width, height) = (columns.keys(), right.len());
        (0..).take(height).for_each(|row| columns.push([(row, 1.0)]));
        let transposed =
            || columns.entries().map(|(at, &(row, it))| (row as usize, (at as u32, it)));
        let mut rng = fastrand::Rng::with_seed(0);
        right.iter_mut().for_each(|entry| *entry += 1e-6 * (1.0 + rng.f64()));
        let cost = |at: usize| if at < width { -1.0 - 0.01 * rng.f64() } else { 0.0 };
        let objective: Vec<f64> = (0..width + height).map(cost).collect();
        Program {
            rows: Lists::new(height, transposed),
            columns,
            values: right.clone(),
            right,
            gains: objective.clone(),
            objective,
            basis: (width..width + height).collect(),
            is_basic: (0..width + height).map(|at| at >= width).collect(),
            factors: Factors::default(),
            column: Vec::new(),
            row: Vec::new(),
            dense: vec![0.0; height],
            sums: vec![0.0; width + height],
            work: 0,
        }
    }

    fn width(&self) -> usize {
        self.columns.keys() - self.basis.len()
    }

    fn basic(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.iter().copied())
    }

    /// The basic entries of `x`.
    pub fn columns_in_use(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basic().filter(|&(variable, _)| variable < self.width())
    }

    /// The basic entries of `s`.
    pub fn slacks(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basic().filter_map(|(at, value)| Some((at.checked_sub(self.width())?, value)))
    }

    /// Maximises a weighted sum of the slacks.
    pub fn maximise(&mut self, weights: &[f64], lane: &mut Lane<'_>) -> Work<Maximum> {
        let width = self.width();
        self.objective[..width].fill(0.0);
        self.objective[width..].copy_from_slice(weights);
        self.price(lane)?;
        // Devex: an estimate of the squared length of each edge of the polyhedron.
        let mut lengths = vec![1.0; self.gains.len()];
        for _ in 0..self.most_pivots() {
            self.spend(self.gains.len() / 12, lane)?;
            let Some(entering) = steepest(self.gains.iter().copied(), &lengths) else {
                self.price(lane)?;
                if self.gains.iter().any(|&gain| gain > TOLERANCE) {
                    continue;
                }
                return Ok(Maximum::Dual(self.dense.clone()));
            };
            self.find_column(entering);
            let limits = self.column.iter().map(|&(row, it)| (row, self.values[row as usize], it));
            let Some(row) = first_to_block(limits) else {
                let growing = self.column.iter().filter(|it| it.1 < -TOLERANCE);
                let growing = growing.map(|it| self.basis[it.0 as usize]).chain([entering]);
                return Ok(Maximum::Ray(growing.filter_map(|it| it.checked_sub(width)).collect()));
            };
            self.find_row(row);
            let pivot = entry(&self.column, row);
            let length = lengths[entering] / (pivot * pivot);
            lengthen(&mut lengths, &self.row, length, self.basis[row]);
            self.values[row] = self.values[row].max(0.0);
            self.pivot(row, entering, lane)?;
        }
        Ok(Maximum::Failed)
    }

    /// Looks for the `x` of least sum for a new `b`, with at most about `budget` work.
    pub fn solve(&mut self, right: &[f64], budget: usize, lane: &mut Lane<'_>) -> Work<Solution> {
        let end = self.work.saturating_add(budget);
        self.right.copy_from_slice(right);
        self.evaluate();
        let mut lengths = vec![1.0; self.basis.len()];
        for _ in 0..self.most_pivots() {
            self.spend(10 + (self.factors.size() + self.basis.len()) / 8, lane)?;
            let Some(row) = steepest(self.values.iter().map(|value| -value), &lengths) else {
                return Ok(Solution::Found);
            };
            self.find_row(row);
            let limits = self.row.iter().map(|&(at, it)| (at, -self.gains[at as usize], -it));
            let Some(entering) = first_to_block(limits) else {
                return Ok(Solution::Refuted(self.dense.clone()));
            };
            self.find_column(entering);
            let pivot = entry(&self.column, row);
            if self.work > end {
                break;
            } else if pivot > -TINY {
                self.refresh(lane)?;
                break;
            }
            let length = lengths[row] / (pivot * pivot);
            lengthen(&mut lengths, &self.column, length, row);
            self.gains[entering] = self.gains[entering].min(0.0);
            self.pivot(row, entering, lane)?;
        }
        Ok(Solution::Failed)
    }

    fn most_pivots(&self) -> usize {
        100 + 10 * self.columns.keys()
    }

    fn spend(&mut self, work: usize, lane: &mut Lane<'_>) -> Work {
        self.work += work;
        lane.tick(work)
    }

    /// Computes the values afresh.
    fn evaluate(&mut self) {
        self.values.copy_from_slice(&self.right);
        self.factors.solve(&mut self.values);
    }

    /// Computes the gains afresh, and leaves the dual solution in `dense`.
    fn price(&mut self, lane: &mut Lane<'_>) -> Work {
        self.dense.iter_mut().zip(&self.basis).for_each(|(it, &at)| *it = self.objective[at]);
        self.factors.solve_transposed(&mut self.dense);
        self.gains.copy_from_slice(&self.objective);
        self.spread();
        self.row.iter().for_each(|&(at, it)| self.gains[at as usize] -= it);
        self.basis.iter().for_each(|&at| self.gains[at] = 0.0);
        self.spend(10 + (self.factors.size() + self.gains.len()) / 6, lane)
    }

    fn find_column(&mut self, variable: usize) {
        self.dense.fill(0.0);
        self.columns[variable].iter().for_each(|&(row, it)| self.dense[row as usize] = it);
        self.factors.solve(&mut self.dense);
        self.column.clear();
        self.column.extend((0..).zip(self.dense.iter().copied()).filter(|it| it.1.abs() > TINY));
    }

    fn find_row(&mut self, row: usize) {
        self.dense.fill(0.0);
        self.dense[row] = 1.0;
        self.factors.solve_transposed(&mut self.dense);
        self.spread();
    }

    /// Sets `row` to the product of `dense` and the columns that are not basic.
    fn spread(&mut self) {
        self.row.clear();
        for (row, &factor) in self.dense.iter().enumerate().filter(|it| it.1.abs() > TINY) {
            for &(at, entry) in &self.rows[row] {
                let sum = &mut self.sums[at as usize];
                if *sum == 0.0 {
                    self.row.push((at, 0.0));
                }
                *sum += factor * entry;
            }
        }
        self.row.retain_mut(|(at, entry)| {
            *entry = std::mem::take(&mut self.sums[*at as usize]);
            entry.abs() > TINY && !self.is_basic[*at as usize]
        });
    }

    fn pivot(&mut self, row: usize, entering: usize, lane: &mut Lane<'_>) -> Work {
        let (leaving, pivot) = (self.basis[row], entry(&self.column, row));
        let (step, rate) = (self.values[row] / pivot, self.gains[entering] / pivot);
        self.column.iter().for_each(|&(at, it)| self.values[at as usize] -= step * it);
        self.row.iter().for_each(|&(at, it)| self.gains[at as usize] -= rate * it);
        (self.values[row], self.gains[entering], self.gains[leaving]) = (step, 0.0, -rate);
        (self.is_basic[entering], self.is_basic[leaving], self.basis[row]) =
            (true, false, entering);
        self.factors.replace(row, pivot, &self.column);
        self.spend(20 + (self.factors.size() + self.basis.len()) / 5 + self.row.len(), lane)?;
        if self.factors.is_stale(self.basis.len()) { self.refresh(lane) } else { Ok(()) }
    }

    /// Decomposes the basis afresh, which also clears rounding errors.
    fn refresh(&mut self, lane: &mut Lane<'_>) -> Work {
        let width = self.width();
        let used: Vec<usize> = self.basis.iter().copied().filter(|&at| at < width).collect();
        let columns: Vec<&[Entry]> = used.iter().map(|&at| &self.columns[at]).collect();
        let open = self.is_basic[width..].iter().map(|basic| !basic).collect();
        let rows = self.factors.decompose(&columns, open, lane)?;
        self.basis.iter_mut().zip(width..).for_each(|(basic, slack)| *basic = slack);
        for (at, row) in used.into_iter().zip(rows) {
            row.into_iter().for_each(|row| self.basis[row] = at);
        }
        self.is_basic.fill(false);
        self.basis.iter().for_each(|&at| self.is_basic[at] = true);
        self.evaluate();
        self.price(lane)
    }
}

pub(super) fn entry(entries: &[Entry], position: usize) -> f64 {
    entries.iter().find(|it| it.0 as usize == position).map_or(0.0, |it| it.1)
}

/// The position of the positive slope that is greatest for its length.
pub(super) fn steepest(slopes: impl Iterator<Item = f64>, lengths: &[f64]) -> Option<usize> {
    let (mut best, mut score) = (None, 0.0);
    for (at, (slope, length)) in slopes.zip(lengths).enumerate() {
        if slope > TOLERANCE && slope * slope > score * length {
            (best, score) = (Some(at), slope * slope / length);
        }
    }
    best
}

/// Updates the Devex lengths for a pivot whose own new length is `length`.
pub(super) fn lengthen(lengths: &mut [f64], entries: &[Entry], length: f64, own: usize) {
    for &(at, entry) in entries {
        lengths[at as usize] = lengths[at as usize].max(entry * entry * length);
    }
    lengths[own] = length.max(1.0);
    if length > 1e8 {
        lengths.fill(1.0);
    }
}

/// The ratio test of Harris, on positions with their room and the rate at which it shrinks: of
/// those that run out first, or nearly so, the one with the greatest rate.
pub(super) fn first_to_block(
    limits: impl Iterator<Item = (u32, f64, f64)> + Clone,
) -> Option<usize> {
    let shrinking = limits.filter(|&(_, _, rate)| rate > TOLERANCE);
    let ratios = shrinking.clone().map(|(_, room, rate)| (room.max(0.0) + 1e-10) / rate);
    let step = ratios.reduce(f64::min)?;
    let blocking = shrinking.filter(|&(_, room, rate)| room / rate <= step);
    blocking.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(at, _, _)| at as usize)
}
