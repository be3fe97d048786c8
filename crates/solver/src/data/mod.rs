//! The second layer: data structures and arithmetic. They count their work, and know no strategy.

pub(crate) mod components;
pub(crate) mod derivation;
pub(crate) mod game;
pub(crate) mod lists;
pub(crate) mod lp;
pub(crate) mod one_counter;
pub(crate) mod petri;
pub(crate) mod retired;
pub(crate) mod table;
pub(crate) mod witness;
