//! Soundness of random workflow nets, against its definition.

use std::collections::HashSet;

use fastrand::Rng;
use pvas_families::plain;
use pvas_model::{Configuration, Counter, CounterId, Int, Query, Rule, System, Updates, Workflow};

use super::ask;

#[derive(Default)]
struct Net {
    places: usize,
    transitions: Vec<(Vec<usize>, Vec<usize>)>,
}

impl Net {
    /// A sound net of nested sequences, choices, loops and parallel branches.
    fn new(rng: &mut Rng, size: usize) -> Net {
        let mut net = Net { places: 2, ..Net::default() };
        net.block(rng, 0, 1, size);
        net
    }

    fn block(&mut self, rng: &mut Rng, from: usize, to: usize, size: usize) {
        if size <= 1 {
            return self.transitions.push((vec![from], vec![to]));
        }
        let [a, b, c, d] = [0, 1, 2, 3].map(|it| self.places + it);
        let (more, steps, halves) = match rng.u32(..5) {
            0 => (1, vec![], [(from, a), (a, to)]),
            1 => (0, vec![], [(from, to), (from, to)]),
            2 => (2, vec![(vec![from], vec![a]), (vec![b], vec![to])], [(a, b), (b, a)]),
            _ => (4, vec![(vec![from], vec![a, b]), (vec![c, d], vec![to])], [(a, c), (b, d)]),
        };
        self.places += more;
        self.transitions.extend(steps);
        halves.into_iter().for_each(|(from, to)| self.block(rng, from, to, size / 2));
    }

    fn system(&self) -> System {
        let rule = |(takes, adds): &(Vec<usize>, Vec<usize>)| {
            let mut parts = Updates::default();
            takes.iter().for_each(|&at| _ = parts.take(CounterId::new(at), Int::ONE));
            adds.iter().for_each(|&at| _ = parts.add(CounterId::new(at), Int::ONE));
            Rule { updates: parts.finish(), ..Rule::default() }
        };
        let counter = |at| Counter::new(format!("p{at}"), i32::from(at == 0).into());
        let (counters, rules) =
            ((0..self.places).map(counter).collect(), self.transitions.iter().map(rule).collect());
        System { counters, rules, states: vec!["net".into()], ..System::default() }
    }
}

fn is_sound(system: &System) -> bool {
    let mut all: Vec<Configuration> = Vec::new();
    // A sound net of this size has far fewer markings.
    if !plain::visit(system, 3000, |it| all.push(it.clone())) {
        return false;
    }
    let is_end = |at: &&Configuration| {
        (0..).zip(&at.counters).all(|(place, it)| *it == i32::from(place == 1).into())
    };
    let mut can_end: HashSet<&Configuration> = all.iter().filter(is_end).collect();
    while let Some(more) = all.iter().rev().filter(|at| !can_end.contains(at)).find(|&at| {
        system.rules.iter().any(|rule| {
            let mut next = at.clone();
            next.fire(rule) && can_end.contains(&next)
        })
    }) {
        can_end.insert(more);
    }
    can_end.len() == all.len()
        && system.rules.iter().all(|rule| all.iter().any(|at| at.enables(rule)))
}

fn verdict(system: &System, strategy: Option<&'static str>) -> Option<bool> {
    ask(system, &[Query::Sound(Workflow::new(system, None))], strategy, 300_000_000)[0].holds
}

#[test]
fn nets_with_an_arc_or_a_transition_too_many_get_the_verdict_of_the_definition() {
    let mut counts = [0; 2];
    for mut rng in (0..250).map(Rng::with_seed) {
        let mut net = Net::new(&mut rng, 8);
        let at = rng.usize(..net.transitions.len());
        let (taken, given) =
            (rng.usize(2..net.places.max(3)) % net.places, rng.usize(1..net.places));
        match rng.u32(..5) {
            0 => net.transitions[at].0.push(taken),
            1 => net.transitions[at].1.push(given),
            2 | 3 => net.transitions.push((vec![taken], vec![given])),
            _ => {}
        }
        let system = net.system();
        let expected = is_sound(&system);
        assert_eq!(verdict(&system, None), Some(expected), "{:?}", net.transitions);
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn a_sound_net_with_far_too_many_markings_is_proved_sound() {
    for seed in 0..4 {
        let system = Net::new(&mut Rng::with_seed(seed), 256).system();
        assert_eq!(verdict(&system, None), Some(true), "{seed}");
    }
}
