//! Makes a covering run fit to read: no ω, no needless steps, and loops as repeat counts.

mod fold;
mod shorten;

use pvas_certificate::{Item, Node, NodeId, Run};
use pvas_model::{EdgeId, Int, Machine, Target, Value};

pub use fold::{Counts, fold};

use crate::counts::{Goal, number};

/// Runs up to this length are unrolled, shortened and folded again.
const UNROLLED: usize = 200_000;

/// A run without ω that ends in `target`, made from one that ends there with ω. Counters that may
/// begin with any value begin with the least that will do. The work is counted through `tick`,
/// whose error ends it.
pub fn concrete<E>(
    machine: &Machine,
    run: &Run,
    target: &Target,
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<Option<Run>, E> {
    let first: Vec<Value> = machine.counters().map(|id| machine.greatest_initial(id)).collect();
    let goal = Goal { machine, first: &first, target, rounds: &Int::ONE };
    let begin = |nodes: Vec<Node>, values: Vec<Value>| {
        let open = machine.counters().zip(values).filter(|(id, _)| first[id.index()].is_omega());
        Run { initial: open.collect(), nodes }
    };
    let Some(finite) = goal.choose(&run.nodes, tick)? else { return Ok(None) };
    let run = begin(finite.nodes, finite.initial.iter().cloned().map(Value::from).collect());
    let Some(edges) = unroll(&run, UNROLLED.max(2 * run.size()), tick)? else {
        return Ok(Some(run));
    };
    let edges = shorten::shorten(machine, &finite.initial, edges, target, tick)?;
    let nodes = fold(machine, &edges, Counts::Kept, tick)?.nodes;
    let folded = goal.least_initial(&nodes).map(|values| begin(nodes, values));
    // A run whose shared parts are no plain repetitions can be smaller as it was.
    Ok(Some(folded.filter(|folded| folded.size() <= 4 * run.size() + 100).unwrap_or(run)))
}

/// The edges of a run without ω, unless they are more than `limit`.
pub fn unroll<E>(
    run: &Run,
    limit: usize,
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<Option<Vec<EdgeId>>, E> {
    let mut edges = Vec::new();
    let mut pending =
        Vec::from_iter(run.nodes.len().checked_sub(1).map(NodeId::new).map(Item::Node));
    while let Some(item) = pending.pop() {
        tick(1)?;
        match item {
            Item::Edge(edge) => edges.push(edge),
            Item::Node(id) => match &run.nodes[id.index()] {
                Node::Seq(items) => pending.extend(items.iter().rev()),
                Node::Loop { down, body, up, times } => {
                    let times = number(times).to_i64().and_then(|it| usize::try_from(it).ok());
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
