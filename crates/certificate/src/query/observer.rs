//! The observer rule: a condition is reachable just when a larger system can cover its target.
//!
//! That system has the model's rules, and may leave them at any time to test the condition. It
//! pops the top of the stack if that matters, and then passes guards: one after another for `All`,
//! side by side for `Any`. A sum of several counters gets two more counters, which follow its
//! positive and its negative part. The test lowers both together, which keeps their difference,
//! until guards can read it. So every rule for targets and stacks serves for conditions too.

use std::sync::Arc;

use pvas_model::{
    Condition, Counter, CounterId, Int, Rule, StateId, Sum, SymbolId, System, Target, Updates,
    opposite,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Thesis, check_form};
use crate::rejection::require;
use crate::{Certificate, Claim, Proof, Rejection, Subject};

/// The most rules, updates and parts of conditions that go into the tests.
const MOST_PARTS: usize = 5_000_000;

/// Proofs about the system that tests a condition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Observer {
    /// The condition.
    pub goal: Arc<Condition>,
    /// Whether the proofs show that the target is coverable, or that it is not.
    pub is_reached: bool,
    /// The proofs.
    pub proofs: Vec<Arc<Proof>>,
}

struct Builder<'a> {
    model: &'a System,
    system: System,
    /// The rules that leave each state.
    leaving: Vec<Vec<&'a Rule>>,
    /// The first of the two counters of each sum.
    followers: FxHashMap<Sum, CounterId>,
    /// The state from which each test leads to the target.
    tests: FxHashMap<Condition, StateId>,
    parts: usize,
}

impl Builder<'_> {
    fn spend(&mut self, parts: usize) -> Result<(), Rejection> {
        self.parts += parts;
        require(self.parts <= MOST_PARTS, "the test of its condition is too large")
    }

    fn state(&mut self) -> StateId {
        self.system.states.push(format!("test {}", self.system.states.len()));
        StateId::new(self.system.states.len() - 1)
    }

    fn rule(&mut self, from: StateId, to: StateId, updates: &mut Updates) {
        self.system.rules.push(Rule { from, to, updates: updates.finish(), ..Rule::default() });
    }

    /// What `condition` asks of the counters in this state and with this top, without any `Not`.
    fn residue(&mut self, condition: &Condition, state: StateId, top: SymbolId) -> Condition {
        let guards = |rule: &Rule| {
            let is_ready = rule.from == state && rule.pop.is_none_or(|symbol| symbol == top);
            let each = rule.updates.iter().filter(|_| is_ready).flat_map(|update| {
                let least = |it: Int| Condition::AtLeast(vec![(update.counter, Int::ONE)], it);
                let below = update.limit.as_ref().map(|it| least(it + Int::ONE).negated());
                update
                    .need
                    .is_positive()
                    .then(|| least(update.need.clone()))
                    .into_iter()
                    .chain(below)
            });
            Condition::join(true, each.chain([Condition::constant(is_ready)]))
        };
        self.parts += 1;
        match condition {
            Condition::AtLeast(sum, least) if sum.is_empty() => {
                Condition::constant(!least.is_positive())
            }
            Condition::AtLeast(..) => condition.clone(),
            Condition::At(states) => Condition::constant(states.binary_search(&state).is_ok()),
            Condition::Fireable(ids) => {
                self.parts += ids.len();
                Condition::join(false, ids.iter().map(|id| guards(&self.model.rules[id.index()])))
            }
            Condition::Stuck => {
                let rules = &self.leaving[state.index()];
                self.parts += rules.len();
                Condition::join(false, rules.iter().copied().map(guards)).negated()
            }
            Condition::Not(part) => self.residue(part, state, top).negated(),
            Condition::All(parts) | Condition::Any(parts) => {
                let each = parts.iter().map(|part| self.residue(part, state, top));
                Condition::join(matches!(condition, Condition::All(_)), each)
            }
        }
    }

    /// Two counters whose difference is the sum, while the model's rules fire.
    fn follow(&mut self, sum: &Sum) -> Result<[CounterId; 2], Rejection> {
        if sum[0].1.is_negative() {
            return self.follow(&opposite(sum)).map(|[plus, minus]| [minus, plus]);
        }
        let next = CounterId::new(self.system.counters.len());
        let first = *self.followers.entry(sum.clone()).or_insert(next);
        for part in [sum.clone(), opposite(sum)].into_iter().filter(|_| first == next) {
            let weight = |id: CounterId| {
                let at = part.binary_search_by_key(&id, |term| term.0).ok()?;
                Some(&part[at].1).filter(|weight| weight.is_positive())
            };
            let own = CounterId::new(self.system.counters.len());
            let mut counter = Counter::new(format!("sum {}", own.0), Int::ZERO);
            for (id, weight) in part.iter().filter(|term| term.1.is_positive()) {
                counter.initial += &(weight * &self.model.counters[id.index()].initial);
                counter.open |= self.model.counters[id.index()].open;
            }
            self.system.counters.push(counter);
            for (at, rule) in self.model.rules.iter().enumerate() {
                let mut change = Int::ZERO;
                for (update, weight) in
                    rule.updates.iter().filter_map(|it| Some((it, weight(it.counter)?)))
                {
                    require(!update.reset, "a sum of several counters has one that is reset")?;
                    change += &(weight * &update.effect);
                }
                self.system.rules[at]
                    .updates
                    .extend(Updates::default().change(own, change).finish());
                self.spend(1 + rule.updates.len())?;
            }
        }
        Ok([first, CounterId(first.0 + 1)])
    }

    /// Adds rules that lead from one state to another just when the counters meet a residue.
    fn test(&mut self, residue: &Condition, from: StateId, to: StateId) -> Result<(), Rejection> {
        self.spend(1)?;
        let mut guards = Updates::default();
        match residue {
            Condition::Any(parts) => parts.iter().try_for_each(|it| self.test(it, from, to))?,
            Condition::All(parts) => {
                let mut at = from;
                for part in parts {
                    let next = self.state();
                    self.test(part, std::mem::replace(&mut at, next), next)?;
                }
                self.rule(at, to, &mut guards);
            }
            Condition::AtLeast(sum, least) => match &sum[..] {
                [(id, weight)] if weight.is_positive() => {
                    self.rule(from, to, guards.at_least(*id, least.div_ceil(weight)));
                }
                [(id, weight)] => {
                    self.rule(from, to, guards.at_most(*id, (-least).div_floor(&-weight)));
                }
                _ => {
                    let ([plus, minus], between) = (self.follow(sum)?, self.state());
                    self.rule(from, between, &mut guards);
                    self.rule(between, between, guards.take(plus, Int::ONE).take(minus, Int::ONE));
                    if sum.iter().any(|term| term.1.is_negative()) {
                        guards.at_most(minus, (-least).max(Int::ZERO));
                    }
                    self.rule(between, to, guards.at_least(plus, least.clone()));
                }
            },
            _ => return Err(Rejection::Malformed("a residue speaks only of counters")),
        }
        Ok(())
    }

    /// Lets the system leave `from` for the test of a residue.
    fn enter(
        &mut self,
        from: StateId,
        pop: Option<SymbolId>,
        residue: Condition,
    ) -> Result<(), Rejection> {
        if residue == Condition::constant(false) {
            return Ok(());
        }
        let to = match self.tests.get(&residue) {
            Some(&first) => first,
            None => {
                let first = self.state();
                self.test(&residue, first, StateId::new(self.model.states.len()))?;
                self.tests.insert(residue, first);
                first
            }
        };
        self.system.rules.push(Rule { from, to, pop, ..Rule::default() });
        self.spend(1)
    }
}

