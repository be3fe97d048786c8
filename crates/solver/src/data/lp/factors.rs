//! The inverse of a simplex basis, as a product of elementary matrices.
//!
//! A fresh product is a sparse LU decomposition, and each pivot appends one factor. Bases of nets
//! are nearly triangular: columns and rows with one entry are peeled off first, at no cost in fill.

use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// Entries below this are dropped.
pub(super) const TINY: f64 = 1e-11;

/// A row or a column, and the number there.
pub(super) type Entry = (u32, f64);

/// Inverses of matrices that differ from the identity in one column.
#[derive(Default)]
struct Etas {
    /// The column's position, and the reciprocal of its diagonal entry.
    pivots: Vec<(usize, f64)>,
    others: Lists<Entry>,
}

impl Etas {
    fn push(&mut self, row: usize, pivot: f64, others: impl IntoIterator<Item = Entry>) {
        self.pivots.push((row, pivot.recip()));
        self.others.push(others);
    }

    fn clear(&mut self) {
        self.pivots.clear();
        self.others.clear();
    }

    fn size(&self) -> usize {
        self.pivots.len() + self.others.total()
    }

    #[inline]
    fn apply(&self, at: usize, column: &mut [f64]) {
        let (row, reciprocal) = self.pivots[at];
        if column[row].abs() > TINY {
            let factor = column[row] * reciprocal;
            column[row] = factor;
            self.others[at].iter().for_each(|&(other, it)| column[other as usize] -= it * factor);
        }
    }

    #[inline]
    fn apply_transposed(&self, at: usize, vector: &mut [f64]) {
        let (row, reciprocal) = self.pivots[at];
        let sum: f64 = self.others[at].iter().map(|&(other, it)| it * vector[other as usize]).sum();
        vector[row] = (vector[row] - sum) * reciprocal;
    }
}

#[derive(Default)]
pub(super) struct Factors {
    lower: Etas,
    upper: Etas,
    updates: Etas,
}

impl Factors {
    /// The work of one solve.
    pub fn size(&self) -> usize {
        self.lower.size() + self.upper.size() + self.updates.size()
    }

    /// Whether a fresh decomposition would pay.
    pub fn is_stale(&self, rows: usize) -> bool {
        self.updates.pivots.len() >= 100 || self.updates.size() > 4 * (self.upper.size() + rows)
    }

    /// Multiplies a column by the inverse.
    pub fn solve(&self, column: &mut [f64]) {
        (0..self.lower.pivots.len()).for_each(|at| self.lower.apply(at, column));
        (0..self.upper.pivots.len()).rev().for_each(|at| self.upper.apply(at, column));
        (0..self.updates.pivots.len()).for_each(|at| self.updates.apply(at, column));
    }

    /// Multiplies a row by the inverse.
    pub fn solve_transposed(&self, row: &mut [f64]) {
        (0..self.updates.pivots.len()).rev().for_each(|at| self.updates.apply_transposed(at, row));
        (0..self.upper.pivots.len()).for_each(|at| self.upper.apply_transposed(at, row));
        (0..self.lower.pivots.len()).rev().for_each(|at| self.lower.apply_transposed(at, row));
    }

    /// Puts the column whose solved form is `solved` at position `row` of the basis.
    pub fn replace(&mut self, row: usize, pivot: f64, solved: &[Entry]) {
        self.updates.push(row, pivot, solved.iter().copied().filter(|it| it.0 as usize != row));
    }

