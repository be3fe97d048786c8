//! The meaning of one action: the edges that leave a point.
//!
//! Every edge is a true step of the program wherever it can fire, so an edge too many makes the
//! system larger but never wrong.

use std::sync::Arc;

use pvas_model::{CounterId, Int, SymbolId, Update, Updates};

use super::region::cases;
use super::table::Table;
use super::{DataId, Edge, Point, PointId, StackChange, Suspended, Task};
use crate::budget::{Budget, Excess, MAX_STATES};
use crate::expr::{LocalId, Var};
use crate::graph::{Action, Checked, NodeId, Number, ProcId, Program};

type Stepped<T> = Result<T, Excess>;

/// The bound of a queue that has held two tasks at once, and may hold any number from then on.
const MANY: i64 = 2;

/// The part of the system that has been found so far.
pub struct Steps<'a> {
    pub program: &'a Program,
    pub budget: Budget,
    /// Whether the globals end in a bound on each queue: 0, 1 or `MANY`.
    tracks_queues: bool,
    pub data: Table<Arc<[i64]>>,
    pub points: Table<Point>,
    pub symbols: Table<Suspended>,
    pub tasks: Table<Task>,
    /// The counter of each task.
    pub queues: Vec<CounterId>,
    /// How many counters there are, with those of tasks with arguments.
    counters: usize,
    pub edges: Vec<Edge>,
}

/// The finite data at a point.
pub struct Values<'a> {
    pub globals: Arc<[i64]>,
    pub live: &'a [LocalId],
    locals: Arc<[i64]>,
}

impl Values<'_> {
    pub fn read(&self, variable: Var) -> i64 {
        match variable {
            Var::Global(index) => self.globals[index],
            Var::Local(local) => self.locals[self.live.binary_search(&local).expect("it is live")],
        }
    }

    /// The values, or the failure of the first that leaves its range.
    fn check(&self, all: &[Checked]) -> Stepped<Result<Vec<i64>, NodeId>> {
        let mut values = Vec::with_capacity(all.len());
        for Checked { value, ty, failure } in all {
            match ty.admit(&value.evaluate(&|variable| self.read(variable))?) {
                Some(value) => values.push(value),
                None => return failure.map(Err).ok_or(Excess::Value),
            }
        }
        Ok(Ok(values))
    }
}

impl<'a> Steps<'a> {
    pub fn new(program: &'a Program, budget: Budget, tracks_queues: bool) -> Steps<'a> {
        let mut data = Table::default();
        data.insert(Arc::from([]));
        Steps {
            program,
            budget,
            tracks_queues,
            data,
            points: Table::default(),
            symbols: Table::default(),
            tasks: Table::default(),
            queues: Vec::new(),
            counters: program.counters.len(),
            edges: Vec::new(),
        }
    }

    pub fn point(&self, id: PointId) -> Point {
        self.points.items[id.index()]
    }

    pub fn values(&self, point: Point) -> Values<'a> {
        let live = &self.program.node(point.node).live;
        Values { globals: self.load(point.globals), live, locals: self.load(point.locals) }
    }

    fn store(&mut self, values: Arc<[i64]>) -> Stepped<DataId> {
        let length = values.len();
        let (number, new) = self.data.insert(values);
        self.budget.spend(if new { 4 * length } else { length / 2 })?;
        Ok(DataId::new(number))
    }

    fn load(&self, id: DataId) -> Arc<[i64]> {
        self.data.items[id.index()].clone()
    }

    fn replace(&mut self, id: DataId, index: usize, value: i64) -> Stepped<DataId> {
        let mut values = self.load(id);
        Arc::make_mut(&mut values)[index] = value;
        self.store(values)
    }

    fn intern(&mut self, point: Point) -> Stepped<PointId> {
        let failed = matches!(self.program.node(point.node).action, Action::Fail(_));
        let (number, _) = self.points.insert(if failed { Point::bare(point.node) } else { point });
        if number < MAX_STATES { Ok(PointId::new(number)) } else { Err(Excess::Expansion) }
    }

    pub fn start(&mut self) -> Stepped<PointId> {
        let mut globals = self.program.initial.clone();
        if self.tracks_queues {
            globals.resize(globals.len() + self.program.counters.len(), 0);
        }
        let globals = self.store(globals.into())?;
        self.intern(Point { globals, ..Point::bare(self.program.start) })
    }

