//! The strategies for systems without a stack: Petri nets.
//!
//! `forward` alone decides every question, given time. The others are there to be faster:
//! `invariants` proves from above, `walks` finds high values, and `markings` lists a bounded net.

pub(crate) mod forward;
pub(crate) mod invariants;
pub(crate) mod markings;
pub(crate) mod walks;
