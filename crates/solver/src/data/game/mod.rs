//! The token game with exact values in machine words, and conditions on it.
//!
//! Unlike [`petri`](super::petri), it keeps every edge and every test from above, since a query
//! may ask for fewer tokens. It only proposes: a sum that outgrows a word is cut off.

mod formula;
mod net;
mod shorten;
mod tree;
mod walker;

pub(crate) use formula::{Formula, Node};
pub(crate) use net::{Arc as Effect, Game};
pub(crate) use shorten::shorten;
pub(crate) use tree::Tree;
pub(crate) use walker::Walker;
