//! The decision procedures of `pvas`.
//!
//! An [`Analysis`] races several strategies. Each hands its proofs to the checker, and only what
//! the checker confirms is ever recorded, so an [`Outcome`] is true whenever it is taken.
//!
//! Three layers import one way: `race`, then `data`, then the strategies in `net`, `pushdown`,
//! `linear` and `query`.
//! The table in `strategies` lists those.

mod analysis;
mod coverability_set;
mod data;
mod linear;
mod net;
mod pushdown;
mod query;
mod race;
mod strategies;

pub use analysis::Analysis;
pub use coverability_set::{CoverabilityError, coverability_set};
pub use race::{Limits, Outcome, Progress, Question, Request, Stop, resident_memory};
