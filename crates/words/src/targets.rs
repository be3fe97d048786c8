//! Targets as a user would write them.
//!
//! The alternatives that are named must mean just the configurations of the targets, no more and
//! no fewer. A line or procedure of a program stands for several states. So it is named only if all
//! of them are targets with the same bounds, and a state that is left over goes by its own name.

use pvas_formats::{harmless, spelled};
use pvas_model::{CounterId, Int, StateId, Target};
use pvas_program::{Place, SourceMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::Names;
use crate::text::{clip, listed};

/// The most alternatives, and the most bounds in one, that an explanation spells out.
const MOST_SPELT: usize = 8;

type Bounds = [(CounterId, Int)];

/// Some of the targets: the states that one name stands for, with the same bounds in each.
struct Alternative<'a> {
    place: Option<String>,
    states: Vec<StateId>,
    bounds: &'a Bounds,
}

/// The procedures, lines and failures of a program, each with its states in order.
struct Places {
    all: Vec<(String, Vec<StateId>)>,
    /// The positions of the places that each state belongs to.
    of: Vec<Vec<usize>>,
}

impl Places {
    fn new(names: &Names, map: &SourceMap) -> Places {
        let named = |(place, states)| match place {
            Place::Procedure(name) => (format!("at {name}"), states),
            Place::Line(line) => (format!("at line {line}"), states),
        };
        let mut all: Vec<_> = map.places().into_iter().map(named).collect();
        let mut positions = FxHashMap::default();
        for state in names.failures() {
            let at = *positions.entry(names.state(state)).or_insert_with_key(|text| {
                all.push((harmless(text).into(), Vec::new()));
                all.len() - 1
            });
            all[at].1.push(state);
        }
        // A place may have states that this form of the program lacks.
        let states = all.iter().flat_map(|(_, states)| states.last()).map(|it| it.index() + 1);
        let mut of = vec![Vec::new(); states.fold(names.system.states.len(), usize::max)];
        for (at, (_, states)) in all.iter().enumerate() {
            states.iter().for_each(|state| of[state.index()].push(at));
        }
        Places { all, of }
    }

    /// The places that lie within `states`, but for those that are a part of another.
    fn within(&self, states: &[StateId]) -> Vec<usize> {
        let lies_in = |at: usize, whole: &[StateId]| {
            self.all[at].1.iter().all(|state| whole.binary_search(state).is_ok())
        };
        let mut found: Vec<usize> =
            states.iter().flat_map(|state| &self.of[state.index()]).copied().collect();
        found.sort_unstable();
        found.dedup();
        found.retain(|&at| lies_in(at, states));
        let is_whole = |&at: &usize| {
            let own = &self.all[at].1;
            !self.of[own[0].index()].iter().any(|other| {
                let wider = &self.all[*other].1;
                wider.len() > own.len() && found.binary_search(other).is_ok() && lies_in(at, wider)
            })
        };
        found.iter().copied().filter(is_whole).collect()
    }
}

impl Names<'_> {
    fn failures(&self) -> impl Iterator<Item = StateId> {
        let states = (0..self.system.states.len()).map(StateId::new);
        states.filter(|&state| self.program.is_some_and(|map| map.failure(state).is_some()))
    }

    /// Whether the model is a program, and these targets are all the ways in which it can fail.
    pub(crate) fn are_the_failures(&self, targets: &[Target]) -> bool {
        let failures: FxHashSet<Target> =
            self.failures().map(|it| Target::new(Some(it), Vec::new())).collect();
        !failures.is_empty() && failures == targets.iter().cloned().collect()
    }

    fn alternatives<'t>(&self, targets: &'t [Target]) -> Vec<Alternative<'t>> {
        let by_name = |state: Option<StateId>, bounds| {
            let name = state.filter(|_| !self.is_net()).map(|it| &self.system.states[it.index()]);
            let place = name.map(|name| format!("at {}", spelled(name)));
            Alternative { place, states: Vec::from_iter(state), bounds }
        };
        let Some(map) = self.program else {
            return targets.iter().map(|it| by_name(it.state, &it.at_least)).collect();
        };
        let (places, mut found) = (Places::new(self, map), Vec::new());
        let mut targets: Vec<&Target> = targets.iter().collect();
        targets.sort_by_key(|it| (&it.at_least, it.state));
        for alike in targets.chunk_by(|a, b| a.at_least == b.at_least) {
            let bounds = &alike[0].at_least[..];
            let Some(states) = alike.iter().map(|it| it.state).collect::<Option<Vec<_>>>() else {
                found.push(by_name(None, bounds));
                continue;
            };
            let named = places.within(&states);
            for (place, states) in named.iter().map(|&at| places.all[at].clone()) {
                found.push(Alternative { place: Some(place), states, bounds });
            }
            let is_named = |at: &usize| named.binary_search(at).is_ok();
            let left = states.iter().filter(|it| !places.of[it.index()].iter().any(is_named));
            found.extend(left.map(|&state| by_name(Some(state), bounds)));
        }
        found
    }

    fn spell(&self, alternatives: &[Alternative]) -> Vec<String> {
        // In a target, a place's id comes before any other place's name.
        let ids: FxHashSet<&str> = self.system.counters.iter().map(|it| &*it.name).collect();
        let bound = |(id, least): &(CounterId, Int)| {
            let counter = &self.system.counters[id.index()];
            let is_taken = self.has_namesake(*id) || ids.contains(counter.shown());
            let name = if is_taken { &counter.name } else { counter.shown() };
            format!(
                "{} >= {least}",
                if self.program.is_some() { name.into() } else { spelled(name) }
            )
        };
        let spell = |it: &Alternative| {
            let parts = Vec::from_iter(it.place.iter().cloned().chain(it.bounds.iter().map(bound)));
            if parts.is_empty() { "any configuration".into() } else { parts.join(", ") }
        };
        let mut all: Vec<String> = alternatives.iter().map(spell).collect();
        all.dedup();
        all
    }

    /// All the targets, in full: `at open, x >= 3 or at line 5`.
    pub(crate) fn targets(&self, targets: &[Target]) -> String {
        let all = self.spell(&self.alternatives(targets));
        if all.is_empty() { "it is empty".into() } else { all.join(" or ") }
    }

    /// `gets to done, x >= 3`, for all the targets or for the one that was `reached`.
    pub(crate) fn arrival(&self, targets: &[Target], reached: Option<&Target>) -> String {
        let mut some = self.alternatives(targets);
        if let Some(Target { state, at_least }) = reached {
            let has = |it: &Alternative| state.is_some_and(|state| it.states.contains(&state));
            some.retain(|it| it.bounds == at_least && (it.states.is_empty() || has(it)));
        } else if some.len() > 1 && self.program.is_none() {
            return format!("reaches any of the {} targets", some.len());
        }
        if some.iter().any(|it| it.bounds.len() > MOST_SPELT) {
            return "reaches the target".into();
        }
        let short = |text: String| clip(text.strip_prefix("at ").unwrap_or(&text), 400);
        format!("gets to {}", listed(self.spell(&some).into_iter().map(short), " or ", MOST_SPELT))
    }
}
