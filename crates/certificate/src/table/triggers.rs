//! Lists the edges that a fact may enable, without trying each one of a large net.
//!
//! Every edge from a busy state is filed once: under one counter that it needs above 0, or under
//! none. An edge that a fact enables is thus under none, or under a counter in the fact's row.

use pvas_model::{CounterId, EdgeId, Machine, StateId};
use rustc_hash::FxHashMap;

use super::Table;
use super::cells::Cell;

/// States with more moves than this are busy.
const BUSY: usize = 16;

pub(super) struct Triggers(FxHashMap<(StateId, Option<CounterId>), Vec<EdgeId>>);

impl Triggers {
    pub fn new(machine: &Machine, table: &Table) -> Triggers {
        let mut uses = vec![0usize; machine.dimension()];
        table.cells.iter().for_each(|cell| uses[cell.counter.index()] += 1);
        let mut filed: FxHashMap<_, Vec<EdgeId>> = FxHashMap::default();
        for state in (0..machine.state_count()).map(StateId::new) {
            let moves = machine.moves(state);
            for &edge in moves.iter().filter(|_| moves.len() > BUSY) {
                let needed =
                    machine.updates(edge).iter().filter(|update| update.need.is_positive());
                let rarest =
                    needed.map(|update| update.counter).min_by_key(|counter| uses[counter.index()]);
                filed.entry((state, rarest)).or_default().push(edge);
            }
        }
        Triggers(filed)
    }

    /// Fills `edges` with the moves from `state` that `row` enables, and perhaps others.
    pub fn list(&self, machine: &Machine, state: StateId, row: &[Cell], edges: &mut Vec<EdgeId>) {
        edges.clear();
        let moves = machine.moves(state);
        if moves.len() <= BUSY {
            return edges.extend_from_slice(moves);
        }
        let keys = row.iter().map(|cell| Some(cell.counter)).chain([None]);
        edges.extend(keys.filter_map(|key| self.0.get(&(state, key))).flatten());
    }
}