    pub fn failure(&mut self, node: NodeId) -> Stepped<PointId> {
        self.intern(Point::bare(node))
    }

    fn edge(
        &mut self,
        from: PointId,
        to: Point,
        updates: Vec<Update>,
        stack: StackChange,
    ) -> Stepped<PointId> {
        self.budget.spend(40 + 24 * updates.len())?;
        let to = self.intern(to)?;
        self.edges.push(Edge { from, to, updates, stack });
        Ok(to)
    }

    /// The point after `point` at `node`, where one variable may have a new value.
    fn advance(
        &mut self,
        point: Point,
        values: &Values,
        node: NodeId,
        write: Option<(Var, i64)>,
    ) -> Stepped<Point> {
        let read = |variable| match write {
            Some((written, value)) if written == variable => value,
            _ => values.read(variable),
        };
        let live = &self.program.node(node).live;
        let locals = self.store(live.iter().map(|local| read(Var::Local(*local))).collect())?;
        let globals = match write {
            Some((Var::Global(index), value)) if values.globals[index] != value => {
                self.replace(point.globals, index, value)?
            }
            _ => point.globals,
        };
        Ok(Point { node, globals, locals, ..point })
    }

    /// The first point of `callee`.
    fn enter(
        &mut self,
        callee: ProcId,
        arguments: &[i64],
        globals: DataId,
        outermost: bool,
    ) -> Stepped<Point> {
        let procedure = self.program.procedure(callee);
        let argument =
            |local| arguments[procedure.parameters.binary_search(local).expect("a parameter")];
        let locals =
            self.store(self.program.node(procedure.entry).live.iter().map(argument).collect())?;
        Ok(Point { node: procedure.entry, outermost, globals, locals })
    }

    /// Adds the edges that leave `from`, except for returns to a caller and starts of tasks.
    pub fn leave(&mut self, from: PointId) -> Stepped<()> {
        let point = self.point(from);
        let node = self.program.node(point.node);
        let values = self.values(point);
        let read = |variable| values.read(variable);
        self.budget.spend(node.action.expressions().map(|expr| 2 * expr.size()).sum())?;
        let Some(next) = node.next else {
            if matches!(node.action, Action::Exit) && point.outermost {
                let idle = Point { globals: point.globals, ..Point::bare(self.program.idle) };
                self.edge(from, idle, Vec::new(), StackChange::None)?;
            }
            return Ok(());
        };
        let go = |steps: &mut Steps, node, write, updates| {
            let to = steps.advance(point, &values, node, write)?;
            steps.edge(from, to, updates, StackChange::None).map(drop)
        };
        let checked = match values.check(node.action.checked())? {
            Ok(checked) => checked,
            Err(failure) => return go(self, failure, None, Vec::new()),
        };
        match &node.action {
            Action::Assign(variable, _) => {
                go(self, next, Some((*variable, checked[0])), Vec::new())
            }
            Action::Choose(Var::Local(local))
                if self.program.node(next).live.binary_search(local).is_err() =>
            {
                go(self, next, None, Vec::new())
            }
            Action::Choose(variable) => {
                let ty = self.program.variable(*variable).ty;
                let all = ty.values().filter(|_| !ty.is_wider(MAX_STATES as u64));
                let mut all = all.ok_or(Excess::Expansion)?;
                all.try_for_each(|value| go(self, next, Some((*variable, value)), Vec::new()))
            }
            Action::Branch { condition, otherwise } if *otherwise != Some(next) => {
                for (wanted, node) in [(true, Some(next)), (false, *otherwise)] {
                    let Some(node) = node else { continue };
                    for case in cases(condition, wanted, &read, &mut self.budget)? {
                        go(self, node, None, case)?;
                    }
                }
                Ok(())
            }
            Action::Count { counter, reset, amount } => {
                let mut updates = Updates::default();
                count(&mut updates, *counter, *reset, amount.evaluate(&read)?);
                go(self, next, None, updates.finish())
            }
            Action::Post { callee, .. } => {
                let arguments = self.store(checked.into())?;
                let task = Task { procedure: *callee, arguments };
                let bound =
                    self.bound(task).map(|it| (Var::Global(it), MANY.min(values.globals[it] + 1)));
                let task = self.task(task);
                let updates = self.queue_updates(task, Int::ONE).finish();
                go(self, next, bound, updates)
            }
            Action::Call { callee, result, loans, .. } => {
                let (mut updates, mut owed) = (Updates::default(), Vec::new());
                for loan in loans {
                    let amount = loan.amount.evaluate(&read)?;
                    owed.push(if loan.repaid { amount.to_i64().ok_or(Excess::Value)? } else { 0 });
                    count(&mut updates, loan.counter, loan.reset, amount);
                }
                let owed = self.store(owed.into())?;
                let unknown = result.map(|result| (Var::Local(result), 0));
                let locals = self.advance(point, &values, next, unknown)?.locals;
                let caller =
                    Suspended { call: point.node, outermost: point.outermost, locals, owed };
                let symbol = SymbolId::new(self.symbols.insert(caller).0);
                let entry = self.enter(*callee, &checked, point.globals, false)?;
                self.edge(from, entry, updates.finish(), StackChange::Push(symbol)).map(drop)
            }
            _ => go(self, next, None, Vec::new()),
        }
    }

