//! Strategies for systems without a stack: Petri nets.

use crate::Analysis;
use crate::race::Strategy;

/// The strategies for `analysis.plain()`, which has no stack, or `None` if its numbers do not fit
/// machine words.
pub(crate) fn strategies<'a>(_analysis: &'a Analysis<'a>) -> Option<Vec<Strategy<'a>>> {
    None
}
