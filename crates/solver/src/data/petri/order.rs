//! The orders in which forward search takes its nodes.

use pvas_certificate::Bits;

use super::karp_miller::{Order, Summary};
use super::net::{Cell, Net, Tokens};

/// With more places than this, a relation between them is too large to be worth its cost.
pub(crate) const MOST_PLACES: usize = 10_000;

/// The most ω's first, and then the most tokens (Valmari and Hansen). Such markings cover most
/// others, so that little of the search is wasted.
pub(crate) struct Richest;

impl Order for Richest {
    fn rank(&mut self, marking: &[Cell], _: &mut usize) -> [i64; 3] {
        let (omegas, tokens) = Summary::of(marking).size;
        [omegas, tokens, 0]
    }
}

/// Breadth first for so many nodes, which gives short witnesses on small nets; then [`Richest`].
pub(crate) struct NearestAtFirst(pub i64);

impl Order for NearestAtFirst {
    fn rank(&mut self, marking: &[Cell], work: &mut usize) -> [i64; 3] {
        self.0 -= 1;
        if self.0 > 0 { [i64::MAX, self.0, 0] } else { Richest.rank(marking, work) }
    }
}

/// First the markings that put more on a place than any before, then those that mark two places
/// together for the first time (Lipovetzky and Geffner), and otherwise at random. This gives a
/// varied sample of a large net.
pub(crate) struct Novel {
    greatest: Vec<Tokens>,
    /// For each place, those that it has been marked with. A huge net has none of these.
    together: Vec<Bits>,
    marked: Bits,
    rng: fastrand::Rng,
}

impl Novel {
    pub fn new(net: &Net) -> Novel {
        let count = net.place_count();
        Novel {
            greatest: vec![0; count],
            together: vec![Bits::new(count); if count <= MOST_PLACES { count } else { 0 }],
            marked: Bits::new(count),
            rng: fastrand::Rng::with_seed(0),
        }
    }
}

impl Order for Novel {
    fn rank(&mut self, marking: &[Cell], work: &mut usize) -> [i64; 3] {
        let mut novelty = 0;
        marking.iter().for_each(|cell| self.marked.set(cell.0.index(), true));
        for &(place, tokens) in marking {
            if tokens > self.greatest[place.index()] {
                self.greatest[place.index()] = tokens;
                novelty = 2;
            }
            if let Some(row) =
                self.together.get_mut(place.index()).filter(|row| !row.includes(&self.marked))
            {
                row.0.iter_mut().zip(&self.marked.0).for_each(|(own, new)| *own |= new);
                novelty = novelty.max(1);
            }
        }
        self.marked.0.fill(0);
        *work += marking.len() * (1 + self.marked.0.len() / 16);
        [novelty, Summary::of(marking).size.0, self.rng.i64(..)]
    }
}
