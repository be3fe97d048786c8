//! The integer state equation, in a search over a formula's cases that learns from conflicts.
//!
//! Each aim has a search of its own. They take turns with growing budgets, and share the dead
//! edges, bounds and pairs that are proved.

mod clauses;
mod equation;
mod lattice;
mod prover;
mod replay;
mod sets;

use pvas_model::EdgeId;
use rustc_hash::{FxHashMap, FxHashSet};

use self::prover::{End, Prover};
use self::sets::Arcs;
use super::agenda::{Agenda, Goal};
use crate::race::{Lane, Work};

/// The work that one search gets in the first round.
const FIRST_BUDGET: u64 = 1 << 17;
/// The most searches that are kept from round to round.
const MOST_KEPT: usize = 128;

pub(crate) fn run(agenda: &Agenda<'_>, lane: &mut Lane<'_>) -> Work {
    let (net, mut budget) = (agenda.game(), FIRST_BUDGET);
    let arcs = Arcs::new(net);
    let mut provers: FxHashMap<Goal, Prover<'_>> = FxHashMap::default();
    let mut hopeless: FxHashSet<Goal> = FxHashSet::default();
    let count_dead = |lane: &Lane<'_>| {
        let known = lane.known();
        (0..net.edge_count).filter(|&edge| known.is_dead(EdgeId::new(edge))).count()
    };
    let (mut idle, mut dead, mut begun) = (0, count_dead(lane), 0);
    for round in 0.. {
        let revision = lane.task.revision();
        // A search knows only the edges that were dead when it began. To begin anew costs at most
        // half of the work.
        if (idle > 0 || lane.spent() > 2 * begun) && count_dead(lane) > dead {
            (dead, begun) = (count_dead(lane), lane.spent());
            provers.clear();
            hopeless.clear();
        }
        let open = agenda.open(lane)?;
        let mut aims = [open.lemmas.clone(), open.aims(round)].concat();
        aims.retain(|aim| !hopeless.contains(aim));
        idle = if aims.is_empty() { idle + 1 } else { 0 };
        if idle > open.batches() {
            // Another strategy may narrow the range of a sum, or bury an edge.
            lane.await_news(revision)?;
        }
        let is_crowded = provers.len() > MOST_KEPT;
        provers.retain(|aim, _| {
            lane.known().is_reachable(aim).is_none() && (!is_crowded || aims.contains(aim))
        });
        let mut is_paused = false;
        for aim in aims {
            if lane.known().is_reachable(&aim).is_some() {
                continue;
            }
            let mut prover = provers.remove(&aim).unwrap_or_else(|| Prover::new(net, &aim, lane));
            let share = if prover.surrenders > 0 { budget / 4 } else { budget };
            match prover.work(agenda, &arcs, share, lane)? {
                End::Paused => {
                    is_paused = true;
                    provers.insert(aim, prover);
                    lane.holds(provers.values().map(Prover::bytes).sum());
                    continue;
                }
                End::Exhausted => {
                    if let Some(proof) = prover.into_proof(aim.clone()) {
                        lane.attempt(proof)?;
                        agenda.conclude(lane)?;
                    }
                }
                End::Reached | End::Failed => {}
            }
            hopeless.insert(aim);
            if !open.workflows.is_empty() && lane.task.revision() > revision {
                break;
            }
        }
        if is_paused && round % open.batches() == 0 {
            budget = budget.saturating_add(budget / 2);
        }
    }
    Ok(())
}
