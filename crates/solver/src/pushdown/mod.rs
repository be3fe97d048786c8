//! The strategies for systems with a stack. Each runs tables for a [`Job`].

pub(crate) mod doubling_cap;
pub(crate) mod exact_table;
pub(crate) mod flow_equations;
mod job;
pub(crate) mod weighted_sum;

pub(crate) use job::Job;
