//! A system without a stack as a Petri net in machine words, and what its strategies share.

mod accelerations;
mod dominance;
mod karp_miller;
mod net;
mod order;
mod proofs;
mod records;
mod state_equation;

pub(crate) use accelerations::{Accelerations, Step, add};
pub(crate) use karp_miller::{Forward, Order};
pub(crate) use net::{Cell, LIMIT, Net, OMEGA, Place, Tokens, Transition, amount, meets, merge};
pub(crate) use order::{MOST_PLACES, NearestAtFirst, Novel, Richest};
pub(crate) use proofs::{Facts, Gap};
pub(crate) use records::Records;
pub(crate) use state_equation::{Ceiling, Equation, Invariant, Reach};