    /// Decomposes the basis of `columns` and of unit columns in the rows that are not `open`.
    /// Returns the row of each column. One that depends on the others gets none, and its row stays
    /// a unit column.
    pub fn decompose(
        &mut self,
        columns: &[&[Entry]],
        mut open: Vec<bool>,
        lane: &mut Lane<'_>,
    ) -> Work<Vec<Option<usize>>> {
        [&mut self.lower, &mut self.upper, &mut self.updates].into_iter().for_each(Etas::clear);
        let entries = columns
            .iter()
            .enumerate()
            .flat_map(|(at, column)| column.iter().map(move |&(row, _)| (row as usize, at)));
        let by_row = Lists::new(open.len(), || entries.clone().filter(|&(row, _)| open[row]));
        lane.tick(open.len() + 2 * by_row.total())?;
        let mut in_row: Vec<usize> = by_row.iter().map(<[usize]>::len).collect();
        let mut in_column = vec![0; columns.len()];
        by_row.entries().for_each(|(_, &at)| in_column[at] += 1);
        let mut rows = vec![None; columns.len()];
        let mut lone_columns: Vec<usize> =
            (0..columns.len()).filter(|&at| in_column[at] == 1).collect();
        let mut lone_rows: Vec<usize> = (0..open.len()).filter(|&row| in_row[row] == 1).collect();
        loop {
            let (row, at) = if let Some(at) = lone_columns.pop() {
                (columns[at].iter().map(|it| it.0 as usize).find(|&row| open[row]), Some(at))
            } else if let Some(row) = lone_rows.pop() {
                (Some(row), by_row[row].iter().copied().find(|&at| rows[at].is_none()))
            } else {
                break;
            };
            let (Some(row), Some(at)) = (row, at) else { continue };
            if !open[row] || rows[at].is_some() {
                continue;
            }
            self.eliminate(row, columns[at], &mut open);
            rows[at] = Some(row);
            for &other in &by_row[row] {
                in_column[other] -= 1;
                lone_columns.extend((in_column[other] == 1).then_some(other));
            }
            for other in columns[at].iter().map(|it| it.0 as usize).filter(|&other| open[other]) {
                in_row[other] -= 1;
                lone_rows.extend((in_row[other] == 1).then_some(other));
            }
        }

        // The remaining columns have no entry in a row that a lower factor so far pivots on.
        let first = self.lower.pivots.len();
        let mut rest: Vec<usize> = (0..columns.len()).filter(|&at| rows[at].is_none()).collect();
        rest.sort_by_key(|&at| in_column[at]);
        let mut dense = vec![0.0; open.len()];
        let mut column: Vec<Entry> = Vec::new();
        for at in rest {
            column.clear();
            column.extend(columns[at]);
            for &(row, entry) in columns[at] {
                dense[row as usize] = entry;
                in_row[row as usize] = in_row[row as usize].saturating_sub(1);
            }
            for eta in first..self.lower.pivots.len() {
                if dense[self.lower.pivots[eta].0].abs() > TINY {
                    column.extend(&self.lower.others[eta]);
                    self.lower.apply(eta, &mut dense);
                }
            }
            lane.tick(4 + (self.lower.pivots.len() - first) / 8 + column.len() / 2)?;
            column.retain_mut(|(row, entry)| {
                *entry = std::mem::take(&mut dense[*row as usize]);
                entry.abs() > TINY
            });
            let candidates = column.iter().filter(|it| open[it.0 as usize]);
            let largest = candidates.clone().fold(1e-7, |most, it| it.1.abs().max(most));
            let stable = candidates.filter(|it| it.1.abs() >= 0.1 * largest);
            rows[at] = stable.map(|it| it.0 as usize).min_by_key(|&row| in_row[row]);
            if let Some(row) = rows[at] {
                self.eliminate(row, &column, &mut open);
            }
        }
        Ok(rows)
    }

    /// Pivots on `row` of a column to which the lower factors have been applied.
    fn eliminate(&mut self, row: usize, column: &[Entry], open: &mut [bool]) {
        let pivot = column.iter().find(|it| it.0 as usize == row).map_or(1.0, |it| it.1);
        self.upper.push(row, pivot, column.iter().copied().filter(|it| !open[it.0 as usize]));
        open[row] = false;
        let below = column.iter().filter(|it| open[it.0 as usize]);
        if below.clone().next().is_some() {
            self.lower.push(row, 1.0, below.map(|&(other, entry)| (other, entry / pivot)));
        }
    }
}
