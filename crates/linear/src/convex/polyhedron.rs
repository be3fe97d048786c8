//! A polyhedron as a cone with one more coordinate.
//!
//! Coordinate 0 is a constraint's constant, and a generator's divisor: 0 in a direction, and
//! positive in a vertex.

use pvas_model::Int;

use super::cone::{Side, extend};
use crate::vector::{Vector, axis, content};
use crate::{Meter, Work};

/// A polyhedron that is not empty.
#[derive(Clone, Debug)]
pub(crate) struct Polyhedron {
    pub constraints: Side,
    pub generators: Side,
}

impl Polyhedron {
    /// The points with `length − 1` coordinates that meet `constraints`, if there are any.
    pub fn new(length: usize, mut constraints: Side, meter: &mut Meter<'_>) -> Work<Option<Self>> {
        constraints.rays.insert(0, axis(length, 0, 1));
        let all = Polyhedron { constraints: Side::default(), generators: Side::everything(length) };
        all.meet(constraints, meter)
    }

    /// The hull of `generators`, of which one must be a vertex.
    pub fn spanned(generators: Side, meter: &mut Meter<'_>) -> Work<Polyhedron> {
        let constraints = Side::everything(generators.rays[0].len());
        Polyhedron { constraints, generators: Side::default() }.join(generators, meter)
    }

    /// The length of its vectors.
    pub fn length(&self) -> usize {
        self.generators.rays[0].len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Vector> {
        self.generators.rays.iter().filter(|it| it[0].is_positive())
    }

    pub fn meet(mut self, constraints: Side, meter: &mut Meter<'_>) -> Work<Option<Polyhedron>> {
        extend(&mut self.constraints, &mut self.generators, constraints, meter)?;
        let is_empty = self.vertices().next().is_none();
        Ok((!is_empty).then_some(self))
    }

    pub fn join(mut self, generators: Side, meter: &mut Meter<'_>) -> Work<Polyhedron> {
        extend(&mut self.generators, &mut self.constraints, generators, meter)?;
        Ok(self)
    }

    pub fn contains(&self, generators: &Side) -> bool {
        self.constraints.agrees(generators)
    }

    /// The product with a space of `more` dimensions.
    pub fn widened_by(&self, more: usize) -> Polyhedron {
        let length = self.length() + more;
        let padded = |vector: &[Int]| [vector, &vec![Int::ZERO; more]].concat();
        let mut generators = self.generators.map(padded);
        generators.flats.extend((self.length()..length).map(|at| axis(length, at, 1)));
        Polyhedron { constraints: self.constraints.map(padded), generators }
    }

    /// The polyhedron with each border moved in to the next whole point, if any is left.
    pub fn rounded(self, meter: &mut Meter<'_>) -> Work<Option<Polyhedron>> {
        if self.vertices().all(|it| it[0] == Int::ONE) {
            return Ok(Some(self));
        }
        let rounded = |constraint: Vector| {
            let divisor = content(&constraint[1..]);
            (divisor > Int::ONE)
                .then(|| constraint.iter().map(|it| it.div_floor(&divisor)).collect())
        };
        let cuts: Vec<Vector> = self.constraints.halves().filter_map(rounded).collect();
        if cuts.is_empty() { Ok(Some(self)) } else { self.meet(Side::of_rays(cuts), meter) }
    }
}
