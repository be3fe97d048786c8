//! Pictures, runs and the HTML report of `pvas`.
//!
//! - [`Witness`] puts numbers in place of a certificate's ω, and walks the run without unrolling it.
//! - [`write_random`] and [`write_witness`] write a run as a table or as CSV.
//! - [`draw_model`] and [`draw_flow_tree`] make a [`Picture`], for SVG or DOT.
//! - [`report`] makes one HTML page with all of these.
//!
//! No verdict rests on this crate. It is an internal part of `pvas`; programs should depend on that
//! crate, whose interface is stable.

mod picture;
mod report;
mod run;
mod terms;
mod text;

pub use picture::{DEFAULT_NODES, Picture, TreeError, draw_flow_tree, draw_model};
pub use pvas_runs::{Phase, Pump, Snapshot, Stage, Walker, Witness, WitnessError, runs};
pub use report::{Answer, Bound, Findings, Tone, report};
pub use run::{Layout, write_random, write_witness};
