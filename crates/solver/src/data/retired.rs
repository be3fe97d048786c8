//! The states after which only boundedly many pushes can follow, whatever the counters do.
//!
//! They cannot make the stack unbounded, so that question is asked of the machine without them.

use pvas_model::{Machine, StackOp, StateId};

use crate::data::components::Components;
use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// A machine without the edges that leave its retired states.
pub(crate) struct Retired {
    pub machine: Machine,
    /// Each retired state, with the most pushes that can follow it.
    pub states: Vec<(StateId, u32)>,
}

impl Retired {
    /// The reduced machine, unless it would keep every edge.
    pub fn new(machine: &Machine, lane: &mut Lane<'_>) -> Work<Option<Retired>> {
        let successors = Lists::new(machine.state_count(), || {
            machine.edges().map(|(_, edge)| (edge.from.index(), edge.to.0))
        });
        let components = Components::new(&successors, lane)?;
        // `None` marks a component that leads to a cycle with a push on it.
        let mut pushes: Vec<Option<u32>> = vec![Some(0); components.groups().count()];
        for members in components.groups().rev() {
            let own = components.of[members[0] as usize] as usize;
            let edges = members
                .iter()
                .flat_map(|&state| [machine.moves(StateId(state)), machine.pops(StateId(state))])
                .flatten();
            for edge in edges.map(|&id| machine.edge(id)) {
                let (next, push) =
                    (components.of[edge.to.index()] as usize, matches!(edge.op, StackOp::Push(_)));
                let after = pushes[next].filter(|_| !(push && next == own));
                pushes[own] =
                    pushes[own].zip(after).map(|(most, after)| most.max(after + u32::from(push)));
            }
        }
        lane.tick(4 * machine.edge_count())?;
        let of = |state: StateId| pushes[components.of[state.index()] as usize];
        if machine.edges().all(|(_, edge)| of(edge.from).is_none()) {
            return Ok(None);
        }
        Ok(Some(Retired {
            machine: machine.restricted(|id| of(machine.edge(id).from).is_none()),
            states: (0..machine.state_count())
                .map(StateId::new)
                .filter_map(|state| Some((state, of(state)?)))
                .collect(),
        }))
    }
}
