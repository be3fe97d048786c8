//! Polyhedra: upper bounds and excluded targets, from closed tables of linear constraints.

use std::sync::atomic::Ordering::Relaxed;

use pvas_certificate::{Formula, Polyhedra, Proof, Quantity, Upper};
use pvas_linear::{Invariant, Meter, Setting};

use super::pace::{Cut, Pace, open_quantities, open_targets};
use super::settings::{ladder, selections};
use crate::race::{Lane, Task, Work};

/// The budget of each setting in the first sweep (more on a large model), and its factor from one sweep to the next.
const BUDGET: usize = 1 << 21;
const FACTOR: usize = 8;
const SWEEPS: usize = 5;

pub(crate) fn run(lane: &mut Lane<'_>) -> Work {
    let task = lane.task;
    let mut pace = Pace::begin(lane)?;
    let alone = |of: Quantity| match of {
        Quantity::Counter(counter) => vec![counter],
        Quantity::Height => Vec::new(),
    };
    let together = |at: usize| task.targets()[at].at_least.iter().map(|it| it.0).collect();
    let quantities = open_quantities(task).into_iter().rev().map(alone);
    let asked: Vec<_> = quantities.chain(open_targets(task).into_iter().map(together)).collect();
    pace.tick(8 * asked.len().min(32) * task.machine.edge_count())?;
    let ladders =
        selections(&task.machine, &asked).into_iter().map(|it| ladder(&task.machine, &it));
    let mut pending: Vec<(usize, Setting)> =
        ladders.flat_map(|it| it.into_iter().enumerate()).collect();
    pending.sort_by_key(|(rung, _)| *rung);
    let mut budget = BUDGET + BUDGET / 64 * task.machine.edge_count();
    for sweep in 0..SWEEPS {
        // Once memory has ended the tables, the user should not wait long to be told so.
        if sweep > 0 && task.starved.load(Relaxed) {
            break;
        }
        for (rung, setting) in std::mem::take(&mut pending) {
            // If the cheapest setting has run out of work, the others are likely to.
            let is_hard = pending.first().is_some_and(|(rung, _)| *rung < 2);
            let budget = if is_hard && rung >= 2 { budget / FACTOR } else { budget };
            match pace.within(budget, |meter| attempt(task, setting.clone(), meter))? {
                Ok(Some(proof)) => _ = pace.lane.submit(Proof::Polyhedra(proof))?,
                Err(Cut::Budget) => pending.push((rung, setting)),
                Ok(None) | Err(Cut::Size) => {}
            }
        }
        budget = budget.saturating_mul(FACTOR);
    }
    Ok(())
}

/// A proof, if polyhedra with this setting say more than is known.
fn attempt(
    task: &Task<'_>,
    mut setting: Setting,
    meter: &mut Meter<'_>,
) -> pvas_linear::Work<Option<Polyhedra>> {
    let (mut quantities, targets) = (open_quantities(task), open_targets(task));
    quantities.retain(|of| !matches!(of, Quantity::Counter(id) if !setting.counters.contains(id)));
    if quantities.is_empty() && targets.is_empty() {
        return Ok(None);
    }
    // Two-sided, the height counts rounds, and so shows which values are skipped.
    setting.height &= setting.two_sided || quantities.contains(&Quantity::Height);
    let Some(invariant) = Invariant::find(&task.machine, &[], &setting, meter)? else {
        return Ok(None);
    };
    let (subject, mut bounds, mut excluded) = (task.subject(), Vec::new(), Vec::new());
    for of in quantities {
        let most = invariant.bound(of, &subject, meter)?;
        let news = most.filter(|most| Upper::AtMost(most.clone()) < *task.known().upper(of));
        bounds.extend(news.map(|most| (of, Formula::from(most))));
    }
    for at in targets {
        excluded.extend(invariant.excludes(&task.targets()[at], &subject, meter)?.then_some(at));
    }
    if bounds.is_empty() && excluded.is_empty() {
        return Ok(None);
    }
    invariant.proof(bounds, excluded, &subject, meter)
}
