//! The way back from a compiled system to its program.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use pvas_model::{Configuration, CounterId, Int, Rule, StateId, SymbolId, System};
use rustc_hash::FxHashMap;

use crate::expand::{DataId, Point, Suspended};
use crate::graph::{Action, Assertion, Datum, Failure, LocalId, Node, NodeId, Program, Variable};

/// What the states, symbols, rules and counters of a compiled program stand for. Its methods
/// take the ids of the system that was compiled with it.
#[derive(Clone, Debug)]
pub struct SourceMap {
    pub(crate) program: Program,
    pub(crate) data: Vec<Arc<[i64]>>,
    /// The point of each state: first the system's own, then the inner states.
    pub(crate) points: Vec<Point>,
    /// For each of the system's own states, the inner states that runs pass just before it.
    pub(crate) inner: Vec<Range<usize>>,
    /// Whether the inner states are part of the system.
    pub(crate) is_split: bool,
    pub(crate) symbols: Vec<Suspended>,
    /// For each counter, the task that it counts.
    pub(crate) queues: Vec<Option<String>>,
    pub(crate) has_tasks: bool,
}

/// A variable with its value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// The variable.
    pub name: String,
    /// Its value.
    pub value: Datum,
}

/// A procedure that has started and not yet returned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The procedure's name.
    pub procedure: String,
    /// The line that runs next, or the line of the call that is under way.
    pub line: u32,
    /// The parameters and locals that may still be read. The others are forgotten.
    pub locals: Vec<Binding>,
}

impl SourceMap {
    /// The running procedure; there is none between tasks and at the end. It lacks the locals that
    /// are kept in counters, which [`call_stack`](Self::call_stack) has.
    pub fn frame(&self, state: StateId) -> Option<Frame> {
        self.running(state, &[])
    }

    /// The values of the finite globals. A failure state has none: ask the state before it.
    pub fn globals(&self, state: StateId) -> Vec<Binding> {
        self.bindings(self.program.globals.iter(), self.points[state.index()].globals, &[])
    }

    /// The procedure that waits for a call to return.
    pub fn caller(&self, symbol: SymbolId) -> Frame {
        self.waiting(symbol, &[])
    }

    /// The procedures that have started and not returned, with the innermost first.
    ///
    /// For the values with which a statement fails, pass the configuration one step before the
    /// failure: it is at that statement, with the same counters and stack.
    pub fn call_stack(&self, configuration: &Configuration) -> Vec<Frame> {
        let mut counters = configuration.counters.clone();
        let mut frames = Vec::from_iter(self.running(configuration.state, &counters));
        for &symbol in configuration.stack.iter().rev() {
            let Suspended { call, owed, .. } = self.symbols[symbol.index()];
            let loans = self.program.node(call).action.loans();
            for (loan, owed) in loans.iter().zip(&*self.data[owed.index()]) {
                counters[loan.counter.index()] -= &Int::from(*owed);
            }
            frames.push(self.waiting(symbol, &counters));
        }
        frames
    }

    /// What `counter` holds, in words, if the compiler made it for a number with too many values.
    pub fn number(&self, counter: CounterId) -> Option<&str> {
        self.program.numbers.iter().find(|it| it.counter == counter).map(|it| it.meaning.as_str())
    }

