//! A certificate's run with numbers in place of ω, which can be walked without being unrolled.
//!
//! Each node has an outline: its length in rules, and what it does to the counters and the stack.
//! The outlines come from the checker's own summaries, so a run that does not fire is refused.

mod excerpt;
mod pump;
mod stack;
mod walker;

use pvas_certificate::{
    Certificate, Evaluator, Item, Node, NodeId, Proof, Rejection, Run, Transfer,
};
use pvas_model::{CounterId, Int, Machine, StackOp, StateId, System, Target};
use rustc_hash::FxHashMap;

use crate::counts::{self, Finite, Goal};
pub use excerpt::Stretch;
pub use pump::{Phase, Pump, Stage};
use stack::{Growth, Stack};
pub use walker::{Snapshot, Walker};

/// How many of the symbols that a node leaves on the stack are remembered.
const KEPT_SYMBOLS: usize = 64;
/// The most binary digits in the length of a run.
const MOST_BITS: u64 = 130_000;
/// The most work for the counts of one run, in units of roughly ten nanoseconds.
const MOST_WORK: usize = 1 << 31;

/// Why a run cannot be unrolled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WitnessError {
    /// The run is not a run of this system, or its numbers are too large.
    #[error("the certificate cannot be unrolled: {0}")]
    Rejected(#[from] Rejection),
    /// Its loops feed each other in a way for which no counts were found.
    #[error("the certificate cannot be unrolled: no repeat counts were found for its loops")]
    NoCounts,
}

/// The runs of a certificate: first those with a pump, then the others, each kind latest first.
pub fn runs(certificate: &Certificate) -> Vec<&Run> {
    let all = certificate.proofs.iter().rev().filter_map(|proof| match &**proof {
        Proof::Run(run) => Some(run),
        _ => None,
    });
    let mut runs: Vec<&Run> = all.collect();
    runs.sort_by_cached_key(|run| !run.nodes.iter().any(counts::is_pump));
    runs
}

/// What a node, or one round of a loop, does as a whole.
struct Outline {
    length: Int,
    to: StateId,
    counters: Vec<(CounterId, Transfer)>,
    growth: Growth,
}

/// A run of a system that really fires, however long it is.
pub struct Witness<'a> {
    system: &'a System,
    machine: Machine,
    nodes: Vec<Node>,
    initial: Vec<Int>,
    outlines: Vec<Outline>,
    /// For each loop, one round of its first and of its second cycle.
    rounds: FxHashMap<NodeId, [Outline; 2]>,
    pumps: Vec<Pump>,
}

/// The three lists of a node without ω, and how often the first and the last repeat.
fn parts(node: &Node) -> ([&[Item]; 3], &Int) {
    static ONCE: Int = Int::ONE;
    match node {
        Node::Seq(items) => ([&[], items, &[]], &ONCE),
        Node::Loop { down, body, up, times } => ([down, body, up], counts::number(times)),
    }
}

/// `run` with each ω-loop repeated at least `rounds` times, ending in one of `targets` if it can.
fn finite(
    machine: &Machine,
    run: &Run,
    rounds: &Int,
    targets: &[Target],
) -> Result<Finite, WitnessError> {
    let first = run.initial_values(machine)?;
    let (mut last, mut state) = (first.clone(), machine.start());
    if let Some(summary) = Evaluator::of(machine, &run.nodes)?.last() {
        if summary.from != state {
            return Err(Rejection::Disconnected.into());
        }
        state = summary.to;
        for (counter, transfer) in &summary.counters {
            last[counter.index()] = transfer.apply(*counter, &first[counter.index()])?;
        }
    }
    let met = targets.iter().find(|target| target.is_met(state, |id| last[id.index()].clone()));
    let mut left = MOST_WORK;
    let mut tick =
        |work| left.checked_sub(work).map(|rest| left = rest).ok_or(WitnessError::NoCounts);
    let anywhere = Target::default();
    let goal = Goal { machine, first: &first, target: met.unwrap_or(&anywhere), rounds };
    let mut finite = goal.choose(&run.nodes, &mut tick)?.ok_or(WitnessError::NoCounts)?;
    // Without a loop, it is the open initial values that grow with the rounds.
    if met.is_none() && !finite.pumps.contains(&true) {
        let open = finite.initial.iter_mut().zip(&first).filter(|it| it.1.is_omega());
        open.for_each(|(value, _)| *value += rounds);
    }
    Ok(finite)
}

