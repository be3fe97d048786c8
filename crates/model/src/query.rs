//! What `pvas query` can ask, and what a workflow net is.

use std::sync::Arc;

use crate::{Condition, CounterId, Int, RuleId, Sum, System, Update};

/// A question about the configurations that a system can reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    /// Does some run reach the condition?
    Possibly(Arc<Condition>),
    /// Does no run reach it?
    Never(Arc<Condition>),
    /// The greatest value of a sum and a constant.
    Max(Sum, Int),
    /// Is each of these conditions reached by some run?
    Each(Vec<Arc<Condition>>),
    /// Is this a sound workflow net?
    Sound(Result<Workflow, Flaw>),
}

/// What soundness speaks of. A net is sound if `end` stays within reach, `overfull` is never
/// reached, and each of `transitions` is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Workflow {
    /// The final marking.
    pub marking: Sum,
    /// Just that marking.
    pub end: Arc<Condition>,
    /// That marking, and more.
    pub overfull: Arc<Condition>,
    /// Another marking in which nothing can fire.
    pub stuck: Arc<Condition>,
    /// For each transition, that it can fire.
    pub transitions: Vec<Arc<Condition>>,
    /// Whether more tokens never stop a run. Then a net that is not bounded is not sound: from
    /// the greater of two markings, the run that ends the lesser one leaves tokens behind.
    pub is_monotone: bool,
}

/// Why a net is no workflow net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// These places, and not just one, have no arc that leads to them.
    Sources(Vec<CounterId>),
    /// These places, and not just one, have no arc that leaves them.
    Sinks(Vec<CounterId>),
    /// These places and transitions lie on no path from the source to the sink.
    Astray(Vec<CounterId>, Vec<RuleId>),
    /// The net does not begin with just one token on this source.
    Start(CounterId),
}

impl Condition {
    /// For each rule, that it can fire.
    pub fn each_fireable(system: &System) -> Vec<Arc<Condition>> {
        let fireable = |rule| Arc::new(Condition::Fireable(vec![RuleId::new(rule)]));
        (0..system.rules.len()).map(fireable).collect()
    }
}

impl Workflow {
    /// The workflow of a net that is to end in `marking`, or else with one token on its sink.
    pub fn new(system: &System, marking: Option<&Sum>) -> Result<Workflow, Flaw> {
        let marking = match marking {
            Some(marking) => marking.clone(),
            None => vec![(Workflow::sink(system)?, Int::ONE)],
        };
        let end = Condition::marking(system, &marking, true);
        let more =
            [Condition::marking(system, &marking, false), Condition::surplus(system, &marking)];
        Ok(Workflow {
            overfull: Arc::new(Condition::join(true, more)),
            stuck: Arc::new(Condition::join(true, [Condition::Stuck, end.clone().negated()])),
            end: Arc::new(end),
            marking,
            transitions: Condition::each_fireable(system),
            is_monotone: system.rules.iter().flat_map(|rule| &rule.updates).all(Update::is_plain)
                && system.counters.iter().all(|it| !it.hidden && !it.open),
        })
    }

    /// The sink of a workflow net. Inhibitor and reset arcs make no paths.
    pub fn sink(system: &System) -> Result<CounterId, Flaw> {
        let count = system.counters.len();
        let is_node = |node: &usize| system.counters.get(*node).is_none_or(|it| !it.hidden);
        // The nodes are the places, and then the transitions.
        let mut after = vec![Vec::new(); count + system.rules.len()];
        let mut before = after.clone();
        for (rule, node) in system.rules.iter().zip(count..) {
            for update in rule.updates.iter().filter(|it| is_node(&it.counter.index())) {
                let place = update.counter.index();
                let (takes, gives) = (&update.need, &update.need + update.greatest_effect());
                for (from, to, weight) in [(place, node, takes), (node, place, &gives)] {
                    after[from].extend(weight.is_positive().then_some(to));
                    before[to].extend(weight.is_positive().then_some(from));
                }
            }
        }
        let only = |arcs: &[Vec<usize>], flaw: fn(Vec<CounterId>) -> Flaw| {
            let ends = (0..count).filter(|place| is_node(place) && arcs[*place].is_empty());
            let ends: Vec<CounterId> = ends.map(CounterId::new).collect();
            if ends.len() == 1 { Ok(ends[0]) } else { Err(flaw(ends)) }
        };
        let (source, sink) = (only(&before, Flaw::Sources)?, only(&after, Flaw::Sinks)?);
        let [ahead, behind] = [spread(&after, source.index()), spread(&before, sink.index())];
        let astray =
            (0..after.len()).filter(|node| is_node(node) && !(ahead[*node] && behind[*node]));
        let (places, rules): (Vec<usize>, Vec<usize>) = astray.partition(|&node| node < count);
        if !places.is_empty() || !rules.is_empty() {
            let rules = rules.into_iter().map(|node| RuleId::new(node - count)).collect();
            return Err(Flaw::Astray(places.into_iter().map(CounterId::new).collect(), rules));
        }
        let is_right = |place: usize| {
            let counter = &system.counters[place];
            !counter.open && counter.initial == i32::from(place == source.index()).into()
        };
        if (0..count).filter(is_node).all(is_right) { Ok(sink) } else { Err(Flaw::Start(source)) }
    }
}

/// For each node of a graph, whether a path leads there from `first`.
fn spread(arcs: &[Vec<usize>], first: usize) -> Vec<bool> {
    let (mut seen, mut pending) = (vec![false; arcs.len()], vec![first]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&arcs[node]);
        }
    }
    seen
}
