//! A machine without resets as a net, with the places and variables that the checker gives it.

use pvas_certificate::Run;
use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp};

use crate::data::lists::Lists;

/// A place or a transition, and a number.
pub(crate) type Arc = (u32, i64);

/// With smaller arcs and initial values, no run of fewer than 2²⁸ steps outgrows a word.
const MOST_ON_ARC: i64 = 1 << 32;
const MOST_AT_FIRST: i64 = 1 << 60;

/// Places are the counters and then the states. Transitions are the edges, and then one *source*
/// for each counter with many initial values, which adds a token to it. The stack is left out.
pub(crate) struct Game {
    pub initial: Vec<i64>,
    pub edge_count: usize,
    pub sources: Vec<CounterId>,
    /// Whether every run of the net is one of the machine, but for its sources.
    pub is_exact: bool,
    /// For each transition.
    pub needs: Lists<Arc>,
    pub limits: Lists<Arc>,
    pub effects: Lists<Arc>,
    /// For each place.
    pub needing: Lists<Arc>,
    pub limiting: Lists<Arc>,
    pub changing: Lists<Arc>,
    /// For each transition, what it adds to the hash of a marking.
    pub shifts: Vec<u64>,
}

fn word(number: &Int, most: i64) -> Option<i64> {
    number.to_i64().filter(|word| (-most..most).contains(word))
}

impl Game {
    /// The net, unless the machine has a reset or a number that is too large.
    pub fn new(machine: &Machine) -> Option<Game> {
        let counters = machine.counters().map(|id| word(machine.least_initial(id), MOST_AT_FIRST));
        let states =
            (0..machine.state_count()).map(|at| Some((at == machine.start().index()).into()));
        let initial: Vec<i64> = counters.chain(states).collect::<Option<_>>()?;
        let [mut needs, mut limits, mut effects] = [(); 3].map(|()| Lists::<Arc>::default());
        let has_stack = machine.has_stack();
        for (id, edge) in machine.edges() {
            let (mut own, mut tests) = (Vec::new(), Vec::new());
            for update in machine.updates(id) {
                let need = word(&update.need, MOST_AT_FIRST).filter(|_| !update.reset)?;
                own.push((update.counter.0, need, word(&update.effect, MOST_ON_ARC)?));
                if let Some(limit) = &update.limit {
                    tests.push((update.counter.0, word(limit, MOST_AT_FIRST)?));
                }
            }
            let [from, to] = [edge.from, edge.to].map(|it| machine.dimension() as u32 + it.0);
            if machine.state_count() > 1 {
                own.extend([(from, 1, -i64::from(from != to)), (to, 0, i64::from(from != to))]);
            }
            if !has_stack && edge.op != StackOp::Keep {
                // Nothing is ever there to pop.
                (own, tests) = (Vec::new(), vec![(from, -1)]);
            }
            needs.push(own.iter().map(|it| (it.0, it.1)).filter(|arc| arc.1 != 0));
            effects.push(own.iter().map(|it| (it.0, it.2)).filter(|arc| arc.1 != 0));
            limits.push(tests);
        }
        let is_open = |&id: &CounterId| machine.greatest_initial(id).is_omega();
        let sources: Vec<CounterId> = machine.counters().filter(is_open).collect();
        for source in &sources {
            needs.push([]);
            limits.push([]);
            effects.push([(source.0, 1)]);
        }
        let by_place = |arcs: &Lists<Arc>| {
            let turned = || arcs.entries().map(|(at, arc)| (arc.0 as usize, (at as u32, arc.1)));
            Lists::new(initial.len(), turned)
        };
        let mut rng = fastrand::Rng::with_seed(0);
        let factors: Vec<u64> = initial.iter().map(|_| rng.u64(..)).collect();
        let term = |&(place, it): &Arc| factors[place as usize].wrapping_mul(it.cast_unsigned());
        Some(Game {
            edge_count: machine.edge_count(),
            sources,
            is_exact: !has_stack,
            needing: by_place(&needs),
            limiting: by_place(&limits),
            changing: by_place(&effects),
            shifts: effects
                .iter()
                .map(|it| it.iter().map(term).fold(0, u64::wrapping_add))
                .collect(),
            initial,
            needs,
            limits,
            effects,
        })
    }

    pub fn place_count(&self) -> usize {
        self.initial.len()
    }

    pub fn transition_count(&self) -> usize {
        self.needs.keys()
    }

    #[inline]
    pub fn enables(&self, marking: &[i64], transition: u32) -> bool {
        self.needs[transition as usize].iter().all(|&(at, it)| marking[at as usize] >= it)
            && self.limits[transition as usize].iter().all(|&(at, it)| marking[at as usize] <= it)
    }

    /// Fires a transition forwards or backwards, enabled or not.
    #[inline]
    pub fn shift(&self, marking: &mut [i64], transition: u32, sign: i64) {
        let effects = self.effects[transition as usize].iter();
        effects.for_each(|&(place, it)| marking[place as usize] += sign * it);
    }

    /// The run of a path, with its repetitions folded. What sources add is there from the start.
    pub fn run<E>(
        &self,
        machine: &Machine,
        path: &[u32],
        tick: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Run, E> {
        let (mut edges, mut added) = (Vec::new(), vec![0; self.sources.len()]);
        for &transition in path {
            match (transition as usize).checked_sub(self.edge_count) {
                None => edges.push(EdgeId(transition)),
                Some(source) => added[source] += 1,
            }
        }
        let first = |(&id, more): (&CounterId, i64)| {
            (id, Int::from(self.initial[id.index()] + more).into())
        };
        let initial = self.sources.iter().zip(added).map(first).collect();
        Ok(Run { initial, ..pvas_runs::fold(machine, &edges, pvas_runs::Counts::Kept, tick)? })
    }
}
