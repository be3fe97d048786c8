//! A machine without pushes as a sparse Petri net in machine words.
//!
//! Places are the counters and, if there are several, the states. The net leaves out what cannot
//! matter: counters that begin as high as one likes, places that are never marked, edges that a
//! [`Siphon`] shows to be dead, and edges that raise nothing, since more is never worse.

use pvas_certificate::Siphon;
use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp, StateId, Target};

use crate::data::lists::Lists;

pvas_model::index_type! {
    /// A place of a [`Net`].
    pub(crate) Place
}
pvas_model::index_type! {
    /// A transition of a [`Net`].
    pub(crate) Transition
}

/// A number of tokens: at most [`LIMIT`], or [`OMEGA`].
pub(crate) type Tokens = i64;
/// The greatest number of tokens. The sum of two such numbers still fits a word.
pub(crate) const LIMIT: Tokens = 1 << 61;
pub(crate) const OMEGA: Tokens = Tokens::MAX;

/// A place with a number other than 0. A list of cells is in the places' order.
pub(crate) type Cell = (Place, Tokens);

pub(crate) struct Net {
    /// What the first places stand for, and what the others do.
    pub counters: Vec<CounterId>,
    pub states: Vec<StateId>,
    /// The counters that begin as high as one likes.
    pub open: Vec<CounterId>,
    pub initial: Vec<Tokens>,
    /// Whether an initial value was cut down to fit. If so, markings say nothing from above.
    pub clamped: bool,
    /// For each transition.
    pub edges: Vec<EdgeId>,
    needs: Lists<Cell>,
    effects: Lists<Cell>,
    /// For each place.
    raising: Lists<Transition>,
    needing: Lists<(Transition, Tokens)>,
    /// Each transition once: under a place that it needs, or else in one more list.
    triggered: Lists<Transition>,
    /// The proof that the edges which were left out as dead are so, if it says anything.
    pub siphon: Option<Siphon>,
    /// The targets that the siphon does not exclude, each with its position.
    pub goals: Vec<(usize, Vec<Cell>)>,
}

/// A whole machine as a net: the counters' places come first, and then the states'.
struct Draft {
    initial: Vec<Tokens>,
    edges: Vec<EdgeId>,
    needs: Lists<Cell>,
    effects: Lists<Cell>,
}

fn tokens(number: &Int) -> Option<Tokens> {
    number.to_i64().filter(|word| (-LIMIT / 2..LIMIT / 2).contains(word))
}

impl Draft {
    fn new(machine: &Machine) -> Option<Draft> {
        let counter = |id| {
            machine
                .greatest_initial(id)
                .finite()
                .map_or(OMEGA, |it| tokens(it).unwrap_or(LIMIT / 2))
        };
        let states =
            (0..machine.state_count()).map(|at| Tokens::from(at == machine.start().index()));
        let initial = machine.counters().map(counter).chain(states).collect();
        let mut draft = Draft {
            initial,
            edges: Vec::new(),
            needs: Lists::default(),
            effects: Lists::default(),
        };
        let place = |state: StateId| Place::new(machine.dimension() + state.index());
        let mut arcs = Vec::new();
        for (id, edge) in machine.edges().filter(|(_, edge)| edge.op == StackOp::Keep) {
            arcs.clear();
            for update in machine.updates(id) {
                arcs.push((
                    Place(update.counter.0),
                    tokens(&update.need)?,
                    tokens(&update.effect)?,
                ));
            }
            let moved = Tokens::from(edge.from != edge.to);
            arcs.extend([(place(edge.from), 1, -moved), (place(edge.to), 0, moved)]);
            arcs.sort_by_key(|arc| arc.0);
            draft.edges.push(id);
            draft.needs.push(arcs.iter().map(|arc| (arc.0, arc.1)).filter(|cell| cell.1 != 0));
            draft.effects.push(arcs.iter().map(|arc| (arc.0, arc.2)).filter(|cell| cell.1 != 0));
        }
        Some(draft)
    }

