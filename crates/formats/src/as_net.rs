//! A stackless system as a net that reaches the same counter values.
//!
//! Each state becomes a place, and one token moves among them. A counter with many initial values
//! gets a transition that adds to it at any time. Whatever that adds could have been there from
//! the start, provided the counter is never tested from above or reset.

use pvas_model::{Counter, CounterId, Int, Rule, StateId, System, Target, Update};
use pvas_source::quote;

use crate::{Format, WriteError, net};

pub(super) fn as_net(system: &System, format: Format) -> Result<System, WriteError> {
    let refuse = |what: String| Err(WriteError::Inexpressible { format, what });
    if system.has_stack() {
        return refuse("a stack".into());
    }
    for update in system.rules.iter().flat_map(|rule| &rule.updates).filter(|it| !it.is_plain()) {
        let counter = &system.counters[update.counter.index()];
        let what = if update.reset { "reset" } else { "test from above" };
        if format == Format::Lola {
            return refuse(format!("the {what} of {}", quote(counter.shown())));
        }
        if format == Format::Pnml && counter.open {
            let name = quote(counter.shown());
            return refuse(format!("the many initial values of {name} together with its {what}"));
        }
    }
    let mut net = net::system(system.counters.clone(), system.rules.clone());
    net.targets.clone_from(&system.targets);
    // Every format needs at least one place.
    if system.states.len() > 1 || system.counters.is_empty() {
        add_state_places(&mut net, system);
    }
    for update in net.rules.iter_mut().flat_map(|rule| &mut rule.updates) {
        // No format has a negative bound, but these two exclude each other too.
        if update.limit.as_ref().is_some_and(Int::is_negative) {
            update.limit = Some(Int::ZERO);
            update.need = update.need.clone().max(Int::ONE);
        }
    }
    if format != Format::Spec {
        add_sources(&mut net);
    }
    Ok(net)
}

fn add_state_places(net: &mut System, system: &System) {
    let place = |state: StateId| CounterId::new(system.counters.len() + state.index());
    let places = system.states.iter().map(|name| Counter::new(format!("at_{name}"), Int::ZERO));
    net.counters.extend(places);
    net.counters[place(system.start).index()].initial = Int::ONE;
    for rule in &mut net.rules {
        let (from, to) =
            (place(std::mem::take(&mut rule.from)), place(std::mem::take(&mut rule.to)));
        if from == to {
            rule.updates.push(Update::plain(from, Int::ONE, Int::ZERO));
        } else {
            rule.updates.push(Update::plain(from, Int::ONE, -Int::ONE));
            rule.updates.push(Update::plain(to, Int::ZERO, Int::ONE));
            rule.updates.sort_by_key(|update| update.counter);
        }
    }
    for Target { state, at_least } in &mut net.targets {
        at_least.extend(state.take().map(|state| (place(state), Int::ONE)));
    }
}

fn add_sources(net: &mut System) {
    for (index, counter) in net.counters.iter_mut().enumerate() {
        if std::mem::take(&mut counter.open) {
            net.rules.push(Rule {
                label: Some(format!("more_{}", counter.name).into()),
                updates: vec![Update::plain(CounterId::new(index), Int::ZERO, Int::ONE)],
                ..Rule::default()
            });
        }
    }
}
