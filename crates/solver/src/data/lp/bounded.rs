//! A sparse dual simplex for `r = c + A x` with bounds on every variable, in floating point.
//!
//! Bounds may change and rows may be added between calls, and the basis is kept. It looks for the
//! `x` of least sum, but only feasibility counts: where a bound that held a variable is lifted, the
//! variable's cost is shifted so that the basis stays optimal.

use super::factors::{Entry, Factors, TINY};
use super::simplex::{entry, first_to_block, lengthen, steepest};
use crate::race::{Lane, Work};

/// The answer of [`Bounded::solve`].
pub(crate) enum Feasibility {
    /// There is a solution; see [`Bounded::value`].
    Found,
    /// These bounds contradict each other: a variable, and a multiplier that is positive for its
    /// lower bound and negative for its upper one.
    Conflict(Vec<(usize, f64)>),
    /// The work ran out. Another call goes on.
    Paused,
}

/// Variables are the columns of `A`, and then the rows.
#[derive(Default)]
pub(crate) struct Bounded {
    width: usize,
    /// For each variable, its column of `r - A x = c`.
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<Entry>>,
    constants: Vec<f64>,
    /// For each variable, its lower and its upper bound.
    pub bounds: Vec<[f64; 2]>,
    values: Vec<f64>,
    costs: Vec<f64>,
    reduced: Vec<f64>,
    basis: Vec<usize>,
    is_basic: Vec<bool>,
    factors: Factors,
    is_factored: bool,
    /// Devex: for each row of the basis, an estimate of its squared length.
    lengths: Vec<f64>,
    column: Vec<Entry>,
    row: Vec<Entry>,
    dense: Vec<f64>,
    sums: Vec<f64>,
    /// Whether a cost has been shifted since the last restart.
    pub is_shifted: bool,
}

/// A number between 1 and 2 that looks random.
fn noise(variable: usize) -> f64 {
    1.0 + (variable as f64 * 0.618_033_988_749_895).fract()
}

impl Bounded {
    /// So many columns, none negative, and no rows.
    pub fn new(width: usize) -> Bounded {
        let mut program = Bounded { width, ..Bounded::default() };
        (0..width).for_each(|_| program.add_variable(Vec::new(), [0.0, f64::INFINITY]));
        program.restart(0);
        program
    }

    fn add_variable(&mut self, column: Vec<Entry>, bounds: [f64; 2]) {
        self.is_basic.push(!column.is_empty());
        self.columns.push(column);
        self.bounds.push(bounds);
        for list in [&mut self.values, &mut self.costs, &mut self.reduced, &mut self.sums] {
            list.push(0.0);
        }
    }

    /// Adds a row without bounds, and returns its variable. No column may come twice.
    pub fn add_row(&mut self, constant: f64, entries: impl Iterator<Item = Entry>) -> usize {
        let (row, variable) = (self.rows.len() as u32, self.columns.len());
        let mut own: Vec<Entry> = entries.map(|(column, it)| (column, -it)).collect();
        own.iter().for_each(|&(column, it)| self.columns[column as usize].push((row, it)));
        own.push((variable as u32, 1.0));
        self.rows.push(own);
        self.add_variable(vec![(row, 1.0)], [f64::NEG_INFINITY, f64::INFINITY]);
        self.constants.push(constant);
        self.basis.push(variable);
        self.dense.push(0.0);
        self.lengths.push(1.0);
        self.is_factored = false;
        variable
    }

    /// Forgets the basis and the shifts. Each seed gives slightly other costs.
    pub fn restart(&mut self, seed: usize) {
        let spread = if seed < 2 { 0.01 } else { 2.0 };
        for variable in 0..self.columns.len() {
            let cost = 1.0 + spread * (noise(variable * (2 * seed + 1)) - 1.0);
            self.is_basic[variable] = variable >= self.width;
            self.costs[variable] = if variable < self.width { cost } else { 0.0 };
        }
        self.basis = (self.width..self.columns.len()).collect();
        self.lengths.fill(1.0);
        (self.is_factored, self.is_shifted) = (false, false);
    }

