//! Boundedness of one counter in exponential time, and what it gives for weighted sums of several.
//!
//! A widened table is searched for cycles of ω-facts that gain. With none, ranks prove the counter
//! bounded, however large its values are. A cycle is only a suspect, since ω may stand for less
//! than the cycle needs; it is unfolded into real runs and tried on a clamped table.

mod abstraction;
mod cycles;
mod maxplus;
mod suspect;
pub(crate) mod weights;

pub(crate) use abstraction::{Abstraction, Examined, effect};
pub(crate) use maxplus::{Rule, Solution};
pub(crate) use suspect::Kind;
