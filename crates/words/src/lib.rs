//! The answers of `pvas` and their reasons, in a model's own names and lines.
//!
//! Verdicts and numbers come from what the checker established, and the sentences around them are
//! read off proofs that it accepted. They are data, which the terminal and the report both render.
//! Nothing here decides anything, but a user learns what was checked only through `claims`,
//! `targets`, `conditions` and `formula`, so those four must be trusted.
//!
//! This is an internal part of `pvas`; programs should depend on that crate, whose interface is
//! stable.

mod answer;
mod bounded;
mod claims;
mod conditions;
mod explain;
mod failure;
mod formula;
mod ground;
mod listing;
mod names;
mod outcome;
mod polyhedra;
mod pump;
mod purpose;
mod queries;
mod range;
mod rules;
mod run;
mod scheme;
mod statement;
mod targets;
pub mod text;
mod visit;
mod witness;

pub use answer::{Bound, Question, Reason, Verdict, part_name};
pub use explain::{Depth, remarks};
pub use failure::{Call, Failure};
pub use ground::{Evidence, reasons};
pub use listing::{Columns, Entry};
pub use names::{Names, production};
pub use outcome::{Outcome, TreeError, flow_tree};
pub use purpose::{Purpose, Showing};
pub use queries::QueryAnswer;
pub use statement::{Statement, Tone};
pub use witness::{Step, Witness};
