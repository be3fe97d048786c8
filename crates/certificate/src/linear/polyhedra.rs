//! The rule of polyhedra: what a closed table of polyhedra lacks is not reachable.
//!
//! A fact relates the values now to those on entry to the current call and to the initial ones.
//! If each step, push and return from a fact lands in facts, then by induction on a run: once a
//! call's entry lies in the facts of a context, so does each of its configurations until it returns.

use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp, StateId};
use serde::{Deserialize, Serialize};

use super::bound::check_varied;
use super::{Judge, Refutation, kernel};
use crate::rejection::require;
use crate::{Claim, Finding, Formula, Linear, Quantity, Rejection, Subject, Upper};

/// Contexts of facts that are polyhedra, and what is read off them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Polyhedra {
    /// The counters that may begin with any value, in order.
    pub varied: Vec<CounterId>,
    /// The contexts. Runs begin in the first.
    pub contexts: Vec<Context>,
    /// So many contexts, from the first, hold every configuration. The others serve as summaries.
    pub reached: usize,
    /// Upper bounds. Without varied counters each is a number.
    pub bounds: Vec<(Quantity, Formula)>,
    /// The positions of targets that no run reaches.
    pub excluded: Vec<usize>,
    /// One for each implication.
    pub refutations: Vec<Refutation>,
}

/// What holds during some calls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Context {
    /// The facts, in the order of their states.
    pub facts: Vec<Fact>,
    /// Where pushes lead, in the order of their edges. One that is not listed must not be enabled.
    pub calls: Vec<Callee>,
}

/// A state, and constraints on variables that [`Moment::variable`] numbers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Fact(pub StateId, pub Vec<Linear>);

/// The two contexts in which a push lands. They may be the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Callee {
    /// The push.
    pub edge: EdgeId,
    /// The context that bounds the values during the call.
    pub context: usize,
    /// The context whose facts say how the call can return.
    pub summary: usize,
}

/// A time of which a fact speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// The configuration itself.
    Now,
    /// Just after the push that began the current call; outside all calls, the run's beginning.
    Entry,
    /// The run's beginning.
    Initial,
}

impl Moment {
    /// The variable for a quantity at this moment, in a machine with `dimension` counters.
    pub fn variable(self, quantity: Quantity, dimension: usize) -> usize {
        self as usize * (dimension + 1) + quantity.position(dimension)
    }

    /// What a variable of a checked fact stands for.
    pub fn of(variable: usize, dimension: usize) -> (Moment, Quantity) {
        let moment = [Moment::Now, Moment::Entry, Moment::Initial][variable / (dimension + 1)];
        (moment, Quantity::at(variable % (dimension + 1), dimension))
    }
}

impl Context {
    /// The constraints of each fact at one state.
    pub fn at(&self, state: StateId) -> impl Iterator<Item = &[Linear]> {
        let first = self.facts.partition_point(|fact| fact.0 < state);
        self.facts[first..].iter().take_while(move |fact| fact.0 == state).map(|fact| &fact.1[..])
    }

    /// The polyhedra at one state, with their variables replaced.
    fn goals(&self, state: StateId, value: impl Fn(usize) -> Linear) -> Vec<Vec<Linear>> {
        self.at(state).map(|fact| fact.iter().map(|it| it.substitute(&value)).collect()).collect()
    }
}

/// The premises, and the guards of `edge` on values that are the variables from `first` on.
fn guarded(machine: &Machine, premises: &[Linear], edge: EdgeId, first: usize) -> Vec<Linear> {
    let guards = (machine.updates(edge).iter())
        .flat_map(|update| Linear::variable(first + update.counter.index()).guards(update));
    premises.iter().cloned().chain(guards).collect()
}

/// The counter at position `at` after `edge`, if the values before are the variables from `first` on.
fn after(machine: &Machine, edge: EdgeId, first: usize, at: usize) -> Linear {
    let (updates, before) = (machine.updates(edge), Linear::variable(first + at));
    match updates.binary_search_by_key(&at, |update| update.counter.index()) {
        Ok(found) => before.after(&updates[found]),
        Err(_) => before,
    }
}

