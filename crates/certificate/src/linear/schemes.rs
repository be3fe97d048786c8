//! The rule of schemes: runs whose counts are linear in some parameters.
//!
//! Following a scheme gives its last values, and linear conditions under which it can be run. The
//! kernel then confirms that, for all parameters in question, some scheme can be run and reaches
//! the aim. A loop is followed once, for a round with any number `i`: that is an induction. Its
//! conditions are linear in `i`, so each needs to hold only in the first or the last round.

use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp, StateId, Value};
use serde::{Deserialize, Serialize};

use super::bound::check_varied;
use super::{Judge, Refutation, kernel};
use crate::rejection::require;
use crate::run::Shape;
use crate::{Claim, Finding, Formula, Linear, Quantity, Rejection, Subject};

/// The deepest nest of loops. The JSON reader takes little more.
const MAX_DEPTH: usize = 24;

/// Schemes that reach an aim between them.
///
/// With `d` counters, variable 0 is the value to reach, `1 + c` the initial value of a varied
/// counter `c`, and `1 + d + c` that value divided by `modulus`, rounded down. From `1 + 2d` on
/// come the numbers of the rounds around a step, from 0, the outermost first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Schemes {
    /// The counters that may begin with any value, in order. With any, the aim is a formula.
    pub varied: Vec<CounterId>,
    /// At least 1.
    pub modulus: Int,
    /// What is reached.
    pub aim: Aim,
    /// The runs.
    pub runs: Vec<Scheme>,
    /// One for each minimum of the aim's formula, or else one.
    pub refutations: Vec<Refutation>,
}

/// What [`Schemes`] reach.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Aim {
    /// This value or more. Without varied counters it is a number.
    AtLeast(Quantity, Formula),
    /// Every value.
    Unbounded(Quantity),
    /// The target at this position.
    Target(usize),
}

/// A run from an initial configuration, with parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    /// Initial values for `>=` counters that are not varied. Others begin at their least.
    pub initial: Vec<(CounterId, Linear)>,
    /// The steps.
    pub steps: Vec<Step>,
}

/// One part of a scheme. In JSON an edge is a number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// A loop.
    Loop(Box<Loop>),
    /// One edge.
    #[serde(untagged)]
    Edge(EdgeId),
}

/// `down` repeated, then `body`, then `up` repeated as often, with the stack as in a
/// [`Node`](crate::Node). Each of the two counts its rounds from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Loop {
    /// The count, which may be 0.
    pub times: Linear,
    /// A cycle of the control graph.
    pub down: Round,
    /// What lies between the two cycles.
    pub body: Vec<Step>,
    /// A cycle, or nothing.
    pub up: Round,
}

/// What a loop repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Round {
    /// The steps of one round.
    pub steps: Vec<Step>,
    /// What each round adds, where it is not 0. It may add more to what no edge tests from above.
    pub shift: Vec<(Quantity, Int)>,
}

/// Where a scheme leads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The last state.
    pub state: StateId,
    /// The last values, or less on what no edge tests from above: the counters, then the height.
    pub values: Vec<Linear>,
    /// Where these hold, the scheme can be run.
    pub conditions: Vec<Linear>,
}

struct Follower<'a> {
    machine: &'a Machine,
    /// Whether an edge tests the quantity from above. If none does, a greater value does no harm.
    tested: Vec<bool>,
    /// The loops around the present step.
    depth: usize,
    trace: Trace,
}

