//! From above: the search for a closed table of polyhedra.

mod fixpoint;
mod graph;
mod invariant;
mod setting;
mod space;
mod trim;

pub use invariant::Invariant;
pub use setting::{Calls, Setting};
pub use trim::prove_polyhedra;
