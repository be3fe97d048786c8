//! Unfolds the graph over the finite data that can occur if every counter test can succeed.
//!
//! A point is explored once for each context, the entry by which its procedure was called, and
//! an exit returns only to the callers of its context. So each point and each return that a run
//! of the program passes is found, and no return is paired with a caller that cannot meet it.

mod endless;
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
use endless::{Trail, Visit};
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
    /// What the return takes off the counter of each of the call's loans.
    pub owed: DataId,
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
    callers: Vec<(Visit, SymbolId)>,
    exits: Vec<Visit>,
}

struct Search<'a> {
    steps: Steps<'a>,
    /// The node that is being expanded.
    node: NodeId,
    open: VecDeque<Visit>,
    trail: Trail,
    seen: FxHashSet<(Context, PointId)>,
    /// The edges of each point that `Steps::leave` has seen.
    leaving: Vec<Option<Range<usize>>>,
    summaries: FxHashMap<Context, Summary>,
    returns: FxHashMap<(PointId, SymbolId), PointId>,
    /// Each of these points has been offered each of the first `dispatched` tasks.
    idle: Vec<Visit>,
    dispatched: usize,
}

impl<'a> Search<'a> {
    fn new(steps: Steps<'a>) -> Search<'a> {
        Search {
            node: steps.program.start,
            steps,
            open: VecDeque::new(),
            trail: Trail::default(),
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
        self.visit(OUTERMOST, start, None, None)?;
        while let Some(visit) = self.open.pop_front() {
            self.node = self.steps.point(visit.point).node;
            if self.trail.shows_excess(visit, &self.steps) {
                return Err(Excess::Expansion);
            }
            match program.node(self.node).action {
                Action::Fail(_) => {}
                Action::Exit if visit.context != OUTERMOST => self.exit(visit)?,
                Action::Idle => {
                    self.idle.push(visit);
                    (0..self.dispatched).try_for_each(|task| self.dispatch(visit, task))?;
                }
                _ => self.follow(visit)?,
            }
            while self.dispatched < self.steps.queues.len() {
                for index in 0..self.idle.len() {
                    self.dispatch(self.idle[index], self.dispatched)?;
                }
                self.dispatched += 1;
            }
        }
        program.assertions.iter().try_for_each(|it| self.steps.failure(it.failure).map(drop))
    }

    /// `before` is the step before, or after a return the call; `exit` is where that call ended.
    fn visit(
        &mut self,
        context: Context,
        point: PointId,
        before: Option<Visit>,
        exit: Option<Visit>,
    ) -> Result<(), Excess> {
        if !self.seen.insert((context, point)) {
            return self.steps.budget.spend(4);
        }
        self.open.push_back(self.trail.record(context, point, before, exit));
        self.steps.budget.spend(16)
    }

    fn follow(&mut self, visit: Visit) -> Result<(), Excess> {
        let point = visit.point;
        self.leaving.resize(self.steps.points.items.len(), None);
        if self.leaving[point.index()].is_none() {
            let first = self.steps.edges.len();
            self.steps.leave(point)?;
            self.leaving[point.index()] = Some(first..self.steps.edges.len());
        }
        for index in self.leaving[point.index()].clone().unwrap_or_default() {
            let Edge { to, stack, .. } = self.steps.edges[index];
            let StackChange::Push(symbol) = stack else {
                self.visit(visit.context, to, Some(visit), None)?;
                continue;
            };
            self.visit(to, to, Some(visit), None)?;
            let summary = self.summaries.entry(to).or_default();
            summary.callers.push((visit, symbol));
            for exit in summary.exits.clone() {
                self.resume(exit, visit, symbol)?;
            }
        }
        Ok(())
    }

    fn exit(&mut self, exit: Visit) -> Result<(), Excess> {
        let summary = self.summaries.entry(exit.context).or_default();
        summary.exits.push(exit);
        let callers = summary.callers.clone();
        callers.into_iter().try_for_each(|(call, symbol)| self.resume(exit, call, symbol))
    }

    fn resume(&mut self, exit: Visit, call: Visit, symbol: SymbolId) -> Result<(), Excess> {
        let to = match self.returns.get(&(exit.point, symbol)) {
            Some(to) => *to,
            None => {
                let to = self.steps.resume(exit.point, symbol)?;
                self.returns.insert((exit.point, symbol), to);
                to
            }
        };
        self.visit(call.context, to, Some(call), Some(exit))
    }

    fn dispatch(&mut self, idle: Visit, task: usize) -> Result<(), Excess> {
        self.steps.budget.spend(1)?;
        let entry = self.steps.dispatch(idle.point, task)?;
        entry.map_or(Ok(()), |entry| self.visit(OUTERMOST, entry, Some(idle), None))
    }
}