impl Observer {
    /// The system that tests a well-formed condition. Its first counters, states, symbols and rules
    /// are the model's. If some rule pops, its initial stack has one more symbol at the bottom.
    pub fn system(model: &System, goal: &Condition) -> Result<System, Rejection> {
        let mut leaving = vec![Vec::new(); model.states.len()];
        model.rules.iter().for_each(|rule| leaving[rule.from.index()].push(rule));
        let system = System { end: None, ..model.clone() };
        let (followers, tests) = Default::default();
        let mut builder = Builder { model, system, leaving, followers, tests, parts: 0 };
        builder.system.targets = vec![Target::new(Some(builder.state()), Vec::new())];
        let bottom = SymbolId::new(model.symbols.len());
        if model.rules.iter().any(|rule| rule.pop.is_some()) {
            builder.system.symbols.push("bottom".into());
            builder.system.stack.insert(0, bottom);
        }
        for state in (0..model.states.len()).map(StateId::new) {
            let popped = builder.leaving[state.index()].iter().filter_map(|rule| rule.pop);
            let popped: Vec<SymbolId> = popped.collect();
            let special: FxHashMap<_, _> =
                popped.into_iter().map(|top| (top, builder.residue(goal, state, top))).collect();
            let usual = builder.residue(goal, state, bottom);
            builder.spend(0)?;
            if special.values().all(|residue| *residue == usual) {
                builder.enter(state, None, usual)?;
                continue;
            }
            for top in (0..=bottom.0).map(SymbolId) {
                builder.enter(state, Some(top), special.get(&top).unwrap_or(&usual).clone())?;
                builder.spend(1)?;
            }
        }
        Ok(builder.system)
    }

    pub(super) fn check(&self, subject: &Subject<'_>) -> Result<Thesis, Rejection> {
        check_form(&self.goal, subject)?;
        let is_plain = |proof: &Arc<Proof>| !matches!(**proof, Proof::Query(_));
        require(self.proofs.iter().all(is_plain), "an observer's proofs are about its target")?;
        let system = Observer::system(subject.system, &self.goal)?;
        // A follower of a counter with many initial values need not begin with the same one.
        let is_loose = system.counters[subject.machine.dimension()..].iter().any(|it| it.open);
        require(!self.is_reached || !is_loose, "a sum has a counter with many initial values")?;
        let (claim, thesis): (_, fn(_) -> _) = match self.is_reached {
            true => (Claim::Coverable, Thesis::Reachable),
            false => (Claim::NotCoverable, Thesis::Unreachable),
        };
        let inner =
            Certificate::new(vec![claim], system.targets.clone(), false, self.proofs.clone());
        match inner.verify_until(&system, subject.interrupt) {
            Ok(()) => Ok(thesis(self.goal.clone())),
            Err(Rejection::Interrupted) => Err(Rejection::Interrupted),
            Err(_) => Err(Rejection::Unshown("its proofs about the test of a condition fail")),
        }
    }
}
