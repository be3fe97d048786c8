//! Which strategies race for which question.

use crate::race::Strategy;
use crate::{Analysis, net};

/// The strategies for an analysis, the most promising first.
pub(crate) fn strategies<'a>(analysis: &'a Analysis<'a>) -> Vec<Strategy<'a>> {
    net::strategies(analysis).unwrap_or_default()
}
