//! The search for weights on the counters, one linear constraint at a time.

use pvas_certificate::Transfer;
use pvas_model::{CounterId, Int, Machine};

use crate::data::lp::small_weights;
use crate::race::{Lane, Work};

/// The most weightings that are tried for one goal, besides two for each counter.
pub(crate) const ROUNDS: usize = 24;

/// The constraint that the weighted sum of an effect is at most a bound.
pub(crate) type Constraint = (Vec<Int>, Int);

/// The effects of `transfers`, one for each counter.
pub(crate) fn effects(dimension: usize, transfers: Vec<(CounterId, Transfer)>) -> Vec<Int> {
    let mut effects = vec![Int::ZERO; dimension];
    for (counter, transfer) in transfers {
        effects[counter.index()] = transfer.effect.finite().cloned().unwrap_or_default();
    }
    effects
}

/// The weights that count one counter only.
pub(crate) fn unit(machine: &Machine, counter: CounterId) -> Vec<Int> {
    machine.counters().map(|other| Int::from(u32::from(other == counter))).collect()
}

/// What all weights must meet: a counter that may begin with any value keeps a weight of 0.
pub(crate) fn first_constraints(machine: &Machine) -> Vec<Constraint> {
    let open = machine.counters().filter(|&counter| machine.greatest_initial(counter).is_omega());
    open.map(|counter| (unit(machine, counter), Int::ZERO)).collect()
}

/// Adds the first of `cures` that leaves the constraints solvable, and returns a solution.
pub(crate) fn first_feasible(
    constraints: &mut Vec<Constraint>,
    cures: Vec<Constraint>,
    least: &[Int],
    lane: &mut Lane<'_>,
) -> Work<Option<Vec<Int>>> {
    for cure in cures {
        constraints.push(cure);
        if let Some(weights) = small_weights(constraints, least, lane)? {
            return Ok(Some(weights));
        }
        constraints.pop();
    }
    Ok(None)
}
