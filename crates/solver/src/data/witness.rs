//! Hands in covering runs in the form in which people read them.

use pvas_certificate::{Proof, Run};
use pvas_model::Machine;

use crate::race::{Lane, Work};

/// Hands in a concrete form of a run of `machine` to the target at this position.
pub(crate) fn submit_cover(
    machine: &Machine,
    run: &Run,
    position: usize,
    lane: &mut Lane<'_>,
) -> Work {
    // The run must not be cut off before it is in the observed state.
    let mut target = lane.task.targets()[position].clone();
    target.state = lane.task.observed().or(target.state);
    let run = pvas_runs::concrete(machine, run, &target, &mut |work| lane.tick(work))?;
    run.map_or(Ok(()), |run| lane.submit(Proof::Run(run)).map(drop))
}
