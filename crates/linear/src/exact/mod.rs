//! Linear programs over the natural numbers, in exact arithmetic.

mod integer;
mod prover;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use integer::{Optimum, maximize, upper_bound};
pub use prover::{Unproved, prove, prove_schemes, refutations};
pub use simplex::Point;
