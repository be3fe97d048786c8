//! The exact table: it closes, or comes to hold a pump.
//!
//! It decides whether the counters are bounded, and, with ω for what a loop can raise, whether the
//! stack is. It gives every greatest value and every target if either is bounded.

use super::Job;
use crate::race::{Lane, Work};
use crate::table::Policy;

pub(crate) fn exact(job: &Job<'_>, lane: &mut Lane<'_>) -> Work {
    let mut table = job.table(Policy::Exact);
    if job.explore(&mut table, lane)?
        && let Some(proof) = job.upper_bounds(&table, lane)?
    {
        drop(table);
        lane.submit(proof)?;
    }
    Ok(())
}