impl Follower<'_> {
    /// Follows `steps`, whose counts may name the variables below `next`.
    fn steps(&mut self, steps: &[Step], next: usize) -> Result<Shape, Rejection> {
        let mut shape = Shape::default();
        for step in steps {
            match step {
                Step::Edge(edge) => self.edge(*edge, &mut shape)?,
                Step::Loop(it) => {
                    self.depth += 1;
                    require(self.depth <= MAX_DEPTH, "its loops are nested too deeply")?;
                    self.count(&it.times, next)?;
                    self.trace.conditions.push(it.times.clone());
                    let down = self.rounds(&it.down, &it.times, next)?;
                    let body = self.steps(&it.body, next)?;
                    let up = self.rounds(&it.up, &it.times, next)?;
                    self.depth -= 1;
                    let whole = Shape::of_loop([&down, &body, &up])?;
                    whole.ends.map(|(from, to)| shape.go(from, to)).transpose()?;
                    if !whole.is_level()? {
                        shape.seal();
                    }
                }
            }
        }
        Ok(shape)
    }

    fn count(&self, form: &Linear, next: usize) -> Result<(), Rejection> {
        require(form.terms().iter().all(|it| it.0 < next), "a count names an unknown variable")
    }

    fn edge(&mut self, id: EdgeId, shape: &mut Shape) -> Result<(), Rejection> {
        require(id.index() < self.machine.edge_count(), "no such edge")?;
        let (edge, Trace { values, conditions, .. }) = (self.machine.edge(id), &mut self.trace);
        shape.go(edge.from, edge.to)?;
        shape.apply(edge.op)?;
        for update in self.machine.updates(id) {
            let value = &mut values[update.counter.index()];
            conditions.extend(value.guards(update));
            *value = std::mem::take(value).after(update);
        }
        values[self.machine.dimension()].constant += &Int::from(match edge.op {
            StackOp::Keep => 0,
            StackOp::Push(_) => 1,
            StackOp::Pop(_) => -1,
        });
        Ok(())
    }

    /// Follows the round whose number is the variable `index`, and then leaps past all `times`.
    fn rounds(&mut self, round: &Round, times: &Linear, index: usize) -> Result<Shape, Rejection> {
        let dimension = self.machine.dimension();
        require(round.shift.iter().all(|(of, _)| of.fits(dimension)), "no such counter")?;
        let (first, kept) = (self.trace.values.clone(), self.trace.conditions.len());
        let after = |rounds: &Linear| {
            let mut values = first.clone();
            for (of, shift) in &round.shift {
                let value = &mut values[of.position(dimension)];
                *value = &*value + &(rounds * shift);
            }
            values
        };
        self.trace.values = after(&Linear::variable(index));
        let shape = self.steps(&round.steps, index + 1)?;
        let Trace { values, conditions, .. } = &mut self.trace;
        let promised = after(&(Linear::variable(index) + &Int::ONE));
        for (at, (value, promised)) in values.iter().zip(&promised).enumerate() {
            if value != promised {
                conditions.push(value - promised);
                conditions.extend(self.tested[at].then(|| promised - value));
            }
        }
        for condition in &mut conditions[kept..] {
            let falls = condition.coefficient(index).is_negative();
            let worst = if falls { times.clone() - &Int::ONE } else { Linear::default() };
            *condition = condition
                .substitute(|at| if at == index { worst.clone() } else { Linear::variable(at) });
        }
        *values = after(times);
        Ok(shape)
    }
}

impl Scheme {
    /// Follows the scheme. Its counts may name the variables below `parameters`, and the rounds
    /// are numbered by those from there on. A varied counter `c` begins with variable `1 + c`.
    pub fn follow(
        &self,
        machine: &Machine,
        varied: &[CounterId],
        parameters: usize,
    ) -> Result<Trace, Rejection> {
        let mut tested = vec![false; machine.dimension() + 1];
        for update in machine.edges().flat_map(|(id, _)| machine.updates(id)) {
            tested[update.counter.index()] |= update.limit.is_some();
        }
        let least = machine.counters().map(|id| machine.least_initial(id).clone().into());
        let values = least.chain([Linear::default()]).collect();
        let trace = Trace { state: machine.start(), values, conditions: Vec::new() };
        let mut follower = Follower { machine, tested, depth: 0, trace };
        for (counter, value) in &self.initial {
            follower.count(value, parameters)?;
            let is_open = counter.index() < machine.dimension()
                && machine.greatest_initial(*counter).is_omega();
            require(is_open, "its run begins with a value that is not initial")?;
            follower.trace.conditions.push(value.clone() - machine.least_initial(*counter));
            follower.trace.values[counter.index()] = value.clone();
        }
        for counter in varied {
            follower.trace.values[counter.index()] = Linear::variable(1 + counter.index());
        }
        let shape = follower.steps(&self.steps, parameters)?;
        shape.is_level()?;
        match shape.ends {
            Some((from, _)) if from != machine.start() => return Err(Rejection::Disconnected),
            Some((_, to)) => follower.trace.state = to,
            None => {}
        }
        let mut seen = rustc_hash::FxHashSet::default();
        follower.trace.conditions.retain(|it| {
            (it.constant.is_negative() || it.terms().iter().any(|term| term.1.is_negative()))
                && seen.insert(it.clone())
        });
        Ok(follower.trace)
    }
}