    /// Which places may rise and which transitions may fire, if what rises meets every need.
    fn spread(&self) -> (Vec<bool>, Vec<bool>) {
        let unmet =
            self.needs.entries().filter(|(_, (place, need))| self.initial[place.index()] < *need);
        let waiting =
            Lists::new(self.initial.len(), || unmet.clone().map(|(at, cell)| (cell.0.index(), at)));
        let mut missing = vec![0usize; self.edges.len()];
        waiting.entries().for_each(|(_, &at)| missing[at] += 1);
        let mut ready: Vec<usize> = (0..missing.len()).filter(|&at| missing[at] == 0).collect();
        let mut rises = vec![false; self.initial.len()];
        while let Some(at) = ready.pop() {
            for &(place, effect) in &self.effects[at] {
                if effect > 0 && !std::mem::replace(&mut rises[place.index()], true) {
                    for &other in &waiting[place.index()] {
                        missing[other] -= 1;
                        ready.extend((missing[other] == 0).then_some(other));
                    }
                }
            }
        }
        (rises, missing.iter().map(|&count| count == 0).collect())
    }
}

impl Net {
    /// The net of a machine without pushes, tests from above and resets, if its arcs and the
    /// targets fit machine words.
    pub fn new(machine: &Machine, targets: &[Target]) -> Option<Net> {
        let draft = Draft::new(machine)?;
        let (rises, live) = draft.spread();
        let (dimension, all) = (machine.dimension(), 0..draft.initial.len());
        let split = |places: &[usize]| {
            let (counters, states) = places.split_at(places.partition_point(|&at| at < dimension));
            let states = states.iter().map(|at| StateId::new(at - dimension));
            (counters.iter().copied().map(CounterId::new).collect(), states.collect())
        };
        let is_open = |at: usize| draft.initial[at] == OMEGA;
        let matters = |&at: &usize| {
            !is_open(at)
                && (rises[at] || draft.initial[at] > 0)
                && (at < dimension || machine.state_count() > 1)
        };
        let kept: Vec<usize> = all.clone().filter(matters).collect();
        let mut places = vec![None; all.len()];
        kept.iter().enumerate().for_each(|(new, &old)| places[old] = Some(Place::new(new)));
        let renamed = |&(old, amount): &Cell| Some((places[old.index()]?, amount));

        let (mut edges, mut needs, mut effects) = (Vec::new(), Lists::default(), Lists::default());
        for at in (0..live.len()).filter(|&at| live[at]) {
            if draft.effects[at].iter().filter_map(renamed).any(|(_, effect)| effect > 0) {
                edges.push(draft.edges[at]);
                needs.push(draft.needs[at].iter().filter_map(renamed));
                effects.push(draft.effects[at].iter().filter_map(renamed));
            }
        }
        let mut goals = Vec::new();
        for (position, target) in targets.iter().enumerate() {
            let counters =
                target.at_least.iter().map(|(id, least)| Some((Place(id.0), tokens(least)?)));
            let state = target.state.map(|it| Some((Place::new(dimension + it.index()), 1)));
            let cells: Vec<Cell> = counters.chain(state).collect::<Option<_>>()?;
            if cells
                .iter()
                .all(|&(at, least)| rises[at.index()] || least <= draft.initial[at.index()])
            {
                goals.push((
                    position,
                    cells.iter().filter(|it| it.1 > 0).filter_map(renamed).collect(),
                ));
            }
        }
        let siphon = (live.contains(&false) || goals.len() < targets.len()).then(|| {
            let still: Vec<usize> = all.clone().filter(|&at| !rises[at] && !is_open(at)).collect();
            let (counters, states) = split(&still);
            Siphon { counters, states }
        });

        let raised = || effects.entries().filter(|(_, cell)| cell.1 > 0);
        let raising = Lists::new(kept.len(), || {
            raised().map(|(at, cell)| (cell.0.index(), Transition::new(at)))
        });
        let needed =
            || needs.entries().map(|(at, cell)| (cell.0.index(), (Transition::new(at), cell.1)));
        let needing = Lists::new(kept.len(), needed);
        let initial: Vec<Tokens> = kept.iter().map(|&at| draft.initial[at]).collect();
        let triggers = || {
            needs.iter().enumerate().map(|(at, cells)| {
                let places = cells.iter().map(|cell| cell.0.index());
                let rarest = places.min_by_key(|&place| (initial[place] > 0, needing[place].len()));
                (rarest.unwrap_or(kept.len()), Transition::new(at))
            })
        };
        let (counters, states) = split(&kept);
        Some(Net {
            counters,
            states,
            open: all.filter(|&at| is_open(at)).map(CounterId::new).collect(),
            clamped: initial.contains(&(LIMIT / 2)),
            triggered: Lists::new(kept.len() + 1, triggers),
            initial,
            edges,
            needs,
            effects,
            raising,
            needing,
            siphon,
            goals,
        })
    }

