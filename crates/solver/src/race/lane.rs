//! Runs strategies in turns, so that each can be written as if it ran alone.
//!
//! Every strategy has a thread, but only `jobs` of them hold a turn at any time. A turn ends after
//! a fixed amount of counted work, never of time, and turns go round in order. With one job the
//! whole race is therefore deterministic.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use pvas_certificate::{Knowledge, Proof};
use rustc_hash::FxHashMap;

use super::limits::Stop;
use super::task::{Task, lock};

/// The work between two looks at the limits. A unit of work is roughly ten nanoseconds.
const SLICE: i64 = 1 << 13;
/// Turns double in length up to this many slices for each share.
const LONGEST_TURN: u32 = 32;

/// The strategy must end now: the question is answered, or a limit is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Halt;

/// The result of work that can be halted.
pub(crate) type Work<T = ()> = Result<T, Halt>;

type Body<'a> = Box<dyn FnOnce(&mut Lane<'_>) -> Work + Send + 'a>;

/// One competitor.
pub(crate) struct Strategy<'a> {
    pub name: &'static str,
    /// The length of its turns, relative to those of the others. With 0 they stay shortest.
    share: u32,
    body: Body<'a>,
}

impl<'a> Strategy<'a> {
    pub fn new(
        name: &'static str,
        share: u32,
        body: impl FnOnce(&mut Lane<'_>) -> Work + Send + 'a,
    ) -> Strategy<'a> {
        Strategy { name, share, body: Box::new(body) }
    }
}

#[derive(Default)]
struct Seat {
    wake: Condvar,
    /// The memory that the strategy says it holds.
    bytes: AtomicUsize,
    /// Set when the strategy must end to leave its memory to the others.
    evicted: AtomicBool,
}

struct Track {
    /// The strategies without a turn, in the order in which they get one.
    waiting: Mutex<VecDeque<usize>>,
    seats: Vec<Seat>,
    /// The strategies that have neither ended nor given way.
    busy: AtomicUsize,
    /// What [`Lane::shared`] has built, by its type; `None` while a strategy is building it.
    shared: Mutex<FxHashMap<TypeId, Option<Weak<dyn Any + Send + Sync>>>>,
}

impl Track {
    /// Hands the caller's turn to the next in line, and puts `requeue` at the end of the line.
    fn pass(&self, requeue: Option<usize>) {
        let mut waiting = lock(&self.waiting);
        waiting.extend(requeue);
        if let Some(next) = waiting.pop_front() {
            self.seats[next].wake.notify_one();
        }
    }

    fn await_turn(&self, seat: usize) {
        let turn = self.seats[seat]
            .wake
            .wait_while(lock(&self.waiting), |waiting| waiting.contains(&seat));
        drop(turn.unwrap_or_else(PoisonError::into_inner));
    }

    /// Ends the strategy that holds the most memory, unless one is still ending.
    fn evict_largest(&self) -> bool {
        let holding = self.seats.iter().filter(|seat| seat.bytes.load(Relaxed) > 0);
        let largest =
            holding.max_by_key(|seat| (seat.evicted.load(Relaxed), seat.bytes.load(Relaxed)));
        largest.inspect(|seat| seat.evicted.store(true, Relaxed)).is_some()
    }
}

/// A strategy's handle on the race.
pub(crate) struct Lane<'a> {
    pub task: &'a Task<'a>,
    track: &'a Track,
    seat: usize,
    name: &'static str,
    share: u32,
    /// The work left in this slice.
    credit: i64,
    /// The work of the slices before it.
    spent: u64,
    /// The slices left in this turn, and the length of this turn for each share.
    slices: u32,
    turn: u32,
}

