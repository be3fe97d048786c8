//! A sample with unknown counts, which an integer program fills in.

use pvas_certificate::{Aim, Knowledge, Linear, Proof, Quantity, Scheme, Schemes, Step, Subject};
use pvas_model::{CounterId, Int, Machine, Value};
use pvas_runs::Counts;

use super::cycles::offer;
use super::sample::{Goal, Sample};
use super::steps::{plain_run, recounted, value};
use crate::exact::{Optimum, Point, maximize, prove_schemes};
use crate::{Meter, Work};

/// The most unknown counts in a sketch.
const UNKNOWNS: usize = 96;

/// A scheme whose counts and open initial values are unknowns, from variable `1 + 2d` on.
pub(super) struct Sketch {
    scheme: Scheme,
    unknowns: std::ops::Range<usize>,
    conditions: Vec<Linear>,
    /// The last values: the counters, then the height.
    values: Vec<Linear>,
}

/// Makes an unknown, at least 1, of each count that is not in a round, and offers further loops.
fn loosened(
    machine: &Machine,
    mut steps: Vec<Step>,
    fresh: &mut impl FnMut() -> Linear,
    meter: &mut Meter<'_>,
) -> Work<Vec<Step>> {
    for step in &mut steps {
        if let Step::Loop(it) = step {
            it.times = fresh() + &Int::ONE;
            it.body = loosened(machine, std::mem::take(&mut it.body), fresh, meter)?;
        }
    }
    offer(machine, steps, fresh, meter)
}

impl Sketch {
    /// The sketch of a sample. Folded, its loops may also be repeated less often than in the
    /// sample; unfolded, cycles that hold loops can be repeated too.
    pub fn new(
        machine: &Machine,
        sample: &Sample,
        is_folded: bool,
        varied: &[CounterId],
        meter: &mut Meter<'_>,
    ) -> Work<Option<Sketch>> {
        let steps =
            if is_folded { sample.folded(machine, Counts::Kept, meter)? } else { sample.plain() };
        let mut unknowns = 1 + 2 * machine.dimension()..1 + 2 * machine.dimension();
        let mut fresh = || {
            unknowns.end += 1;
            Linear::variable(unknowns.end - 1)
        };
        let is_open =
            |id: &CounterId| machine.greatest_initial(*id).is_omega() && !varied.contains(id);
        let initial =
            machine.counters().filter(is_open).map(|id| (id, fresh() + machine.least_initial(id)));
        let scheme = Scheme {
            initial: initial.collect(),
            steps: loosened(machine, steps, &mut fresh, meter)?,
        };
        meter(200 * unknowns.len() * (machine.dimension() + 4))?;
        let trace =
            (unknowns.len() <= UNKNOWNS).then(|| scheme.follow(machine, varied, unknowns.end).ok());
        Ok(trace.flatten().map(|trace| Sketch {
            conditions: strongest(trace.conditions),
            values: trace.values,
            scheme,
            unknowns,
        }))
    }

    fn total(&self) -> Linear {
        Linear::new(self.unknowns.clone().map(|it| (it, Int::ONE)).collect(), Int::ZERO)
    }

    /// The counts that give the most of a quantity, when the varied counters have these values.
    pub fn best(
        &self,
        of: Quantity,
        least: &Int,
        given: &[(CounterId, Int)],
        meter: &mut Meter<'_>,
    ) -> Work<(Optimum, Linear)> {
        let known = |form: &Linear| {
            form.substitute(|at| match given.iter().find(|it| 1 + it.0.index() == at) {
                Some((_, value)) => value.clone().into(),
                None => Linear::variable(at),
            })
        };
        let conditions: Vec<Linear> = self.conditions.iter().map(known).collect();
        let objective = known(&self.values[of.position(self.values.len() - 1)]);
        Ok((maximize(&conditions, &objective, Some(least), meter)?, objective))
    }

    /// The scheme with a form in place of each unknown.
    pub fn filled(&self, unknown: impl Fn(usize) -> Linear) -> Scheme {
        let count = |form: &Linear| form.substitute(&unknown);
        Scheme {
            initial: self.scheme.initial.iter().map(|(id, it)| (*id, count(it))).collect(),
            steps: recounted(&self.scheme.steps, &count),
        }
    }

    fn at(&self, point: &Point) -> Proof {
        as_run(&self.filled(|it| point.at(it).into()))
    }

    fn reach(
        &self,
        goal: &Goal,
        subject: &Subject<'_>,
        meter: &mut Meter<'_>,
    ) -> Work<Option<Proof>> {
        let (of, least) = match goal {
            Goal::Most(of, least) => (*of, least),
            Goal::Target(at) => {
                let wanted = subject.targets[*at].at_least.iter();
                let met = wanted.map(|(id, least)| self.values[id.index()].clone() - least);
                let conditions: Vec<Linear> = self.conditions.iter().cloned().chain(met).collect();
                // The fewest rounds; any number of them will do.
                let fewest = self.total().negation();
                let found = maximize(&conditions, &fewest, None, meter)?;
                return Ok(if let Optimum::At(point) = found {
                    Some(self.at(&point))
                } else {
                    None
                });
            }
        };
        match self.best(of, least, &[], meter)?.0 {
            Optimum::At(point) => Ok(Some(self.at(&point))),
            Optimum::Endless(point, direction) => {
                let growing = |it| &Linear::variable(0) * &direction.at(it) + &point.at(it);
                unbounded(self.filled(growing), of, subject, meter)
            }
            Optimum::None => Ok(None),
        }
    }
}

/// The conditions without those that another implies by having the same terms and no greater constant.
fn strongest(mut conditions: Vec<Linear>) -> Vec<Linear> {
    conditions.sort_by(|a, b| a.terms().cmp(b.terms()).then_with(|| a.constant.cmp(&b.constant)));
    conditions.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
    conditions
}

/// The scheme as a plain run, with ω for each count that is not a constant.
pub(super) fn as_run(scheme: &Scheme) -> Proof {
    let mut run = plain_run(&scheme.steps);
    run.initial = scheme.initial.iter().map(|(id, it)| (*id, value(it))).collect();
    Proof::Run(run)
}

/// The proof that a scheme takes a quantity to every value: a plain pump, if that says as much.
pub(super) fn unbounded(
    scheme: Scheme,
    of: Quantity,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Option<Proof>> {
    let pump = as_run(&scheme);
    let finding = pump.check(subject, &Knowledge::new(subject));
    if finding.is_ok_and(|it| it.lower.contains(&(of, Value::Omega))) {
        return Ok(Some(pump));
    }
    alone(scheme, Aim::Unbounded(of), subject, meter)
}

/// The proof that one scheme reaches an aim.
pub(super) fn alone(
    scheme: Scheme,
    aim: Aim,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Option<Proof>> {
    let (varied, refutations) = Default::default();
    let schemes = Schemes { varied, modulus: Int::ONE, aim, runs: vec![scheme], refutations };
    Ok(prove_schemes(schemes, subject, meter)?.ok().map(Proof::Schemes))
}

/// A run to the goal that differs from the sample in how often its cycles are repeated.
pub fn stretch(
    sample: &Sample,
    is_folded: bool,
    goal: &Goal,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Option<Proof>> {
    let sketch = Sketch::new(subject.machine, sample, is_folded, &[], meter)?;
    sketch.map_or(Ok(None), |sketch| sketch.reach(goal, subject, meter))
}
