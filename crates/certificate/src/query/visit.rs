//! The visit rule: what holds at the end of a run is reachable, and its rules can fire.

use std::sync::Arc;

use pvas_model::{Condition, Configuration, Machine, RuleId, StackOp, SymbolId, System, Value};
use serde::{Deserialize, Serialize};

use super::{Thesis, check_form};
use crate::rejection::require;
use crate::subject::poll;
use crate::{Finding, Item, Rejection, Run, Subject};

/// A run without ω, and conditions that hold at its end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Visit {
    /// The run.
    pub run: Run,
    /// The conditions.
    pub meets: Vec<Arc<Condition>>,
}

/// The symbol that a valid run leaves on top. No pop reaches into an earlier node, and a loop
/// leaves the same symbol on top whatever its count.
fn top(run: &Run, machine: &Machine) -> Option<SymbolId> {
    let mut tops: Vec<Option<SymbolId>> = Vec::new();
    for node in &run.nodes {
        let mut stack = Vec::new();
        for item in node.items() {
            match item {
                Item::Node(earlier) => stack.extend(tops[earlier.index()]),
                Item::Edge(edge) => match machine.edge(edge).op {
                    StackOp::Push(symbol) => stack.push(symbol),
                    StackOp::Pop(_) => _ = stack.pop(),
                    StackOp::Keep => {}
                },
            }
        }
        tops.push(stack.pop());
    }
    tops.pop().flatten()
}

/// The rules that a valid run fires.
fn fired(run: &Run, machine: &Machine) -> Vec<RuleId> {
    let (mut is_used, mut rules) = (vec![false; run.nodes.len()], Vec::new());
    for (position, node) in run.nodes.iter().enumerate().rev() {
        if is_used[position] || position + 1 == run.nodes.len() {
            node.items().for_each(|item| match item {
                Item::Node(earlier) => is_used[earlier.index()] = true,
                Item::Edge(edge) => rules.extend(machine.rule(edge)),
            });
        }
    }
    rules.sort_unstable();
    rules.dedup();
    rules
}

impl Visit {
    /// The configuration at the end of a run, with only the top of its stack.
    pub fn end(run: &Run, subject: &Subject<'_>) -> Result<Configuration, Rejection> {
        let (System { states, .. }, machine) = (subject.system, subject.machine);
        let (state, values) = run.follow(subject, |_, _| {})?;
        require(state.index() < states.len(), "its run ends in the middle of a rule")?;
        let counters: Option<Vec<_>> = values.iter().map(|it| Value::finite(it).cloned()).collect();
        let counters = counters.ok_or(Rejection::Malformed("its run ends without exact values"))?;
        Ok(Configuration { state, counters, stack: Vec::from_iter(top(run, machine)) })
    }

    pub(super) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        let is_pump = |node: &crate::Node| matches!(node, crate::Node::Loop { times, .. } if times.is_omega());
        let is_exact = !self.run.nodes.iter().any(is_pump)
            && !self.run.initial.iter().any(|(_, value)| value.is_omega());
        require(is_exact, "its run ends without exact values")?;
        let end = Visit::end(&self.run, subject)?;
        for (step, condition) in self.meets.iter().enumerate() {
            poll(subject.interrupt, step)?;
            check_form(condition, subject)?;
            if !condition.holds(subject.system, &end) {
                return Err(Rejection::Unshown("its run ends where its condition does not hold"));
            }
        }
        Ok(Finding {
            theses: self.meets.iter().cloned().map(Thesis::Reachable).collect(),
            fired: fired(&self.run, subject.machine),
            ..Finding::default()
        })
    }
}
