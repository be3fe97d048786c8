//! Replaces each ω in a run by a number with which the run really fires.
//!
//! The same count for all loops usually does. If not, the run is rebuilt from its end to its
//! beginning, with the least value that the rest needs of each counter. A loop that raises a
//! counter without bound repeats until it meets that demand. A loop that needs ω of a counter only
//! adds to the demand, which an earlier loop or an open initial value then meets.
//!
//! All rounds of a loop get the same inner counts. That can fail only if a round resets a counter
//! that it both needs ω of and raises without bound; the result is then an error, not a wrong run.

use std::borrow::Cow;
use std::slice;

use pvas_certificate::{Evaluator, Item, Node, NodeId, Rejection, Run, Summary, Transfer};
use pvas_model::{CounterId, Int, Machine, Target, Value};

use crate::{MOST_BITS, WitnessError};

/// How many more nodes than the run itself has may be made of it.
const SPARE_NODES: usize = 200_000;

/// A run without ω that fires from `initial`.
pub(crate) struct Finite<'a> {
    pub nodes: Cow<'a, [Node]>,
    /// For each node, whether it was a loop with a count of ω.
    pub pumps: Vec<bool>,
    pub initial: Vec<Int>,
}

pub(crate) fn is_pump(node: &Node) -> bool {
    matches!(node, Node::Loop { times: Value::Omega, .. })
}

/// The number in a field of a transfer that has no ω.
pub(crate) fn number(value: &Value) -> &Int {
    value.finite().expect("a run without ω has finite transfers")
}

/// `run` with each ω-loop repeated at least `rounds` times, ending in one of `targets` if it can.
pub(crate) fn choose<'a>(
    machine: &Machine,
    run: &'a Run,
    rounds: &Int,
    targets: &[Target],
) -> Result<Finite<'a>, WitnessError> {
    let first = run.initial_values(machine)?;
    let open = Evaluator::of(machine, &run.nodes)?;
    let mut last = first.clone();
    let mut state = machine.start();
    if let Some(summary) = open.last() {
        if summary.from != state {
            return Err(Rejection::Disconnected.into());
        }
        state = summary.to;
        for (counter, transfer) in &summary.counters {
            last[counter.index()] = transfer.apply(*counter, &first[counter.index()])?;
        }
    }
    let mut goal = vec![Int::ZERO; machine.dimension()];
    let met = targets.iter().find(|target| target.is_met(state, |id| last[id.index()].clone()));
    for (counter, least) in met.iter().flat_map(|target| &target.at_least) {
        goal[counter.index()] = least.clone();
    }

    let pumps: Vec<bool> = run.nodes.iter().map(is_pump).collect();
    let looping = pumps.contains(&true);
    // Without a loop, it is the open initial values that grow with the rounds.
    let extra = if looping || met.is_some() { Int::ZERO } else { rounds.clone() };
    let start = |evaluator: &Evaluator| initial(machine, evaluator, &first, &goal, &extra);
    if !looping {
        let initial = start(&open).ok_or(WitnessError::NoCounts)?;
        return Ok(Finite { nodes: Cow::Borrowed(&run.nodes), pumps, initial });
    }

    let mut nodes = run.nodes.clone();
    for node in &mut nodes {
        if let Node::Loop { times: times @ Value::Omega, .. } = node {
            *times = rounds.clone().into();
        }
    }
    if let Some(initial) = Evaluator::of(machine, &nodes).ok().and_then(|it| start(&it)) {
        return Ok(Finite { nodes: Cow::Owned(nodes), pumps, initial });
    }
    let mut builder = Builder::new(machine, &run.nodes, open, nodes, rounds, goal.clone())?;
    builder.rebuild()?;
    let initial = start(&builder.made).ok_or(WitnessError::NoCounts)?;
    Ok(Finite { nodes: Cow::Owned(builder.nodes), pumps: builder.pumps, initial })
}

