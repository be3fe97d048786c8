//! What proofs are checked against.

use pvas_model::{Machine, StateId, System, Target};

use crate::Rejection;
use crate::rejection::require;

/// A model, and the setting in which claims about it are read.
pub struct Subject<'a> {
    /// The model as it is written.
    pub system: &'a System,
    /// The model.
    pub machine: &'a Machine,
    /// The targets of coverability claims.
    pub targets: &'a [Target],
    /// If set, claims about counters and targets speak only of configurations in this state.
    pub observed: Option<StateId>,
    /// Asked now and then; `true` ends a check with [`Rejection::Interrupted`].
    pub interrupt: &'a (dyn Fn() -> bool + Sync),
    pub(crate) initial_height: usize,
}

impl<'a> Subject<'a> {
    /// The subject for `system`, whose elementary form is `machine`. With `final_values`, only
    /// the system's end is observed.
    pub fn new(
        system: &'a System,
        machine: &'a Machine,
        targets: &'a [Target],
        final_values: bool,
    ) -> Result<Subject<'a>, Rejection> {
        let fits = |target: &Target| target.fits(system.states.len(), system.counters.len());
        require(targets.iter().all(fits), "a target names a state or counter that it lacks")?;
        require(!final_values || system.end.is_some(), "only a grammar has final values")?;
        Ok(Subject {
            system,
            machine,
            targets,
            observed: system.end.filter(|_| final_values),
            interrupt: &|| false,
            initial_height: system.stack.len(),
        })
    }

    /// Whether claims speak of configurations in this state.
    #[inline]
    pub fn observes(&self, state: StateId) -> bool {
        self.observed.is_none_or(|observed| observed == state)
    }
}

/// Asks `interrupt` once in a while, as `step` counts up.
#[inline]
pub(crate) fn poll(interrupt: &dyn Fn() -> bool, step: usize) -> Result<(), Rejection> {
    if step % 256 == 255 && interrupt() { Err(Rejection::Interrupted) } else { Ok(()) }
}
