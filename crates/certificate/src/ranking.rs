//! The ranking rule: a weighted sum of the counters has no pump, and so is bounded.
//!
//! Leroux, Sutre and Totzke show that an unbounded counter has a pump: x uⁿ where u gains, or
//! x uⁿ w vⁿ where u has no effect and v gains. Follow such a run through a closed table. For
//! large n its values pass every finite fact, so it goes round a cycle of ω-facts:
//!
//! - for x uⁿ, a *descending* cycle of steps, whole calls and pushes, with a positive effect;
//! - for x uⁿ w vⁿ, an *ascending* cycle of steps, whole calls and pops, where the pushes that the
//!   pops match lose nothing and the effect is positive.
//!
//! Ranks rule out both. Once the sum is bounded, an unbounded stack has a pump x uⁿ where u pushes
//! and has no effect. That is a cycle of calls among the finite contexts, or a descending cycle
//! with a push and an effect of 0; the descending ranks can rule that out as well.

use pvas_model::{CounterId, EdgeId, Int, Value};
use serde::{Deserialize, Serialize};

use crate::displacement::Displaced;
use crate::rejection::{across, require};
use crate::{ContextId, FactId, Finding, Link, Quantity, Rejection, Subject, Table, Upper};

/// A component and a potential for the first weight of an edge, then the same for the second.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Rank(pub u32, pub Int, pub u32, pub Int);

impl Rank {
    /// Whether an edge with these weights may lead to `next`. If all edges of a cycle may, its
    /// components are equal, so that its weights sum to at most (0, 0), first weight first.
    fn admits(&self, weights: [&Value; 2], next: &Rank) -> bool {
        let level =
            |component: u32, potential: &Int, weight: &Value| (component, weight + potential);
        let stay = |component: u32, potential: &Int| (component, Value::Finite(potential.clone()));
        (level(self.0, &self.1, weights[0]), level(self.2, &self.3, weights[1]))
            <= (stay(next.0, &next.1), stay(next.2, &next.3))
    }
}

/// A proof that a weighted sum of the counters is bounded, and perhaps the stack too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// One weight for each counter.
    pub weights: Vec<Int>,
    /// A closed table for the weighted sum, as counter 0.
    pub table: Table,
    /// The contexts that have only ω-facts, and that ω-facts call.
    pub large: Vec<ContextId>,
    /// For each fact; those outside large contexts are not used.
    pub displacements: Vec<Value>,
    /// For each fact, its rank among descending edges; those of finite facts are not used.
    pub descending: Vec<Rank>,
    /// For each fact, its rank among ascending edges.
    pub ascending: Vec<Rank>,
    /// Whether the stack is claimed to be bounded too.
    pub stack: bool,
}

impl Ranking {
    fn is_omega(&self, fact: FactId) -> bool {
        self.table.value(fact, CounterId(0)).is_omega()
    }

    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        let table = &self.table;
        let sum = Displaced::new(subject.machine, &self.weights, table, &self.displacements)?;
        let facts = table.fact_count();
        require(
            self.descending.len() == facts && self.ascending.len() == facts,
            "it needs ranks for each fact",
        )?;
        let mut large = vec![false; table.context_count()];
        let mut displaced = vec![false; facts];
        for &context in &self.large {
            require(
                large.get(context.index()) == Some(&false),
                "a large context is unknown or listed twice",
            )?;
            require(
                table.facts(context).all(|fact| self.is_omega(fact)),
                "a large context has a finite fact",
            )?;
            large[context.index()] = true;
            table.facts(context).for_each(|fact| displaced[fact.index()] = true);
        }
        let mut from_any_value = false;
        table.walk(&sum.machine, subject.interrupt, |link| {
            let to = match link {
                Link::Start { fact } => {
                    from_any_value = self.is_omega(fact);
                    return Ok(());
                }
                Link::Call { site, push, callee, entry, .. } => {
                    across(push, "large contexts", large[callee.index()] || !self.is_omega(site))?;
                    entry
                }
                Link::Step { to, .. } | Link::Return { to, .. } => to,
            };
            if displaced[to.index()] {
                sum.check(link)?;
            }
            self.check_ranks(&sum, &large, link)
        })?;
        require(
            !self.stack || table.depth(|context| !large[context.index()]).is_some(),
            "its finite contexts call each other in a cycle",
        )?;

        let weighted = subject
            .machine
            .counters()
            .filter(|id| table.retired.is_empty() && self.weights[id.index()].is_positive());
        let bounded: Vec<Quantity> =
            weighted.map(Quantity::Counter).chain(self.stack.then_some(Quantity::Height)).collect();
        let mut finding = Finding::default();
        if !sum.machine.greatest_initial(CounterId(0)).is_omega() {
            finding.upper = bounded.iter().map(|&quantity| (quantity, Upper::Finite)).collect();
        }
        if from_any_value {
            finding.from_any_value = bounded;
        }
        Ok(finding)
    }

    fn check_ranks(
        &self,
        sum: &Displaced<'_>,
        large: &[bool],
        link: Link,
    ) -> Result<(), Rejection> {
        let edge = |ranks: &[Rank], id: EdgeId, from: FactId, weights: [&Value; 2], to: FactId| {
            across(
                id,
                "ranks",
                !self.is_omega(from) || ranks[from.index()].admits(weights, &ranks[to.index()]),
            )
        };
        let level = |id: EdgeId, from: FactId, effect: &Value, to: FactId| {
            edge(&self.descending, id, from, [effect, &Value::ZERO], to)?;
            edge(&self.ascending, id, from, [&Value::ZERO, effect], to)
        };
        let effect = |id: EdgeId| Value::Finite(sum.effect(id).clone());
        match link {
            Link::Start { .. } => Ok(()),
            Link::Step { from, edge, to } => level(edge, from, &effect(edge), to),
            Link::Call { site, push, entry, .. } => {
                let pushes = if self.stack { Value::ONE } else { Value::ZERO };
                edge(&self.descending, push, site, [&effect(push), &pushes], entry)
            }
            Link::Return { caller, site, push, exit, pop, to } => {
                level(pop, site, &sum.of_call(push, exit, pop), to)?;
                // The contexts along a pump are in the end all large or all not, and its u has no
                // effect; so 0 is right for a cycle of those that are not.
                let left = if large[caller.index()] {
                    sum.of(site) + sum.effect(push)
                } else {
                    Value::ZERO
                };
                edge(&self.ascending, pop, exit, [&left, &effect(pop)], to)
            }
        }
    }
}
