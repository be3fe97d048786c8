//! `.gvas`: grammars whose terminals are added to the counters.

mod read;
mod write;

pub(crate) use read::read;
pub use write::write_grammar;

/// The spellings of the empty word.
pub(crate) const EMPTY_WORD: [&str; 4] = ["eps", "ε", "ϵ", "𝜀"];
