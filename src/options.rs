//! What an analysis may use, and how it reads its question.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pvas_solver::Limits;

/// Limits and settings. The default is 60 seconds, one thread and no limit on memory.
///
/// ```
/// use std::time::Duration;
///
/// let options = pvas::Options::new().timeout(Duration::from_secs(5)).memory(1 << 30).jobs(2);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) final_values: bool,
    pub(crate) vary: Vec<String>,
}

impl Default for Options {
    fn default() -> Options {
        Options { limits: Limits::default(), final_values: false, vary: Vec::new() }
            .timeout(Duration::from_secs(60))
    }
}

impl Options {
    /// The default options.
    pub fn new() -> Options {
        Options::default()
    }

    /// Limits the wall-clock time of each call; `None` lifts the limit.
    pub fn timeout(mut self, time: impl Into<Option<Duration>>) -> Options {
        self.limits.time = time.into();
        self
    }

    /// Limits the resident memory of the whole process, in bytes; `None` lifts the limit.
    pub fn memory(mut self, bytes: impl Into<Option<u64>>) -> Options {
        self.limits.memory = bytes.into();
        self
    }

    /// Sets how many threads work at once. With 1, the same input gives the same certificate.
    pub fn jobs(mut self, jobs: usize) -> Options {
        self.limits.jobs = jobs.max(1);
        self
    }

    /// Gives a flag which any thread may set to end the work with what is known by then.
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Options {
        self.limits.cancel = flag;
        self
    }

    /// Asks [`bounds`](crate::Model::bounds) also for formulas, which hold for every initial value
    /// of these counters. Other questions ignore it.
    ///
    /// ```
    /// # use pvas::{Model, Options};
    /// let answer = Model::open("examples/double.pvas")?.bounds(&Options::new().vary(["x"]))?;
    /// assert_eq!(answer.bound("x").unwrap().at_most_formula(), Some("2*x + 2"));
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn vary(mut self, counters: impl IntoIterator<Item = impl Into<String>>) -> Options {
        self.vary = counters.into_iter().map(Into::into).collect();
        self
    }

    /// For a grammar, asks only about the values after whole words.
    pub fn final_values(mut self, final_values: bool) -> Options {
        self.final_values = final_values;
        self
    }
}