impl Polyhedra {
    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        kernel::check(&self.refutations, subject, |judge| self.derive(subject, judge))
    }

    /// Puts each implication that the rule needs to `judge`, and returns what then follows.
    pub fn derive(
        &self,
        subject: &Subject<'_>,
        judge: &mut Judge<'_>,
    ) -> Result<Finding, Rejection> {
        let machine = subject.machine;
        self.check_ranges(subject)?;
        self.begin(machine, judge)?;
        for context in &self.contexts {
            for fact in &context.facts {
                for &edge in machine.moves(fact.0) {
                    self.follow(machine, context, &fact.1, edge, judge)?;
                }
            }
        }
        self.read_off(subject, judge)
    }

    fn check_ranges(&self, subject: &Subject<'_>) -> Result<(), Rejection> {
        let machine = subject.machine;
        check_varied(&self.varied, machine)?;
        require((1..=self.contexts.len()).contains(&self.reached), "no such context")?;
        for (at, Context { facts, calls }) in self.contexts.iter().enumerate() {
            let is_known = |term: &(usize, Int)| term.0 < 3 * (machine.dimension() + 1);
            let fits = |Fact(state, constraints): &Fact| {
                state.index() < machine.state_count()
                    && constraints.iter().flat_map(Linear::terms).all(is_known)
            };
            require(facts.iter().all(fits), "a fact names a state or variable that it lacks")?;
            let sorted = facts.is_sorted_by_key(|it| it.0) && calls.is_sorted_by_key(|it| it.edge);
            require(sorted, "facts or calls are out of order")?;
            let count = self.contexts.len();
            let allowed = if at < self.reached { self.reached } else { count };
            let fits = |call: &Callee| call.context < allowed && call.summary < count;
            require(calls.iter().all(fits), "a call leaves the contexts that it may use")?;
        }
        let bounds = self.bounds.iter().all(|(of, _)| of.fits(machine.dimension()));
        let targets = self.excluded.iter().all(|&target| target < subject.targets.len());
        require(bounds && targets, "no such counter or target")
    }

    /// Every initial configuration lies in the first context.
    fn begin(&self, machine: &Machine, judge: &mut Judge<'_>) -> Result<(), Rejection> {
        let mut premises = Vec::new();
        let mut value = |counter: CounterId| {
            let (any, least) = (Linear::variable(counter.index()), machine.least_initial(counter));
            if self.varied.binary_search(&counter).is_ok() {
                any
            } else if machine.greatest_initial(counter).is_omega() {
                premises.push(any.clone() - least);
                any
            } else {
                least.clone().into()
            }
        };
        let values: Vec<Linear> =
            machine.counters().map(&mut value).chain([Linear::default()]).collect();
        let goals = self.contexts[0].goals(machine.start(), |at| values[at % values.len()].clone());
        judge("the initial configuration lies in a fact", premises, &goals)
    }

    /// What `edge` makes of a fact lies in facts, and so does each return if it is a push.
    fn follow(
        &self,
        machine: &Machine,
        context: &Context,
        fact: &[Linear],
        edge: EdgeId,
        judge: &mut Judge<'_>,
    ) -> Result<(), Rejection> {
        let (height, width) = (machine.dimension(), machine.dimension() + 1);
        let (premises, to) = (guarded(machine, fact, edge, 0), machine.edge(edge).to);
        let StackOp::Push(symbol) = machine.edge(edge).op else {
            let goals = context.goals(to, |at| after(machine, edge, 0, at));
            return judge("a step lands in a fact", premises, &goals);
        };
        let Ok(call) = context.calls.binary_search_by_key(&edge, |call| call.edge) else {
            return judge("a push without a call is not enabled", premises, &[]);
        };
        let entered = |at: usize| match at % width {
            _ if at >= 2 * width => Linear::variable(at),
            at if at == height => Linear::variable(height) + &Int::ONE,
            at => after(machine, edge, 0, at),
        };
        let Callee { context: callee, summary, .. } = context.calls[call];
        for callee in [callee].into_iter().chain((summary != callee).then_some(summary)) {
            let goals = self.contexts[callee].goals(to, entered);
            judge("a push lands in a fact", premises.clone(), &goals)?;
        }
        // The counters before the pop are new variables, after all that a fact can name.
        let last = 3 * width;
        let leaving = |at| if at < height { Linear::variable(last + at) } else { entered(at) };
        for Fact(state, exit) in &self.contexts[summary].facts {
            for &pop in machine.pops_of(*state, symbol) {
                let exit = exit.iter().map(|it| it.substitute(leaving));
                let both: Vec<Linear> = premises.iter().cloned().chain(exit).collect();
                let goals = context.goals(machine.edge(pop).to, |at| {
                    if at < height { after(machine, pop, last, at) } else { Linear::variable(at) }
                });
                judge("a return lands in a fact", guarded(machine, &both, pop, last), &goals)?;
            }
        }
        Ok(())
    }

    /// Each fact keeps to the bounds and misses the targets.
    fn read_off(&self, subject: &Subject<'_>, judge: &mut Judge<'_>) -> Result<Finding, Rejection> {
        let dimension = subject.machine.dimension();
        let facts = || self.contexts[..self.reached].iter().flat_map(|context| &context.facts);
        let mut finding = Finding::default();
        for (of, formula) in &self.bounds {
            let value = Linear::variable(of.position(dimension));
            let goals = formula.at_least(&value, 2 * (dimension + 1), &self.varied)?;
            for fact in facts().filter(|it| *of == Quantity::Height || subject.observes(it.0)) {
                judge("a fact keeps to a bound", fact.1.clone(), &goals)?;
            }
            if self.varied.is_empty() {
                let most = formula.evaluate(|_| Int::ZERO).max(Int::ZERO);
                finding.upper.push((*of, Upper::AtMost(most)));
            } else {
                let (varied, formula) = (self.varied.clone(), formula.clone());
                finding.formulas.push(Claim::AtMostFormula(*of, varied, formula));
            }
        }
        for &position in &self.excluded {
            let target = &subject.targets[position];
            let met =
                target.at_least.iter().map(|(id, least)| Linear::variable(id.index()) - least);
            for fact in facts().filter(|it| subject.observes(it.0) && target.admits(it.0)) {
                let premises = fact.1.iter().cloned().chain(met.clone()).collect();
                judge("a fact misses a target", premises, &[])?;
            }
            finding.excluded.push(position);
        }
        Ok(finding)
    }
}
