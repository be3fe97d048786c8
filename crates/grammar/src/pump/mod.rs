//! From a run with a pump to a flow tree with s and t.

mod grammar_frames;
mod plan;
mod system_frames;
mod walk;

use pvas_certificate::Run;
use pvas_model::{CounterId, EdgeId, Grammar, Int, Machine, System, Value};

use crate::error::well_formed;
use crate::tree::{Forest, TermId};
use crate::{FlowCertificate, FlowTree, GrammarError};
use grammar_frames::GrammarFrames;
use plan::Plan;
use system_frames::SystemFrames;

type Result<T> = std::result::Result<T, GrammarError>;

/// How the edges of a run make the nodes of a parse tree, one open call at a time.
trait Frames {
    /// What one open call has derived so far.
    type Frame: Clone;

    fn forest(&mut self) -> &mut Forest;

    /// The frame that `push` opens, or without one the frame of the empty stack.
    fn open(&mut self, push: Option<EdgeId>) -> Result<Self::Frame>;

    /// Extends `frame` by an edge that keeps the stack.
    fn step(&mut self, frame: &mut Self::Frame, edge: EdgeId) -> Result<()>;

    /// Extends `frame` by a push, the tree of the call, and a pop.
    fn call(&mut self, frame: &mut Self::Frame, edges: [EdgeId; 2], callee: TermId) -> Result<()>;

    /// The tree of a call that returns.
    fn close(&mut self, frame: Self::Frame) -> Result<TermId>;

    /// A tree for a call that the run leaves open, perhaps inside a further push with its tree.
    fn complete(&mut self, frame: Self::Frame, inside: Option<(EdgeId, TermId)>) -> Result<TermId>;

    /// A frame that records what follows `frame` at its level. It may follow any frame that was
    /// opened in the same state and has come to the same state.
    fn blank(&mut self, frame: &Self::Frame) -> Result<Self::Frame>;

    /// Extends `frame` by what a blank frame recorded, `times` times.
    fn append(&mut self, frame: &mut Self::Frame, blank: &Self::Frame, times: &Int) -> Result<()>;

    /// The one term that holds all of `frame`, where loops within a call can exist.
    fn term(frame: &mut Self::Frame) -> Option<&mut TermId>;

    fn finish(self) -> (Grammar, Forest);
}

impl FlowCertificate {
    /// The certificate for the first loop of `run` that makes the one counter of `system` grow for
    /// ever. Its grammar is the part of [`to_grammar`](crate::to_grammar) that the tree uses.
    ///
    /// ```
    /// # use pvas_certificate::{Item, Node, Run};
    /// # use pvas_grammar::{FlowCertificate, Part};
    /// # use pvas_model::{EdgeId, Value};
    /// // Without weights and with a goal of 0, three steps lead to a loop that adds 1.
    /// let system = pvas_families::subset_sum(&[], &0.into());
    /// let edge = |number| Item::Edge(EdgeId(number));
    /// let mut run = Run::default();
    /// let pump = run.add(Node::repeat(vec![edge(3)], Value::Omega));
    /// run.add(Node::Seq(vec![edge(0), edge(1), edge(2), pump]));
    /// let certificate = FlowCertificate::of_system(&system, &run)?;
    /// assert_eq!(certificate.s().label(certificate.grammar()), "d0_to_open");
    /// assert_eq!(certificate.word(Part::V).sum, 1.into());
    /// # Ok::<(), pvas_grammar::GrammarError>(())
    /// ```
    pub fn of_system(system: &System, run: &Run) -> Result<FlowCertificate> {
        let machine = Machine::new(system)?;
        certify(&machine, run, SystemFrames::new(system, &machine))
    }

    /// Likewise for a run of the system of `grammar`, over the grammar's own nonterminals. Calls
    /// that the run leaves open are completed by shallowest trees.
    pub fn of_grammar(grammar: &Grammar, run: &Run) -> Result<FlowCertificate> {
        well_formed(grammar)?;
        let (system, origins) = grammar.to_system_with_origins();
        certify(&Machine::new(&system)?, run, GrammarFrames::new(grammar, &origins))
    }
}

impl FlowTree {
    /// The flow tree of a run of the system of `grammar`, with the greatest values that the flow
    /// conditions allow. If the run derives a whole word, the root's output is its last value.
    /// Loops that repeat for ever are cut short.
    pub fn of_run(grammar: &Grammar, run: &Run) -> Result<FlowTree> {
        well_formed(grammar)?;
        let (system, origins) = grammar.to_system_with_origins();
        tree(&Machine::new(&system)?, run, GrammarFrames::new(grammar, &origins))
    }

    /// Likewise for a run of `system`, over the part of [`to_grammar`](crate::to_grammar) that the
    /// tree uses. The root's output is the run's last value.
    pub fn of_system_run(system: &System, run: &Run) -> Result<FlowTree> {
        let machine = Machine::new(system)?;
        tree(&machine, run, SystemFrames::new(system, &machine))
    }
}

fn tree(machine: &Machine, run: &Run, frames: impl Frames) -> Result<FlowTree> {
    match convert(&Plan::new(machine, run)?, frames)? {
        (tree, Some([pump, inner])) => Ok(FlowCertificate::join(tree, pump, inner)?.tree().clone()),
        (tree, None) => Ok(tree.check().map(|()| tree)?),
    }
}

fn certify(machine: &Machine, run: &Run, frames: impl Frames) -> Result<FlowCertificate> {
    let plan = Plan::new(machine, run)?;
    if !plan.nodes.last().is_some_and(|node| node.pumps) {
        return Err(GrammarError::NoPump);
    }
    let (tree, cut) = convert(&plan, frames)?;
    let [pump, inner] = cut.ok_or(GrammarError::NoPump)?;
    FlowCertificate::join(tree, pump, inner)
}

/// The unchecked tree of a run. With a pump it has a hole at s, and the two pieces for that hole.
fn convert(plan: &Plan<'_>, mut frames: impl Frames) -> Result<(FlowTree, Option<[TermId; 2]>)> {
    let (root, cut) = walk::walk(plan, &mut frames)?;
    let (grammar, forest) = frames.finish();
    let least = plan.machine.least_initial(CounterId(0)).clone();
    let input = match plan.run.initial_values(plan.machine).map_err(plan::misfit)?.remove(0) {
        Value::Finite(value) => value,
        // Enough for every leaf of the tree.
        Value::Omega => {
            let pieces = [root].into_iter().chain(cut.into_iter().flatten());
            least + pieces.map(|piece| forest.ample(piece)).sum::<Int>()
        }
    };
    Ok((FlowTree { grammar, forest, root, input }, cut))
}
