//! The strategy that works from above: invariants first, then backward search pruned by them.

mod backward;
mod lemmas;
mod pairs;
mod rounds;
mod weights;

use pvas_certificate::Proof;
use pvas_model::Query;

use self::backward::{Backward, Verdict, distances};
use self::lemmas::Lemmas;
use self::rounds::Prober;
use self::weights::{weigh_all, weigh_each};
use crate::data::petri::Net;
use crate::data::witness::submit_cover;
use crate::race::{Lane, Question, Work};

/// The state equation takes on so many targets first. Pairs are cheaper for a long list.
const WEIGHED_GOALS: usize = 8;
/// The work in which most queries are answered.
const LATE: u64 = 1 << 23;

pub(crate) fn run(net: &Net, lane: &mut Lane<'_>) -> Work {
    let lemmas = begin(net, lane)?;
    match lane.task.question() {
        Question::Check(_) => check(lemmas, lane),
        Question::Bounds { .. } => bounds(lemmas, lane),
        Question::Cover => cover(lemmas, lane),
        Question::Query(queries) => prepare(lemmas, queries, lane),
    }
}

/// Hands in the siphon by which the net was cut down, since every other proof rests on it.
fn begin<'a>(net: &'a Net, lane: &mut Lane<'_>) -> Work<Lemmas<'a>> {
    if let Some(siphon) = &net.siphon {
        lane.submit(Proof::Siphon(siphon.clone()))?;
    }
    Ok(Lemmas::new(net, lane))
}

/// Proves what sharpens the state equation for queries, and a first bound for greatest sums.
fn prepare(mut lemmas: Lemmas<'_>, queries: &[Query], lane: &mut Lane<'_>) -> Work {
    lemmas.add_pairs(lane)?;
    if queries.iter().any(|query| matches!(query, Query::Max(..))) {
        weigh_all(&mut lemmas, lane)?;
    }
    Ok(())
}

/// For queries that stay open: buries the transitions that keep weights from bounding the net.
pub(crate) fn bury(net: &Net, lane: &mut Lane<'_>) -> Work {
    lane.give_way(LATE + 1000 * net.edges.len() as u64)?;
    check(begin(net, lane)?, lane)
}

/// Proves every place bounded, if it can.
fn check(mut lemmas: Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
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
fn bounds(mut lemmas: Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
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
fn cover(mut lemmas: Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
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
            submit_cover(lane.task.plain(), &net.plain_run(&path), position, lane)
        }
        Verdict::Unreachable(basis) => lane.submit(Proof::Basis(basis)).map(drop),
        Verdict::Reached { goal: None, .. } | Verdict::Open => Ok(()),
    }
}
