//! Makes a growing polyhedron come to rest.
//!
//! A vertex that has moved twice in one direction is sent on, to just short of the next guard in
//! its way; a few more plain rounds then find the exact end. That loses nothing on most loops. A
//! polyhedron that goes on growing gets the standard widening (Halbwachs 1979), which keeps only
//! the borders that have stayed.

use pvas_model::Int;

use super::cone::{Marks, Side};
use super::polyhedron::Polyhedron;
use crate::vector::{Vector, cost, difference, dot};
use crate::{Meter, Work};

/// The borders that loops are likely to run into.
pub(crate) struct Walls {
    /// Constraints that always hold.
    pub always: Vec<Vector>,
    /// The guards.
    pub guards: Vec<Vector>,
    /// How far short of a wall a vertex is stopped.
    pub margin: Int,
    /// After so many rounds any move is followed, and after twice as many the widening begins.
    pub patience: usize,
}

/// How one polyhedron has grown so far.
#[derive(Clone, Default)]
pub(crate) struct Growth {
    rounds: usize,
    /// The rounds in which a vertex crept up to a wall or past it. They do not count at first.
    creeping: usize,
    directions: Vec<Vector>,
}

/// The constraints of `new` that stand where one of `old` stands.
fn stable(old: &Polyhedron, new: &Polyhedron, strictly: bool) -> Side {
    let holds = |it: &Vector| new.generators.admits(it);
    let mut rays: Vec<Vector> = old.constraints.halves().filter(holds).collect();
    if !strictly && !old.constraints.flats.is_empty() {
        let touching = |it: &Vector| Marks::touching(it, &old.generators.rays);
        let known: Vec<Marks> = old.constraints.halves().map(|it| touching(&it)).collect();
        rays.extend(new.constraints.halves().filter(|it| known.contains(&touching(it))));
    }
    Side::of_rays(rays)
}

/// The distance between two vertices, roughly.
fn distance(a: &[Int], b: &[Int]) -> f64 {
    let sum: Int = a.iter().zip(b).map(|(x, y)| (x * &b[0] - y * &a[0]).abs()).sum();
    sum.to_f64() / (&a[0] * &b[0]).to_f64()
}

impl Growth {
    /// A polyhedron that holds `new`, which has grown from `old`. `closure` are directions in which
    /// all polyhedra here are open.
    pub fn advance(
        &mut self,
        old: &Polyhedron,
        new: Polyhedron,
        walls: &Walls,
        closure: &[Vector],
        meter: &mut Meter<'_>,
    ) -> Work<Polyhedron> {
        self.rounds += 1;
        if self.rounds <= 2 * walls.patience {
            return self.leap(old, new, walls, meter);
        }
        let mut kept = stable(old, &new, self.rounds > 3 * walls.patience);
        if self.rounds <= 4 * walls.patience {
            // The last round of a loop ends a little behind its guard.
            let moved =
                |guard: &Vector, by: i32| [&[&guard[0] + Int::from(by)], &guard[1..]].concat();
            let nearest =
                |guard| (0..=8).map(|by| moved(guard, by)).find(|it| new.generators.admits(it));
            kept.rays.extend(walls.guards.iter().filter_map(nearest));
            kept.rays.extend(walls.always.iter().cloned());
        }
        let Some(wide) = Polyhedron::new(new.length(), kept, meter)? else { return Ok(new) };
        wide.join(Side::of_rays(closure.to_vec()), meter)?.join(new.generators, meter)
    }

    fn leap(
        &mut self,
        old: &Polyhedron,
        new: Polyhedron,
        walls: &Walls,
        meter: &mut Meter<'_>,
    ) -> Work<Polyhedron> {
        let mut moves: Vec<(Vector, Vec<Vector>)> = Vec::new();
        let mut stride = walls.margin.clone();
        for vertex in new.vertices().filter(|it| !old.constraints.admits(it)) {
            meter(4 * cost(vertex) * old.generators.rays.len())?;
            let before = old.vertices().map(|it| (distance(vertex, it), it));
            let Some((_, before)) = before.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let direction = difference(&before[0], vertex, &vertex[0], before);
            if self.directions.contains(&direction) {
                let steps =
                    vertex.iter().zip(before).map(|(x, y)| (x * &before[0] - y * &vertex[0]).abs());
                stride = stride
                    .max(steps.max().unwrap_or_default().div_ceil(&(&vertex[0] * &before[0])));
            }
            match moves.iter_mut().find(|it| it.0 == direction) {
                Some((_, vertices)) => vertices.push(vertex.clone()),
                None => moves.push((direction, vec![vertex.clone()])),
            }
        }
        let (mut further, mut creeps) = (Side::default(), false);
        for (direction, vertices) in moves {
            if self.rounds <= walls.patience && !self.directions.contains(&direction) {
                self.directions.push(direction);
                continue;
            }
            // The last round of a loop ends one step behind its guard.
            let is_ahead = |wall: &&Vector| {
                dot(wall, &direction).is_negative()
                    && vertices.iter().all(|it| !(dot(wall, it) + &stride * &it[0]).is_negative())
            };
            let mut stops = stable(old, &new, false);
            stops.rays.extend(walls.always.iter().cloned());
            for wall in walls.always.iter().chain(&walls.guards).filter(is_ahead) {
                stops.rays.push([&[&wall[0] - &walls.margin], &wall[1..]].concat());
            }
            let open = new.generators.rays.iter().filter(|it| it[0].is_zero()).cloned();
            let rays = vertices.into_iter().chain(open).chain([direction]).collect();
            let sweep =
                Polyhedron::spanned(Side { flats: new.generators.flats.clone(), rays }, meter)?;
            match sweep.meet(stops, meter)? {
                Some(sweep) => further.rays.extend(sweep.generators.rays),
                None => creeps = true,
            }
        }
        if creeps && self.creeping < 4 * walls.patience {
            (self.rounds, self.creeping) = (self.rounds - 1, self.creeping + 1);
        }
        if further.rays.is_empty() { Ok(new) } else { new.join(further, meter) }
    }
}