/// Initial values from which the evaluator's last node fires and ends at `goal` or above.
fn initial(
    machine: &Machine,
    evaluator: &Evaluator,
    first: &[Value],
    goal: &[Int],
    extra: &Int,
) -> Option<Vec<Int>> {
    let value = |counter: CounterId| {
        let identity = Transfer::IDENTITY;
        let transfer = evaluator.last().map_or(&identity, |last| last.transfer(counter));
        let goal = &goal[counter.index()];
        let value = first[counter.index()].finite().cloned().unwrap_or_else(|| {
            before(transfer, &Int::ONE, goal).max(machine.least_initial(counter).clone()) + extra
        });
        transfer.apply(counter, &value.clone().into()).ok()?.at_least(goal).then_some(value)
    };
    machine.counters().map(value).collect()
}

/// The least value from which `times` rounds of `transfer` end at `after` or above. With a falling
/// effect and several rounds, `after` must be at least the need of one round.
fn before(transfer: &Transfer, times: &Int, after: &Int) -> Int {
    let need = number(&transfer.need).clone();
    match transfer.reset {
        Some(_) => need,
        None => need.max(after - number(&transfer.effect) * times),
    }
}

/// A node that is being rebuilt, from its last item to its first.
struct Frame {
    node: NodeId,
    parts: [Vec<Item>; 3],
    times: Int,
    /// The part under way, and how many of its items are still to do.
    part: usize,
    left: usize,
}

struct Builder<'a, 'm> {
    original: &'a [Node],
    /// The summaries of the original nodes.
    open: Evaluator<'m>,
    /// Whether an original node has an ω-loop inside.
    has_omega: Vec<bool>,
    /// The latest finite version of each original node.
    latest: Vec<Option<NodeId>>,
    /// The new run. It begins with a stand-in for each original node, so that ids carry over.
    nodes: Vec<Node>,
    pumps: Vec<bool>,
    made: Evaluator<'m>,
    rounds: &'a Int,
    demand: Vec<Int>,
}

impl<'a, 'm> Builder<'a, 'm> {
    fn new(
        machine: &'m Machine,
        original: &'a [Node],
        open: Evaluator<'m>,
        mut nodes: Vec<Node>,
        rounds: &'a Int,
        demand: Vec<Int>,
    ) -> Result<Self, Rejection> {
        let mut has_omega: Vec<bool> = Vec::with_capacity(original.len());
        let mut made = Evaluator::new(machine);
        for (node, stand_in) in original.iter().zip(&mut nodes) {
            let inside = |item| matches!(item, Item::Node(id) if has_omega[id.index()]);
            let omega = is_pump(node) || node.items().any(inside);
            has_omega.push(omega);
            if omega {
                // Nothing refers to it, but it has to be a valid node.
                let mut edges = machine.edges().map(|(id, _)| Node::Seq(vec![Item::Edge(id)]));
                let valid = edges.find(|node| made.add(node).is_ok());
                *stand_in = valid.ok_or(Rejection::Unmatched)?;
            } else {
                made.add(stand_in)?;
            }
        }
        let (latest, pumps) = (vec![None; nodes.len()], vec![false; nodes.len()]);
        Ok(Builder { original, open, has_omega, latest, nodes, pumps, made, rounds, demand })
    }

    fn rebuild(&mut self) -> Result<(), WitnessError> {
        let root = NodeId::new(self.original.len() - 1);
        let mut frames = vec![self.enter(root)?];
        while let Some(frame) = frames.last_mut() {
            if frame.left > 0 {
                frame.left -= 1;
                let item = &mut frame.parts[frame.part][frame.left];
                if let Item::Node(id) = *item
                    && self.has_omega[id.index()]
                {
                    let Some(done) = self.reusable(id) else {
                        frames.push(self.enter(id)?);
                        continue;
                    };
                    *item = Item::Node(done);
                }
                self.pass(slice::from_ref(item), &Int::ONE)?;
                continue;
            }
            if frame.part != 1 && frame.times > Int::ONE {
                self.pass(&frame.parts[frame.part], &(&frame.times - Int::ONE))?;
            }
            if frame.part > 0 {
                frame.part -= 1;
                self.begin_part(frame)?;
            } else if let Some(frame) = frames.pop() {
                let done = self.finish(frame)?;
                if let Some(parent) = frames.last_mut() {
                    parent.parts[parent.part][parent.left] = Item::Node(done);
                }
            }
        }
        Ok(())
    }

