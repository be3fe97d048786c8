//! Writes a model's large constants in terms of a few units.
//!
//! From above, the units become symbols, so that polyhedra keep small coefficients. From below,
//! they are made small, so that plain search can solve the model. Either way a unit keeps its
//! remainders by small numbers, on which the exact answers hang.

use pvas_model::{Int, Machine, System, Target};

/// Constants up to this one are small.
const SMALL: i32 = 48;
/// The greatest multiple of a unit, and the greatest remainder, with which a constant is written.
const MULTIPLE: i32 = 12;
const REST: i32 = 16;

/// The units, in ascending order.
#[derive(Clone, Debug, Default)]
pub struct Scale {
    pub(crate) units: Vec<Int>,
}

/// The constant as a multiple of `unit` and a small rest.
fn written(constant: &Int, unit: &Int) -> Option<(Int, Int)> {
    let multiple = (constant + constant + unit).div_floor(&(unit + unit));
    let rest = constant - &multiple * unit;
    (multiple.abs() <= MULTIPLE.into() && rest.abs() <= REST.into()).then_some((multiple, rest))
}

impl Scale {
    /// The units for the constants of a machine and of targets.
    pub fn new(machine: &Machine, targets: &[Target]) -> Scale {
        let updates = machine.edges().flat_map(|(id, _)| machine.updates(id));
        let constants = (updates
            .flat_map(|it| [&it.need, &it.effect].into_iter().chain(&it.limit)))
        .chain(machine.counters().map(|id| machine.least_initial(id)))
        .chain(targets.iter().flat_map(|it| &it.at_least).map(|(_, least)| least));
        Scale::of(constants)
    }

    pub(crate) fn of<'a>(constants: impl Iterator<Item = &'a Int>) -> Scale {
        let mut large: Vec<Int> = constants.map(Int::abs).filter(|it| *it > SMALL.into()).collect();
        large.sort_unstable();
        large.dedup();
        let mut units = Vec::new();
        while let Some(least) = large.first().cloned() {
            // Of the fractions of the least constant, the first that serves the most.
            let fractions = (1..=6).flat_map(|parts| {
                let unit = least.div_floor(&parts.into());
                [unit.clone(), &unit + Int::ONE, unit - Int::ONE]
            });
            let served =
                |unit: &Int| large.iter().take(32).filter_map(|it| written(it, unit)).count();
            let fractions = fractions.filter(|unit| *unit > (2 * REST).into());
            let unit = fractions.rev().max_by_key(served).unwrap_or(least);
            large.retain(|it| written(it, &unit).is_none());
            units.push(unit);
            if units.len() == 16 {
                break;
            }
        }
        units.sort_unstable();
        Scale { units }
    }

    /// Whether there are large constants, and a few units serve for all of them.
    pub fn is_simple(&self) -> bool {
        (1..=4).contains(&self.units.len())
    }

    /// Whether no unit is above `most`.
    pub fn is_within(&self, most: i32) -> bool {
        self.units.last().is_none_or(|it| *it <= most.into())
    }

    /// Whether no constant is large.
    pub fn is_empty(&self) -> bool {
        self.units.is_empty()
    }

    /// The system and the targets with each unit about `size`, and each later one larger. From a
    /// size of 12, a unit keeps its remainder by 12; from 60, by 60. A `>=` counter gets
    /// `size` more than its least value.
    pub fn shrink(&self, system: &System, targets: &[Target], size: i32) -> (System, Vec<Target>) {
        let modulus = Int::from([60, 12].into_iter().find(|it| *it <= size).unwrap_or(1));
        let units = self.units.iter().zip(0..).map(|(unit, at): (&Int, i32)| {
            let size = Int::from(size) * Int::from(1 + 2 * at);
            (size + unit - unit.div_floor(&modulus) * &modulus).min(unit.clone())
        });
        let units: Vec<Int> = units.collect();
        let shrink = |constant: &mut Int| {
            if let Some((at, multiple, rest)) = self.split(constant) {
                let small = (multiple * &units[at] + rest).abs().max(Int::ONE);
                *constant = if constant.is_negative() { -small } else { small };
            }
        };
        let (mut system, mut targets) = (system.clone(), targets.to_vec());
        for counter in &mut system.counters {
            shrink(&mut counter.initial);
            if std::mem::take(&mut counter.open) {
                counter.initial += &size.into();
            }
        }
        for update in system.rules.iter_mut().flat_map(|rule| &mut rule.updates) {
            [&mut update.need, &mut update.effect]
                .into_iter()
                .chain(&mut update.limit)
                .for_each(shrink);
            update.need = update.need.clone().max(-&update.effect);
        }
        targets.iter_mut().flat_map(|it| &mut it.at_least).for_each(|it| shrink(&mut it.1));
        (system, targets)
    }

    /// A large constant as a unit's position, a multiple and a rest.
    pub(crate) fn split(&self, constant: &Int) -> Option<(usize, Int, Int)> {
        let units = self.units.iter().enumerate().filter(|_| constant.abs() > SMALL.into());
        let ways =
            units.filter_map(|(at, unit)| written(constant, unit).map(|it| (at, it.0, it.1)));
        ways.min_by_key(|(_, _, rest)| rest.abs())
    }
}
