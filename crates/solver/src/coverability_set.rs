//! The minimal coverability set, for the library.

use pvas_certificate::{ContextId, Proof, Rejection};
use pvas_model::{StateId, System, Target, Value};

use crate::data::petri::{Forward, Net, Richest};
use crate::race::{self, Lane, Limits, Question, Request, Stop, Strategy, Task};

/// Why there is no coverability set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CoverabilityError {
    /// The system pushes.
    #[error("a coverability set is computed only for systems without a stack")]
    Stack,
    /// The system tests a counter from above, or resets one.
    #[error("a coverability set cannot be computed with zero tests, inhibitor arcs or resets")]
    NotMonotonic,
    /// A number in the system, or one that it reaches, does not fit a machine word.
    #[error("a coverability set is computed only for numbers below 2^60")]
    TooLarge,
    /// A limit was reached.
    #[error("the search for the coverability set was stopped before its end")]
    Stopped(Stop),
    /// The system is malformed, or the checker refused the set.
    #[error(transparent)]
    Rejected(#[from] Rejection),
}

/// The minimal coverability set of a system without a stack, in order: each element is a state and
/// a value for each counter. A configuration can be covered just if it lies below one of them.
/// The checker has confirmed that the set covers every reachable configuration.
pub fn coverability_set(
    system: &System,
    limits: Limits,
) -> Result<Vec<(StateId, Vec<Value>)>, CoverabilityError> {
    // No table settles a target that every configuration meets, so only a limit ends the race.
    let targets = vec![Target::default()];
    let task = Task::new(system, Request { targets, limits, ..Request::new(Question::Cover) })?;
    let machine = &task.machine;
    if machine.has_stack() {
        return Err(CoverabilityError::Stack);
    } else if !machine.is_plain() {
        return Err(CoverabilityError::NotMonotonic);
    }
    let net = Net::new(machine, &[]).ok_or(CoverabilityError::TooLarge)?;
    let mut table = None;
    let search = |lane: &mut Lane<'_>| {
        let mut forward = Forward::new(&net, Richest);
        while forward.expand(lane)?.is_some() {}
        forward.into_table(lane).map(|closed| table = Some(closed))
    };
    race::run(&task, vec![Strategy::new("forward", 1, search)]);
    let starved = task.starved.load(std::sync::atomic::Ordering::Relaxed);
    let stopped = || task.watch.stopped().or(starved.then_some(Stop::Memory));
    let table = table
        .ok_or_else(|| stopped().map_or(CoverabilityError::TooLarge, CoverabilityError::Stopped))?;
    let element =
        |fact| (table.state(fact), machine.counters().map(|it| table.value(fact, it)).collect());
    let mut set: Vec<(StateId, Vec<Value>)> = table.facts(ContextId(0)).map(element).collect();
    set.sort_unstable();
    match (task.admit(Proof::Table(table)), stopped()) {
        (Err(Rejection::Interrupted), Some(stop)) => Err(CoverabilityError::Stopped(stop)),
        (checked, _) => Ok(checked.map(|_| set)?),
    }
}
