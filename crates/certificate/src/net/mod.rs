//! Rules that read a machine as a Petri net.
//!
//! The net has a place for each counter and one for each state, which holds a token while the
//! machine is in that state. It ignores the stack and tests from above, and gives each reset its
//! greatest effect. So a configuration that enables an edge has the edge's needs, and the edge adds
//! at most its effects. The rules use only these two facts, and hold for every machine.

mod basis;
mod lemmas;
mod pairs;
mod siphon;
mod subsets;
mod weights;

use pvas_model::{CounterId, EdgeId, Int, Machine, StateId, Target, Value};

pub use basis::Basis;
pub(crate) use lemmas::{Lemma, Lemmas};
pub use pairs::{Bits, Pairs};
pub use siphon::Siphon;
pub use subsets::Subsets;
pub use weights::Weights;

use crate::rejection::require;
use crate::subject::poll;
use crate::{Rejection, Subject};

/// A counter's index, or a state's index plus the number of counters.
pub(crate) type Place = usize;

/// A least value for one place. A list of these is in the places' order.
type Demand = (Place, Int);

/// What an edge does to one place.
pub(crate) struct Arc {
    pub place: Place,
    pub need: Int,
    pub effect: Int,
}

pub(crate) fn place_count(machine: &Machine) -> usize {
    machine.dimension() + machine.state_count()
}

fn state_place(machine: &Machine, state: StateId) -> Place {
    machine.dimension() + state.index()
}

/// The arcs of an edge, in the places' order.
pub(crate) fn arcs(machine: &Machine, id: EdgeId) -> impl Iterator<Item = Arc> {
    let (from, to) = (machine.edge(id).from, machine.edge(id).to);
    let counters = machine.updates(id).iter().map(|update| Arc {
        place: update.counter.index(),
        need: update.need.clone(),
        effect: update.greatest_effect(),
    });
    let states = [from.min(to), from.max(to)].into_iter().take(if from == to { 1 } else { 2 });
    counters.chain(states.map(move |state| Arc {
        place: state_place(machine, state),
        need: i32::from(state == from).into(),
        effect: (i32::from(state == to) - i32::from(state == from)).into(),
    }))
}

/// The supremum of a place's initial values.
pub(crate) fn initial(machine: &Machine, place: Place) -> Value {
    if place < machine.dimension() {
        machine.greatest_initial(CounterId::new(place))
    } else {
        Int::from(i32::from(place == state_place(machine, machine.start()))).into()
    }
}

/// What a well-formed target demands.
fn demands(machine: &Machine, target: &Target) -> Vec<Demand> {
    let counters = target.at_least.iter().filter(|(_, least)| least.is_positive());
    let state = target.state.map(|state| (state_place(machine, state), Int::ONE));
    counters.map(|(counter, least)| (counter.index(), least.clone())).chain(state).collect()
}

/// The places of some counters and states, which must be the machine's and in order.
fn places(
    machine: &Machine,
    counters: impl Iterator<Item = CounterId> + Clone,
    states: impl Iterator<Item = StateId> + Clone,
) -> Result<Vec<Place>, Rejection> {
    require(
        counters.clone().all(|counter| counter.index() < machine.dimension())
            && states.clone().all(|state| state.index() < machine.state_count()),
        "an invariant names a counter or state that the model lacks",
    )?;
    let states = states.map(|state| state_place(machine, state));
    let places: Vec<Place> = counters.map(CounterId::index).chain(states).collect();
    require(places.is_sorted_by(|a, b| a < b), "an invariant's lists are out of order")?;
    Ok(places)
}

/// The positions of the targets whose demands `refutes` shows to be out of reach.
fn excluded(
    subject: &Subject<'_>,
    mut refutes: impl FnMut(&[Demand]) -> bool,
) -> Result<Vec<usize>, Rejection> {
    let mut positions = Vec::new();
    for (position, target) in subject.targets.iter().enumerate() {
        poll(subject.interrupt, position)?;
        if refutes(&demands(subject.machine, target)) {
            positions.push(position);
        }
    }
    Ok(positions)
}
