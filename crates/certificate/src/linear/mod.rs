//! The rules that speak of sets of values, and the kernel that they share.
//!
//! Each rule turns its proof into a list of implications between linear constraints, always in the
//! same order, and the proof holds one [`Refutation`] for each.

mod bound;
mod kernel;
mod polyhedra;
mod schemes;

pub use kernel::{Judge, Refutation};
pub use polyhedra::{Callee, Context, Fact, Moment, Polyhedra};
pub use schemes::{Aim, Loop, Round, Scheme, Schemes, Step, Trace};
