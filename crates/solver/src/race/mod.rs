//! The first layer: the race, and all that a strategy may use of it.
//!
//! A strategy reads its [`Task`], counts its work on its [`Lane`], and hands in proofs there. This
//! layer knows no strategy.

mod board;
mod lane;
mod limits;
mod request;
mod task;

pub(crate) use lane::{Halt, Lane, Strategy, Work, run};
pub use limits::{Limits, Stop, resident_memory};
pub use request::{Question, Request};
pub(crate) use task::Task;
pub use task::{Outcome, Progress};
