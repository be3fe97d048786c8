//! A run of the compiled system as the source lines that it executes, with the values they store.
//!
//! A step executes the action of its first state, and then those that were merged into its last.
//! An action reads only live data, which its point has, and the counters. So each value follows
//! from one step alone, even if nothing reads it again, and a run may be picked up anywhere.

use pvas_model::{CounterId, Int, Rule, StateId, System};
use rustc_hash::FxHashSet;

use crate::expand::Point;
use crate::expr::{Expr, Var};
use crate::graph::{Action, NodeId, ProcId};
use crate::source_map::SourceMap;

/// One pass of a run over a line of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The line's number. A procedure gets its arguments on the line of its name.
    pub number: u32,
    /// The call depth, with `main` and the tasks at 0.
    pub depth: Int,
    /// The step of the run in which the pass begins.
    pub step: Int,
    /// What happens, in order.
    pub effects: Vec<Effect>,
}

/// What a [`Line`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The counter or global with this name gets this value.
    Global(String, String),
    /// A parameter or local does.
    Local(String, String),
    /// The procedure returns this value.
    Result(String),
    /// A task starts.
    Task,
    /// The run ends before the line, or before the rest of it.
    Next,
    /// The program fails.
    Failure,
}

/// Follows a run, step by step.
pub struct Tracer<'a> {
    system: &'a System,
    map: &'a SourceMap,
    /// The lines so far. The next step may add to the last.
    pub lines: Vec<Line>,
    /// The statements that have started in the last line, unless that line is complete.
    open: Option<FxHashSet<NodeId>>,
    /// Where in the source the latest change of a counter stands.
    counted_at: usize,
    depth: Int,
    step: Int,
}