impl<'a> Witness<'a> {
    /// Unrolls `run` with `rounds` rounds (at least 1) of each ω-loop. A loop repeats more often
    /// if what follows needs that, or if it takes more to end in one of `targets`.
    pub fn new(
        system: &'a System,
        run: &'a Run,
        rounds: &Int,
        targets: &[Target],
    ) -> Result<Witness<'a>, WitnessError> {
        let machine = Machine::new(system).map_err(Rejection::from)?;
        if !targets.iter().all(|target| target.fits(system.states.len(), system.counters.len())) {
            return Err(Rejection::Malformed("a target is malformed").into());
        }
        let finite = finite(&machine, run, &rounds.clone().max(Int::ONE), targets)?;
        let mut witness = Witness {
            system,
            machine,
            nodes: finite.nodes,
            initial: finite.initial,
            outlines: Vec::new(),
            rounds: FxHashMap::default(),
            pumps: Vec::new(),
        };
        witness.outline()?;
        witness.pumps = witness.find_pumps(&finite.pumps);
        Ok(witness)
    }

    /// The system.
    pub fn system(&self) -> &'a System {
        self.system
    }

    /// The number of rules that the run fires.
    pub fn length(&self) -> Int {
        self.outlines.last().map_or(Int::ZERO, |root| root.length.clone())
    }

    /// The value with which each counter begins.
    pub fn initial(&self) -> &[Int] {
        &self.initial
    }

    /// The run's nodes, with finite counts. The last is the whole run, and may not use all others.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The pumps, in the run's order.
    pub fn pumps(&self) -> &[Pump] {
        &self.pumps
    }

    /// A walker at the beginning.
    pub fn walk(&self) -> Walker<'_> {
        Walker::new(self)
    }

    /// The configuration after `position` steps, or the last if the run is shorter.
    pub fn at(&self, position: &Int) -> Snapshot {
        let mut walker = self.walk();
        walker.jump_to(position);
        walker.snapshot()
    }

    /// The last configuration.
    pub fn end(&self) -> Snapshot {
        self.at(&self.length())
    }

    fn root(&self) -> Option<NodeId> {
        self.nodes.len().checked_sub(1).map(NodeId::new)
    }

    fn length_of(&self, items: &[Item]) -> Int {
        let length = |item: &Item| match *item {
            Item::Edge(edge) => self.machine.rule(edge).map_or(Int::ZERO, |_| Int::ONE),
            Item::Node(node) => self.outlines[node.index()].length.clone(),
        };
        items.iter().map(length).sum()
    }

    /// The stack after `items`, from an empty one. Pops from below only count in the height.
    fn stack_of(&self, items: &[Item]) -> Stack {
        let mut stack = Stack::default();
        for item in items {
            match *item {
                Item::Node(node) => stack.grow(&self.outlines[node.index()].growth, &Int::ONE),
                Item::Edge(edge) => match self.machine.edge(edge).op {
                    StackOp::Keep => {}
                    StackOp::Push(symbol) => stack.push(symbol),
                    StackOp::Pop(_) => stack.pop(Int::ONE),
                },
            }
        }
        stack
    }

    fn outline(&mut self) -> Result<(), Rejection> {
        let mut evaluator = Evaluator::new(&self.machine);
        for node in self.nodes.iter() {
            let id = evaluator.add(node)?;
            let to = evaluator.summary(id).to;
            let ([down, body, up], times) = parts(node);
            let (mut length, mut stack) = (self.length_of(body), self.stack_of(body));
            if !down.is_empty() {
                // All that a round pushes by itself is kept, since the second cycle may pop it.
                let mut round = |items: &[Item]| {
                    let growth = self.stack_of(items).growth(KEPT_SYMBOLS.max(items.len()));
                    let counters = evaluator.transfers(items)?;
                    Ok::<_, Rejection>(Outline {
                        length: self.length_of(items),
                        to,
                        counters,
                        growth,
                    })
                };
                let (down, up) = (round(down)?, round(up)?);
                length += &((&down.length + &up.length) * times);
                let between = stack.growth(KEPT_SYMBOLS);
                stack = Stack::default();
                stack.grow(&down.growth, times);
                stack.grow(&between, &Int::ONE);
                stack.grow(&up.growth, times);
                self.rounds.insert(id, [down, up]);
            }
            if length.bits() > MOST_BITS {
                return Err(Rejection::TooLarge);
            }
            let counters = evaluator.summary(id).counters.clone();
            self.outlines.push(Outline {
                length,
                to,
                counters,
                growth: stack.growth(KEPT_SYMBOLS),
            });
        }
        Ok(())
    }
}
