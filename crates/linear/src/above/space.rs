//! The coordinates of the polyhedra, and what edges do to them.
//!
//! After the constant come the tracked counters now, the same on entry, the height, and the
//! symbols: the initial values of varied counters, and the units of large constants.

use pvas_certificate::{Linear, Moment, Quantity};
use pvas_model::{CounterId, EdgeId, Int, Machine};

use super::setting::Setting;
use crate::convex::{Side, Walls};
use crate::scale::Scale;
use crate::vector::{Vector, axis, content, dot, negated};

/// A unit is this number times its symbol, and a remainder, so that rounding sees the remainders.
const MODULUS: i32 = 360;
/// The least value that a unit's symbol is given.
const LEAST: i32 = 4;

pub(super) struct Space<'a> {
    pub machine: &'a Machine,
    pub counters: &'a [CounterId],
    varied: &'a [CounterId],
    scale: Scale,
    has_height: bool,
    /// For each tracked counter, whether its lower bounds are kept.
    tested: Vec<bool>,
    pub length: usize,
}

/// What an edge asks of the tracked counters, and what it makes of them.
#[derive(Default)]
pub(super) struct Action {
    /// Constraints, with the counters at the coordinates of the values now.
    pub guards: Vec<Vector>,
    /// A coordinate, and the form of its new value.
    changes: Vec<(usize, Vector)>,
}

impl Action {
    /// The image of a generator.
    pub fn apply(&self, generator: &[Int]) -> Vector {
        let mut image = generator.to_vec();
        self.changes.iter().for_each(|(at, form)| image[*at] = dot(form, generator));
        image
    }

    /// The form of a coordinate's new value.
    pub fn form(&self, at: usize, length: usize) -> Vector {
        let change = self.changes.iter().find(|it| it.0 == at);
        change.map_or_else(|| axis(length, at, 1), |it| it.1.clone())
    }
}

fn plus(mut form: Vector, at: usize, amount: i32) -> Vector {
    form[at] += &amount.into();
    form
}

