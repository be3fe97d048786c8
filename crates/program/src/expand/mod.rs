//! Unfolds the graph over the finite data that can occur if every counter test can succeed.
//!
//! A point is explored once for each context, the entry by which its procedure was called, and
//! an exit returns only to the callers of its context. So each point and each return that a run
//! of the program passes is found, and no return is paired with a caller that cannot meet it.

mod region;
mod step;
mod table;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use pvas_model::{CounterId, SymbolId, Update, index_type};
use pvas_source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Excess, MAX_WORK};
use crate::graph::{Action, NodeId, ProcId, Program};
use step::Steps;

index_type! {
    /// A [`Point`]; the start is the first.
    pub PointId
}
index_type! {
    /// A list of finite values.
    pub DataId
}

impl DataId {
    pub const EMPTY: DataId = DataId(0);
}

/// A node with the values of the globals and of the locals that are live there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub node: NodeId,
    /// Whether the stack is empty, which no rule can test: then `Exit` leads to `Idle`.
    pub outermost: bool,
    pub globals: DataId,
    pub locals: DataId,
}

impl Point {
    /// A point without data, as failures are.
    pub fn bare(node: NodeId) -> Point {
        Point { node, outermost: true, globals: DataId::EMPTY, locals: DataId::EMPTY }
    }
}

/// A stack symbol: a call, with the locals that are live after it and 0 for its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Suspended {
    pub call: NodeId,
    pub outermost: bool,
    pub locals: DataId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    pub procedure: ProcId,
    pub arguments: DataId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StackChange {
    None,
    Push(SymbolId),
    Pop(SymbolId),
}

pub struct Edge {
    pub from: PointId,
    pub to: PointId,
    pub updates: Vec<Update>,
    pub stack: StackChange,
}

pub struct Expansion {
    pub data: Vec<Arc<[i64]>>,
    pub points: Vec<Point>,
    pub symbols: Vec<Suspended>,
    /// Those with arguments come in the order of their counters, which follow the program's.
    pub tasks: Vec<(Task, CounterId)>,
    pub edges: Vec<Edge>,
}

/// Letting any task start at any time mostly gives the smaller system, but not if tasks that post
/// each other in turn change many globals. So with tasks both ways are tried, on growing budgets.
pub fn expand(program: &Program) -> Result<Expansion, Diagnostic> {
    let has_tasks = program.procedures.iter().any(|procedure| procedure.queue.is_some());
    if has_tasks {
        for (work, tracks_queues) in [
            (MAX_WORK / 256, false),
            (MAX_WORK / 256, true),
            (MAX_WORK / 16, false),
            (MAX_WORK / 16, true),
        ] {
            if let Ok(expansion) = attempt(program, work, tracks_queues) {
                return Ok(expansion);
            }
        }
    }
    attempt(program, MAX_WORK, false)
        .or_else(|error| if has_tasks { attempt(program, MAX_WORK, true) } else { Err(error) })
}

fn attempt(program: &Program, work: usize, tracks_queues: bool) -> Result<Expansion, Diagnostic> {
    let mut search = Search::new(Steps::new(program, Budget::new(work), tracks_queues));
    search.run().map_err(|excess| excess.at(program.node(search.node).span))?;
    let Steps { data, points, symbols, tasks, queues, edges, .. } = search.steps;
    let tasks = tasks.items.into_iter().zip(queues).collect();
    Ok(Expansion { data: data.items, points: points.items, symbols: symbols.items, tasks, edges })
}

/// The entry of a called procedure, or the start for `main` and the tasks.
type Context = PointId;

const OUTERMOST: Context = PointId(0);

#[derive(Default)]
struct Summary {
    callers: Vec<(Context, SymbolId)>,
    exits: Vec<PointId>,
}

