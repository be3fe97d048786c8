//! The way back from a compiled system to its program.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use pvas_model::{Configuration, CounterId, Int, Rule, StateId, SymbolId};

use crate::expand::{DataId, Point, Suspended};
use crate::expr::{LocalId, Var};
use crate::graph::{Action, Datum, Failure, Node, Program, Variable};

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
    /// For each counter, the task that it counts, and its arguments.
    pub(crate) queues: Vec<Option<(String, DataId)>>,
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
        let globals = self.points[state.index()].globals;
        self.bindings(self.program.globals.iter(), &self.data[globals.index()], &[])
    }

    /// Their values before anything runs, but for those that begin with a `*`.
    pub fn initial_globals(&self) -> Vec<Binding> {
        let Program { globals, initial, chosen, .. } = &self.program;
        let fixed = || (0..globals.len()).filter(|index| chosen.binary_search(index).is_err());
        let values: Vec<i64> = fixed().map(|index| initial[index]).collect();
        self.bindings(fixed().map(|index| &globals[index]), &values, &[])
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

    /// What the author should be told about the source, although it compiles.
    pub fn warning(&self) -> Option<&str> {
        self.program.warning.as_deref()
    }

    /// What has gone wrong, if `state` is the state of one of the program's targets.
    pub fn failure(&self, state: StateId) -> Option<&Failure> {
        match &self.node(state.index()).action {
            Action::Fail(failure) => Some(failure),
            _ => None,
        }
    }

    /// The task whose queue `counter` is: `f`, or with arguments `f(1, true)`.
    pub fn task(&self, counter: CounterId) -> Option<&str> {
        self.queues.get(counter.index())?.as_ref().map(|task| task.0.as_str())
    }

    /// The arguments of that task.
    pub(crate) fn arguments(&self, counter: CounterId) -> &[i64] {
        self.queues[counter.index()].as_ref().map_or(&[], |task| &self.data[task.1.index()])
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

    pub(crate) fn node(&self, state: usize) -> &Node {
        self.program.node(self.points[state].node)
    }

    /// What `variable` stores at `point`, if it is live there.
    pub(crate) fn read(&self, point: Point, variable: Var) -> Option<i64> {
        let (data, index) = match variable {
            Var::Global(index) => (point.globals, index),
            Var::Local(local) => {
                (point.locals, self.program.node(point.node).live.binary_search(&local).ok()?)
            }
        };
        self.data[data.index()].get(index).copied()
    }

    /// The value of a variable that stores `value`, unless it needs a counter that is not given.
    pub(crate) fn datum(&self, of: &Variable, mut value: Int, counters: &[Int]) -> Option<Datum> {
        if let Some(number) = of.number.map(|index| &self.program.numbers[index]) {
            value += &(&number.direction * counters.get(number.counter.index())?);
            value += &number.origin;
        }
        Some(self.program.datum(of.ty, value.to_i64()?))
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
            locals: self.bindings(variables, &self.data[values.index()], counters),
        }
    }

    fn bindings<'a>(
        &self,
        variables: impl Iterator<Item = &'a Variable>,
        values: &[i64],
        counters: &[Int],
    ) -> Vec<Binding> {
        let binding = |(variable, stored): (&Variable, &i64)| {
            let value = self.datum(variable, (*stored).into(), counters)?;
            Some(Binding { name: variable.name.clone(), value })
        };
        let all = variables.zip(values);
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
