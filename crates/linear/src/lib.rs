//! The searches of `pvas` whose cost does not follow the size of the numbers.
//!
//! From above, an [`Invariant`] is a closed table of polyhedra. From below, a short run is
//! stretched into a long one. Both only propose: the checker decides.

mod above;
mod below;
mod convex;
mod exact;
mod formulas;
mod meter;
mod scale;
mod vector;

pub use above::{Calls, Invariant, Setting, prove_polyhedra};
pub use below::{Goal, Sample, Sampler, lower_formula, replay, stretch};
pub use exact::{Point, Unproved, prove, prove_schemes, refutations};
pub use formulas::is_at_most;
pub use meter::{Meter, Spent, Work};
pub use scale::Scale;
