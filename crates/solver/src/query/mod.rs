//! The strategies for queries. All of them work on every query that is still open, and each run
//! that one finds is held against all queries.

mod agenda;
pub(crate) mod best_first;
pub(crate) mod cases;
mod descent;
pub(crate) mod listing;
pub(crate) mod observer;
pub(crate) mod walks;

pub(crate) use agenda::Agenda;
