//! `.pvas`: pushdown systems with counters, one declaration or rule on each line.

mod read;
mod shared;
mod write;

pub(crate) use read::read;
pub(crate) use shared::{Goal, end_of_line, read_counters, skip_line};
pub(crate) use write::{write, write_counters, write_targets};
