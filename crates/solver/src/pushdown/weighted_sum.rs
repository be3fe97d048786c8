//! Proves several counters bounded through one weighted sum of them.
//!
//! With no cap the table does not depend on the weights. Each gaining cycle that it shows becomes a
//! linear constraint against gaining, and a linear program proposes the next weights. Where that
//! fails, the plain sum and each single counter get a doubling cap.

use pvas_certificate::Quantity;
use pvas_model::{CounterId, Int};

use super::Job;
use crate::data::one_counter::weights::{ROUNDS, effects, first_constraints, first_feasible, unit};
use crate::data::one_counter::{Abstraction, Kind};
use crate::data::table::{Policy, Table, next_cap};
use crate::race::{Lane, Work};

/// The most cycles that one weighting turns into constraints.
const CYCLES: usize = 8;

/// The strategy for a machine with several counters.
pub(crate) fn run(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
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

    let abstraction = Abstraction::uncapped(lane)?;
    for goal in goals() {
        if is_open(goal, lane) {
            refine(job, &abstraction, &least(goal), lane)?;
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
fn refine(job: &Job<'_>, abstraction: &Abstraction, least: &[Int], lane: &mut Lane<'_>) -> Work {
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
                examined.unfold(suspect, &summed, None, lane)?.transfers(machine, lane)?;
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
