//! Computes the summary of each node of a run from those of the nodes before it.

use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp, StateId, Update};

use super::shape::Shape;
use super::{Item, Node, NodeId, Transfer};
use crate::Rejection;
use crate::rejection::require;
use crate::subject::poll;

/// Stands for the height where a counter is expected. It is never reported: shapes are checked
/// first, and the height is neither tested nor reset.
const HEIGHT: CounterId = CounterId(u32::MAX);

/// All that matters about a node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The first state.
    pub from: StateId,
    /// The last state.
    pub to: StateId,
    /// Whether the node ends at the height at which it begins.
    pub level: bool,
    /// What it does to the height.
    pub height: Transfer,
    /// What it does to each counter that it touches, in the counters' order.
    pub counters: Vec<(CounterId, Transfer)>,
}

impl Summary {
    /// What the node does to one counter.
    pub fn transfer(&self, counter: CounterId) -> &Transfer {
        lookup(&self.counters, counter)
    }
}

fn lookup(counters: &[(CounterId, Transfer)], counter: CounterId) -> &Transfer {
    static IDENTITY: Transfer = Transfer::IDENTITY;
    counters.binary_search_by_key(&counter, |(id, _)| *id).map_or(&IDENTITY, |at| &counters[at].1)
}

/// A list of items, which may pop below its beginning.
struct Stretch {
    shape: Shape,
    height: Transfer,
    counters: Vec<(CounterId, Transfer)>,
}

/// Summarises the nodes of a run, one after another.
pub struct Evaluator<'a> {
    machine: &'a Machine,
    summaries: Vec<Summary>,
    /// For each counter, a guess at its position in the stretch under construction.
    positions: Vec<usize>,
    /// The digits of all large numbers so far.
    bits: u64,
    steps: usize,
    pub(super) interrupt: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Evaluator<'a> {
    /// An evaluator that has seen no node.
    pub fn new(machine: &'a Machine) -> Evaluator<'a> {
        Evaluator {
            machine,
            summaries: Vec::new(),
            positions: vec![0; machine.dimension()],
            bits: 0,
            steps: 0,
            interrupt: &|| false,
        }
    }

    /// An evaluator that has seen `nodes`.
    pub fn of(machine: &'a Machine, nodes: &[Node]) -> Result<Evaluator<'a>, Rejection> {
        let mut evaluator = Evaluator::new(machine);
        nodes.iter().try_for_each(|node| evaluator.add(node).map(drop))?;
        Ok(evaluator)
    }

    /// The summary of a node that was added.
    pub fn summary(&self, node: NodeId) -> &Summary {
        &self.summaries[node.index()]
    }

    /// The summary of the last node.
    pub fn last(&self) -> Option<&Summary> {
        self.summaries.last()
    }

    /// What a list of items does to each counter that it touches. It may pop below its beginning.
    pub fn transfers(&mut self, items: &[Item]) -> Result<Vec<(CounterId, Transfer)>, Rejection> {
        Ok(self.stretch(items)?.counters)
    }

    /// Checks and summarises the next node.
    pub fn add(&mut self, node: &Node) -> Result<NodeId, Rejection> {
        let Stretch { shape, height, counters } = match node {
            Node::Seq(items) => self.stretch(items)?,
            Node::Loop { down, body, up, times } => {
                require(!down.is_empty(), "a loop is empty")?;
                require(times.at_least(&Int::ONE), "a repeat count is below 1")?;
                let parts = [&self.stretch(down)?, &self.stretch(body)?, &self.stretch(up)?];
                let shape = Shape::of_loop(parts.map(|part| &part.shape))?;
                let mut touched: Vec<CounterId> =
                    parts.iter().flat_map(|part| &part.counters).map(|it| it.0).collect();
                touched.sort_unstable();
                touched.dedup();
                let mut bits = self.bits;
                let transfer = |(step, id): (usize, CounterId)| {
                    poll(self.interrupt, step)?;
                    let transfers = parts.map(|part| lookup(&part.counters, id));
                    let transfer = Transfer::of_loop(transfers, times, id)?;
                    transfer.check_size(&mut bits).map(|()| (id, transfer))
                };
                Stretch {
                    shape,
                    height: Transfer::of_loop(parts.map(|part| &part.height), times, HEIGHT)?,
                    counters: touched
                        .into_iter()
                        .enumerate()
                        .map(transfer)
                        .collect::<Result<_, Rejection>>()?,
                }
            }
        };
        let (from, to) = shape.ends.ok_or(Rejection::Malformed("a node is empty"))?;
        counters
            .iter()
            .map(|it| &it.1)
            .chain([&height])
            .try_for_each(|it| it.check_size(&mut self.bits))?;
        self.summaries.push(Summary { from, to, level: shape.is_level()?, height, counters });
        Ok(NodeId::new(self.summaries.len() - 1))
    }

    fn stretch(&mut self, items: &[Item]) -> Result<Stretch, Rejection> {
        let Evaluator { machine, summaries, positions, steps, interrupt, .. } = self;
        let mut shape = Shape::default();
        let mut height = Transfer::IDENTITY;
        let mut counters: Vec<(CounterId, Transfer)> =
            Vec::with_capacity(machine.dimension().min(4));
        let mut extend = |counter: CounterId, next: &Transfer| {
            *steps += 1;
            poll(*interrupt, *steps)?;
            let position = &mut positions[counter.index()];
            match counters.get_mut(*position) {
                Some((id, transfer)) if *id == counter => return transfer.then(next, counter),
                _ => *position = counters.len(),
            }
            counters.push((counter, next.clone()));
            Ok(())
        };
        for &item in items {
            match item {
                Item::Edge(id) => {
                    require(
                        id.index() < machine.edge_count(),
                        "its run names an edge that the model lacks",
                    )?;
                    let edge = machine.edge(id);
                    shape.go(edge.from, edge.to)?;
                    shape.apply(edge.op)?;
                    if edge.op != StackOp::Keep {
                        height.then(&height_transfer(edge.op, id), HEIGHT)?;
                    }
                    for update in machine.updates(id) {
                        extend(update.counter, &Transfer::of_update(update, id))?;
                    }
                }
                Item::Node(id) => {
                    let earlier = summaries.get(id.index());
                    let summary = earlier
                        .ok_or(Rejection::Malformed("a node names one that is not before it"))?;
                    shape.go(summary.from, summary.to)?;
                    if !summary.level {
                        shape.seal();
                    }
                    height.then(&summary.height, HEIGHT)?;
                    summary
                        .counters
                        .iter()
                        .try_for_each(|(counter, next)| extend(*counter, next))?;
                }
            }
        }
        counters.sort_unstable_by_key(|(counter, _)| *counter);
        Ok(Stretch { shape, height, counters })
    }
}

fn height_transfer(op: StackOp, edge: EdgeId) -> Transfer {
    let (need, effect) = if matches!(op, StackOp::Pop(_)) { (1, -1) } else { (0, 1) };
    Transfer::of_update(&Update::plain(HEIGHT, need.into(), effect.into()), edge)
}