    /// Adds the edge that returns from `exit` to the caller `symbol`.
    pub fn resume(&mut self, exit: PointId, symbol: SymbolId) -> Stepped<PointId> {
        let (point, caller) = (self.point(exit), self.symbols.items[symbol.index()]);
        let call = self.program.node(caller.call);
        let node = call.next.expect("a call is followed by a node");
        let mut locals = caller.locals;
        if let Some(result) = call.action.written()
            && let Ok(index) = self.program.node(node).live.binary_search(&result)
        {
            locals = self.replace(locals, index, self.load(point.locals)[0])?;
        }
        let to = Point { node, outermost: caller.outermost, globals: point.globals, locals };
        let mut updates = Updates::default();
        for (loan, owed) in call.action.loans().iter().zip(&*self.load(caller.owed)) {
            updates.change(loan.counter, -Int::from(*owed));
        }
        self.edge(exit, to, updates.finish(), StackChange::Pop(symbol))
    }

    /// Adds the edge that starts the task with this number from `idle`, unless its queue is
    /// known to be empty.
    pub fn dispatch(&mut self, idle: PointId, number: usize) -> Stepped<Option<PointId>> {
        let (task, mut globals) = (self.tasks.items[number], self.point(idle).globals);
        match self.bound(task).map(|index| (index, self.load(globals)[index])) {
            Some((_, 0)) => return Ok(None),
            Some((index, 1)) => globals = self.replace(globals, index, 0)?,
            _ => {}
        }
        let mut updates = self.queue_updates(number, -Int::ONE);
        let mut arguments = self.load(task.arguments).to_vec();
        let parameters = &self.program.procedure(task.procedure).parameters;
        for (parameter, argument) in parameters.iter().zip(&mut arguments) {
            if let Some(index) = self.program.locals[parameter.index()].number {
                let Number { counter, origin, direction, .. } = &self.program.numbers[index];
                let distance = &Int::from(std::mem::take(argument)) - origin;
                count(&mut updates, *counter, true, direction * &distance);
            }
        }
        let entry = self.enter(task.procedure, &arguments, globals, true)?;
        self.edge(idle, entry, updates.finish(), StackChange::None).map(Some)
    }

    /// Where among the globals the bound on the queue of `task` stands.
    fn bound(&self, task: Task) -> Option<usize> {
        self.tracks_queues.then(|| self.program.globals.len() + self.total_queue(task).index())
    }

    fn total_queue(&self, task: Task) -> CounterId {
        self.program.procedure(task.procedure).queue.expect("a posted procedure has a queue")
    }

    /// The number of `task`. One with arguments gets a counter of its own.
    fn task(&mut self, task: Task) -> usize {
        let (number, new) = self.tasks.insert(task);
        if new && task.arguments == DataId::EMPTY {
            self.queues.push(self.total_queue(task));
        } else if new {
            self.queues.push(CounterId::new(self.counters));
            self.counters += 1;
        }
        number
    }

    fn queue_updates(&self, task: usize, amount: Int) -> Updates {
        let (own, total) = (self.queues[task], self.total_queue(self.tasks.items[task]));
        let mut updates = Updates::default();
        if own != total {
            updates.change(total, amount.clone());
        }
        updates.change(own, amount);
        updates
    }
}

fn count(updates: &mut Updates, counter: CounterId, reset: bool, amount: Int) {
    if reset {
        updates.reset(counter);
    }
    updates.change(counter, amount);
}
