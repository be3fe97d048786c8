//! The smallest parts of a target.

use pvas_model::{CounterId, Int, StateId, Target};

#[derive(Clone)]
pub(super) enum Atom {
    At(StateId),
    AtLeast(CounterId, Int),
}

/// The target that meets all the atoms, unless no run is at all their places at once.
pub(super) fn target(atoms: Vec<Atom>) -> Option<Target> {
    let (mut state, mut bounds) = (None, Vec::new());
    for atom in atoms {
        match atom {
            Atom::At(own) if *state.get_or_insert(own) != own => return None,
            Atom::At(_) => {}
            Atom::AtLeast(counter, least) => bounds.push((counter, least)),
        }
    }
    Some(Target::new(state, bounds))
}
