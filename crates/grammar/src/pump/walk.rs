//! Walks a run up to the end of its first pump, and builds its tree without unrolling it.
//!
//! A level node that occurs twice is recorded once, so shared calls become shared subtrees. A loop
//! that pushes is walked for two rounds only. Take the innermost call that each round opens: the
//! tree of the first, with a hole for that of the second, is what every round but the last
//! contributes. Stacking it gives any count, and in a pump the two calls are s and t.

use pvas_certificate::{Item, Node, NodeId};
use pvas_model::{EdgeId, Int, StackOp, StateId, Value};
use rustc_hash::FxHashMap;

use super::plan::{Facts, Plan};
use super::{Frames, Result};
use crate::tree::TermId;
use crate::{Flaw, GrammarError};

/// The most steps of a walk, besides a few for each item of the run. Only nodes that leave calls
/// open are ever walked again and again.
const MAX_STEPS: usize = 4_000_000;

enum Task<'a> {
    Items(&'a [Item]),
    /// A cycle, some number of times; ω only if it gains.
    Repeat(&'a [Item], Value),
    /// Marks the innermost open call.
    Mark(Mark),
    /// Begins a blank frame.
    Record,
    /// Ends it, and appends it so many times. If it holds a node, that is remembered.
    Append(Value, Option<NodeId>),
    Stop,
}

/// What happens to the tree of a call when it is finished.
enum Mark {
    /// The call of a loop's second round: its tree is set aside, and leaves a hole.
    Second,
    /// The call of the first round, with the loop's count: its tree is stacked on the other.
    First(Value),
}

struct Call<Frame> {
    frame: Frame,
    entry: StateId,
    push: Option<EdgeId>,
    /// Those of inner loops come first.
    marks: Vec<Mark>,
}

struct Walk<'a, F: Frames> {
    plan: &'a Plan<'a>,
    frames: &'a mut F,
    tasks: Vec<Task<'a>>,
    top: Call<F::Frame>,
    below: Vec<Call<F::Frame>>,
    aside: Vec<TermId>,
    recorded: FxHashMap<(NodeId, StateId), F::Frame>,
    cut: Option<[TermId; 2]>,
}

/// The root of the tree; with a pump, also the pieces from s to t and from t down.
pub(super) fn walk<F: Frames>(
    plan: &Plan<'_>,
    frames: &mut F,
) -> Result<(TermId, Option<[TermId; 2]>)> {
    let entry = plan.machine.start();
    let top = Call { frame: frames.open(None)?, entry, push: None, marks: Vec::new() };
    let (tasks, below, aside) = (Vec::new(), Vec::new(), Vec::new());
    let recorded = FxHashMap::default();
    let mut walk = Walk { plan, frames, tasks, top, below, aside, recorded, cut: None };
    if let Some(last) = plan.run.nodes.len().checked_sub(1) {
        walk.node(NodeId::new(last))?;
    }
    let size: usize = plan.run.size();
    let mut steps = 0..MAX_STEPS + 8 * size;
    while let Some(task) = walk.tasks.pop() {
        steps.next().ok_or(GrammarError::TooLarge("the flow tree"))?;
        walk.perform(task)?;
    }
    let mut inside = None;
    loop {
        let Call { frame, push, marks, .. } = walk.leave();
        let tree = walk.frames.complete(frame, inside)?;
        let tree = walk.resolve(tree, marks)?;
        let Some(push) = push else { return Ok((tree, walk.cut)) };
        inside = Some((push, tree));
    }
}

