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

/// The same cases in every run of a property test.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(0);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
