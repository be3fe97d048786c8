//! Makes a covering run fit to read: no ω, no needless steps, and loops as repeat counts.

mod counts;
mod fold;
mod shorten;

use pvas_certificate::{Item, Node, Proof, Run};
use pvas_model::{EdgeId, Machine, Target};

use crate::race::{Lane, Work};

/// Runs up to this length are unrolled, shortened and folded again.
const UNROLLED: usize = 200_000;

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
    let run = concrete(machine, run, &target, lane)?;
    run.map_or(Ok(()), |run| lane.submit(Proof::Run(run)).map(drop))
}

/// A run without ω that ends in `target`, made from one that ends there with ω. Counters that may
/// begin with any value begin with the least that will do.
fn concrete(
    machine: &Machine,
    run: &Run,
    target: &Target,
    lane: &mut Lane<'_>,
) -> Work<Option<Run>> {
    let Some(run) = counts::choose(machine, run.clone(), target, lane)? else { return Ok(None) };
    let Some(edges) = unroll(&run, lane)? else { return Ok(Some(run)) };
    let edges = shorten::shorten(machine, &run, edges, target, lane)?;
    let folded = counts::with_least_initial(machine, fold::fold(machine, &edges, lane)?, target);
    // A run whose shared parts are no plain repetitions can be smaller as it was.
    Ok(Some(folded.filter(|folded| folded.size() <= 4 * run.size() + 100).unwrap_or(run)))
}

/// The edges of a run without ω, unless they are too many.
fn unroll(run: &Run, lane: &mut Lane<'_>) -> Work<Option<Vec<EdgeId>>> {
    let limit = UNROLLED.max(2 * run.size());
    let mut edges = Vec::new();
    let mut pending: Vec<Item> = run
        .nodes
        .len()
        .checked_sub(1)
        .map(|last| Item::Node(pvas_certificate::NodeId::new(last)))
        .into_iter()
        .collect();
    while let Some(item) = pending.pop() {
        lane.tick(1)?;
        match item {
            Item::Edge(edge) => edges.push(edge),
            Item::Node(id) => match &run.nodes[id.index()] {
                Node::Seq(items) => pending.extend(items.iter().rev()),
                Node::Loop { down, body, up, times } => {
                    let times =
                        times.finite().and_then(|times| usize::try_from(times.to_i64()?).ok());
                    let Some(times) =
                        times.filter(|times| times.saturating_mul(down.len() + up.len()) <= limit)
                    else {
                        return Ok(None);
                    };
                    pending.extend(
                        [down.repeat(times), body.clone(), up.repeat(times)]
                            .concat()
                            .into_iter()
                            .rev(),
                    );
                }
            },
        }
        if edges.len() + pending.len() > limit {
            return Ok(None);
        }
    }
    Ok(Some(edges))
}
