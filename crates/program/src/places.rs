//! The places that targets name, and the states that they need.
//!
//! A state of the compiled system stands for the last of a chain of merged points. Each earlier
//! point, the first arrival at the loop of an `x += *`, and each statement that is never reached
//! is an *inner state*, numbered after the system's own. Last comes one for each procedure, which
//! no run enters and no line has, so that no set of lines equals a procedure.
//!
//! If a target names an inner state, the system is *split*: runs pass the inner states, by further
//! rules without an effect. So the targets of a certificate tell which place was asked, and which
//! of the two systems its proofs are about.

use std::collections::BTreeMap;

use pvas_model::{Rule, StateId, System, Target};
use rustc_hash::FxHashMap;

use crate::graph::Action;
use crate::source_map::SourceMap;

/// What `at` can name in a program, besides a single state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// This procedure is running.
    Procedure(String),
    /// A statement on this line starts next.
    Line(u32),
}

impl SourceMap {
    /// Each procedure and then each line, with its states in increasing order. None is without a
    /// state, and no two lines share one. Some are inner states: see [`fit`](Self::fit).
    pub fn places(&self) -> Vec<(Place, Vec<StateId>)> {
        let name = |name: &String| (Place::Procedure(name.clone()), Vec::new());
        let mut places: Vec<_> = self.program.procedures.iter().map(|it| name(&it.name)).collect();
        let mut lines: BTreeMap<u32, Vec<StateId>> = BTreeMap::new();
        let on_lines = self.points.len() - places.len();
        for state in 0..self.points.len() {
            let node = self.node(state);
            if !matches!(node.action, Action::Idle | Action::Fail(_)) {
                places[node.procedure.index()].1.push(StateId::new(state));
            }
            let is_again = node.spins && state < self.inner.len();
            if let Some(line) = node.starts.filter(|_| !is_again && state < on_lines) {
                lines.entry(line).or_default().push(StateId::new(state));
            }
        }
        places.extend(lines.into_iter().map(|(line, states)| (Place::Line(line), states)));
        places
    }

    /// The names of the states of the split system.
    pub fn all_states(&self) -> Vec<String> {
        self.state_names(self.points.len())
    }

    /// Whether the system is split.
    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// Whether one of these targets names an inner state.
    pub fn needs_split(&self, targets: &[Target]) -> bool {
        targets.iter().filter_map(|it| it.state).any(|state| state.index() >= self.inner.len())
    }

    /// Splits `system` if `targets` need that, and undoes an earlier split if not. Then the
    /// system loses its own targets, if they need the split.
    pub fn fit(&mut self, system: &mut System, targets: &[Target]) {
        match (self.is_split, self.needs_split(targets)) {
            (false, true) => self.split(system),
            (true, false) => self.merge(system),
            _ => return,
        }
        self.is_split = !self.is_split;
    }

    /// Whether `rule` is the step within an `x += *`.
    pub(crate) fn spins_back(&self, rule: &Rule) -> bool {
        let to = self.node(rule.to.index());
        to.spins && to.next == Some(self.points[rule.from.index()].node)
    }

    fn split(&self, system: &mut System) {
        let first =
            |state: StateId| self.inner[state.index()].clone().next().map_or(state, StateId::new);
        for rule in system.rules.iter_mut().filter(|rule| !self.spins_back(rule)) {
            rule.to = first(rule.to);
        }
        system.start = first(system.start);
        for (own, inner) in self.inner.iter().enumerate() {
            system.rules.extend(inner.clone().map(|state| Rule {
                from: StateId::new(state),
                to: StateId::new(if state + 1 < inner.end { state + 1 } else { own }),
                line: self.node(state).span.line,
                ..Rule::default()
            }));
        }
        system.states = self.all_states();
    }

    fn merge(&self, system: &mut System) {
        let own = self.inner.len();
        system.rules.retain(|rule| rule.from.index() < own);
        let states = system.rules.iter_mut().map(|rule| &mut rule.to).chain([&mut system.start]);
        for state in states.filter(|state| state.index() >= own) {
            *state = StateId::new(self.inner.partition_point(|it| it.end <= state.index()));
        }
        system.states.truncate(own);
        if self.needs_split(&system.targets) {
            system.targets.clear();
        }
    }

    /// The names of the first `count` states.
    pub(crate) fn state_names(&self, count: usize) -> Vec<String> {
        let idle = if self.has_tasks { "idle" } else { "end" };
        let is_taken = self.program.procedures.iter().any(|procedure| procedure.name == idle);
        distinct((0..count).map(|state| self.node(state)).map(|node| match node.action {
            Action::Idle if is_taken => format!("{idle}:0"),
            Action::Idle => idle.into(),
            Action::Fail(_) => format!("failure:{}", node.span.line),
            _ => format!("{}:{}", self.program.procedure(node.procedure).name, node.span.line),
        }))
    }
}

/// The names, with `#2`, `#3` and so on after those that repeat.
pub(crate) fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut uses: FxHashMap<String, u32> = FxHashMap::default();
    let number = |name: String| match uses.get_mut(&name) {
        Some(count) => {
            *count += 1;
            format!("{name}#{count}")
        }
        None => {
            uses.insert(name.clone(), 1);
            name
        }
    };
    names.map(number).collect()
}
