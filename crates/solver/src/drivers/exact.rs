//! The exact table: it closes, or comes to hold a pump.
//!
//! It decides whether the counters are bounded, and, with ω for what a loop can raise, whether the
//! stack is. It gives every greatest value and every target if either is bounded.

use super::Job;
use super::caps::examine;
use crate::Question;
use crate::race::{Lane, Work};
use crate::table::Policy;

pub(crate) fn exact(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    let mut table = job.table(Policy::Exact);
    if job.explore(&mut table, lane)?
        && let Some(proof) = job.upper_bounds(&table, lane)?
    {
        drop(table);
        // The first round of the one-counter procedure says more, if it succeeds: that the initial
        // value does not matter. The answer should not depend on which of the two is faster.
        if job.has_one_counter()
            && matches!(job.question(), Question::Check(_))
            && job.analysis.request.strategy.is_none()
        {
            let mut widened = job.table(Policy::Widen(None));
            widened.close(lane)?;
            examine(job, &widened, lane)?;
        }
        lane.submit(proof)?;
    }
    Ok(())
}