impl<'a, F: Frames> Walk<'a, F> {
    /// Schedules `tasks`, in this order, before all others.
    fn next<const N: usize>(&mut self, tasks: [Task<'a>; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    fn facts(&self, items: &[Item]) -> Facts {
        self.plan.facts(items.iter().copied())
    }

    fn enter(&mut self, frame: F::Frame, entry: StateId, push: Option<EdgeId>) {
        let call = Call { frame, entry, push, marks: Vec::new() };
        self.below.push(std::mem::replace(&mut self.top, call));
    }

    /// Takes the innermost call off the stack. The outermost one leaves a copy.
    fn leave(&mut self) -> Call<F::Frame> {
        let copy = || Call { frame: self.top.frame.clone(), marks: Vec::new(), ..self.top };
        let caller = self.below.pop().unwrap_or_else(copy);
        std::mem::replace(&mut self.top, caller)
    }

    fn perform(&mut self, task: Task<'a>) -> Result<()> {
        match task {
            Task::Items([]) => {}
            Task::Items([first, rest @ ..]) => {
                self.tasks.extend((!rest.is_empty()).then_some(Task::Items(rest)));
                match *first {
                    Item::Edge(edge) => self.edge(edge)?,
                    Item::Node(node) => self.node(node)?,
                }
            }
            Task::Repeat(cycle, times) => self.repeat(cycle, times),
            Task::Mark(mark) => self.top.marks.push(mark),
            Task::Record => {
                let blank = self.frames.blank(&self.top.frame)?;
                self.enter(blank, self.top.entry, None);
            }
            Task::Append(times, node) => self.append(&times, node)?,
            Task::Stop => self.tasks.clear(),
        }
        Ok(())
    }

    fn edge(&mut self, id: EdgeId) -> Result<()> {
        let edge = self.plan.machine.edge(id);
        match edge.op {
            StackOp::Keep => self.frames.step(&mut self.top.frame, id),
            StackOp::Push(_) => {
                let frame = self.frames.open(Some(id))?;
                self.enter(frame, edge.to, Some(id));
                Ok(())
            }
            StackOp::Pop(_) => {
                let Call { frame, push, marks, .. } = self.leave();
                let tree = self.frames.close(frame)?;
                let tree = self.resolve(tree, marks)?;
                self.frames.call(&mut self.top.frame, [push.ok_or(Flaw::NotAParseTree)?, id], tree)
            }
        }
    }

    fn node(&mut self, id: NodeId) -> Result<()> {
        if let Some(known) = self.recorded.get(&(id, self.top.entry)) {
            return self.frames.append(&mut self.top.frame, known, &Int::ONE);
        }
        let facts = &self.plan.nodes[id.index()];
        let record = self.plan.shared[id.index()] && facts.level && !facts.pumps;
        self.tasks.extend(record.then_some(Task::Append(Value::ONE, Some(id))));
        match &self.plan.run.nodes[id.index()] {
            Node::Seq(items) => self.tasks.push(Task::Items(items)),
            Node::Loop { down, body, up, times } => self.nest([down, body, up], times),
        }
        self.tasks.extend(record.then_some(Task::Record));
        Ok(())
    }

    /// Schedules downⁿ body upⁿ, or as much of it as ends with the first pump.
    fn nest(&mut self, [down, body, up]: [&'a [Item]; 3], times: &Value) {
        use Task::{Items, Repeat};
        let [before, middle, after] = [down, body, up].map(|part| self.facts(part));
        let rounds = |part: &Facts| match times {
            Value::Omega if !part.effect.is_positive() => Value::ONE,
            _ => times.clone(),
        };
        let (downs, ups) = (rounds(&before), rounds(&after));
        if before.pumps {
            self.next([Items(down)]);
        } else if downs.is_omega() {
            self.next([Repeat(down, downs)]);
        } else if middle.pumps || after.pumps {
            let earlier = &downs + &Int::from(-1);
            self.next([Repeat(down, earlier), Items(down), Items(body), Items(up)]);
        } else if !after.pops || ups == Value::ONE {
            self.next([Repeat(down, downs), Items(body), Repeat(up, ups)]);
        } else {
            self.tasks.extend(ups.is_omega().then_some(Task::Stop));
            self.next([Items(body), Items(up), Items(up)]);
            self.two_rounds(down, ups);
        }
    }

    fn two_rounds(&mut self, cycle: &'a [Item], times: Value) {
        let [first, second] = [Mark::First(times), Mark::Second].map(Task::Mark);
        self.next([Task::Items(cycle), first, Task::Items(cycle), second]);
    }

    fn repeat(&mut self, cycle: &'a [Item], times: Value) {
        if cycle.is_empty() || times.is_zero() {
            return;
        }
        self.tasks.extend(times.is_omega().then_some(Task::Stop));
        if times == Value::ONE {
            self.next([Task::Items(cycle)]);
        } else if self.facts(cycle).level {
            self.next([Task::Record, Task::Items(cycle), Task::Append(times, None)]);
        } else {
            self.two_rounds(cycle, times);
        }
    }

    fn append(&mut self, times: &Value, node: Option<NodeId>) -> Result<()> {
        let mut blank = self.leave().frame;
        if let Value::Finite(times) = times {
            self.frames.append(&mut self.top.frame, &blank, times)?;
            self.recorded.extend(node.map(|node| ((node, self.top.entry), blank)));
            return Ok(());
        }
        // A level pump extends the tree of its own call, which is therefore t.
        let terms = F::term(&mut blank).zip(F::term(&mut self.top.frame));
        let (pump, inner) = terms.ok_or(Flaw::NotAParseTree)?;
        self.cut = Some([*pump, *inner]);
        *inner = self.frames.forest().hole_for(*inner)?;
        Ok(())
    }

    /// What stands for the finished tree of a call with these marks.
    fn resolve(&mut self, mut tree: TermId, marks: Vec<Mark>) -> Result<TermId> {
        let forest = self.frames.forest();
        for mark in marks.into_iter().rev() {
            let Mark::First(times) = mark else {
                self.aside.push(tree);
                tree = forest.hole_for(tree)?;
                continue;
            };
            let inner = self.aside.pop().ok_or(Flaw::NotAParseTree)?;
            if let Value::Finite(times) = times {
                tree = forest.plug(tree, &(times - Int::ONE), inner)?;
            } else {
                self.cut = Some([tree, inner]);
                tree = forest.hole_for(tree)?;
            }
        }
        Ok(tree)
    }
}
