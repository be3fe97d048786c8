//! The parts of a program at which runs may end early, or which they may miss.

use pvas_model::{Rule, StateId, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::Var;
use crate::graph::{Action, Assertion, NodeId};
use crate::source_map::SourceMap;

impl SourceMap {
    /// Each assertion in the order of the source: its line, and the states from which a run
    /// can start it.
    pub fn assertions(&self) -> Vec<(u32, Vec<StateId>)> {
        let starts = self.program.assertions.iter().map(|it| it.start);
        let mut states: FxHashMap<NodeId, Vec<StateId>> =
            starts.map(|it| (it, Vec::new())).collect();
        for (own, inner) in self.inner.iter().enumerate() {
            for state in inner.clone().chain([own]) {
                states.entry(self.points[state].node).and_modify(|it| it.push(StateId::new(own)));
            }
        }
        let found = |it: &Assertion| {
            (self.program.node(it.failure).span.line, states.remove(&it.start).unwrap_or_default())
        };
        self.program.assertions.iter().map(found).collect()
    }

    /// The rules of the statements that take a fixed amount off a counter. Each has one update, and
    /// is the only way out of its state.
    pub fn decrements<'a>(&self, system: &'a System) -> Vec<&'a Rule> {
        let takes = |rule: &&Rule| {
            matches!(self.node(rule.from.index()).action, Action::Count { .. })
                && !self.spins_back(rule)
                && rule.updates.iter().any(|update| !update.reset && update.need.is_positive())
        };
        system.rules.iter().filter(takes).collect()
    }

    /// The states of the split system in which a run that stops is in no deadlock. The program has
    /// ended there, well or by a failure, or the compiler has made a wrong guess: at how much an
    /// `x -= *` takes, or at the value of a number that is kept in a counter.
    pub fn harmless_stops(&self) -> Vec<StateId> {
        let guesses = self.program.nodes.iter().filter(|node| {
            matches!(node.action, Action::Choose(Var::Local(it)) if self.program.guesses.binary_search(&it).is_ok())
        });
        let checks: FxHashSet<NodeId> = guesses.filter_map(|node| node.next).collect();
        let is_harmless = |&state: &usize| {
            let (id, node) = (self.points[state].node, self.node(state));
            let head = node.next.map(|next| self.program.node(next));
            matches!(node.action, Action::Idle | Action::Fail(_))
                || head.is_some_and(|head| head.spins && head.next == Some(id))
                || (checks.contains(&id)
                    && matches!(node.action, Action::Branch { otherwise: None, .. }))
        };
        (0..self.points.len()).filter(is_harmless).map(StateId::new).collect()
    }

    /// Whether a procedure can call itself, perhaps through others.
    pub fn is_recursive(&self) -> bool {
        let mut callees = vec![Vec::new(); self.program.procedures.len()];
        let mut calls = vec![0usize; callees.len()];
        for node in &self.program.nodes {
            if let Action::Call { callee, .. } = node.action {
                callees[node.procedure.index()].push(callee.index());
                calls[callee.index()] += 1;
            }
        }
        // Take away the procedures that nothing calls, until none is left or only cycles feed them.
        let mut open: Vec<usize> = (0..calls.len()).filter(|it| calls[*it] == 0).collect();
        while let Some(procedure) = open.pop() {
            for &callee in &callees[procedure] {
                calls[callee] -= 1;
                open.extend((calls[callee] == 0).then_some(callee));
            }
        }
        calls.iter().any(|count| *count > 0)
    }
}
