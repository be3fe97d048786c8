//! Limits on an analysis, and the record of why it stopped.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// How long after a stop the checker may still work on a strategy's last proofs.
const GRACE: Duration = Duration::from_millis(300);
/// The time between two readings of the memory in use.
const MEMORY_PERIOD: Duration = Duration::from_millis(4);

/// What an analysis may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time, from the creation of the analysis.
    pub time: Option<Duration>,
    /// Units of counted work, of roughly ten nanoseconds each: a time limit that is the same on
    /// every machine.
    pub work: Option<u64>,
    /// Resident memory of the whole process, in bytes.
    pub memory: Option<u64>,
    /// How many strategies run at once. With 1, the same input gives the same certificate.
    pub jobs: usize,
    /// Setting this flag stops the analysis.
    pub cancel: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: None, work: None, memory: None, jobs: 1, cancel: Arc::default() }
    }
}

/// Why an analysis ended without a whole answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit.
    Time,
    /// The memory limit.
    Memory,
    /// The caller cancelled it.
    Cancelled,
    /// Every strategy ended, and none could settle the question.
    Exhausted,
}

/// The resident memory of this process in bytes, where the system tells.
pub fn resident_memory() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

/// Applies [`Limits`] to a running analysis.
pub(crate) struct Watch {
    pub limits: Limits,
    began: Instant,
    stopped: OnceLock<(Stop, Instant)>,
    /// When the memory is next read, in microseconds since `began`.
    next_reading: AtomicU64,
}

impl Watch {
    pub fn new(limits: Limits) -> Watch {
        Watch {
            limits,
            began: Instant::now(),
            stopped: OnceLock::new(),
            next_reading: AtomicU64::new(0),
        }
    }

    /// The limits of an analysis that a strategy runs as a part of its own work.
    pub fn within(&self, work: u64) -> Limits {
        let time = self.limits.time.map(|limit| limit.saturating_sub(self.began.elapsed()));
        Limits { time, work: Some(work), jobs: 1, ..self.limits.clone() }
    }

    /// Stops the analysis. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        self.stopped.get_or_init(|| (reason, Instant::now()));
    }

    /// Why the analysis has been stopped, if it has.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped.get().map(|(reason, _)| *reason)
    }

    /// Whether even a last proof comes too late.
    pub fn is_overdue(&self) -> bool {
        self.poll();
        self.stopped
            .get()
            .is_some_and(|(reason, at)| *reason == Stop::Memory || at.elapsed() > GRACE)
    }

    /// Stops the analysis if it has reached a limit. Returns whether memory is running short.
    pub fn poll(&self) -> bool {
        let elapsed = self.began.elapsed();
        if self.limits.cancel.load(Relaxed) {
            self.stop(Stop::Cancelled);
        }
        if self.limits.time.is_some_and(|limit| elapsed >= limit) {
            self.stop(Stop::Time);
        }
        let micros = |time: Duration| u64::try_from(time.as_micros()).unwrap_or(u64::MAX);
        let Some(limit) =
            self.limits.memory.filter(|_| micros(elapsed) >= self.next_reading.load(Relaxed))
        else {
            return false;
        };
        self.next_reading.store(micros(elapsed + MEMORY_PERIOD), Relaxed);
        let used = resident_memory().unwrap_or(0);
        if used >= limit {
            self.stop(Stop::Memory);
        }
        used >= limit / 8 * 7
    }
}
