//! The exact table: it closes, or comes to hold a pump.
//!
//! It decides whether the counters are bounded, and, with ω for what a loop can raise, whether the
//! stack is. It gives every greatest value and every target if either is bounded.

use super::Job;
use crate::data::table::Policy;
use crate::race::{Lane, Question, Work};

pub(crate) fn run(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    let mut table = job.table(Policy::Exact);
    if job.explore(&mut table, lane)?
        && let Some(proof) = job.upper_bounds(&table, lane)?
    {
        drop(table);
        // The first round of the one-counter procedure says more, if it succeeds: that the initial
        // value does not matter. The answer should not depend on which of the two is faster.
        if job.has_one_counter()
            && matches!(job.task.question(), Question::Check(_))
            && job.task.request.strategy.is_none()
        {
            let mut widened = job.table(Policy::Widen(None));
            widened.close(lane)?;
            job.examine(&widened, lane)?;
        }
        lane.submit(proof)?;
    }
    Ok(())
}
