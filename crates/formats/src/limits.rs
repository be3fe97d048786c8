//! The limits of the readers. Below them, reading takes time and memory linear in the file.

/// The most bytes that a file may have.
pub const MAX_FILE_BYTES: usize = 512 << 20;

/// The deepest that XML elements may be nested.
pub(crate) const MAX_XML_DEPTH: usize = 1_000;

/// The most items that multiplying out may add to one file or target: comparisons when "and" is
/// distributed over "or", arcs when an exclusive choice is split into transitions.
pub(crate) const MAX_EXPANSION: usize = 2_000_000;

/// The most bytes in the name of a nonterminal, which the names of many states repeat.
pub(crate) const MAX_NONTERMINAL_BYTES: usize = 1_000;