    /// What has gone wrong, if `state` is the state of one of the program's targets.
    pub fn failure(&self, state: StateId) -> Option<&Failure> {
        match &self.node(state.index()).action {
            Action::Fail(failure) => Some(failure),
            _ => None,
        }
    }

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
            let node = self.node(rule.from.index());
            let before = node.next.map(|next| self.program.node(next)).filter(|it| it.spins);
            matches!(node.action, Action::Count { .. })
                && before.is_none_or(|head| head.next != Some(self.points[rule.from.index()].node))
                && rule.updates.iter().any(|update| !update.reset && update.need.is_positive())
        };
        system.rules.iter().filter(takes).collect()
    }

    /// The task whose queue `counter` is: `f`, or with arguments `f(1, true)`.
    pub fn task(&self, counter: CounterId) -> Option<&str> {
        self.queues.get(counter.index())?.as_deref()
    }

    /// The lines that `rule` runs through, in order. The first is `rule.line`.
    pub fn lines(&self, rule: &Rule) -> Vec<u32> {
        let mut lines = vec![rule.line];
        if !self.is_split {
            let passed = self.inner[rule.to.index()].clone().map(|state| self.node(state));
            lines.extend(passed.filter(|node| !node.spins).map(|node| node.span.line));
        }
        lines.dedup();
        lines
    }

    /// The names of the procedures.
    pub fn procedures(&self) -> impl Iterator<Item = &str> {
        self.program.procedures.iter().map(|procedure| procedure.name.as_str())
    }

    /// Whether `place` is the name of a procedure or the number of a line with a statement.
    pub fn has_place(&self, place: &str) -> bool {
        self.program.nodes.iter().any(self.place_test(place))
    }

    /// Where the procedure named `place` is running, or a statement on the line numbered `place`
    /// runs next; if `negated`, everywhere else. A state stands for a sequence of merged points,
    /// so each comes with a range of positions in that sequence.
    pub fn stretches_at(&self, place: &str, negated: bool) -> Vec<(StateId, Range<usize>)> {
        let is_there = self.place_test(place);
        let mut stretches: Vec<(StateId, Range<usize>)> = Vec::new();
        for (inner, id) in self.inner.iter().zip((0..).map(StateId)) {
            let nodes = inner.clone().chain([id.index()]).enumerate();
            for (at, _) in nodes.filter(|(_, node)| is_there(self.node(*node)) != negated) {
                match stretches.last_mut() {
                    Some((last, range)) if *last == id && range.end == at => range.end += 1,
                    _ => stretches.push((id, at..at + 1)),
                }
            }
        }
        stretches
    }

    fn place_test(&self, place: &str) -> impl Fn(&Node) -> bool {
        let line = place.parse::<u32>().ok();
        let procedure = self.procedures().position(|name| name == place);
        move |node| {
            !matches!(node.action, Action::Label | Action::Idle | Action::Fail(_))
                && (Some(node.span.line) == line || Some(node.procedure.index()) == procedure)
        }
    }

    pub(crate) fn node(&self, state: usize) -> &Node {
        self.program.node(self.points[state].node)
    }

    fn running(&self, state: StateId, counters: &[Int]) -> Option<Frame> {
        let (point, node) = (self.points[state.index()], self.node(state.index()));
        let describe = || self.describe(node, &node.live, point.locals, counters);
        (point.node != self.program.idle).then(describe)
    }

    fn waiting(&self, symbol: SymbolId, counters: &[Int]) -> Frame {
        let Suspended { call, locals, .. } = self.symbols[symbol.index()];
        let call = self.program.node(call);
        let live = call.next.map_or(&[][..], |next| &self.program.node(next).live);
        self.describe(call, live, locals, counters)
    }

    fn describe(&self, node: &Node, live: &[LocalId], values: DataId, counters: &[Int]) -> Frame {
        let variables = live.iter().map(|local| &self.program.locals[local.index()]);
        Frame {
            procedure: self.program.procedure(node.procedure).name.clone(),
            line: node.span.line,
            locals: self.bindings(variables, values, counters),
        }
    }

    fn bindings<'a>(
        &self,
        variables: impl Iterator<Item = &'a Variable>,
        values: DataId,
        counters: &[Int],
    ) -> Vec<Binding> {
        let binding = |(variable, stored): (&Variable, &i64)| {
            let mut value = Int::from(*stored);
            if let Some(number) = variable.number.map(|index| &self.program.numbers[index]) {
                value += &(&number.direction * counters.get(number.counter.index())?);
                value += &number.origin;
            }
            Some(Binding { name: variable.name.clone(), value: variable.ty.datum(value.to_i64()?) })
        };
        let all = variables.zip(self.data[values.index()].iter());
        all.filter(|(variable, _)| !variable.name.is_empty()).filter_map(binding).collect()
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.value)
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, line {}", self.procedure, self.line)?;
        for (index, local) in self.locals.iter().enumerate() {
            write!(f, "{} {local}", if index == 0 { ":" } else { "," })?;
        }
        Ok(())
    }
}
