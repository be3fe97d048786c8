//! Pictures, runs and the HTML report of `pvas`.
//!
//! It is an internal part of `pvas`; programs should depend on that crate, whose interface is
//! stable.

mod witness;

pub use witness::{Phase, Pump, Snapshot, Stage, Walker, Witness, WitnessError, runs};
