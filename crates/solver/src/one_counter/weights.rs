//! Proves several counters bounded through one weighted sum of them.
//!
//! With no cap the table does not depend on the weights. Each gaining cycle that it shows becomes a
//! linear constraint against gaining, and a linear program proposes the next weights. Where that
//! fails, the plain sum and each single counter get a doubling cap.

use pvas_certificate::{Quantity, Transfer};
use pvas_model::{CounterId, Int, Machine};

use super::Abstraction;
use super::suspect::Kind;
use crate::drivers::{Job, next_cap};
use crate::lp::small_weights;
use crate::race::{Lane, Work};
use crate::table::{Policy, Table};

/// The most weightings that are tried for one goal, besides two for each counter.
pub(super) const ROUNDS: usize = 24;
/// The most cycles that one weighting turns into constraints.
const CYCLES: usize = 8;

/// The constraint that the weighted sum of an effect is at most a bound.
pub(super) type Constraint = (Vec<Int>, Int);

/// The effects of `transfers`, one for each counter.
pub(super) fn effects(dimension: usize, transfers: Vec<(CounterId, Transfer)>) -> Vec<Int> {
    let mut effects = vec![Int::ZERO; dimension];
    for (counter, transfer) in transfers {
        effects[counter.index()] = transfer.effect.finite().cloned().unwrap_or_default();
    }
    effects
}

/// The weights that count one counter only.
pub(super) fn unit(machine: &Machine, counter: CounterId) -> Vec<Int> {
    machine.counters().map(|other| Int::from(u32::from(other == counter))).collect()
}

/// What all weights must meet: a counter that may begin with any value keeps a weight of 0.
pub(super) fn first_constraints(machine: &Machine) -> Vec<Constraint> {
    let open = machine.counters().filter(|&counter| machine.greatest_initial(counter).is_omega());
    open.map(|counter| (unit(machine, counter), Int::ZERO)).collect()
}

/// The strategy for a machine with several counters.
pub(crate) fn weighted(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    let machine = job.machine;
    let is_fixed = |counter: CounterId| !machine.greatest_initial(counter).is_omega();
    let all: Vec<Int> =
        machine.counters().map(|counter| Int::from(u32::from(is_fixed(counter)))).collect();
    // The least weights for each goal: everything at once, then each counter alone.
    let goals =
        || [None].into_iter().chain(machine.counters().filter(|&it| is_fixed(it)).map(Some));
    let least = |goal: Option<CounterId>| {
        goal.map_or_else(|| all.clone(), |counter| unit(machine, counter))
    };
    let is_open = |goal: Option<CounterId>, lane: &Lane<'_>| match goal {
        Some(counter) => {
            job.is_undecided(Quantity::Counter(counter), lane)
                || job.is_undecided(Quantity::Height, lane)
        }
        None => lane.known().quantities().any(|of| job.is_undecided(of, lane)),
    };

    let summed = machine.weighted(&all);
    let mut table = Table::new(&summed, Policy::Widen(None), None, &[]);
    table.close(lane)?;
    let abstraction = Abstraction::new(&summed, &table, lane)?;
    for goal in goals() {
        if is_open(goal, lane) {
            refine(job, &abstraction, &table, &least(goal), lane)?;
        }
    }
    let mut caps: Vec<_> = goals().map(|goal| (goal, Int::ZERO)).collect();
    while !caps.is_empty() {
        let mut later = Vec::new();
        for (goal, cap) in caps {
            if !is_open(goal, lane) {
                continue;
            }
            let summed = machine.weighted(&least(goal));
            let mut table = Table::new(&summed, Policy::Widen(Some(cap.clone())), None, &[]);
            lane.tick(4 * machine.edge_count())?;
            table.close(lane)?;
            let abstraction = Abstraction::new(&summed, &table, lane)?;
            let mut examined = abstraction.examine(&summed, lane)?;
            if let Some(proof) = abstraction.proof(&mut examined, least(goal), &[]) {
                lane.submit(proof)?;
            }
            later.extend(table.excess().map(|excess| (goal, next_cap(&cap, Some(excess)))));
        }
        caps = later;
    }
    Ok(())
}

/// Searches for weights, from `least` up, under which no cycle gains.
fn refine(
    job: &Job<'_>,
    abstraction: &Abstraction,
    table: &Table<'_>,
    least: &[Int],
    lane: &mut Lane<'_>,
) -> Work {
    let machine = job.machine;
    let mut weights = least.to_vec();
    let mut constraints = first_constraints(machine);
    for _ in 0..ROUNDS + 2 * machine.dimension() {
        lane.tick(4 * machine.edge_count())?;
        let summed = machine.weighted(&weights);
        let mut examined = abstraction.examine(&summed, lane)?;
        let bounded = examined.is_bounded();
        if let Some(proof) = abstraction.proof(&mut examined, weights.clone(), &[]) {
            lane.submit(proof)?;
        }
        if bounded && !job.is_undecided(Quantity::Height, lane) {
            break;
        }
        let mut next = None;
        for suspect in
            examined.suspects.iter().filter(|it| bounded || it.kind != Kind::Stack).take(CYCLES)
        {
            let transfers =
                examined.unfold(suspect, &summed, table, lane)?.transfers(machine, lane)?;
            let [pushes, cycle] = transfers.map(|all| effects(machine.dimension(), all));
            let cures = match suspect.kind {
                Kind::Descending => vec![(cycle, Int::ZERO)],
                Kind::Stack => vec![(cycle, -Int::ONE)],
                Kind::Ascending => vec![(pushes, -Int::ONE), (cycle, Int::ZERO)],
            };
            let Some(cured) = first_feasible(&mut constraints, cures, least, lane)? else {
                return Ok(());
            };
            next = Some(cured);
        }
        let Some(next) = next else { break };
        weights = next;
    }
    Ok(())
}

/// Adds the first of `cures` that leaves the constraints solvable, and returns a solution.
pub(super) fn first_feasible(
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