impl<'a> Tracer<'a> {
    /// A tracer for `system`, which was compiled with `map`.
    pub fn new(system: &'a System, map: &'a SourceMap) -> Tracer<'a> {
        Tracer {
            system,
            map,
            lines: Vec::new(),
            open: None,
            counted_at: 0,
            depth: Int::ZERO,
            step: Int::ZERO,
        }
    }

    /// Adds what runs before the first step, given the initial counters.
    pub fn start(&mut self, counters: &[Int]) {
        self.arrive(self.system.start.index(), counters);
    }

    /// Completes the last line, since steps are left out after it.
    pub fn interrupt(&mut self) {
        self.open = None;
    }

    /// Adds the statement that would run next, if the run ends at one in `state`.
    pub fn finish(&mut self, state: StateId) {
        let node = self.map.node(state.index());
        if !matches!(node.action, Action::Idle | Action::Fail(_)) {
            self.open.take_if(|_| node.starts.is_some() && !node.spins);
            self.add(node.starts.unwrap_or(node.span.line), Effect::Next);
        }
    }

    /// Adds step number `step`, which fires `rule` and leaves these counters and this depth.
    pub fn step(&mut self, step: &Int, rule: &Rule, counters: &[Int], depth: &Int) {
        let (map, from) = (self.map, rule.from.index());
        let (point, node) = (map.points[from], map.node(from));
        self.step = step.clone();
        self.depth =
            depth + Int::from(usize::from(rule.pop.is_some())) - Int::from(rule.push.len());
        let is_spin = map.spins_back(rule);
        let first = self.merged(rule.to.index()).next().unwrap_or(rule.to.index());
        self.execute(from, first, counters);
        self.depth = depth.clone();

        let changed = rule.updates.iter().filter(|it| it.reset || !it.effect.is_zero());
        let changed: Vec<CounterId> =
            changed.map(|it| it.counter).filter(|id| map.number(*id).is_none()).collect();
        let mut line = node.span.line;
        match &node.action {
            Action::Call { callee, arguments, .. } if !rule.push.is_empty() => {
                self.open = None;
                let values = arguments.iter().map(|it| self.evaluate(&it.value, point)).collect();
                self.enter(*callee, values, counters);
            }
            Action::Idle => {
                let callee = map.node(first).procedure;
                line = map.program.procedure(callee).line;
                self.add(line, Effect::Task);
                // The counter of a task with arguments comes after that of its procedure.
                let arguments = changed.last().map_or(&[][..], |id| map.arguments(*id));
                self.enter(callee, arguments.iter().map(|it| Int::from(*it)).collect(), &[]);
            }
            _ => {}
        }
        for id in changed {
            let name = &self.system.counters[id.index()].name;
            // Of all the values that an `x += *` passes, only the last is shown.
            let is_again =
                std::mem::replace(&mut self.counted_at, node.span.start) == node.span.start;
            if is_spin
                && is_again
                && let Some(last) = self.lines.last_mut().filter(|_| self.open.is_some())
            {
                last.effects.pop_if(|it| matches!(it, Effect::Global(own, _) if own == name));
            }
            self.add(line, Effect::Global(name.clone(), counters[id.index()].to_string()));
        }
        if !is_spin {
            self.arrive(rule.to.index(), counters);
        }
    }

    /// The inner states that a step passes on its way to `state`.
    fn merged(&self, state: usize) -> std::ops::Range<usize> {
        if self.map.is_split { 0..0 } else { self.map.inner[state].clone() }
    }

    fn arrive(&mut self, state: usize, counters: &[Int]) {
        let passed = self.merged(state);
        for (from, to) in passed.clone().zip(passed.skip(1).chain([state])) {
            self.execute(from, to, counters);
        }
    }

    /// Adds the move between two states, but for what it does to the counters and the stack.
    fn execute(&mut self, from: usize, to: usize, counters: &[Int]) {
        let map = self.map;
        let (point, node) = (map.points[from], map.node(from));
        if matches!(node.action, Action::Exit) {
            self.open = None;
            return;
        }
        let is_again = node.spins && from < map.inner.len();
        if let Some(number) = node.starts.filter(|_| !is_again) {
            self.open.take_if(|started| started.contains(&point.node));
            self.line(number);
            self.open.get_or_insert_default().insert(point.node);
        }
        if let Action::Fail(failure) = &map.node(to).action {
            return self.add(failure.line, Effect::Failure);
        }
        let (variable, value) = match node.action {
            Action::Assign(variable, ref it) => (variable, self.evaluate(&it.value, point)),
            // Where nothing reads the choice, any value will do.
            Action::Choose(variable) => {
                let any = || *map.program.variable(variable).ty.values().unwrap_or(0..=0).start();
                (variable, map.read(map.points[to], variable).unwrap_or_else(any).into())
            }
            _ => return,
        };
        let declared = map.program.variable(variable);
        let Some(value) = map.datum(declared, value, counters).filter(|_| !declared.is_dropped)
        else {
            return;
        };
        let (name, value) = (declared.name.clone(), value.to_string());
        let effect = match variable {
            Var::Global(_) => Effect::Global(name, value),
            Var::Local(it) if map.program.procedure(node.procedure).result == Some(it) => {
                Effect::Result(value)
            }
            Var::Local(_) if name.is_empty() => return,
            Var::Local(_) => Effect::Local(name, value),
        };
        self.add(node.span.line, effect);
    }

    /// Adds the parameters of `callee`. Without `counters`, the values are whole, as a task's are.
    fn enter(&mut self, callee: ProcId, values: Vec<Int>, counters: &[Int]) {
        let (map, procedure) = (self.map, self.map.program.procedure(callee));
        for (parameter, value) in procedure.parameters.iter().zip(values) {
            let declared = map.program.variable(Var::Local(*parameter));
            let value = match counters {
                [] => value.to_i64().map(|value| map.program.datum(declared.ty, value)),
                _ => map.datum(declared, value, counters),
            };
            if let Some(value) = value.filter(|_| !declared.is_dropped) {
                self.add(procedure.line, Effect::Local(declared.name.clone(), value.to_string()));
            }
        }
    }

    fn evaluate(&self, expr: &Expr, point: Point) -> Int {
        let read = |variable| self.map.read(point, variable).expect("an action reads live data");
        expr.evaluate(&read).expect("the expansion has evaluated it")
    }

    /// The pass over this line that is under way, or a new one.
    fn line(&mut self, number: u32) -> &mut Line {
        let is_same = |last: &Line| last.number == number && last.depth == self.depth;
        if self.open.is_none() || !self.lines.last().is_some_and(is_same) {
            let (depth, step) = (self.depth.clone(), self.step.clone());
            self.lines.push(Line { number, depth, step, effects: Vec::new() });
            self.open = Some(FxHashSet::default());
        }
        self.lines.last_mut().expect("there is one")
    }

    fn add(&mut self, number: u32, effect: Effect) {
        self.line(number).effects.push(effect);
    }
}
