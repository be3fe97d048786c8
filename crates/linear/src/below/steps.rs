//! The steps of schemes: their effects, and their likeness to plain runs.

use pvas_certificate::{Item, Linear, Loop, Node, Quantity, Round, Run, Step};
use pvas_model::{EdgeId, Int, Machine, StackOp, Value};

/// The deepest nest of loops that is taken from a run.
const DEEPEST: usize = 64;

/// What an edge does to the height.
pub(super) fn rise(machine: &Machine, edge: EdgeId) -> i32 {
    match machine.edge(edge).op {
        StackOp::Keep => 0,
        StackOp::Push(_) => 1,
        StackOp::Pop(_) => -1,
    }
}

/// Fires an edge on the counters and the height, and lists by how much each guard holds.
pub(super) fn advance(machine: &Machine, edge: EdgeId, values: &mut [Int], slacks: &mut Vec<Int>) {
    for update in machine.updates(edge) {
        let value = &mut values[update.counter.index()];
        slacks.push(&*value - &update.need);
        slacks.extend(update.limit.as_ref().map(|limit| limit - &*value));
        *value = if update.reset { update.effect.clone() } else { &*value + &update.effect };
    }
    values[machine.dimension()] += &rise(machine, edge).into();
}

/// For each counter and the height, whether an edge tests it from above.
pub(super) fn tested(machine: &Machine) -> Vec<bool> {
    let mut tested = vec![false; machine.dimension() + 1];
    for update in machine.edges().flat_map(|(id, _)| machine.updates(id)) {
        tested[update.counter.index()] |= update.limit.is_some();
    }
    tested
}

/// A round with these steps and this change of each quantity.
pub(super) fn shifted(steps: Vec<Step>, changes: Vec<Int>) -> Round {
    let dimension = changes.len() - 1;
    let moved = changes.into_iter().enumerate().filter(|it| !it.1.is_zero());
    Round { steps, shift: moved.map(|(at, by)| (Quantity::at(at, dimension), by)).collect() }
}

/// The round of steps with constant counts. It shifts nothing that it resets.
pub(super) fn round(machine: &Machine, steps: Vec<Step>) -> Round {
    fn add(machine: &Machine, steps: &[Step], times: &Int, sums: &mut [Option<Int>]) {
        for step in steps {
            match step {
                Step::Edge(edge) => {
                    let updates = machine.updates(*edge).iter();
                    let effects =
                        updates.map(|it| (it.counter.index(), it.effect.clone(), it.reset));
                    let height = (machine.dimension(), rise(machine, *edge).into(), false);
                    for (at, effect, reset) in effects.chain([height]) {
                        sums[at] =
                            sums[at].take().filter(|_| !reset).map(|sum| sum + effect * times);
                    }
                }
                Step::Loop(it) => {
                    add(machine, &it.body, times, sums);
                    for part in [&it.down, &it.up] {
                        add(machine, &part.steps, &(times * &it.times.constant), sums);
                    }
                }
            }
        }
    }
    let mut sums = vec![Some(Int::ZERO); machine.dimension() + 1];
    add(machine, &steps, &Int::ONE, &mut sums);
    shifted(steps, sums.into_iter().map(Option::unwrap_or_default).collect())
}

pub(super) fn looped(times: Linear, down: Round, body: Vec<Step>, up: Round) -> Step {
    Step::Loop(Box::new(Loop { times, down, body, up }))
}

/// The steps of a run without ω, unless its loops are nested too deeply.
pub(super) fn tree(machine: &Machine, run: &Run) -> Option<Vec<Step>> {
    fn of(machine: &Machine, run: &Run, items: &[Item], depth: usize) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        let part = |items: &[Item]| of(machine, run, items, depth.checked_sub(1)?);
        for item in items {
            match item {
                Item::Edge(edge) => steps.push(Step::Edge(*edge)),
                Item::Node(id) => match &run.nodes[id.index()] {
                    Node::Seq(items) => steps.extend(part(items)?),
                    Node::Loop { down, body, up, times } => {
                        let (down, up) = (round(machine, part(down)?), round(machine, part(up)?));
                        steps.push(looped(times.finite()?.clone().into(), down, part(body)?, up));
                    }
                },
            }
        }
        Some(steps)
    }
    let whole: Vec<Item> = run.nodes.last().into_iter().flat_map(Node::items).collect();
    of(machine, run, &whole, DEEPEST)
}

/// The steps with `count` applied to each count, and without the loops that it makes 0 or 1.
pub(super) fn recounted(steps: &[Step], count: &impl Fn(&Linear) -> Linear) -> Vec<Step> {
    let mut result = Vec::new();
    for step in steps {
        let Step::Loop(it) = step else {
            result.push(step.clone());
            continue;
        };
        let part =
            |it: &Round| Round { steps: recounted(&it.steps, count), shift: it.shift.clone() };
        let (times, body) = (count(&it.times), recounted(&it.body, count));
        match times.constant.to_i64().filter(|_| times.terms().is_empty()) {
            Some(0) => result.extend(body),
            Some(1) => result.extend([part(&it.down).steps, body, part(&it.up).steps].concat()),
            _ => result.push(looped(times, part(&it.down), body, part(&it.up))),
        }
    }
    result
}

/// The steps as a plain run, with ω for each count that is not a constant.
pub(super) fn plain_run(steps: &[Step]) -> Run {
    fn items(steps: &[Step], run: &mut Run) -> Vec<Item> {
        let item = |step: &Step| match step {
            Step::Edge(edge) => Item::Edge(*edge),
            Step::Loop(it) => {
                let [down, body, up] =
                    [&it.down.steps, &it.body, &it.up.steps].map(|it| items(it, run));
                run.add(Node::Loop { down, body, up, times: value(&it.times) })
            }
        };
        steps.iter().map(item).collect()
    }
    let mut run = Run::default();
    let whole = items(steps, &mut run);
    if !whole.is_empty() {
        run.add(Node::Seq(whole));
    }
    run
}

/// A constant as itself, and any other form as ω.
pub(super) fn value(form: &Linear) -> Value {
    if form.terms().is_empty() { form.constant.clone().into() } else { Value::Omega }
}
