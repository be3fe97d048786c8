//! A pushdown system with counters, as its author wrote it.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{CounterId, Int, StateId, SymbolId, Update, Value};

/// Finite control, a stack and counters. A Petri net is a system with one state and no symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System {
    /// The counters, in the order of their declaration.
    pub counters: Vec<Counter>,
    /// The names of the states.
    pub states: Vec<String>,
    /// The names of the stack symbols.
    pub symbols: Vec<String>,
    /// The initial state.
    pub start: StateId,
    /// The initial stack, with its top last.
    pub stack: Vec<SymbolId>,
    /// The rules.
    pub rules: Vec<Rule>,
    /// The model's own bad configurations: those that meet any of these.
    pub targets: Vec<Target>,
    /// In the system of a grammar, the state that is reached after a whole word.
    pub end: Option<StateId>,
}

/// A counter, or a place of a net.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counter {
    /// The unique name, by which JSON output is keyed: in PNML, the place's id.
    pub name: String,
    /// The name for people, where it is another.
    pub label: Option<String>,
    /// The initial value, or the least one.
    pub initial: Int,
    /// Whether every value from `initial` up is an initial value.
    pub open: bool,
    /// Whether a reader added this counter (the complement of a capacity); output omits it.
    pub hidden: bool,
}

impl Counter {
    /// A counter with one initial value.
    pub fn new(name: impl Into<String>, initial: Int) -> Counter {
        Counter { name: name.into(), initial, ..Counter::default() }
    }

    /// The name to show to people.
    pub fn shown(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    /// The supremum of the initial values.
    pub fn greatest_initial(&self) -> Value {
        if self.open { Value::Omega } else { self.initial.clone().into() }
    }
}

/// One step that a system may take: it pops, updates the counters and pushes, all at once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    /// The state before.
    pub from: StateId,
    /// The state after.
    pub to: StateId,
    /// The symbol that must be on top, and is removed.
    pub pop: Option<SymbolId>,
    /// The symbols that are pushed, with the new top last.
    pub push: SmallVec<[SymbolId; 2]>,
    /// At most one update for each counter, in the counters' order.
    pub updates: Vec<Update>,
    /// The line of the source, counted from 1; 0 if there is none.
    pub line: u32,
    /// A name for people, such as a transition's.
    pub label: Option<Box<str>>,
}

/// An upward-closed set of configurations, with any stack.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// The state, if only one will do.
    pub state: Option<StateId>,
    /// The least value of some counters: each at most once, in the counters' order.
    pub at_least: Vec<(CounterId, Int)>,
}

impl Target {
    /// The target that meets all of `bounds`, which may come in any order and repeat a counter.
    pub fn new(state: Option<StateId>, mut bounds: Vec<(CounterId, Int)>) -> Target {
        bounds.retain(|(_, least)| least.is_positive());
        bounds.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| b.1.cmp(&a.1)));
        bounds.dedup_by_key(|(counter, _)| *counter);
        Target { state, at_least: bounds }
    }

    /// Whether the target admits this state.
    #[inline]
    pub fn admits(&self, state: StateId) -> bool {
        self.state.is_none_or(|own| own == state)
    }

    /// Whether a configuration with this state and these values is in the target.
    pub fn is_met(&self, state: StateId, value: impl Fn(CounterId) -> Value) -> bool {
        self.admits(state)
            && self.at_least.iter().all(|(counter, least)| value(*counter).at_least(least))
    }

    /// Whether the target is well formed for so many states and counters.
    pub fn fits(&self, states: usize, counters: usize) -> bool {
        self.state.is_none_or(|state| state.index() < states)
            && self.at_least.is_sorted_by(|a, b| a.0 < b.0)
            && self.at_least.iter().all(|(id, least)| id.index() < counters && !least.is_negative())
    }
}

/// A [`System`] that breaks an invariant of its fields.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the system is malformed: {0}")]
pub struct InvalidSystem(String);

impl System {
    /// Whether anything is ever on the stack, or asked of it.
    pub fn has_stack(&self) -> bool {
        !self.stack.is_empty()
            || self.rules.iter().any(|rule| rule.pop.is_some() || !rule.push.is_empty())
    }

    /// Checks that every id is in range and that no rule can make a counter negative.
    pub fn validate(&self) -> Result<(), InvalidSystem> {
        let fail = |what: String| Err(InvalidSystem(what));
        let mut states = self.end.iter().chain([&self.start]);
        if !states.all(|state| state.index() < self.states.len())
            || !self.stack.iter().all(|symbol| symbol.index() < self.symbols.len())
            || self.counters.iter().any(|counter| counter.initial.is_negative())
        {
            return fail("its initial configuration or its end".into());
        }
        if let Some(index) = self.rules.iter().position(|rule| !self.fits(rule)) {
            return fail(format!("rule {index}"));
        }
        let fits = |target: &Target| target.fits(self.states.len(), self.counters.len());
        match self.targets.iter().position(|target| !fits(target)) {
            Some(index) => fail(format!("target {index}")),
            None => Ok(()),
        }
    }

    fn fits(&self, rule: &Rule) -> bool {
        let stays_natural = |update: &Update| {
            !update.need.is_negative() && update.apply(&update.need.clone().into()) >= Value::ZERO
        };
        rule.from.max(rule.to).index() < self.states.len()
            && rule.pop.iter().chain(&rule.push).all(|symbol| symbol.index() < self.symbols.len())
            && rule.updates.is_sorted_by(|a, b| a.counter < b.counter)
            && rule.updates.iter().all(|update| update.counter.index() < self.counters.len())
            && rule.updates.iter().all(stays_natural)
    }
}
