//! The listing rule: a closed table of exact values, without a stack, holds every reachable
//! configuration, and its links are all the steps between them.

use std::sync::Arc;

use pvas_model::{Configuration, Int, Value};
use serde::{Deserialize, Serialize};

use super::{Thesis, check_form};
use crate::rejection::require;
use crate::subject::poll;
use crate::{ContextId, FactId, Link, Rejection, Subject, Table};

/// Every reachable configuration, and what can be read off them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Listing {
    /// One context, in which every counter is exact and no value is ω.
    pub table: Table,
    /// Theses that are `unreachable`, `within_reach` or `out_of_reach`.
    pub theses: Vec<Thesis>,
}

impl Listing {
    /// Shows each fact to `visit` as a configuration, until that returns `false`.
    fn all(
        &self,
        subject: &Subject<'_>,
        mut visit: impl FnMut(FactId, &Configuration) -> bool,
    ) -> Result<(), Rejection> {
        let mut at = Configuration::initial(subject.system);
        at.counters.fill(Int::ZERO);
        for fact in self.table.facts(ContextId(0)) {
            poll(subject.interrupt, fact.index())?;
            at.state = self.table.state(fact);
            for (counter, value) in self.table.values(fact) {
                let Value::Finite(value) = value else {
                    return Err(Rejection::Malformed("a listing has an omega"));
                };
                at.counters[counter.index()] = value;
            }
            if !visit(fact, &at) {
                return Err(Rejection::Unshown("its listing contradicts one of its theses"));
            }
            self.table.values(fact).for_each(|(id, _)| at.counters[id.index()] = Int::ZERO);
        }
        Ok(())
    }

    pub(super) fn check(&self, subject: &Subject<'_>) -> Result<Vec<Thesis>, Rejection> {
        let (system, machine, table) = (subject.system, subject.machine, &self.table);
        let is_exact = table.exact.iter().copied().eq(machine.counters());
        let is_flat =
            !machine.has_stack() && table.context_count() == 1 && table.retired.is_empty();
        require(is_exact && is_flat, "a listing is not one context of exact values")?;
        let (mut excluded, mut paths) = (Vec::new(), Vec::new());
        for thesis in &self.theses {
            thesis.conditions().into_iter().try_for_each(|it| check_form(it, subject))?;
            match thesis {
                Thesis::Unreachable(goal) => excluded.push(goal),
                Thesis::WithinReach(goal) => paths.push((None, goal)),
                Thesis::OutOfReach(from, goal) => paths.push((Some(from), goal)),
                _ => return Err(Rejection::Malformed("a listing cannot show such a thesis")),
            }
        }
        // Each step, backwards.
        let mut steps: Vec<(FactId, FactId)> = Vec::new();
        table.walk(machine, subject.interrupt, |link| {
            if let (Link::Step { from, to, .. }, false) = (link, paths.is_empty()) {
                steps.push((to, from));
            }
            Ok(())
        })?;
        steps.sort_unstable();
        self.all(subject, |_, at| !excluded.iter().any(|goal| goal.holds(system, at)))?;
        for (from, goal) in paths {
            let (mut leads_there, mut pending) = (vec![false; table.fact_count()], Vec::new());
            // Of equal facts, links lead to only one; but each has links of its own.
            self.all(subject, |fact, at| {
                pending.extend(goal.holds(system, at).then_some(fact));
                true
            })?;
            while let Some(fact) = pending.pop() {
                if !std::mem::replace(&mut leads_there[fact.index()], true) {
                    let later = &steps[steps.partition_point(|step| step.0 < fact)..];
                    pending.extend(later.iter().take_while(|it| it.0 == fact).map(|it| it.1));
                }
            }
            self.all(subject, |fact, at| match from.map(Arc::as_ref) {
                None => leads_there[fact.index()],
                Some(from) => !leads_there[fact.index()] || !from.holds(system, at),
            })?;
        }
        Ok(self.theses.clone())
    }
}
