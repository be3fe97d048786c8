//! A dense simplex tableau with whole numbers, for a few dozen variables.
//!
//! The unknowns are the variables and then one slack for each constraint, and none is negative.
//! Bland's rule picks the pivots, so there is no cycling.

use std::rc::Rc;

use pvas_certificate::{Linear, Refutation};
use pvas_model::Int;

use crate::vector::{Vector, axis, cost, primitive};
use crate::{Meter, Work};

/// An unknown in terms of the columns: a positive divisor, a constant, and the coefficients.
#[derive(Clone)]
struct Row {
    unknown: usize,
    cells: Vector,
}

const DIVISOR: usize = 0;
const CONSTANT: usize = 1;
const FIRST: usize = 2;

#[derive(Clone)]
pub(super) struct Tableau {
    /// The numbers by which constraints name the variables, in order.
    names: Rc<[usize]>,
    constraints: Vec<Rc<Linear>>,
    /// The unknowns that are 0 at the present vertex.
    columns: Vec<usize>,
    rows: Vec<Row>,
    objective: Option<Vector>,
}

/// A natural number for each variable that a program names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point(Vec<(usize, Int)>);

impl Point {
    /// The value of a variable, or 0 for one that the program does not name.
    pub fn at(&self, variable: usize) -> Int {
        let found = self.0.binary_search_by_key(&variable, |it| it.0);
        found.map_or(Int::ZERO, |at| self.0[at].1.clone())
    }

    pub(super) fn meets(&self, constraint: &Linear) -> bool {
        !constraint.evaluate(|variable| self.at(variable)).is_negative()
    }
}

