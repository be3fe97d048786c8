//! One step of a run: the meaning of a [`System`], with nothing clever in it.

use crate::{Int, Rule, StateId, SymbolId, System, Target};

/// A state, the counters' values and the stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Configuration {
    /// The control state.
    pub state: StateId,
    /// One value for each counter.
    pub counters: Vec<Int>,
    /// The stack, with its top last.
    pub stack: Vec<SymbolId>,
}

impl Configuration {
    /// The least initial configuration.
    pub fn initial(system: &System) -> Configuration {
        Configuration {
            state: system.start,
            counters: system.counters.iter().map(|counter| counter.initial.clone()).collect(),
            stack: system.stack.clone(),
        }
    }

    /// Whether `rule` can fire here.
    pub fn enables(&self, rule: &Rule) -> bool {
        self.state == rule.from
            && rule.pop.is_none_or(|symbol| self.stack.last() == Some(&symbol))
            && rule.updates.iter().all(|it| it.admits(&self.counters[it.counter.index()]))
    }

    /// Fires `rule` if it is enabled, and says whether it was.
    #[must_use]
    pub fn fire(&mut self, rule: &Rule) -> bool {
        if !self.enables(rule) {
            return false;
        }
        for update in &rule.updates {
            let value = &mut self.counters[update.counter.index()];
            *value = if update.reset { update.effect.clone() } else { &*value + &update.effect };
        }
        if rule.pop.is_some() {
            self.stack.pop();
        }
        self.stack.extend_from_slice(&rule.push);
        self.state = rule.to;
        true
    }

    /// Whether this configuration is in `target`.
    pub fn meets(&self, target: &Target) -> bool {
        target.is_met(self.state, |counter| self.counters[counter.index()].clone().into())
    }
}
