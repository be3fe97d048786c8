//! The orders in which forward search takes its nodes.

use super::forward::{Order, Summary};
use super::model::Cell;

/// The most ω's first, and then the most tokens (Valmari and Hansen). Such markings cover most
/// others, so that little of the search is wasted.
pub(super) struct Richest;

impl Order for Richest {
    fn rank(&mut self, marking: &[Cell], _: usize, _: &mut usize) -> [i64; 3] {
        let (omegas, tokens) = Summary::of(marking).size;
        [omegas, tokens, 0]
    }
}

/// Breadth first for so many nodes, which gives short witnesses on small nets; then [`Richest`].
pub(super) struct NearestAtFirst(pub i64);

impl Order for NearestAtFirst {
    fn rank(&mut self, marking: &[Cell], depth: usize, work: &mut usize) -> [i64; 3] {
        self.0 -= 1;
        if self.0 > 0 { [i64::MAX, self.0, 0] } else { Richest.rank(marking, depth, work) }
    }
}
