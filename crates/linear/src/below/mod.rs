//! From below: short runs of a model with small constants, stretched into runs of the real one.

mod cycles;
mod formula;
mod replay;
mod sample;
mod sketch;
mod steps;

pub use formula::{Sampler, lower_formula};
pub use replay::replay;
pub use sample::{Goal, Sample};
pub use sketch::stretch;