impl Lane<'_> {
    /// Counts `work` units, and waits if that ends this strategy's turn. Strategies call it at
    /// least every few milliseconds.
    #[inline]
    pub fn tick(&mut self, work: usize) -> Work {
        self.credit = self.credit.saturating_sub_unsigned(work as u64);
        if self.credit > 0 { Ok(()) } else { self.end_slice() }
    }

    /// The work that this strategy has counted.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent.saturating_add(SLICE.abs_diff(self.credit))
    }

    /// Passes its turns until the task has gone beyond this revision, or no other strategy is left.
    pub fn await_news(&mut self, revision: u64) -> Work {
        while self.task.revision() == revision {
            if self.track.busy.load(Relaxed) <= 1 {
                return Err(Halt);
            } else if lock(&self.track.waiting).is_empty() {
                thread::sleep(Duration::from_millis(1));
            }
            self.track.pass(Some(self.seat));
            self.begin_turn()?;
        }
        Ok(())
    }

    #[cold]
    fn end_slice(&mut self) -> Work {
        let done = SLICE.abs_diff(self.credit);
        let total = self.task.work.fetch_add(done, Relaxed).saturating_add(done);
        if self.task.watch.limits.work.is_some_and(|limit| total >= limit) {
            self.task.watch.stop(Stop::Time);
        }
        if self.task.watch.poll() && self.track.evict_largest() {
            self.task.starved.store(true, Relaxed);
        }
        (self.credit, self.spent) = (0, self.spent.saturating_add(done));
        self.halt_if_due()?;
        self.slices = self
            .slices
            .saturating_sub(u32::try_from(done / SLICE.unsigned_abs()).unwrap_or(u32::MAX));
        if self.slices == 0 {
            self.turn = LONGEST_TURN.min(2 * self.turn);
            self.track.pass(Some(self.seat));
            self.begin_turn()?;
        }
        self.credit = SLICE;
        Ok(())
    }

    fn begin_turn(&mut self) -> Work {
        self.track.await_turn(self.seat);
        self.slices = if self.share == 0 { 1 } else { self.turn * self.share };
        *lock(&self.task.strategy) = self.name;
        self.halt_if_due()
    }

    fn halt_if_due(&self) -> Work {
        let evicted = self.track.seats[self.seat].evicted.load(Relaxed);
        if evicted || self.task.is_answered() || self.task.watch.stopped().is_some() {
            Err(Halt)
        } else {
            Ok(())
        }
    }

    /// Tells how much memory the strategy holds. When memory runs short, the largest one is halted.
    #[inline]
    pub fn holds(&self, bytes: usize) {
        self.track.seats[self.seat].bytes.store(bytes, Relaxed);
    }

    /// Changes the length of this strategy's later turns.
    pub fn set_share(&mut self, share: u32) {
        self.share = share;
    }

    /// Passes its turns until the others have done `work`, or have all ended.
    pub fn give_way(&mut self, work: u64) -> Work {
        let (track, mut waited) = (self.track, Ok(()));
        track.busy.fetch_sub(1, Relaxed);
        while waited.is_ok() && self.task.work.load(Relaxed) < work && track.busy.load(Relaxed) > 0
        {
            track.pass(Some(self.seat));
            thread::yield_now();
            waited = self.begin_turn();
        }
        track.busy.fetch_add(1, Relaxed);
        waited
    }

    /// The one `T` of this race. The first strategy to ask builds it, while others that ask pass
    /// their turns. It lives as long as one of them holds it.
    pub fn shared<T: Any + Send + Sync>(
        &mut self,
        build: impl FnOnce(&mut Self) -> Work<T>,
    ) -> Work<Arc<T>> {
        let (track, key) = (self.track, TypeId::of::<T>());
        loop {
            let mut shared = lock(&track.shared);
            let slot = shared.entry(key).or_insert(Some(Weak::<T>::new()));
            if let Some(built) = slot.as_ref().and_then(|it| it.upgrade()?.downcast().ok()) {
                return Ok(built);
            } else if slot.take().is_some() {
                break;
            }
            drop(shared);
            track.pass(Some(self.seat));
            thread::yield_now();
            self.begin_turn()?;
        }
        let built = build(self).map(Arc::new);
        let weak: Weak<T> = built.as_ref().map_or(Weak::new(), Arc::downgrade);
        lock(&track.shared).insert(key, Some(weak));
        built
    }

    /// What is established so far. Holding on to it makes the next proof copy it.
    pub fn known(&self) -> Arc<Knowledge> {
        self.task.known()
    }

    /// Whether a last proof can still be of use, after a [`Halt`] by the time limit.
    pub fn has_last_word(&self) -> bool {
        !self.task.is_answered() && !self.task.watch.is_overdue()
    }

    /// Hands in a proof that should hold, at least for the relaxed machine. Returns whether it
    /// bettered what was known, or halts if the race is over.
    pub fn submit(&mut self, proof: Proof) -> Work<bool> {
        let news = self.task.admit(proof).unwrap_or_else(|rejection| {
            self.task.report_fault(rejection);
            false
        });
        self.halt_if_due().map(|()| news)
    }

    /// Like [`submit`](Self::submit), for a proof that may well be wrong.
    pub fn attempt(&mut self, proof: Proof) -> Work<bool> {
        let news = self.task.admit(proof).unwrap_or(false);
        self.halt_if_due().map(|()| news)
    }
}

impl Drop for Lane<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.task.watch.stop(Stop::Exhausted);
        }
        self.holds(0);
        self.track.busy.fetch_sub(1, Relaxed);
        self.track.pass(None);
    }
}

/// Races `strategies` until all have ended. The first one runs on the calling thread.
pub(crate) fn run<'a>(task: &'a Task<'a>, strategies: Vec<Strategy<'a>>) {
    let count = strategies.len();
    let track = &Track {
        waiting: Mutex::new((task.watch.limits.jobs.max(1)..count).collect()),
        seats: (0..count).map(|_| Seat::default()).collect(),
        busy: AtomicUsize::new(count),
        shared: Mutex::default(),
    };
    let compete = move |(seat, Strategy { name, share, body }): (usize, Strategy<'a>)| {
        let mut lane =
            Lane { task, track, seat, name, share, credit: SLICE, spent: 0, slices: 0, turn: 1 };
        // A halt has no further meaning here: the board has what the strategy proved.
        let _halted = lane.begin_turn().and_then(|()| body(&mut lane));
    };
    thread::scope(|scope| {
        let mut seated = strategies.into_iter().enumerate();
        let first = seated.next();
        for other in seated {
            scope.spawn(move || compete(other));
        }
        first.map(compete);
    });
}
