//! Scaled runs: lower bounds, pumps and covering runs for large constants, from small ones.
//!
//! The exact table solves the model with its large constants made small. The cycles of its best
//! runs are then repeated as often as the real constants allow. On a model without large constants
//! that still finds pumps which the table does not see: those that must pass tests, or feed each other.

use pvas_certificate::{Proof, Quantity, Subject};
use pvas_linear::{Goal, Meter, Sample, replay, stretch};
use pvas_model::{Int, Machine, Value};
use rustc_hash::FxHashSet;

use super::pace::{Pace, open_quantities};
use super::samples::Samples;
use crate::data::table::{Policy, Witness};
use crate::race::{Lane, Work};

/// The size to which units are scaled, and the cap of the table. Without a cap, a table may follow
/// an endless descent and never see what comes after the returns.
const TRIALS: [(i32, Option<i32>); 12] = [
    (4, None),
    (12, None),
    (4, Some(8)),
    (24, None),
    (3, None),
    (4, Some(16)),
    (7, None),
    (12, Some(48)),
    (4, Some(64)),
    (36, None),
    (60, None),
    (120, None),
];
/// The facts of a small table in the first sweep, and in the last.
const FACTS: [usize; 2] = [1 << 11, 1 << 21];
/// The work for one way of stretching one sample.
const BUDGET: usize = 1 << 23;

type Method = fn(&Sample, &Goal, &Subject<'_>, &mut Meter<'_>) -> pvas_linear::Work<Option<Proof>>;

const METHODS: [Method; 3] = [
    |sample, goal, subject, meter| stretch(sample, true, goal, subject, meter),
    replay,
    |sample, goal, subject, meter| stretch(sample, false, goal, subject, meter),
];

struct Search<'l, 'a> {
    pace: Pace<'l, 'a>,
    /// Each sample with the quantity for which it has been tried.
    tried: FxHashSet<(Sample, Option<Quantity>)>,
}

pub(crate) fn run(lane: &mut Lane<'_>) -> Work {
    let task = lane.task;
    let mut search = Search { pace: Pace::begin(lane)?, tried: FxHashSet::default() };
    let scale = search.pace.scale.clone();
    let is_scaled = !scale.is_empty() || task.system.counters.iter().any(|it| it.open);
    let mut trials = TRIALS.to_vec();
    trials.retain(|(size, _)| is_scaled || *size == TRIALS[0].0);
    // Without large constants the other tables go just as far, so only short runs are of use.
    let last = if is_scaled { FACTS[1] } else { 16 * FACTS[0] };
    let (mut from, mut facts) = (64, FACTS[0]);
    while facts <= last && !trials.is_empty() {
        for (size, cap) in std::mem::take(&mut trials) {
            search.pace.tick(50 * task.machine.edge_count())?;
            let (system, targets) = scale.shrink(task.system, task.targets(), size);
            let Ok(machine) = Machine::new(&system) else { continue };
            let policy = cap.map_or(Policy::Exact, |cap| Policy::Clamp(cap.into()));
            let mut samples = Samples::new(&system, &machine, &targets, policy, &search.pace);
            // Early runs are short, and often show the pattern already.
            let mut stage = if (size, cap) == TRIALS[0] { from } else { facts };
            while stage <= facts && !samples.is_closed {
                samples.grow(stage, &mut search.pace)?;
                stage *= if samples.covers.is_empty() { 2 } else { 1 };
                search.harvest(&mut samples)?;
            }
            trials.extend((!samples.is_closed).then_some((size, cap)));
            search.pace.lane.holds(0);
        }
        (from, facts) = (2 * facts, 4 * facts);
    }
    Ok(())
}

impl Search<'_, '_> {
    /// Stretches the best runs that a small table has so far.
    fn harvest(&mut self, samples: &mut Samples<'_>) -> Work {
        let task = self.pace.lane.task;
        for (fact, position) in std::mem::take(&mut samples.covers) {
            if let Some(sample) = samples.take(&Witness::Fact(fact), None, &mut self.pace)? {
                self.attempt(&sample, None, || Some(Goal::Target(position)))?;
            }
        }
        let pumps = std::mem::take(&mut samples.pumps);
        for of in open_quantities(task) {
            let goal = || {
                let Value::Finite(known) = task.known().lower(of).clone() else { return None };
                open_quantities(task).contains(&of).then(|| Goal::Most(of, known + Int::ONE))
            };
            for witness in samples.best(of).iter().chain(&pumps) {
                if goal().is_some()
                    && let Some(sample) = samples.take(witness, Some(of), &mut self.pace)?
                {
                    self.attempt(&sample, Some(of), goal)?;
                }
            }
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        sample: &Sample,
        of: Option<Quantity>,
        goal: impl Fn() -> Option<Goal>,
    ) -> Work {
        if of.is_some() && !self.tried.insert((sample.clone(), of)) {
            return Ok(());
        }
        let subject = self.pace.lane.task.subject();
        for method in METHODS {
            let Some(goal) = goal() else { break };
            if let Ok(Some(proof)) =
                self.pace.within(BUDGET, |meter| method(sample, &goal, &subject, meter))?
            {
                self.pace.lane.attempt(proof)?;
            }
        }
        Ok(())
    }
}