    /// A variable's value in the last solution.
    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.values[variable]
    }

    /// Puts each variable outside the basis on the bound that its cost asks for.
    fn place(&mut self, mut has_moved: bool) {
        for variable in (0..self.columns.len()).filter(|&it| !self.is_basic[it]) {
            let ([lower, upper], reduced) = (self.bounds[variable], self.reduced[variable]);
            let old = self.values[variable];
            let (value, wanted) = match (lower.is_finite(), upper.is_finite()) {
                (_, true) if reduced < -1e-9 || (old == upper && reduced < 1e-9) => {
                    (upper, reduced)
                }
                (true, _) if reduced > -1e-9 => (lower, reduced),
                (true, _) => (lower, 1e-3 * noise(variable)),
                (false, true) => (upper, -1e-3 * noise(variable)),
                (false, false) => (old, 0.0),
            };
            self.is_shifted |= wanted != reduced;
            self.costs[variable] += wanted - reduced;
            (self.values[variable], self.reduced[variable]) = (value, wanted);
            has_moved |= value != old;
        }
        if has_moved {
            self.dense.copy_from_slice(&self.constants);
            for (variable, &value) in self.values.iter().enumerate() {
                if value != 0.0 && !self.is_basic[variable] {
                    let column = self.columns[variable].iter();
                    column.for_each(|&(row, it)| self.dense[row as usize] -= it * value);
                }
            }
            self.factors.solve(&mut self.dense);
            self.basis.iter().zip(&self.dense).for_each(|(&at, &it)| self.values[at] = it);
        }
    }

    /// Decomposes the basis afresh, and computes the costs and the values from it.
    fn refresh(&mut self, lane: &mut Lane<'_>) -> Work {
        let width = self.width;
        let used: Vec<usize> = self.basis.iter().copied().filter(|&at| at < width).collect();
        let columns: Vec<&[Entry]> = used.iter().map(|&at| &self.columns[at][..]).collect();
        let open = self.is_basic[width..].iter().map(|basic| !basic).collect();
        let rows = self.factors.decompose(&columns, open, lane)?;
        self.basis.iter_mut().zip(width..).for_each(|(basic, slack)| *basic = slack);
        for (at, row) in used.into_iter().zip(rows) {
            row.into_iter().for_each(|row| self.basis[row] = at);
        }
        self.is_basic.fill(false);
        self.basis.iter().for_each(|&at| self.is_basic[at] = true);
        self.lengths.fill(1.0);
        self.dense.iter_mut().zip(&self.basis).for_each(|(it, &at)| *it = self.costs[at]);
        self.factors.solve_transposed(&mut self.dense);
        let work = self.spread();
        self.reduced.copy_from_slice(&self.costs);
        self.row.iter().for_each(|&(at, it)| self.reduced[at as usize] -= it);
        self.basis.iter().for_each(|&at| self.reduced[at] = 0.0);
        self.place(true);
        self.is_factored = true;
        lane.tick(work + self.columns.len() + self.factors.size())
    }

    /// Sets `row` to the product of `dense` and the columns that are not basic. Returns the work.
    fn spread(&mut self) -> usize {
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
        let work = self.row.len();
        self.row.retain_mut(|(at, entry)| {
            *entry = std::mem::take(&mut self.sums[*at as usize]);
            entry.abs() > 1e-9 && !self.is_basic[*at as usize]
        });
        work
    }

    /// Looks for a solution, until the lane has spent `until`.
    pub fn solve(&mut self, until: u64, lane: &mut Lane<'_>) -> Work<Feasibility> {
        if self.is_factored {
            self.place(false);
            lane.tick(self.columns.len() / 3)?;
        }
        while lane.spent() < until {
            if !self.is_factored || self.factors.is_stale(self.basis.len()) {
                self.refresh(lane)?;
            }
            let excess = |&at: &usize| {
                let ([lower, upper], value) = (self.bounds[at], self.values[at]);
                (lower - value).max(value - upper) - 1e-6
            };
            let Some(row) = steepest(self.basis.iter().map(excess), &self.lengths) else {
                return Ok(Feasibility::Found);
            };
            let leaving = self.basis[row];
            let is_low = self.values[leaving] < self.bounds[leaving][0];
            let sign = if is_low { 1.0 } else { -1.0 };
            self.dense.fill(0.0);
            self.dense[row] = 1.0;
            self.factors.solve_transposed(&mut self.dense);
            let work = self.spread();
            lane.tick(20 + work + (self.factors.size() + self.basis.len()) / 2)?;
            // A variable helps by falling if its entry has the sign, and else by rising.
            let limits = self.row.iter().filter_map(|&(at, it)| {
                let ([lower, upper], value) = (self.bounds[at as usize], self.values[at as usize]);
                let reduced = self.reduced[at as usize];
                let (is_free, room) = if sign * it > 0.0 {
                    (value > lower, -reduced)
                } else {
                    (value < upper, reduced)
                };
                is_free.then_some((at, room, it.abs()))
            });
            let Some(entering) = first_to_block(limits) else {
                let blocking = self.row.iter().filter(|it| it.1.abs() > 1e-7);
                let blocking = blocking.map(|&(at, it)| (at as usize, sign * it));
                return Ok(Feasibility::Conflict(blocking.chain([(leaving, sign)]).collect()));
            };
            self.pivot(row, entering, self.bounds[leaving][usize::from(!is_low)]);
        }
        Ok(Feasibility::Paused)
    }

    fn pivot(&mut self, row: usize, entering: usize, bound: f64) {
        self.dense.fill(0.0);
        self.columns[entering].iter().for_each(|&(row, it)| self.dense[row as usize] = it);
        self.factors.solve(&mut self.dense);
        self.column.clear();
        self.column.extend((0..).zip(self.dense.iter().copied()).filter(|it| it.1.abs() > TINY));
        let (leaving, pivot) = (self.basis[row], self.dense[row]);
        if (pivot - entry(&self.row, entering)).abs() > 1e-3 * pivot.abs() {
            // Rounding errors have piled up.
            return self.restart(entering);
        }
        let (step, rate) = ((self.values[leaving] - bound) / pivot, self.reduced[entering] / pivot);
        self.column.iter().for_each(|&(at, it)| self.values[self.basis[at as usize]] -= step * it);
        self.row.iter().for_each(|&(at, it)| self.reduced[at as usize] -= rate * it);
        self.values[entering] += step;
        (self.values[leaving], self.reduced[entering], self.reduced[leaving]) = (bound, 0.0, -rate);
        (self.is_basic[entering], self.is_basic[leaving], self.basis[row]) =
            (true, false, entering);
        let length = self.lengths[row] / (pivot * pivot);
        lengthen(&mut self.lengths, &self.column, length, row);
        self.factors.replace(row, pivot, &self.column);
    }
}