impl Schemes {
    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        kernel::check(&self.refutations, subject, |judge| self.derive(subject, judge))
    }

    /// The polyhedron of parameters with which `run` can be run and reaches the aim.
    pub fn reach(&self, run: &Scheme, subject: &Subject<'_>) -> Result<Vec<Linear>, Rejection> {
        let dimension = subject.machine.dimension();
        let Trace { state, values, mut conditions } =
            run.follow(subject.machine, &self.varied, 1 + 2 * dimension)?;
        let is_seen = match &self.aim {
            Aim::AtLeast(of, _) | Aim::Unbounded(of) => {
                require(of.fits(dimension), "no such counter")?;
                conditions.push(&values[of.position(dimension)] - &Linear::variable(0));
                *of == Quantity::Height || subject.observes(state)
            }
            Aim::Target(at) => {
                let target =
                    subject.targets.get(*at).ok_or(Rejection::Malformed("no such target"))?;
                let met =
                    target.at_least.iter().map(|(id, least)| values[id.index()].clone() - least);
                conditions.extend(met);
                subject.observes(state) && target.admits(state)
            }
        };
        require(is_seen, "a scheme ends in a state that does not count")?;
        Ok(conditions)
    }

    /// Puts each implication that the rule needs to `judge`, and returns what then follows.
    pub fn derive(
        &self,
        subject: &Subject<'_>,
        judge: &mut Judge<'_>,
    ) -> Result<Finding, Rejection> {
        let (dimension, varied) = (subject.machine.dimension(), &self.varied);
        check_varied(varied, subject.machine)?;
        require(self.modulus.is_positive() && !self.runs.is_empty(), "no modulus or no run")?;
        let mut goals = Vec::new();
        for run in &self.runs {
            if (subject.interrupt)() {
                return Err(Rejection::Interrupted);
            }
            goals.push(self.reach(run, subject)?);
        }
        let (mut finding, mut regions) = (Finding::default(), vec![Vec::new()]);
        match &self.aim {
            Aim::AtLeast(of, formula) => {
                regions = formula.at_least(&Linear::variable(0), 1, varied)?;
                if varied.is_empty() {
                    finding.lower.push((*of, formula.evaluate(|_| Int::ZERO).into()));
                } else {
                    let claim = Claim::AtLeastFormula(*of, varied.clone(), formula.clone());
                    finding.formulas.push(claim);
                }
            }
            _ if !varied.is_empty() => return Err(Rejection::Malformed("its aim is no formula")),
            Aim::Unbounded(of) => finding.lower.push((*of, Value::Omega)),
            Aim::Target(at) => finding.covered = Some(*at),
        }
        for mut premises in regions {
            for counter in varied {
                let quotient = Linear::variable(1 + dimension + counter.index());
                let rest = &Linear::variable(1 + counter.index()) - &(&quotient * &self.modulus);
                premises.extend([(rest.clone() - &self.modulus).negation(), rest]);
            }
            judge("a scheme can be run and reaches its aim", premises, &goals)?;
        }
        Ok(finding)
    }
}
