//! Turns an expansion into a named system, and merges its straight-line code.
//!
//! A point is merged into the next when a step without any effect is its only way out and the
//! next point's only way in. Runs reach the two with exactly the same counters and stacks, so no
//! question about either changes its answer. A step into a failure is never merged: the state
//! before it holds the values with which the statement fails.

use std::ops::Range;

use pvas_model::{Counter, Int, Rule, StateId, System, Target};

use crate::expand::{DataId, Edge, Expansion, Point, PointId, StackChange, Task};
use crate::graph::{Action, Failure, Node, NodeId, Program};
use crate::places::distinct;
use crate::source_map::SourceMap;

pub fn emit(mut program: Program, mut expansion: Expansion) -> (System, SourceMap) {
    ensure_failure(&mut program, &mut expansion);
    let merged_into = merges(&program, &expansion);
    let States { points, inner, state_of } = states(&program, &expansion.points, &merged_into);

    let mut system = System { counters: program.counters.clone(), ..System::default() };
    let mut queues = vec![None; system.counters.len()];
    for procedure in &program.procedures {
        if let Some(queue) = procedure.queue {
            queues[queue.index()] = Some((procedure.name.clone(), DataId::EMPTY));
        }
    }
    for (task, _) in expansion.tasks.iter().filter(|(task, _)| task.arguments != DataId::EMPTY) {
        let name = task_name(&program, *task, &expansion.data[task.arguments.index()]);
        system.counters.push(Counter::new(format!("pending({name})"), Int::ZERO));
        queues.push(Some((name, task.arguments)));
    }

    let line = |node: NodeId| program.node(node).span.line;
    system.symbols = distinct(expansion.symbols.iter().map(|it| format!("call:{}", line(it.call))));

    let mut failures: Vec<(usize, StateId)> = (points.iter().enumerate())
        .filter(|(_, point)| is_failure(&program, **point))
        .map(|(index, point)| (program.node(point.node).span.start, StateId::new(index)))
        .collect();
    failures.sort();
    system.targets =
        failures.iter().map(|(_, state)| Target::new(Some(*state), Vec::new())).collect();

    for Edge { from, to, updates, stack } in expansion.edges {
        if merged_into[from.index()].is_some() {
            continue;
        }
        let mut node = expansion.points[from.index()].node;
        let (from, to_state) = (state_of[from.index()], state_of[to.index()]);
        let mut rule = Rule { from, to: to_state, updates, ..Rule::default() };
        // A return is shown at its call, and the start of a task at its first statement.
        match stack {
            StackChange::Push(symbol) => rule.push.push(symbol),
            StackChange::Pop(symbol) => {
                rule.pop = Some(symbol);
                node = expansion.symbols[symbol.index()].call;
            }
            StackChange::None if node == program.idle => node = expansion.points[to.index()].node,
            StackChange::None => {}
        }
        rule.line = line(node);
        system.rules.push(rule);
    }
    let Expansion { data, symbols, tasks, .. } = expansion;
    let (has_tasks, is_split) = (!tasks.is_empty(), false);
    let map = SourceMap { program, data, points, inner, is_split, symbols, queues, has_tasks };
    system.states = map.state_names(map.inner.len());
    (system, map)
}

fn is_failure(program: &Program, point: Point) -> bool {
    matches!(program.node(point.node).action, Action::Fail(_))
}

/// Gives a program that cannot fail a target that no rule leads to, so that asking whether it
/// can fail has an answer.
fn ensure_failure(program: &mut Program, expansion: &mut Expansion) {
    if expansion.points.iter().any(|point| is_failure(program, *point)) {
        return;
    }
    let &Node { procedure, span, .. } = program.node(program.idle);
    let action = Action::Fail(Failure { line: span.line, message: "the program fails".into() });
    expansion.points.push(Point::bare(program.add(action, procedure, span)));
}

/// For each point, the next one if the two are merged. The start counts as a way in, and every
/// point with an edge is reached from it, so merges form no cycle.
fn merges(program: &Program, Expansion { points, edges, .. }: &Expansion) -> Vec<Option<PointId>> {
    let (mut ways_in, mut ways_out) = (vec![0u32; points.len()], vec![0u32; points.len()]);
    ways_in[0] = 1;
    for edge in edges {
        ways_in[edge.to.index()] += 1;
        ways_out[edge.from.index()] += 1;
    }
    let mut merged_into = vec![None; points.len()];
    for Edge { from, to, updates, stack } in edges {
        let idle = updates.is_empty() && *stack == StackChange::None;
        let straight = ways_out[from.index()] == 1 && ways_in[to.index()] == 1;
        if idle && straight && !is_failure(program, points[to.index()]) {
            merged_into[from.index()] = Some(*to);
        }
    }
    merged_into
}

struct States {
    /// The point of each state, and then of each inner state.
    points: Vec<Point>,
    inner: Vec<Range<usize>>,
    state_of: Vec<StateId>,
}

/// One state for each chain of merged points: it stands for the last, and the others are its
/// inner states. The first point of a chain was found before the others, since it is their only
/// way in.
fn states(program: &Program, all: &[Point], merged_into: &[Option<PointId>]) -> States {
    let own = merged_into.iter().filter(|next| next.is_none()).count();
    let (mut points, mut passed, mut inner) = (Vec::new(), Vec::new(), Vec::new());
    let mut state_of = vec![None; all.len()];
    for first in 0..all.len() {
        if state_of[first].is_some() {
            continue;
        }
        let (mut index, before) = (first, passed.len());
        state_of[index] = Some(StateId::new(points.len()));
        while let Some(next) = merged_into[index] {
            passed.push(all[index]);
            index = next.index();
            state_of[index] = state_of[first];
        }
        passed.extend(program.node(all[index].node).spins.then_some(all[index]));
        points.push(all[index]);
        inner.push(own + before..own + passed.len());
    }
    points.append(&mut passed);

    // A line that no run comes to still needs a state for targets to name, and so does a procedure.
    let mut has_point = vec![false; program.nodes.len()];
    all.iter().for_each(|point| has_point[point.node.index()] = true);
    for (index, node) in program.nodes.iter().enumerate() {
        if !has_point[index] && node.starts.is_some() {
            points.push(Point::bare(NodeId::new(index)));
        }
    }
    points.extend(program.procedures.iter().map(|procedure| Point::bare(procedure.entry)));
    States { points, inner, state_of: state_of.into_iter().flatten().collect() }
}

fn task_name(program: &Program, task: Task, arguments: &[i64]) -> String {
    let procedure = program.procedure(task.procedure);
    let shown: Vec<String> = (procedure.parameters.iter().zip(arguments))
        .map(|(parameter, value)| match &program.locals[parameter.index()] {
            forgotten if forgotten.name.is_empty() => "_".into(),
            parameter => program.datum(parameter.ty, *value).to_string(),
        })
        .collect();
    format!("{}({})", procedure.name, shown.join(", "))
}
