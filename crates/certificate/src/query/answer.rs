//! What is known in answer to a query, and the claims on which that rests.

use std::sync::Arc;

use pvas_model::{Condition, CounterId, Int, Query, Sum, Value, Workflow};

use super::Thesis;
use crate::{Claim, Knowledge, Quantity};

/// The answer to one query, as far as it is known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reply {
    /// Whether the query holds. That of a greatest value has no such answer.
    pub holds: Option<bool>,
    /// Of a greatest value, one that is reached.
    pub at_least: Option<Value>,
    /// Of a greatest value, one that is never passed.
    pub at_most: Option<Int>,
    /// Of the conditions that must each be reached, the positions of those that never are.
    pub never: Vec<usize>,
    /// The positions of those of which that is not known.
    pub open: Vec<usize>,
    /// What else keeps a workflow net from being sound.
    pub faults: Vec<Fault>,
    /// Whether nothing is left to find out.
    pub is_whole: bool,
    /// The claims that give all of this.
    pub claims: Vec<Claim>,
}

/// A way in which a workflow net fails to be sound, other than by a dead transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A run reaches the final marking with further tokens.
    Overfull,
    /// A run gets stuck before its end.
    Stuck,
    /// A run reaches this condition, and can never end from there.
    Endless(Arc<Condition>),
    /// This place has no bound.
    Grows(CounterId),
}

/// What `known` says in answer to `query`.
pub fn reply(query: &Query, known: &Knowledge) -> Reply {
    let mut reply = Reply::default();
    match query {
        Query::Possibly(goal) => reply.holds = reply.settle(goal, known),
        Query::Never(goal) => reply.holds = reply.settle(goal, known).map(|reached| !reached),
        Query::Max(sum, constant) => reply.bound(sum, constant, known),
        Query::Each(goals) => reply.holds = reply.settle_each(goals, known),
        Query::Sound(Ok(workflow)) => reply.holds = reply.judge(workflow, known),
        Query::Sound(Err(_)) => {
            reply.holds = reply.claim(Thesis::NoWorkflow, known).then_some(false)
        }
    }
    let has_more = matches!(query, Query::Each(_)) && !reply.open.is_empty();
    reply.is_whole |= reply.holds.is_some() && !has_more;
    reply
}

impl Reply {
    /// Claims the thesis if it is known, and returns whether it is.
    fn claim(&mut self, thesis: Thesis, known: &Knowledge) -> bool {
        let is_shown = known.shows(&thesis);
        self.claims.extend(is_shown.then_some(Claim::Query(thesis)));
        is_shown
    }

    fn settle(&mut self, goal: &Arc<Condition>, known: &Knowledge) -> Option<bool> {
        let is_reached = known.is_reachable(goal)?;
        let thesis = if is_reached { Thesis::Reachable } else { Thesis::Unreachable };
        self.claims.push(Claim::Query(thesis(goal.clone())));
        Some(is_reached)
    }

    fn settle_each(&mut self, goals: &[Arc<Condition>], known: &Knowledge) -> Option<bool> {
        for (position, goal) in goals.iter().enumerate() {
            match self.settle(goal, known) {
                Some(true) => {}
                Some(false) => self.never.push(position),
                None => self.open.push(position),
            }
        }
        if self.never.is_empty() { self.open.is_empty().then_some(true) } else { Some(false) }
    }

    /// Claims that one of these counters has no bound, and returns it.
    fn growing(
        &mut self,
        mut counters: impl Iterator<Item = CounterId>,
        known: &Knowledge,
    ) -> Option<CounterId> {
        let counter = counters.find(|&id| known.lower(Quantity::Counter(id)).is_omega())?;
        self.claims.push(Claim::AtLeast(Quantity::Counter(counter), Value::Omega));
        Some(counter)
    }

    fn bound(&mut self, sum: &Sum, constant: &Int, known: &Knowledge) {
        let (lower, upper) = known.range(sum);
        let at_least = |least: Int| Arc::new(Condition::AtLeast(sum.clone(), least));
        match &lower {
            Some(Value::Finite(least)) => _ = self.settle(&at_least(least.clone()), known),
            Some(Value::Omega) => _ = self.growing(sum.iter().map(|term| term.0), known),
            None => {}
        }
        if let Some(most) = &upper {
            self.settle(&at_least(most + Int::ONE), known);
        }
        self.is_whole = lower.as_ref().is_some_and(|it| it.finite() == upper.as_ref());
        self.at_least = lower.map(|it| &it + constant);
        self.at_most = upper.map(|it| it + constant);
    }

    fn judge(&mut self, workflow: &Workflow, known: &Knowledge) -> Option<bool> {
        let all_fire = self.settle_each(&workflow.transitions, known);
        let is_overfull = self.settle(&workflow.overfull, known);
        self.faults.extend((is_overfull == Some(true)).then_some(Fault::Overfull));
        if self.claim(Thesis::Reachable(workflow.stuck.clone()), known) {
            self.faults.push(Fault::Stuck);
        }
        for (from, end) in known.record.cut_off.iter().filter(|it| it.1 == workflow.end) {
            if self.settle(from, known) == Some(true) {
                self.claim(Thesis::OutOfReach(from.clone(), end.clone()), known);
                self.faults.push(Fault::Endless(from.clone()));
            }
        }
        let counters = known.quantities().filter_map(|of| match of {
            Quantity::Counter(id) if workflow.is_monotone => Some(id),
            _ => None,
        });
        let growing = self.growing(counters, known);
        self.faults.extend(growing.map(Fault::Grows));
        if all_fire == Some(false) || !self.faults.is_empty() {
            return Some(false);
        }
        let can_end = self.claim(Thesis::WithinReach(workflow.end.clone()), known);
        (can_end && all_fire == Some(true) && is_overfull == Some(false)).then_some(true)
    }
}