impl<'a> Space<'a> {
    pub fn new(machine: &'a Machine, setting: &'a Setting, varied: &'a [CounterId]) -> Space<'a> {
        let counters = &setting.counters[..];
        let updates = || {
            let all = machine.edges().flat_map(|(id, _)| machine.updates(id));
            all.filter(|it| counters.contains(&it.counter))
        };
        let fixed = counters.iter().filter(|it| !varied.contains(it));
        let constants = (updates()
            .flat_map(|it| [&it.need, &it.effect].into_iter().chain(&it.limit)))
        .chain(fixed.map(|&id| machine.least_initial(id)));
        let mut scale = Scale::of(constants.filter(|_| setting.symbolic));
        scale.units.retain(|unit| *unit >= (MODULUS * LEAST).into());
        scale.units.truncate(3);
        let tested = |id: &CounterId| updates().any(|it| it.counter == *id && it.limit.is_some());
        Space {
            length: 2 * counters.len() + 2 + varied.len() + scale.units.len(),
            tested: counters.iter().map(|id| setting.two_sided || tested(id)).collect(),
            has_height: setting.height,
            machine,
            counters,
            varied,
            scale,
        }
    }

    /// Whether a unit is a symbol.
    pub fn is_symbolic(&self) -> bool {
        !self.scale.is_empty()
    }

    pub fn now(&self) -> std::ops::Range<usize> {
        1..1 + self.counters.len()
    }

    /// The coordinate of the value on entry, for that of the value now.
    pub fn entry(&self, now: usize) -> usize {
        now + self.counters.len()
    }

    pub fn height(&self) -> usize {
        1 + 2 * self.counters.len()
    }

    /// The coordinate of a quantity now, if it is tracked.
    pub fn coordinate(&self, quantity: Quantity) -> Option<usize> {
        match quantity {
            Quantity::Counter(id) => self.counters.iter().position(|it| *it == id).map(|at| 1 + at),
            Quantity::Height => self.has_height.then(|| self.height()),
        }
    }

    fn unit(&self, position: usize) -> usize {
        self.height() + 1 + self.varied.len() + position
    }

    fn axis(&self, at: usize, value: i32) -> Vector {
        axis(self.length, at, value)
    }

    /// A constant as a form in the symbols.
    fn constant(&self, constant: &Int) -> Vector {
        let mut form = self.axis(0, 0);
        form[0] = constant.clone();
        if let Some((position, multiple, _)) = self.scale.split(constant) {
            let factor = multiple * Int::from(MODULUS);
            form[0] -= &(&factor * self.symbol(position));
            form[self.unit(position)] = factor;
        }
        form
    }

    /// The true value of a unit's symbol.
    fn symbol(&self, position: usize) -> Int {
        self.scale.units[position].div_floor(&MODULUS.into())
    }

    pub fn action(&self, edge: EdgeId) -> Action {
        let mut action = Action::default();
        for update in self.machine.updates(edge) {
            let Some(at) = self.coordinate(Quantity::Counter(update.counter)) else { continue };
            if update.need.is_positive() || update.limit.is_some() {
                action.guards.push(plus(negated(&self.constant(&update.need)), at, 1));
            }
            action.guards.extend(update.limit.iter().map(|it| plus(self.constant(it), at, -1)));
            action
                .changes
                .push((at, plus(self.constant(&update.effect), at, (!update.reset).into())));
        }
        action
    }

    /// What is known of the symbols: a unit is large, and a later unit is larger.
    fn domain(&self) -> Vec<Vector> {
        let varied = (0..self.varied.len()).map(|at| self.axis(self.height() + 1 + at, 1));
        let units = (0..self.scale.units.len()).map(|at| match at.checked_sub(1) {
            None => plus(self.axis(self.unit(0), 1), 0, -LEAST),
            Some(before) => {
                let ratio = self.symbol(at).div_floor(&self.symbol(before)).min(16.into());
                let mut form = self.axis(self.unit(at), 1);
                form[self.unit(before)] = -ratio;
                form
            }
        });
        varied.chain(units).collect()
    }

    /// The initial configurations.
    pub fn initial(&self) -> Side {
        let mut side = Side::of_rays(self.domain());
        for (at, &id) in self.now().zip(self.counters) {
            let least = plus(negated(&self.constant(self.machine.least_initial(id))), at, 1);
            match self.varied.iter().position(|it| *it == id) {
                Some(own) => side.flats.push(plus(self.axis(at, 1), self.height() + 1 + own, -1)),
                None if self.machine.greatest_initial(id).is_omega() => side.rays.push(least),
                None => side.flats.push(least),
            }
        }
        side.flats.extend(self.has_height.then(|| self.axis(self.height(), 1)));
        side
    }

    /// The entry of a call with any values.
    pub fn any_entry(&self) -> Side {
        let flats = self.now().map(|at| plus(self.axis(at, 1), self.entry(at), -1)).collect();
        let naturals = self.now().map(|at| self.axis(at, 1));
        Side { flats, rays: self.domain().into_iter().chain(naturals).collect() }
    }

    /// The directions in which a context's polyhedra may be opened at no loss: a lesser value
    /// enables nothing new, unless it is tested from above.
    pub fn closure(&self, with_height: bool) -> Vec<Vector> {
        let untested = self.now().zip(&self.tested).filter(|it| !it.1).map(|it| it.0);
        let height = (with_height && self.has_height).then(|| self.height());
        untested.chain(height).map(|at| self.axis(at, -1)).collect()
    }

    /// The walls for polyhedra that relate to the entry, and for those with a height.
    pub fn walls(&self, actions: &[Action], entry: bool, height: bool, setting: &Setting) -> Walls {
        let entries = self.now().filter(|_| entry).map(|at| self.entry(at));
        let natural =
            self.now().chain(entries).chain((height && self.has_height).then(|| self.height()));
        let always = natural.map(|at| self.axis(at, 1)).chain(self.domain()).collect();
        // A guard that is nearer to 0 than the margin is found by plain rounds.
        let is_far = |guard: &&Vector| {
            guard[0] < (-setting.margin).into() || guard[1..].iter().any(|it| it.is_negative())
        };
        let mut guards: Vec<Vector> = Vec::new();
        for guard in actions.iter().flat_map(|it| &it.guards).filter(is_far) {
            if guards.len() < 48 && !guards.contains(guard) {
                guards.push(guard.clone());
                if entry {
                    let mut mirrored = guard.clone();
                    self.now().for_each(|at| mirrored.swap(at, self.entry(at)));
                    guards.push(mirrored);
                }
            }
        }
        Walls { always, guards, margin: setting.margin.into(), patience: setting.patience }
    }

    /// A constraint as the checker reads it, with each unit's true value. `None` if it says nothing.
    pub fn export(&self, constraint: &[Int]) -> Option<Linear> {
        let dimension = self.machine.dimension();
        let at = |moment: Moment, ids: &'a [CounterId]| {
            ids.iter().map(move |&id| moment.variable(Quantity::Counter(id), dimension))
        };
        let variables = (at(Moment::Now, self.counters).chain(at(Moment::Entry, self.counters)))
            .chain([Moment::Now.variable(Quantity::Height, dimension)])
            .chain(at(Moment::Initial, self.varied));
        let units =
            (0..self.scale.units.len()).map(|it| &constraint[self.unit(it)] * self.symbol(it));
        let constant = units.sum::<Int>() + &constraint[0];
        let factors = &constraint[1..self.unit(0)];
        let divisor = content(factors).max(Int::ONE);
        let terms = variables.zip(factors.iter().map(|it| it.div_floor(&divisor))).collect();
        (constant.is_negative() || factors.iter().any(Int::is_negative))
            .then(|| Linear::new(terms, constant.div_floor(&divisor)))
    }
}
