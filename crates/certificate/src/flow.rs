//! The flow rule: bounds on a weighted sum of the counters, from effects alone.
//!
//! Each context has a bound on the sum at its entry, and each fact a displacement. By induction
//! on a run, the sum at a fact is at most the two together. These inequalities are the dual of the
//! flow equations of the system's grammar.

use pvas_model::{CounterId, Int, Value};
use serde::{Deserialize, Serialize};

use crate::displacement::Displaced;
use crate::rejection::{across, require};
use crate::subject::poll;
use crate::{Finding, Link, Quantity, Rejection, Subject, Table, Upper};

/// A proof of upper bounds on a weighted sum of the counters, state by state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Flow {
    /// One weight for each counter.
    pub weights: Vec<Int>,
    /// A closed table for the weighted sum, as counter 0.
    pub table: Table,
    /// For each context, a bound on the sum at its entry.
    pub entries: Vec<Value>,
    /// For each fact, its displacement.
    pub displacements: Vec<Value>,
}

impl Flow {
    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        let table = &self.table;
        let sum = Displaced::new(subject.machine, &self.weights, table, &self.displacements)?;
        require(
            self.entries.len() == table.context_count(),
            "it needs one entry for each context",
        )?;
        require(table.retired.is_empty(), "a flow cannot retire states")?;
        if self.entries[0] < sum.machine.greatest_initial(CounterId(0)) {
            return Err(Rejection::NotInitial);
        }
        table.walk(&sum.machine, subject.interrupt, |link| {
            if let Link::Call { caller, site, push, callee, .. } = link {
                let least = &(&self.entries[caller.index()] + sum.of(site)) + sum.effect(push);
                across(push, "entries", self.entries[callee.index()] >= least)?;
            }
            sum.check(link)
        })?;

        // `None` marks a state that is not reached, or not observed.
        let mut by_state: Vec<Option<Value>> = vec![None; subject.machine.state_count()];
        for context in table.contexts() {
            for fact in table.facts(context).filter(|&fact| subject.observes(table.state(fact))) {
                let most = &mut by_state[table.state(fact).index()];
                *most = most.take().max(Some(&self.entries[context.index()] + sum.of(fact)));
            }
        }
        let anywhere = by_state.iter().max().cloned().flatten();
        let mut finding = Finding::default();
        if let Value::Finite(most) = anywhere.clone().unwrap_or(Value::ZERO).max(Value::ZERO) {
            let weighted =
                subject.machine.counters().zip(&self.weights).filter(|(_, y)| y.is_positive());
            finding.upper = weighted
                .map(|(id, y)| (Quantity::Counter(id), Upper::AtMost(most.div_floor(y))))
                .collect();
        }
        for (position, target) in subject.targets.iter().enumerate() {
            poll(subject.interrupt, position)?;
            let least: Int =
                target.at_least.iter().map(|(id, least)| &self.weights[id.index()] * least).sum();
            if *target.state.map_or(&anywhere, |state| &by_state[state.index()])
                < Some(least.into())
            {
                finding.excluded.push(position);
            }
        }
        Ok(finding)
    }
}
