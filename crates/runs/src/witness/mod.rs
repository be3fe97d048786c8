//! A certificate's run with numbers in place of ω, which can be walked without being unrolled.
//!
//! Each node has an outline: its length in rules, and what it does to the counters and the stack.
//! The checker's own summaries and conditions come first, so a run that does not fire is refused.

mod excerpt;
mod outline;
mod pump;
mod scheme;
mod stack;
mod walker;

use pvas_certificate::{
    Aim, Argument, Certificate, Evaluator, Linear, Node, NodeId, Proof, Rejection, Run, Schemes,
};
use pvas_model::{Int, Machine, System, Target};

use crate::counts::{self, Finite, Goal};
pub use excerpt::Stretch;
use outline::Outlines;
pub use pump::{Phase, Pump, Stage};
pub use walker::{Snapshot, Walker};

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
    /// No scheme can be run from the model's own initial values: its formula is negative there.
    #[error("the certificate has no such run from the model's own initial values")]
    NoScheme,
}

/// A proof that holds a run.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// A run with repeat counts.
    Run(&'a Run),
    /// Runs with parameters.
    Schemes(&'a Schemes),
}

impl<'a> Source<'a> {
    /// The run of a proof, if it has one.
    pub fn of(proof: &'a Proof) -> Option<Source<'a>> {
        match proof {
            Proof::Run(run) => Some(Source::Run(run)),
            Proof::Query(Argument::Visit(visit)) => Some(Source::Run(&visit.run)),
            Proof::Schemes(schemes) => Some(Source::Schemes(schemes)),
            _ => None,
        }
    }

    /// Those of a certificate: first the ones that pump, then the others, each kind latest first.
    pub fn all(certificate: &'a Certificate) -> Vec<Source<'a>> {
        let proofs = certificate.proofs.iter().rev();
        let mut all: Vec<Source> = proofs.filter_map(|proof| Source::of(proof)).collect();
        all.sort_by_cached_key(|source| !source.pumps());
        all
    }

    /// Whether it has a loop that repeats as often as one likes.
    pub fn pumps(self) -> bool {
        match self {
            Source::Run(run) => run.nodes.iter().any(counts::is_pump),
            Source::Schemes(schemes) => matches!(schemes.aim, Aim::Unbounded(_)),
        }
    }
}

impl<'a> From<&'a Run> for Source<'a> {
    fn from(run: &'a Run) -> Source<'a> {
        Source::Run(run)
    }
}

/// A run of a system that really fires, however long it is.
pub struct Witness<'a> {
    system: &'a System,
    outlines: Outlines,
    initial: Vec<Int>,
    pumps: Vec<Pump>,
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
    // With nothing to choose, a long run need not be evaluated again.
    if !Source::Run(run).pumps() && !first.iter().any(|value| value.is_omega()) {
        let (nodes, initial) = (run.nodes.clone(), first.iter().map(counts::number).cloned());
        return Ok(Finite { pumps: vec![false; nodes.len()], nodes, initial: initial.collect() });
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
    ///
    /// Runs with parameters begin with the model's own initial values. If they reach every value,
    /// they are unrolled for the value `rounds`.
    pub fn new(
        system: &'a System,
        run: impl Into<Source<'a>>,
        rounds: &Int,
        targets: &[Target],
    ) -> Result<Witness<'a>, WitnessError> {
        let machine = Machine::new(system).map_err(Rejection::from)?;
        if !targets.iter().all(|target| target.fits(system.states.len(), system.counters.len())) {
            return Err(Rejection::Malformed("a target is malformed").into());
        }
        let rounds = &rounds.clone().max(Int::ONE);
        let (Finite { nodes, pumps, initial }, varying) = match run.into() {
            Source::Run(run) => (finite(&machine, run, rounds, targets)?, Default::default()),
            Source::Schemes(schemes) => {
                scheme::choose(&machine, schemes, rounds, targets)?.ok_or(WitnessError::NoScheme)?
            }
        };
        let outlines = Outlines::new(machine, nodes, varying).ok_or(Rejection::TooLarge)?;
        Ok(Witness { system, pumps: pump::find(&outlines, &pumps), outlines, initial })
    }

    /// The system.
    pub fn system(&self) -> &'a System {
        self.system
    }

    /// The number of rules that the run fires.
    pub fn length(&self) -> Int {
        self.outlines.root().map_or(Int::ZERO, |root| self.outlines.whole(root, &[]).length.clone())
    }

    /// The value with which each counter begins.
    pub fn initial(&self) -> &[Int] {
        &self.initial
    }

    /// The run's nodes, with finite counts. The last is the whole run, and may not use all others.
    /// A loop that has a [`varying`](Self::varying) count says 1 here.
    pub fn nodes(&self) -> &[Node] {
        &self.outlines.nodes
    }

    /// The count of a loop, if it depends on the rounds around it. Variable 0 is the number of the
    /// outermost of those rounds, and so on inward. Rounds are numbered from 0.
    pub fn varying(&self, node: NodeId) -> Option<&Linear> {
        self.outlines.varying.get(&node).map(|it| &it.times).filter(|it| !it.terms().is_empty())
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
}
