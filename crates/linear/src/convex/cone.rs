//! Cones in double description (Motzkin, Chernikova).
//!
//! A cone has two sides, constraints and generators, and each is the dual of the other. So one
//! procedure both intersects and joins: it adds vectors to one side, and mends the other.

use pvas_model::Int;

use crate::vector::{Vector, axis, bits, cost, difference, dot, negated};
use crate::{Meter, Spent, Work};

const WORDS: usize = 4;
/// The most rays on a side. The search ends where a polyhedron needs more.
const MOST: usize = 64 * WORDS;
/// The same for the binary digits of a coefficient.
const BITS: usize = 2048;

/// Equalities and inequalities, or lines and rays.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Side {
    pub flats: Vec<Vector>,
    pub rays: Vec<Vector>,
}

/// A set of rays by position.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Marks([u64; WORDS]);

impl Marks {
    /// Those of `rays` that are perpendicular to `vector`.
    pub fn touching(vector: &[Int], rays: &[Vector]) -> Marks {
        let mut marks = Marks::default();
        (0..rays.len()).filter(|&at| dot(vector, &rays[at]).is_zero()).for_each(|at| marks.set(at));
        marks
    }

    fn set(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    fn and(&self, other: &Marks) -> Marks {
        Marks(std::array::from_fn(|at| self.0[at] & other.0[at]))
    }

    fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

impl Side {
    /// The dual of a side that has no vector.
    pub fn everything(length: usize) -> Side {
        Side { flats: (0..length).map(|at| axis(length, at, 1)).collect(), rays: Vec::new() }
    }

    pub fn of_rays(rays: Vec<Vector>) -> Side {
        Side { flats: Vec::new(), rays }
    }

    /// The rays, and each flat in both directions.
    pub fn halves(&self) -> impl Iterator<Item = Vector> {
        self.flats.iter().flat_map(|it| [it.clone(), negated(it)]).chain(self.rays.iter().cloned())
    }

    /// The side with `change` applied to every vector.
    pub fn map(&self, change: impl Fn(&[Int]) -> Vector) -> Side {
        let all = |vectors: &[Vector]| vectors.iter().map(|it| change(it)).collect();
        Side { flats: all(&self.flats), rays: all(&self.rays) }
    }

    /// Whether a ray of the other side agrees with all of this one.
    pub fn admits(&self, ray: &[Int]) -> bool {
        self.flats.iter().all(|it| dot(it, ray).is_zero())
            && self.rays.iter().all(|it| !dot(it, ray).is_negative())
    }

    /// Whether all vectors of two opposite sides agree.
    pub fn agrees(&self, other: &Side) -> bool {
        let is_flat =
            |flat: &Vector| self.flats.iter().chain(&self.rays).all(|it| dot(it, flat).is_zero());
        other.rays.iter().all(|ray| self.admits(ray)) && other.flats.iter().all(is_flat)
    }

    /// Brings the flats into echelon form and the rays into their normal form modulo the flats.
    fn reduce(&mut self) {
        let mut pending = std::mem::take(&mut self.flats);
        while let Some(flat) = pending.pop() {
            let Some(pivot) = (1..flat.len()).chain([0]).find(|&at| !flat[at].is_zero()) else {
                continue;
            };
            let flat = if flat[pivot].is_negative() { negated(&flat) } else { flat };
            let others = pending.iter_mut().chain(&mut self.flats).chain(&mut self.rays);
            for other in others.filter(|it| !it[pivot].is_zero()) {
                *other = difference(&flat[pivot], other, &other[pivot], &flat);
            }
            self.flats.push(flat);
        }
    }
}

/// The dual side while vectors are added, with the rays of the own side that each of its rays touches.
struct Mending<'a> {
    own: &'a mut Side,
    lines: Vec<Vector>,
    rays: Vec<(Vector, Marks)>,
}

impl Mending<'_> {
    fn cut(&mut self, vector: Vector, is_flat: bool, meter: &mut Meter<'_>) -> Work {
        let (position, pass) = (self.own.rays.len(), cost(&vector));
        meter(10 + pass * (self.lines.len() + self.rays.len()))?;
        if position == MOST || bits(&vector) > BITS {
            return Err(Spent);
        }
        let mark = |marks: &mut Marks| (!is_flat).then(|| marks.set(position));
        if let Some(at) = self.lines.iter().position(|line| !dot(line, &vector).is_zero()) {
            // A line that crosses the new border slides all other generators onto it.
            let line = self.lines.swap_remove(at);
            let line = if dot(&line, &vector).is_negative() { negated(&line) } else { line };
            let own = dot(&line, &vector);
            for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|it| &mut it.0)) {
                let off = dot(other, &vector);
                if !off.is_zero() {
                    *other = difference(&own, other, &off, &line);
                }
            }
            self.rays.iter_mut().for_each(|(_, marks)| _ = mark(marks));
            if !is_flat {
                let mut earlier = Marks::default();
                (0..position).for_each(|at| earlier.set(at));
                self.rays.push((line, earlier));
            }
        } else {
            let offs: Vec<Int> = self.rays.iter().map(|(ray, _)| dot(ray, &vector)).collect();
            let stays = |off: &Int| off.is_zero() || (off.is_positive() && !is_flat);
            if offs.iter().all(stays) {
                return Ok(());
            }
            let crossings = self.crossings(&offs, vector.len(), meter)?;
            let old = std::mem::take(&mut self.rays).into_iter().zip(&offs);
            let kept = old.filter(|(_, off)| stays(off)).map(|(ray, off)| (ray, off.is_zero()));
            for ((ray, mut marks), touches) in
                kept.chain(crossings.into_iter().map(|it| (it, true)))
            {
                if touches {
                    mark(&mut marks);
                }
                self.rays.push((ray, marks));
            }
        }
        if is_flat { &mut self.own.flats } else { &mut self.own.rays }.push(vector);
        if self.rays.len() > MOST { Err(Spent) } else { Ok(()) }
    }

    /// Where the edges between rays on opposite sides of the border cross it.
    fn crossings(
        &self,
        offs: &[Int],
        length: usize,
        meter: &mut Meter<'_>,
    ) -> Work<Vec<(Vector, Marks)>> {
        let least = length.saturating_sub(self.lines.len() + self.own.flats.len() + 2);
        let (rays, mut found) = (&self.rays, Vec::new());
        for above in (0..rays.len()).filter(|&at| offs[at].is_positive()) {
            meter(rays.len())?;
            for below in (0..rays.len()).filter(|&at| offs[at].is_negative()) {
                let common = rays[above].1.and(&rays[below].1);
                let is_between =
                    |at: usize| at != above && at != below && common.and(&rays[at].1) == common;
                if common.count() >= least && !(0..rays.len()).any(is_between) {
                    let ray =
                        difference(&offs[above], &rays[below].0, &offs[below], &rays[above].0);
                    meter(10 + 4 * cost(&ray))?;
                    found.push((ray, common));
                }
            }
        }
        Ok(found)
    }

    /// Drops the own side's redundant rays, and makes flats of those that touch everything.
    fn simplify(&mut self) {
        let touched = |own: usize| {
            let mut marks = Marks::default();
            (0..self.rays.len())
                .filter(|&at| self.rays[at].1.has(own))
                .for_each(|at| marks.set(at));
            marks
        };
        let marks: Vec<Marks> = (0..self.own.rays.len()).map(touched).collect();
        let is_flat = |at: usize| marks[at].count() == self.rays.len();
        for (at, ray) in std::mem::take(&mut self.own.rays).into_iter().enumerate() {
            let replaces = |other: usize| {
                marks[at].and(&marks[other]) == marks[at]
                    && (marks[at] != marks[other] || other < at)
                    && !is_flat(other)
            };
            if is_flat(at) {
                self.own.flats.push(ray);
            } else if !(0..marks.len()).any(replaces) {
                self.own.rays.push(ray);
            }
        }
        self.own.reduce();
    }
}

/// Adds `extra` to the side `own` of a cone. Both sides are least before and after.
pub(super) fn extend(own: &mut Side, dual: &mut Side, extra: Side, meter: &mut Meter<'_>) -> Work {
    meter(dual.rays.iter().map(|ray| cost(ray) * (1 + own.rays.len()) / 2).sum())?;
    let marked = dual.rays.drain(..).map(|ray| {
        let marks = Marks::touching(&ray, &own.rays);
        (ray, marks)
    });
    let mut mending =
        Mending { rays: marked.collect(), lines: std::mem::take(&mut dual.flats), own };
    for flat in extra.flats {
        mending.cut(flat, true, meter)?;
    }
    for ray in extra.rays {
        mending.cut(ray, false, meter)?;
    }
    mending.simplify();
    *dual = Side { flats: mending.lines, rays: mending.rays.into_iter().map(|it| it.0).collect() };
    dual.reduce();
    Ok(())
}