struct Search<'a> {
    steps: Steps<'a>,
    /// The node that is being expanded.
    node: NodeId,
    open: VecDeque<(Context, PointId)>,
    seen: FxHashSet<(Context, PointId)>,
    /// The edges of each point that `Steps::leave` has seen.
    leaving: Vec<Option<Range<usize>>>,
    summaries: FxHashMap<Context, Summary>,
    returns: FxHashMap<(PointId, SymbolId), PointId>,
    /// Each of these points has been offered each of the first `dispatched` tasks.
    idle: Vec<PointId>,
    dispatched: usize,
}

impl<'a> Search<'a> {
    fn new(steps: Steps<'a>) -> Search<'a> {
        Search {
            node: steps.program.start,
            steps,
            open: VecDeque::new(),
            seen: FxHashSet::default(),
            leaving: Vec::new(),
            summaries: FxHashMap::default(),
            returns: FxHashMap::default(),
            idle: Vec::new(),
            dispatched: 0,
        }
    }

    fn run(&mut self) -> Result<(), Excess> {
        let program = self.steps.program;
        let start = self.steps.start()?;
        self.visit(OUTERMOST, start)?;
        while let Some((context, point)) = self.open.pop_front() {
            self.node = self.steps.point(point).node;
            match program.node(self.node).action {
                Action::Fail(_) => {}
                Action::Exit if context != OUTERMOST => self.exit(context, point)?,
                Action::Idle => {
                    self.idle.push(point);
                    (0..self.dispatched).try_for_each(|task| self.dispatch(point, task))?;
                }
                _ => self.follow(context, point)?,
            }
            while self.dispatched < self.steps.queues.len() {
                for index in 0..self.idle.len() {
                    self.dispatch(self.idle[index], self.dispatched)?;
                }
                self.dispatched += 1;
            }
        }
        program.assertions.iter().try_for_each(|node| self.steps.failure(*node).map(drop))
    }

    fn visit(&mut self, context: Context, point: PointId) -> Result<(), Excess> {
        if !self.seen.insert((context, point)) {
            return self.steps.budget.spend(4);
        }
        self.open.push_back((context, point));
        self.steps.budget.spend(16)
    }

    fn follow(&mut self, context: Context, point: PointId) -> Result<(), Excess> {
        self.leaving.resize(self.steps.points.items.len(), None);
        if self.leaving[point.index()].is_none() {
            let first = self.steps.edges.len();
            self.steps.leave(point)?;
            self.leaving[point.index()] = Some(first..self.steps.edges.len());
        }
        for index in self.leaving[point.index()].clone().unwrap_or_default() {
            let Edge { to, stack, .. } = self.steps.edges[index];
            let StackChange::Push(symbol) = stack else {
                self.visit(context, to)?;
                continue;
            };
            self.visit(to, to)?;
            let summary = self.summaries.entry(to).or_default();
            summary.callers.push((context, symbol));
            for exit in summary.exits.clone() {
                self.resume(exit, context, symbol)?;
            }
        }
        Ok(())
    }

    fn exit(&mut self, context: Context, exit: PointId) -> Result<(), Excess> {
        let summary = self.summaries.entry(context).or_default();
        summary.exits.push(exit);
        let callers = summary.callers.clone();
        callers.into_iter().try_for_each(|(caller, symbol)| self.resume(exit, caller, symbol))
    }

    fn resume(&mut self, exit: PointId, caller: Context, symbol: SymbolId) -> Result<(), Excess> {
        let to = match self.returns.get(&(exit, symbol)) {
            Some(to) => *to,
            None => {
                let to = self.steps.resume(exit, symbol)?;
                self.returns.insert((exit, symbol), to);
                to
            }
        };
        self.visit(caller, to)
    }

    fn dispatch(&mut self, idle: PointId, task: usize) -> Result<(), Excess> {
        self.steps.budget.spend(1)?;
        self.steps.dispatch(idle, task)?.map_or(Ok(()), |entry| self.visit(OUTERMOST, entry))
    }
}
