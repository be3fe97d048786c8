//! The smallest parts of a target.

use std::ops::Range;

use pvas_model::{CounterId, Int, StateId, Target};

#[derive(Clone)]
pub(super) enum Atom {
    /// A state, and in a program some of the points that were merged into it. A run passes all of
    /// them with the same counters, but is at only one of them at a time.
    At(StateId, Range<usize>),
    AtLeast(CounterId, Int),
}

pub(super) const WHOLE_STATE: Range<usize> = 0..usize::MAX;

/// The target that meets all the atoms, unless no run is at all their places at once.
pub(super) fn target(atoms: Vec<Atom>) -> Option<Target> {
    let (mut state, mut points, mut bounds) = (None, WHOLE_STATE, Vec::new());
    for atom in atoms {
        match atom {
            Atom::At(own, _) if *state.get_or_insert(own) != own => return None,
            Atom::At(_, own) => points = points.start.max(own.start)..points.end.min(own.end),
            Atom::AtLeast(counter, least) => bounds.push((counter, least)),
        }
    }
    (!points.is_empty()).then(|| Target::new(state, bounds))
}