    pub fn place_count(&self) -> usize {
        self.initial.len()
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + Clone + use<> {
        (0..self.place_count()).map(Place::new)
    }

    /// The places that stand for counters.
    pub fn counter_places(&self) -> impl Iterator<Item = Place> + Clone + use<> {
        (0..self.counters.len()).map(Place::new)
    }

    pub fn transitions(&self) -> impl Iterator<Item = Transition> + Clone + use<> {
        (0..self.edges.len()).map(Transition::new)
    }

    /// The initial marking as cells.
    pub fn first_marking(&self) -> Vec<Cell> {
        self.cells(&self.initial)
    }

    /// The cells of a marking with a number for each place.
    pub fn cells(&self, marking: &[Tokens]) -> Vec<Cell> {
        self.places().zip(marking.iter().copied()).filter(|cell| cell.1 > 0).collect()
    }

    #[inline]
    pub fn needs(&self, transition: Transition) -> &[Cell] {
        &self.needs[transition.index()]
    }

    #[inline]
    pub fn effects(&self, transition: Transition) -> &[Cell] {
        &self.effects[transition.index()]
    }

    /// The greatest number in the initial marking, the arcs and the goals.
    pub fn greatest_constant(&self) -> Tokens {
        let goals = self.goals.iter().map(|(_, goal)| &goal[..]);
        let cells = self.needs.iter().chain(self.effects.iter()).chain(goals).flatten();
        cells.map(|cell| cell.1).chain(self.initial.iter().copied()).max().unwrap_or(0)
    }

    /// The transitions that raise a place.
    #[inline]
    pub fn raising(&self, place: Place) -> &[Transition] {
        &self.raising[place.index()]
    }

    /// The transitions that need a place, each with its need.
    #[inline]
    pub fn needing(&self, place: Place) -> &[(Transition, Tokens)] {
        &self.needing[place.index()]
    }

    /// Fills `enabled` with the transitions that `marking` enables, given its `marked` places.
    /// Returns the work that this took.
    pub fn list_enabled(
        &self,
        marking: &[Tokens],
        marked: impl Iterator<Item = Place>,
        enabled: &mut Vec<Transition>,
    ) -> usize {
        enabled.clear();
        let mut work = 0;
        for list in marked.map(Place::index).chain([self.place_count()]) {
            let candidates = &self.triggered[list];
            work += 1 + candidates.len();
            enabled.extend(candidates.iter().filter(|&&it| meets(marking, self.needs(it))));
        }
        work / 3
    }
}

/// The number that `cells` have at a place, or 0.
#[inline]
pub(crate) fn amount(cells: &[Cell], place: Place) -> Tokens {
    cells.binary_search_by_key(&place, |cell| cell.0).map_or(0, |at| cells[at].1)
}

/// Whether a marking, with a number for each place, has at least `cells`.
#[inline]
pub(crate) fn meets(marking: &[Tokens], cells: &[Cell]) -> bool {
    cells.iter().all(|&(place, least)| marking[place.index()] >= least)
}

/// Whether `upper` is nowhere below `lower`.
#[inline]
pub(crate) fn covers(upper: &[Cell], lower: &[Cell]) -> bool {
    let mut rest = upper.iter();
    lower.iter().all(|cell| {
        rest.find(|own| own.0 >= cell.0).is_some_and(|own| own.0 == cell.0 && own.1 >= cell.1)
    })
}

/// Fills `result` with `combine` of the two lists' numbers at each place of `other`, and with the
/// rest of `cells`. Numbers below 1 are left out.
#[inline]
pub(crate) fn merge(
    cells: &[Cell],
    other: &[Cell],
    result: &mut Vec<Cell>,
    mut combine: impl FnMut(Tokens, Tokens) -> Tokens,
) {
    result.clear();
    let mut rest = cells;
    for &(place, theirs) in other {
        let before;
        (before, rest) = rest.split_at(rest.iter().take_while(|cell| cell.0 < place).count());
        result.extend_from_slice(before);
        let own = match rest {
            [(at, own), after @ ..] if *at == place => {
                rest = after;
                *own
            }
            _ => 0,
        };
        let combined = combine(own, theirs);
        if combined > 0 {
            result.push((place, combined));
        }
    }
    result.extend_from_slice(rest);
}
