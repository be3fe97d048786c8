//! The decision procedures of `pvas`.
//!
//! An [`Analysis`] races several strategies. Each hands its proofs to the checker, and only what
//! the checker confirms is ever recorded, so an [`Outcome`] is true whenever it is taken.

mod analysis;
mod board;
mod derivation;
mod drivers;
mod graph;
mod limits;
mod lists;
mod lp;
mod net;
mod one_counter;
mod plan;
mod race;
mod table;
mod witness;

pub use analysis::{Analysis, Outcome, Progress, Question, Request};
pub use limits::{Limits, Stop, resident_memory};
pub use net::{CoverabilityError, coverability_set};
