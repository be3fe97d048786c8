//! When the linear strategies work, for how long, and on what.

use std::sync::atomic::Ordering::Relaxed;

use pvas_certificate::{Part, Quantity, Upper};
use pvas_linear::{Meter, Scale, Spent};

use crate::race::{Lane, Question, Task, Work};

/// The work that the other strategies do first. It answers a small model, with a certificate of
/// version 1. On a large one it is so much for each edge, which one linear attempt would cost.
const HEAD_START: u64 = 1 << 19;
const PER_EDGE: u64 = 1000;
/// The greatest constant that the tables count up to in a moment.
const NEAR: i32 = 1 << 16;
/// The work for which a strategy keeps its long turns, with small constants and with large ones.
const PROMISE: [u64; 2] = [1 << 21, 1 << 27];
/// After that, it gets about one part in so many of all work.
const PARTS: u64 = 16;

/// A lane that counts the work of a linear strategy.
pub(super) struct Pace<'l, 'a> {
    pub lane: &'l mut Lane<'a>,
    pub scale: Scale,
    done: u64,
    promise: u64,
}

impl<'l, 'a> Pace<'l, 'a> {
    /// Waits until it is the strategy's time.
    pub fn begin(lane: &'l mut Lane<'a>) -> Work<Pace<'l, 'a>> {
        let task = lane.task;
        let is_asked = !task.request.vary.is_empty();
        let head_start = HEAD_START.max(PER_EDGE * task.machine.edge_count() as u64);
        lane.give_way(if is_asked { 0 } else { head_start })?;
        let scale = Scale::new(&task.machine, task.targets());
        // The tables decide boundedness by themselves, if they can count up to the constants.
        let is_near = matches!(task.question(), Question::Check(_)) && scale.is_within(NEAR);
        let is_promising = is_asked || scale.is_simple() && !is_near;
        Ok(Pace { lane, scale, done: 0, promise: PROMISE[usize::from(is_promising)] })
    }

    /// Notes work that the lane has counted already.
    pub fn note(&mut self, work: usize) {
        self.done += work as u64;
        if self.done > self.promise {
            let is_ahead = PARTS * (self.done - self.promise) > self.lane.task.work.load(Relaxed);
            self.lane.set_share(if is_ahead { 0 } else { 2 });
        }
    }

    pub fn tick(&mut self, work: usize) -> Work {
        self.note(work);
        self.lane.tick(work)
    }

    /// The result of `search`, unless it needs more work than `budget` or gives up.
    pub fn within<T>(
        &mut self,
        mut budget: usize,
        search: impl FnOnce(&mut Meter<'_>) -> pvas_linear::Work<T>,
    ) -> Work<Result<T, Cut>> {
        let mut halted = Ok(());
        let result = search(&mut |work| {
            halted = self.tick(work);
            budget = budget.saturating_sub(work);
            if halted.is_ok() && budget > 0 { Ok(()) } else { Err(Spent) }
        });
        halted.map(|()| result.map_err(|Spent| if budget == 0 { Cut::Budget } else { Cut::Size }))
    }
}

/// Why a search has no result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cut {
    /// It may have one with more work.
    Budget,
    /// A polyhedron grew too large.
    Size,
}

/// The quantities about which more is asked than is known.
pub(super) fn open_quantities(task: &Task<'_>) -> Vec<Quantity> {
    let known = task.known();
    let is_open = |&of: &Quantity| match task.question() {
        Question::Check(parts) => {
            let own = if of == Quantity::Height { Part::Stack } else { Part::Counters };
            let is_asked = |&part: &Part| {
                [own, Part::System].contains(&part) && known.is_bounded(part).is_none()
            };
            parts.iter().any(is_asked) && *known.upper(of) == Upper::Unknown
        }
        question => question.concerns(of) && !known.is_exact(of),
    };
    known.quantities().filter(is_open).collect()
}

/// The positions of the targets about which it is not known whether a run reaches them.
pub(super) fn open_targets(task: &Task<'_>) -> Vec<usize> {
    let known = task.known();
    (0..task.targets().len()).filter(|&at| !known.is_excluded(at)).collect()
}