impl Tableau {
    /// The tableau of `constraints`, with room for the variables of `others` too.
    pub fn new<'a>(constraints: &'a [Linear], others: impl Iterator<Item = &'a Linear>) -> Tableau {
        let terms = constraints.iter().chain(others).flat_map(Linear::terms);
        let mut names: Vec<usize> = terms.map(|term| term.0).collect();
        names.sort_unstable();
        names.dedup();
        let mut tableau = Tableau {
            columns: (0..names.len()).collect(),
            names: names.into(),
            constraints: Vec::new(),
            rows: Vec::new(),
            objective: None,
        };
        constraints.iter().for_each(|it| tableau.add(it.clone()));
        tableau
    }

    pub fn size(&self) -> usize {
        (self.rows.len() + 1) * (self.columns.len() + FIRST)
    }

    fn express(&self, form: &Linear) -> Vector {
        let mut cells = axis(FIRST + self.columns.len(), DIVISOR, 1);
        cells[CONSTANT] = form.constant.clone();
        for (name, factor) in form.terms() {
            let unknown = self.names.binary_search(name).expect("the tableau has every variable");
            let weight = factor * &cells[DIVISOR];
            if let Some(column) = self.columns.iter().position(|&it| it == unknown) {
                cells[FIRST + column] += &weight;
            } else if let Some(row) = self.rows.iter().find(|row| row.unknown == unknown) {
                cells.iter_mut().for_each(|cell| *cell = &*cell * &row.cells[DIVISOR]);
                (CONSTANT..cells.len()).for_each(|at| cells[at] += &(&weight * &row.cells[at]));
                cells = primitive(cells);
            }
        }
        cells
    }

    pub fn add(&mut self, constraint: Linear) {
        let unknown = self.names.len() + self.constraints.len();
        self.rows.push(Row { unknown, cells: self.express(&constraint) });
        self.constraints.push(Rc::new(constraint));
    }

    /// This tableau with one more constraint.
    pub fn with(&self, constraint: Linear) -> Tableau {
        let mut tableau = self.clone();
        tableau.add(constraint);
        tableau
    }

    fn pivot(&mut self, row: usize, column: usize, meter: &mut Meter<'_>) -> Work {
        meter(cost(&self.rows[row].cells) * (self.rows.len() + 1))?;
        let (at, mut solved) = (FIRST + column, std::mem::take(&mut self.rows[row].cells));
        solved.swap(DIVISOR, at);
        let is_positive = solved[DIVISOR].is_positive();
        for (place, cell) in solved.iter_mut().enumerate() {
            if (place == DIVISOR || place == at) != is_positive {
                *cell = -&*cell;
            }
        }
        let others = self.rows.iter_mut().map(|row| &mut row.cells).chain(&mut self.objective);
        for cells in others.filter(|cells| cells.get(at).is_some_and(|it| !it.is_zero())) {
            let weight = std::mem::take(&mut cells[at]);
            for (place, cell) in cells.iter_mut().enumerate() {
                *cell = &*cell * &solved[DIVISOR];
                if place != DIVISOR && !solved[place].is_zero() {
                    *cell += &(&weight * &solved[place]);
                }
            }
            *cells = primitive(std::mem::take(cells));
        }
        self.rows[row].cells = solved;
        std::mem::swap(&mut self.rows[row].unknown, &mut self.columns[column]);
        Ok(())
    }

    /// Moves to a vertex that meets all constraints and is still optimal, or refutes them.
    pub fn restore(&mut self, meter: &mut Meter<'_>) -> Work<Result<(), Refutation>> {
        meter(self.size())?;
        loop {
            let broken =
                (0..self.rows.len()).filter(|&it| self.rows[it].cells[CONSTANT].is_negative());
            let Some(row) = broken.min_by_key(|&it| self.rows[it].unknown) else {
                return Ok(Ok(()));
            };
            let gain = &self.rows[row].cells[FIRST..];
            let loss = |at: usize| self.objective.as_ref().map_or(Int::ZERO, |it| -&it[FIRST + at]);
            let column = (0..gain.len()).filter(|&at| gain[at].is_positive()).min_by(|&a, &b| {
                let order = (loss(a) * &gain[b]).cmp(&(loss(b) * &gain[a]));
                order.then(self.columns[a].cmp(&self.columns[b]))
            });
            match column {
                Some(column) => self.pivot(row, column, meter)?,
                None => return Ok(Err(self.contradiction(&self.rows[row]))),
            }
        }
    }

    /// Farkas's multipliers, from a row that is negative and that no column can raise.
    fn contradiction(&self, row: &Row) -> Refutation {
        let columns = self.columns.iter().zip(&row.cells[FIRST..]).map(|(&it, cell)| (it, -cell));
        let all = columns.chain([(row.unknown, row.cells[DIVISOR].clone())]);
        let slacks = all.filter_map(|(it, by)| Some((it.checked_sub(self.names.len())?, by)));
        Refutation::Sum(slacks.filter(|(_, by)| !by.is_zero()).collect())
    }

    /// From a vertex that meets all constraints, climbs to the greatest value of `objective`, or
    /// else returns a whole direction in which it grows for ever.
    pub fn climb(&mut self, objective: &Linear, meter: &mut Meter<'_>) -> Work<Option<Point>> {
        self.objective = Some(self.express(objective));
        while let Some(gains) = &self.objective {
            let rising = (0..self.columns.len()).filter(|&at| gains[FIRST + at].is_positive());
            let Some(column) = rising.min_by_key(|&at| self.columns[at]) else { break };
            let falling = (self.rows.iter().enumerate())
                .filter(|(_, row)| row.cells[FIRST + column].is_negative());
            let first = falling.min_by(|(_, a), (_, b)| {
                let room = |a: &Row, b: &Row| -(&a.cells[CONSTANT] * &b.cells[FIRST + column]);
                room(a, b).cmp(&room(b, a)).then(a.unknown.cmp(&b.unknown))
            });
            match first {
                Some((row, _)) => self.pivot(row, column, meter)?,
                None => {
                    self.objective = None;
                    return Ok(Some(self.direction(column)));
                }
            }
        }
        Ok(None)
    }

    fn variables(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.unknown < self.names.len())
    }

    fn direction(&self, column: usize) -> Point {
        let scale = self.variables().fold(Int::ONE, |all, row| {
            (&all * &row.cells[DIVISOR]).div_floor(&all.gcd(&row.cells[DIVISOR]))
        });
        let mut steps = vec![Int::ZERO; self.names.len()];
        for Row { unknown, cells } in self.variables() {
            steps[*unknown] = (&cells[FIRST + column] * &scale).div_floor(&cells[DIVISOR]);
        }
        if let Some(own) = steps.get_mut(self.columns[column]) {
            *own = scale;
        }
        Point(self.names.iter().copied().zip(primitive(steps)).collect())
    }

    /// The objective at this vertex, rounded down; 0 if there is none.
    pub fn value(&self) -> Int {
        self.objective.as_ref().map_or(Int::ZERO, |it| it[CONSTANT].div_floor(&it[DIVISOR]))
    }

    /// This vertex, rounded down.
    pub fn point(&self) -> Point {
        let mut values: Vec<_> = self.names.iter().map(|&name| (name, Int::ZERO)).collect();
        for Row { unknown, cells } in self.variables() {
            values[*unknown].1 = cells[CONSTANT].div_floor(&cells[DIVISOR]);
        }
        Point(values)
    }

    fn form(&self, unknown: usize) -> Linear {
        match self.names.get(unknown) {
            Some(&name) => Linear::variable(name),
            None => (*self.constraints[unknown - self.names.len()]).clone(),
        }
    }

    /// A constraint such that neither it nor its negation holds at this vertex, unless the vertex
    /// is whole. By turns it is Gomory's cut, whose negation fails at once, the same with the
    /// coefficients rounded to the nearest, and a bound on a variable.
    pub fn split(&self, turn: usize) -> Option<Linear> {
        let is_broken = |row: &&Row| {
            let (constant, divisor) = (&row.cells[CONSTANT], &row.cells[DIVISOR]);
            constant.div_floor(divisor) * divisor != *constant
        };
        let variable = self.variables().filter(is_broken).min_by_key(|it| &it.cells[CONSTANT])?;
        let simplest = self.rows.iter().filter(is_broken).min_by_key(|it| &it.cells[DIVISOR])?;
        let Row { unknown, cells } = if turn % 3 == 2 { variable } else { simplest };
        let (divisor, two) = (&cells[DIVISOR], Int::from(2));
        let rounded = |cell: &Int| match turn % 3 {
            0 => cell.div_ceil(divisor),
            1 => (cell * &two + divisor).div_floor(&(divisor * &two)),
            _ => Int::ZERO,
        };
        let columns =
            self.columns.iter().zip(&cells[FIRST..]).map(|(&it, cell)| (rounded(cell), it));
        let parts: Vec<(Int, Linear)> = (columns.chain([(Int::from(-1), *unknown)]))
            .filter(|(weight, _)| !weight.is_zero())
            .map(|(weight, unknown)| (weight, self.form(unknown)))
            .collect();
        let sum = Linear::sum(parts.iter().map(|(weight, form)| (weight, form)));
        Some(sum + &cells[CONSTANT].div_floor(divisor))
    }
}
