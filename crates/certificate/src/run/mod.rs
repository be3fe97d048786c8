//! The run rule: what a run reaches is reachable.
//!
//! A run is a DAG with repeat counts. The checker never unrolls it: it computes each node's
//! [`Summary`] from those of earlier nodes, and applies the last one to the initial values.
//! A loop that repeats ω times stands for all large counts at once, so a value of ω at the end
//! means that runs of this shape pass every bound.

mod evaluator;
mod shape;
mod transfer;

use pvas_model::{CounterId, EdgeId, Machine, StateId, Value};
use serde::{Deserialize, Serialize};

pub use evaluator::{Evaluator, Summary};
pub(crate) use shape::Shape;
pub use transfer::Transfer;

use crate::rejection::require;
use crate::{Finding, Quantity, Rejection, Subject};

pvas_model::index_type! {
    /// A node of a [`Run`].
    #[derive(Serialize, Deserialize)]
    #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
    pub NodeId
}

/// One part of a node. In JSON an edge is a number, and a node is `{"node": number}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Item {
    /// An earlier node.
    Node(NodeId),
    /// One edge.
    #[serde(untagged)]
    Edge(EdgeId),
}

/// A piece of a run that never pops below the height at which it begins.
///
/// A pop must be an item of the same node as its push, with only level nodes between them:
/// calls that a node leaves open stay open.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Node {
    /// Items in order; at least one.
    Seq(Vec<Item>),
    /// `down` repeated, then `body`, then `up` repeated as often. If `up` pops, it pops just what
    /// `down` pushes. A plain loop has only `down`.
    Loop {
        /// A cycle of the control graph; not empty.
        down: Vec<Item>,
        /// What lies between the two cycles.
        body: Vec<Item>,
        /// A cycle, or nothing.
        up: Vec<Item>,
        /// The count: at least 1, or ω for as many as one likes.
        times: Value,
    },
}

impl Node {
    /// `cycle`, repeated.
    pub fn repeat(cycle: Vec<Item>, times: Value) -> Node {
        Node::Loop { down: cycle, body: Vec::new(), up: Vec::new(), times }
    }

    /// The items that the node mentions, in order.
    pub fn items(&self) -> impl DoubleEndedIterator<Item = Item> {
        let parts: [&[Item]; 3] = match self {
            Node::Seq(items) => [items, &[], &[]],
            Node::Loop { down, body, up, .. } => [down, body, up],
        };
        parts.into_iter().flatten().copied()
    }
}

/// A run from an initial configuration.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Run {
    /// Initial values for `>=` counters, in the counters' order. Others begin at their least.
    pub initial: Vec<(CounterId, Value)>,
    /// The nodes, each made of earlier ones. The last is the run; with none, the run is empty.
    pub nodes: Vec<Node>,
}

impl Run {
    /// Appends a node, and returns the item that names it.
    pub fn add(&mut self, node: Node) -> Item {
        self.nodes.push(node);
        Item::Node(NodeId::new(self.nodes.len() - 1))
    }

    /// The number of items in all nodes.
    pub fn size(&self) -> usize {
        self.nodes.iter().flat_map(Node::items).count()
    }

    /// The value with which each counter begins.
    pub fn initial_values(&self, machine: &Machine) -> Result<Vec<Value>, Rejection> {
        let mut values: Vec<Value> =
            machine.counters().map(|id| machine.least_initial(id).clone().into()).collect();
        require(self.initial.is_sorted_by(|a, b| a.0 < b.0), "initial values are out of order")?;
        for (counter, value) in &self.initial {
            let least =
                values.get_mut(counter.index()).ok_or(Rejection::Malformed("no such counter"))?;
            let allowed = *least <= *value && *value <= machine.greatest_initial(*counter);
            require(allowed, "its run begins with a value that is not initial")?;
            *least = value.clone();
        }
        Ok(values)
    }

    /// The last state and values. `reached` is told of the peaks on the way.
    pub(crate) fn follow(
        &self,
        subject: &Subject<'_>,
        mut reached: impl FnMut(Quantity, Value),
    ) -> Result<(StateId, Vec<Value>), Rejection> {
        let machine = subject.machine;
        let mut values = self.initial_values(machine)?;
        let mut evaluator = Evaluator::new(machine);
        evaluator.interrupt = subject.interrupt;
        for (step, node) in self.nodes.iter().enumerate() {
            crate::subject::poll(subject.interrupt, step)?;
            evaluator.add(node)?;
        }
        let Some(summary) = evaluator.last() else { return Ok((machine.start(), values)) };
        if summary.from != machine.start() {
            return Err(Rejection::Disconnected);
        }
        reached(Quantity::Height, summary.height.peak.clone());
        for (counter, transfer) in &summary.counters {
            let value = &mut values[counter.index()];
            let after = transfer.apply(*counter, value)?;
            if subject.observed.is_none() {
                reached(Quantity::Counter(*counter), &*value + &transfer.peak);
            }
            *value = after;
        }
        Ok((summary.to, values))
    }

    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        let (machine, mut finding) = (subject.machine, Finding::default());
        let (state, values) = self.follow(subject, |of, value| finding.lower.push((of, value)))?;
        if subject.observes(state) {
            let value = |counter: CounterId| values[counter.index()].clone();
            finding.covered = subject.targets.iter().position(|target| target.is_met(state, value));
            let reached = machine.counters().map(|id| (Quantity::Counter(id), value(id)));
            finding.lower.extend(reached.filter(|(_, value)| !value.is_zero()));
        }
        Ok(finding)
    }
}