    /// Whether `version` of `node` meets the demand on each counter that `node` raises without
    /// bound. If `node` needs ω of a counter, the demand on it is left to what comes earlier.
    fn meets_demand(&self, node: NodeId, version: &Summary) -> bool {
        self.open.summary(node).counters.iter().all(|(counter, transfer)| {
            let base = if transfer.reset.is_some() { &Value::ZERO } else { &transfer.need };
            let reached = base + &version.transfer(*counter).effect;
            !transfer.effect.is_omega() || reached.at_least(&self.demand[counter.index()])
        })
    }

    fn reusable(&self, node: NodeId) -> Option<NodeId> {
        self.latest[node.index()].filter(|&done| self.meets_demand(node, self.made.summary(done)))
    }

    fn enter(&mut self, node: NodeId) -> Result<Frame, WitnessError> {
        let (parts, times) = match &self.original[node.index()] {
            Node::Seq(items) => ([Vec::new(), items.clone(), Vec::new()], Value::ONE),
            Node::Loop { down, body, up, times } => {
                ([down.clone(), body.clone(), up.clone()], times.clone())
            }
        };
        let times = match times {
            Value::Finite(times) => times,
            Value::Omega => self.count(node, &parts)?,
        };
        let mut frame = Frame { node, parts, times, part: 2, left: 0 };
        self.begin_part(&mut frame)?;
        Ok(frame)
    }

    /// The least count with which an ω-loop needs no more than it does for large counts, and
    /// meets the demand. Both only get easier as the count grows.
    fn count(&mut self, node: NodeId, parts: &[Vec<Item>; 3]) -> Result<Int, Rejection> {
        let two = Int::from(2);
        let (mut low, mut high) = (self.rounds - Int::ONE, self.rounds.clone());
        while !self.suffices(node, parts, &high) {
            if high.bits() > MOST_BITS {
                return Err(Rejection::TooLarge);
            }
            (low, high) = (high.clone(), high * &two);
        }
        while &high - &low > Int::ONE {
            let middle = (&low + &high).div_floor(&two);
            let side = if self.suffices(node, parts, &middle) { &mut high } else { &mut low };
            *side = middle;
        }
        Ok(high)
    }

    fn suffices(&mut self, node: NodeId, parts: &[Vec<Item>; 3], times: &Int) -> bool {
        let [down, body, up] = parts.clone();
        let tried = self.open.add(&Node::Loop { down, body, up, times: times.clone().into() });
        let Ok(tried) = tried.map(|id| self.open.summary(id)) else { return false };
        let mut large = self.open.summary(node).counters.iter();
        large.all(|(counter, transfer)| tried.transfer(*counter).need <= transfer.need)
            && self.meets_demand(node, tried)
    }

    /// Begins a part. One that repeats must leave enough for its own next round.
    fn begin_part(&mut self, frame: &mut Frame) -> Result<(), Rejection> {
        frame.left = frame.parts[frame.part].len();
        if frame.part != 1 && frame.times > Int::ONE {
            for (counter, transfer) in self.open.transfers(&frame.parts[frame.part])? {
                if let (Value::Finite(need), Value::Omega) = (transfer.need, transfer.effect) {
                    let demand = &mut self.demand[counter.index()];
                    *demand = need.max(demand.clone());
                }
            }
        }
        Ok(())
    }

    /// Moves the demand back across `times` rounds of finite items.
    fn pass(&mut self, items: &[Item], times: &Int) -> Result<(), Rejection> {
        for (counter, transfer) in self.made.transfers(items)? {
            let demand = &mut self.demand[counter.index()];
            *demand = before(&transfer, times, demand);
        }
        Ok(())
    }

    fn finish(&mut self, frame: Frame) -> Result<NodeId, WitnessError> {
        if self.nodes.len() > 2 * self.original.len() + SPARE_NODES {
            return Err(WitnessError::NoCounts);
        }
        let [down, body, up] = frame.parts;
        let node = if down.is_empty() {
            Node::Seq(body)
        } else {
            Node::Loop { down, body, up, times: frame.times.into() }
        };
        let id = self.made.add(&node).map_err(|fault| match fault {
            Rejection::TooLarge => fault.into(),
            _ => WitnessError::NoCounts,
        })?;
        self.nodes.push(node);
        self.pumps.push(is_pump(&self.original[frame.node.index()]));
        self.latest[frame.node.index()] = Some(id);
        Ok(id)
    }
}
