//! One question about one system, from its request to its outcome.

use pvas_certificate::Rejection;
use pvas_model::{Machine, System};

use crate::race::{Outcome, Progress, Request, Stop, Task};
use crate::strategies::{Plan, race};

/// An analysis. While one thread runs it, others may stop it or take its outcome so far.
pub struct Analysis<'a>(Task<'a>);

impl<'a> Analysis<'a> {
    /// Prepares an analysis. It fails if the system is malformed, or the request does not fit it.
    pub fn new(system: &'a System, request: Request) -> Result<Analysis<'a>, Rejection> {
        Task::new(system, request).map(Analysis)
    }

    /// The system's elementary form, whose edges certificates name.
    pub fn machine(&self) -> &Machine {
        &self.0.machine
    }

    /// The names of the strategies that [`run`](Self::run) would race.
    pub fn strategies(&self) -> Vec<&'static str> {
        Plan::new(&self.0).strategies().map(|strategy| strategy.name).collect()
    }

    /// Works until the question is answered or a limit is reached.
    pub fn run(&self) -> Outcome {
        race(&self.0);
        self.outcome()
    }

    /// Asks the strategies to end, for this reason unless there already is one.
    pub fn stop(&self, reason: Stop) {
        self.0.watch.stop(reason);
    }

    /// What is established so far.
    pub fn outcome(&self) -> Outcome {
        self.0.outcome()
    }

    /// How far the analysis has come.
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }

    /// Whether the question is answered in full, even if some strategies are still ending.
    pub fn is_answered(&self) -> bool {
        self.0.is_answered()
    }
}
