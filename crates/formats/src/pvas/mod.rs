//! `.pvas`: pushdown systems with counters, one declaration or rule on each line.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{write, write_counters, write_targets};
