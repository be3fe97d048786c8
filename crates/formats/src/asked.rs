//! A query, as a model keeps it.

use pvas_model::Query;

use crate::ReadError;

/// One query with its name.
#[derive(Clone, Debug)]
pub struct Asked {
    /// Its name in its file, or else its text.
    pub id: String,
    /// The word that it was written as, if any.
    pub word: Option<Word>,
    /// What it asks.
    pub query: Result<Query, ReadError>,
}

/// The queries of one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Word {
    Deadlock,
    Safe,
    QuasiLive,
    Sound,
}
