//! The strategy that works from above: invariants first, then backward search pruned by them.

use pvas_certificate::Proof;

use super::Task;
use super::backward::{Backward, Verdict, distances};
use super::lemmas::Lemmas;
use super::model::Net;
use super::probe::Prober;
use super::weigh::{weigh_all, weigh_each};
use crate::race::{Lane, Work};

/// The state equation takes on so many targets first. Pairs are cheaper for a long list.
const WEIGHED_GOALS: usize = 8;

fn begin<'a>(net: &'a Net, lane: &mut Lane<'_>) -> Work<Lemmas<'a>> {
    if let Some(siphon) = &net.siphon {
        lane.submit(Proof::Siphon(siphon.clone()))?;
    }
    Ok(Lemmas::new(net, lane))
}

/// Proves every place bounded, if it can.
pub(super) fn check(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let mut lemmas = begin(&task.net, lane)?;
    weigh_all(&mut lemmas, lane)?;
    lemmas.add_pairs(lane)?;
    if lemmas.dead_count() > 0 {
        weigh_all(&mut lemmas, lane)?;
    }
    lane.set_share(1);
    let mut prober = Prober::new(lemmas);
    while prober.probe_transitions(lane)? {
        prober.end_round(lane)?;
    }
    Ok(())
}

/// Lowers the bound on each place.
pub(super) fn bounds(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let mut lemmas = begin(&task.net, lane)?;
    lemmas.add_pairs(lane)?;
    weigh_all(&mut lemmas, lane)?;
    weigh_each(&mut lemmas, lane)?;
    let mut prober = Prober::new(lemmas);
    while prober.probe_places(lane)? {
        prober.probe_transitions(lane)?;
        prober.end_round(lane)?;
    }
    Ok(())
}

/// Decides whether a target can be covered.
pub(super) fn cover(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let net = &task.net;
    let mut lemmas = begin(net, lane)?;
    for (_, goal) in net.goals.iter().take(WEIGHED_GOALS) {
        lemmas.grant(1000 * (net.place_count() + net.edges.len()).min(20_000));
        if !lemmas.refute_by_weight(goal, &mut 0) && !lemmas.refute_by_equation(goal, lane)? {
            break;
        }
    }
    lemmas.add_pairs(lane)?;
    let distances = distances(net);
    let mut backward = Backward::new(net, &distances, None);
    for (position, goal) in &net.goals {
        backward.add_goal(*position, goal, &mut lemmas);
        lane.tick(20)?;
    }
    match backward.search(&mut lemmas, &mut { usize::MAX }, lane)? {
        Verdict::Reached { path, goal: Some(position), .. } => {
            task.submit_cover(&net.plain_run(&path), position, lane)
        }
        Verdict::Unreachable(basis) => lane.submit(Proof::Basis(basis)).map(drop),
        Verdict::Reached { goal: None, .. } | Verdict::Open => Ok(()),
    }
}
