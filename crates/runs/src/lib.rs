//! The runs of certificates: made concrete, shortened, folded and walked.
//!
//! [`concrete`] makes a covering run fit to read. A [`Witness`] is a certificate's run with numbers
//! in place of ω, which a [`Walker`] follows without unrolling it. No verdict rests on this crate.

mod counts;
mod rows;
mod tidy;
mod witness;

pub use rows::{Course, Ending, Move, Row, Sink};
pub use tidy::{Counts, concrete, fold, unroll};
pub use witness::{Phase, Pump, Snapshot, Source, Stage, Stretch, Walker, Witness, WitnessError};
