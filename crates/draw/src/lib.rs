//! Pictures, runs and the HTML report of `pvas`.
//!
//! - [`write_run`] writes a run as a table or as CSV.
//! - [`draw_model`], [`draw_flow_tree`] and [`draw_state_graph`] make a [`Picture`], for SVG or DOT.
//! - [`report`] makes one HTML page with all of these.
//!
//! The steps come from `pvas-runs`, and the names and reasons from `pvas-words`. No verdict rests
//! on this crate. It is an internal part of `pvas`; programs should depend on that crate, whose
//! interface is stable.

mod dot;
mod markup;
mod model;
mod picture;
mod report;
mod run;
mod states;
mod svg;
mod tree;

pub use model::draw_model;
pub use picture::{DEFAULT_NODES, Picture};
pub use report::{report, stack_report};
pub use run::{Layout, write_run};
pub use states::{GraphError, draw_state_graph};
pub use tree::{draw_flow_tree, draw_usual_tree};
