//! The least relation that the checker's pairs rule accepts: which two tokens can be there at once.
//!
//! It is the concurrency relation of Kovalyov and Esparza, and the h² of planning. It often shows
//! at one stroke that a net is safe, and unlike the state equation it sees arcs that only test.

use std::sync::Arc;

use pvas_certificate::{Bits, Pairs};

use crate::data::petri::{Cell, MOST_PLACES, Net, Place, Transition, amount};
use crate::race::{Lane, Work};

/// Long chains of states take many rounds, and pairs say little about them.
const MOST_STATES: usize = 1000;

/// Whether the relation leaves room for all of `cells`.
pub(super) fn fits(pairs: &Pairs, cells: &[Cell]) -> bool {
    fits_rows(&pairs.marked, &pairs.together, cells)
}

#[inline]
fn fits_rows(marked: &Bits, together: &[Bits], cells: &[Cell]) -> bool {
    cells.iter().enumerate().all(|(at, &(place, least))| {
        let row = &together[place.index()];
        marked.has(place.index())
            && (least < 2 || row.has(place.index()))
            && cells[..at].iter().all(|other| row.has(other.0.index()))
    })
}

struct Closure {
    marked: Bits,
    together: Vec<Bits>,
    /// The places whose rows have grown since their transitions were last tried.
    grown: Vec<Place>,
    is_grown: Vec<bool>,
    /// Whether a place has been marked since the transitions without needs were last tried.
    spread: bool,
}

impl Closure {
    fn touch(&mut self, place: usize) {
        if !std::mem::replace(&mut self.is_grown[place], true) {
            self.grown.push(Place::new(place));
        }
    }

    /// Pairs a token on `own` with those on `others`, and with a second if `twice`. Returns the
    /// number of new pairs.
    fn pair(&mut self, own: usize, twice: bool, others: &mut Bits) -> usize {
        others.set(own, twice);
        let mut count = 0;
        for (at, &word) in others.0.iter().enumerate() {
            let mut fresh = word & !self.together[own].0[at];
            self.together[own].0[at] |= word;
            while fresh != 0 {
                let other = 64 * at + fresh.trailing_zeros() as usize;
                self.together[other].set(own, true);
                self.touch(other);
                fresh &= fresh - 1;
                count += 1;
            }
        }
        others.set(own, true);
        if count > 0 || !self.marked.has(own) {
            self.spread |= !self.marked.has(own);
            self.marked.set(own, true);
            self.touch(own);
        }
        count
    }

    /// Adds the pairs that a transition makes. Returns the work that this took.
    fn fire(&mut self, net: &Net, transition: Transition, after: &mut Bits) -> usize {
        let (needs, effects) = (net.needs(transition), net.effects(transition));
        if !fits_rows(&self.marked, &self.together, needs) {
            return 1;
        }
        after.0.copy_from_slice(&self.marked.0);
        needs.iter().for_each(|(place, _)| after.intersect(&self.together[place.index()]));
        let left = |place: Place| amount(needs, place) + amount(effects, place);
        let raised = effects.iter().filter(|cell| cell.1 > 0);
        let raised: smallvec::SmallVec<[(usize, bool); 8]> =
            raised.map(|&(it, _)| (it.index(), after.has(it.index()) || left(it) > 1)).collect();
        for &(place, _) in needs.iter().chain(effects).filter(|cell| left(cell.0) > 0) {
            after.set(place.index(), true);
        }
        let count: usize = raised.iter().map(|&(own, twice)| self.pair(own, twice, after)).sum();
        count / 2 + (needs.len() + effects.len()) * (2 + after.0.len() / 16)
    }
}

/// The relation, unless the net is too large.
pub(super) fn close(net: &Net, lane: &mut Lane<'_>) -> Work<Option<Pairs>> {
    let count = net.place_count();
    if count > MOST_PLACES || net.states.len() > MOST_STATES {
        return Ok(None);
    }
    let mut closure = Closure {
        marked: Bits::new(count),
        together: vec![Bits::new(count); count],
        grown: Vec::new(),
        is_grown: vec![false; count],
        spread: true,
    };
    let (first, mut after) = (net.first_marking(), Bits::new(count));
    first.iter().for_each(|(place, _)| after.set(place.index(), true));
    for &(place, tokens) in &first {
        lane.tick(closure.pair(place.index(), tokens > 1, &mut after))?;
    }
    let free: Vec<Transition> = net.transitions().filter(|&it| net.needs(it).is_empty()).collect();
    let (mut round, mut is_listed) = (Vec::new(), vec![false; net.edges.len()]);
    while closure.spread || !closure.grown.is_empty() {
        round.extend(free.iter().filter(|_| closure.spread));
        closure.spread = false;
        for place in closure.grown.drain(..) {
            closure.is_grown[place.index()] = false;
            let needing = net.needing(place).iter().map(|it| it.0);
            round.extend(needing.filter(|it| !std::mem::replace(&mut is_listed[it.index()], true)));
        }
        for transition in round.drain(..) {
            is_listed[transition.index()] = false;
            lane.tick(closure.fire(net, transition, &mut after))?;
        }
    }
    Ok(Some(Pairs {
        counters: net.counters.clone(),
        states: net.states.clone(),
        marked: closure.marked,
        together: Arc::new(closure.together),
    }))
}
