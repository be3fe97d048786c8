//! What must be known about each node of a run before it is walked.

use pvas_certificate::{Evaluator, Item, Node, NodeId, Rejection, Run};
use pvas_model::{Int, Machine, StackOp};

use super::Result;
use crate::GrammarError;

pub(super) fn misfit(reason: Rejection) -> GrammarError {
    GrammarError::Run(reason.to_string())
}

/// A node of a run, or a list of items. A loop that repeats for ever counts as one round.
#[derive(Clone, Default)]
pub(super) struct Facts {
    /// What it adds to the counter.
    pub effect: Int,
    /// Whether it ends at its first height.
    pub level: bool,
    /// Whether it ends below.
    pub pops: bool,
    /// Whether it holds a loop that gains for ever.
    pub pumps: bool,
}

/// A well-formed run from the start of a one-counter machine.
pub(super) struct Plan<'a> {
    pub machine: &'a Machine,
    pub run: &'a Run,
    pub nodes: Vec<Facts>,
    /// For each node, whether the walk may come to it more than once.
    pub shared: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(machine: &'a Machine, run: &'a Run) -> Result<Plan<'a>> {
        if machine.dimension() != 1 {
            return Err(GrammarError::Dimension(machine.dimension()));
        }
        let evaluator = Evaluator::of(machine, &run.nodes).map_err(misfit)?;
        if evaluator.last().is_some_and(|whole| whole.from != machine.start()) {
            return Err(misfit(Rejection::Disconnected));
        }
        let mut plan = Plan { machine, run, nodes: Vec::new(), shared: Vec::new() };
        for (index, node) in run.nodes.iter().enumerate() {
            let mut facts = plan.facts(node.items());
            facts.level = evaluator.summary(NodeId::new(index)).level;
            if let Node::Loop { down, up, times, .. } = node {
                let [down, up] = [down, up].map(|part| plan.facts(part.iter().copied()).effect);
                match times.finite() {
                    Some(times) => facts.effect += &((down + up) * (times - Int::ONE)),
                    None => facts.pumps |= down.is_positive() || up.is_positive(),
                }
            }
            plan.nodes.push(facts);
        }
        let mut visits = vec![0_usize; run.nodes.len()];
        for (index, node) in run.nodes.iter().enumerate().rev() {
            let again = visits[index] > 1 && !plan.nodes[index].level;
            for item in node.items() {
                if let Item::Node(child) = item {
                    visits[child.index()] +=
                        1 + usize::from(again || matches!(node, Node::Loop { .. }));
                }
            }
        }
        plan.shared = visits.into_iter().map(|visits| visits > 1).collect();
        Ok(plan)
    }

    pub fn facts(&self, items: impl Iterator<Item = Item>) -> Facts {
        let mut facts = Facts { level: true, ..Facts::default() };
        let mut height = 0_i64;
        for item in items {
            match item {
                Item::Node(id) => {
                    let node = &self.nodes[id.index()];
                    facts.effect += &node.effect;
                    facts.level &= node.level;
                    facts.pumps |= node.pumps;
                }
                Item::Edge(id) => {
                    self.machine.updates(id).iter().for_each(|it| facts.effect += &it.effect);
                    height += match self.machine.edge(id).op {
                        StackOp::Keep => 0,
                        StackOp::Push(_) => 1,
                        StackOp::Pop(_) => -1,
                    };
                }
            }
        }
        Facts { level: facts.level && height == 0, pops: height < 0, ..facts }
    }
}
