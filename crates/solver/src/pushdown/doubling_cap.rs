//! The doubling cap: a widened table for what cannot happen, a clamped one for what can.
//!
//! Every round is finite. With one counter each round also examines the widened table for gaining
//! cycles, and then an exponential cap decides whether the counter is bounded.

use pvas_certificate::{Quantity, Upper};
use pvas_model::{CounterId, Int};

use super::Job;
use crate::data::table::{Event, Policy, Table, next_cap};
use crate::race::{Lane, Work};

pub(crate) fn run(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    // The last clamped table's cap, and the least value that it cut off.
    let (mut cap, mut excess): (Option<Int>, Option<Int>) = (None, None);
    while !job.is_done(lane) {
        lane.tick(4 * job.machine.edge_count())?;
        let mut widened = job.table(Policy::Widen(cap.clone()));
        let closed = close_unless_futile(job, &mut widened, lane)?;
        let examined = if closed { job.examine(&widened, lane)? } else { None };
        if closed && let Some(proof) = job.upper_bounds(&widened, lane)? {
            lane.submit(proof)?;
        }

        // The numbers of a counter that is bounded everywhere are the exact table's to find.
        let is_finite = job.has_one_counter()
            && job.task.observed().is_none()
            && *lane.known().upper(Quantity::Counter(CounterId(0))) <= Upper::Finite;
        if is_finite && job.task.wants_values() && !job.undecided(lane)[1] {
            break;
        }

        let clamp = cap.map_or(Int::ZERO, |cap| {
            next_cap(&cap, widened.excess().into_iter().chain(excess).min())
        });
        let mut clamped = job.table(Policy::Clamp(clamp.clone()));
        if !job.explore(&mut clamped, lane)? {
            break;
        }
        if let Some(proof) = job.upper_bounds(&clamped, lane)? {
            lane.submit(proof)?;
        }
        if clamped.is_whole() {
            break;
        }
        if let Some(examined) = examined.filter(|_| job.task.observed().is_none()) {
            examined.try_suspects(
                job.machine,
                [&widened, &clamped],
                |lane| job.undecided(lane),
                lane,
            )?;
        }
        (cap, excess) = (Some(clamp), clamped.excess());
    }
    Ok(())
}

/// Closes a widened table, unless it meets every target that is still open, and so refutes none.
fn close_unless_futile(job: &Job<'_>, table: &mut Table<'_>, lane: &mut Lane<'_>) -> Work<bool> {
    loop {
        match table.advance(lane)? {
            Event::Closed => return Ok(true),
            Event::Target(..)
                if table.unmet_targets().all(|position| lane.known().is_excluded(position)) =>
            {
                return Ok(false);
            }
            Event::Doubled if job.is_done(lane) => return Ok(false),
            _ => {}
        }
    }
}
