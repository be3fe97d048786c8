//! The limits of one call.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use pvas::Options;
use pvas::command::{default_memory, units};
use pyo3::prelude::*;

use crate::error::Failure;

/// Limits whose clock has started.
#[pyclass(frozen, module = "pvas._native")]
#[derive(Clone, Copy)]
pub struct Limits {
    end: Option<Instant>,
    /// For the whole process.
    memory: Option<u64>,
    jobs: usize,
}

#[pymethods]
impl Limits {
    /// Each is written as in the command's flags. The memory comes on top of what the process has
    /// now, which in a notebook may be much.
    #[new]
    fn new(
        py: Python<'_>,
        timeout: &str,
        memory: Option<&str>,
        jobs: Option<&str>,
    ) -> PyResult<Limits> {
        let wrong = |name, why| Failure::argument(name, why).raise(py);
        let time = units::seconds(timeout).map_err(|why| wrong("timeout", why))?;
        let memory = memory.map(units::size).transpose().map_err(|why| wrong("memory", why))?;
        let jobs = jobs.map(str::parse::<NonZeroUsize>).transpose();
        let jobs = jobs.map_err(|_| wrong("jobs", "expected a number from 1 up"))?;
        let used = pvas_solver::resident_memory().unwrap_or(0);
        let memory = Some(memory.unwrap_or_else(default_memory)).filter(|&it| it > 0);
        Ok(Limits {
            end: (!time.is_zero()).then(|| Instant::now() + time),
            memory: memory.map(|it| it.saturating_add(used)),
            jobs: jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
        })
    }
}

impl Limits {
    /// The time left, if there is a limit.
    fn remaining(&self) -> Option<Duration> {
        self.end.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// Whether the time ran out more than `grace` ago.
    pub fn is_overdue(&self, grace: Duration) -> bool {
        self.end.is_some_and(|end| end.elapsed() > grace)
    }

    /// The options for work that starts now.
    pub fn options(&self) -> Options {
        Options::new().timeout(self.remaining()).memory(self.memory).jobs(self.jobs)
    }
}
