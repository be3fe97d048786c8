//! What the readers of nets share: a net as a system, arcs as updates, capacities, and
//! ranges of initial values.

use pvas_model::{Counter, CounterId, Int, Rule, System, Update, Updates};

/// The system with one state that has these places and transitions.
pub(crate) fn system(counters: Vec<Counter>, rules: Vec<Rule>) -> System {
    System { counters, rules, states: vec!["net".into()], ..System::default() }
}

/// Renames each place whose name an earlier one has, which only a made-up name can cause.
pub(crate) fn make_names_distinct(places: &mut [Counter]) {
    let names = crate::spelling::distinct(places.iter().map(|place| place.name.clone().into()));
    for (place, name) in places.iter_mut().zip(names) {
        place.name = name.into();
    }
}

/// What an arc means to its transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arc {
    Input,
    Output,
    /// The place must hold at least the weight, and keeps it.
    Read,
    /// The place must hold less than the weight.
    Inhibitor,
    /// The place is emptied, after the inputs are taken and before the outputs are added.
    Reset,
}

impl Arc {
    pub fn add(self, place: CounterId, weight: Int, updates: &mut Updates) {
        match self {
            Arc::Input => updates.take(place, weight),
            Arc::Output => updates.add(place, weight),
            Arc::Read => updates.at_least(place, weight),
            Arc::Inhibitor => updates.at_most(place, weight - Int::ONE),
            Arc::Reset => updates.reset(place),
        };
    }
}

/// What a file says of its places that a system has no field for.
#[derive(Default)]
pub(crate) struct Bounds {
    /// For each place, or for none.
    pub capacities: Vec<Option<Int>>,
    pub ranges: Vec<InitialRange>,
}

/// A place may start with any value from its initial one up to `most`.
pub(crate) struct InitialRange {
    pub place: CounterId,
    pub most: Int,
    pub line: u32,
}

impl Bounds {
    /// Encodes the bounds in hidden counters, after the file's own. Returns the one that is 1 once
    /// the initial values are chosen, if there is a choice.
    pub fn impose(&self, system: &mut System) -> Option<CounterId> {
        impose_capacities(system, &self.capacities);
        choose_initial_values(system, &self.ranges)
    }
}

fn hidden(system: &mut System, name: String, initial: Int) -> CounterId {
    system.counters.push(Counter { hidden: true, ..Counter::new(name, initial) });
    CounterId::new(system.counters.len() - 1)
}

/// Lets a run begin by choosing: it moves tokens from a hidden stock to each place with a range,
/// until one step ends the choice for good and enables the file's own rules.
fn choose_initial_values(system: &mut System, ranges: &[InitialRange]) -> Option<CounterId> {
    let first = ranges.first()?;
    let choosing = hidden(system, "choosing".into(), Int::ONE);
    let chosen = hidden(system, "chosen".into(), Int::ZERO);
    for rule in &mut system.rules {
        rule.updates.push(Update::plain(chosen, Int::ONE, Int::ZERO));
    }
    let mut parts = Updates::default();
    let rule = |label: String, line, parts: &mut Updates| Rule {
        line,
        label: Some(label.into()),
        updates: parts.finish(),
        ..Rule::default()
    };
    for InitialRange { place, most, line } in ranges {
        let Counter { name, initial, .. } = system.counters[place.index()].clone();
        let stock = hidden(system, format!("room in {name}"), most - &initial);
        parts.at_least(choosing, Int::ONE).take(stock, Int::ONE).add(*place, Int::ONE);
        system.rules.push(rule(format!("init: one more {name}"), *line, &mut parts));
    }
    parts.take(choosing, Int::ONE).add(chosen, Int::ONE);
    system.rules.push(rule("init: done".into(), first.line, &mut parts));
    make_names_distinct(&mut system.counters);
    Some(chosen)
}

/// Lets a transition fire only if it leaves each place within its capacity, which must not be
/// below the place's initial marking.
///
/// A hidden complement holds the room that is left, so the two always sum to the capacity, and a
/// test from above becomes a test from below on the complement. A reset would move an unknown
/// number of tokens to the complement, so a place with a reset arc gets tests from above instead.
fn impose_capacities(system: &mut System, capacities: &[Option<Int>]) {
    if capacities.iter().all(Option::is_none) {
        return;
    }
    let mut is_reset = vec![false; capacities.len()];
    for update in system.rules.iter().flat_map(|rule| &rule.updates) {
        is_reset[update.counter.index()] |= update.reset;
    }
    let mut complements = vec![None; capacities.len()];
    for (place, capacity) in capacities.iter().enumerate() {
        if let Some(capacity) = capacity.as_ref().filter(|_| !is_reset[place]) {
            let Counter { name, initial, .. } = &system.counters[place];
            let (name, room) = (format!("room in {name}"), capacity - initial);
            complements[place] = Some(hidden(system, name, room));
        }
    }
    make_names_distinct(&mut system.counters);
    for rule in &mut system.rules {
        let mut added = Vec::new();
        for update in &mut rule.updates {
            let place = update.counter.index();
            match (&capacities[place], complements[place]) {
                (Some(capacity), Some(room)) => added.push(mirror(update, capacity, room)),
                (Some(capacity), None) => restrict(update, capacity),
                (None, _) => {}
            }
        }
        rule.updates.append(&mut added);
        rule.updates.retain(|it| !(it.is_plain() && it.need.is_zero() && it.effect.is_zero()));
    }
}

fn mirror(update: &mut Update, capacity: &Int, room: CounterId) -> Update {
    let tested = update.limit.take().map_or(Int::ZERO, |limit| capacity - limit);
    Update::plain(room, tested.max(update.effect.clone()).max(Int::ZERO), -&update.effect)
}

fn restrict(update: &mut Update, capacity: &Int) {
    let room = capacity - &update.effect;
    let can_overflow = if update.reset { room.is_negative() } else { update.effect.is_positive() };
    if can_overflow {
        update.limit = update.limit.take().into_iter().chain([room.max((-1).into())]).min();
    }
}
