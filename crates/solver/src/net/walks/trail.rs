//! One real run under construction, with repeat counts.
//!
//! A walk keeps its marking and the transitions that it enables up to date. Whatever it is told to
//! do, it does only as far as the marking allows, so its trail is always a run.

use pvas_certificate::{Item, Node, Run};
use pvas_model::Int;
use rustc_hash::FxHashMap;

use crate::data::petri::{Cell, LIMIT, Net, Place, Tokens, Transition, amount};

/// One entry of a trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// A transition, so many times.
    Fire(Transition, Tokens),
    /// The last so many entries, which all fire, so many times more.
    Again(usize, Tokens),
}

pub(super) struct Walk<'a> {
    net: &'a Net,
    pub marking: Vec<Tokens>,
    pub enabled: Vec<Transition>,
    /// For each transition, the number of its unmet needs; with none, its position in `enabled`.
    missing: Vec<u32>,
    positions: Vec<usize>,
    /// For each place, the greatest need that any transition has of it.
    thresholds: Vec<Tokens>,
    pub trail: Vec<Move>,
    /// For each place, the value to beat.
    pub records: Vec<Tokens>,
    /// The length of the trail when it last broke a record.
    pub last_record: usize,
    pub work: usize,
}

impl<'a> Walk<'a> {
    pub fn new(net: &'a Net) -> Walk<'a> {
        let threshold = |place| net.needing(place).iter().map(|it| it.1).max().unwrap_or(0);
        let enabled: Vec<Transition> =
            net.transitions().filter(|&it| net.needs(it).is_empty()).collect();
        let mut positions = vec![0; net.edges.len()];
        enabled.iter().enumerate().for_each(|(at, it)| positions[it.index()] = at);
        let mut walk = Walk {
            net,
            marking: vec![0; net.place_count()],
            enabled,
            missing: net.transitions().map(|it| Place::new(net.needs(it).len()).0).collect(),
            positions,
            thresholds: net.places().map(threshold).collect(),
            trail: Vec::new(),
            records: net.initial.clone(),
            last_record: 0,
            work: 0,
        };
        walk.restart();
        walk
    }

    /// Goes back to the initial marking.
    pub fn restart(&mut self) {
        for place in self.net.places() {
            self.set(place, self.net.initial[place.index()]);
        }
        self.trail.clear();
        self.last_record = 0;
        self.work += self.marking.len() / 4;
    }

    #[inline]
    pub fn enables(&self, transition: Transition) -> bool {
        self.missing[transition.index()] == 0
    }

    #[inline]
    fn set(&mut self, place: Place, new: Tokens) {
        let old = std::mem::replace(&mut self.marking[place.index()], new);
        if new > self.records[place.index()] {
            self.records[place.index()] = new;
            self.last_record = self.trail.len();
        }
        if old == new || old.min(new) >= self.thresholds[place.index()] {
            return;
        }
        self.work += self.net.needing(place).len() / 4;
        for &(transition, need) in self.net.needing(place) {
            let missing = &mut self.missing[transition.index()];
            if old < need && need <= new {
                *missing -= 1;
                if *missing == 0 {
                    self.positions[transition.index()] = self.enabled.len();
                    self.enabled.push(transition);
                }
            } else if new < need && need <= old {
                *missing += 1;
                if *missing == 1 {
                    let at = self.positions[transition.index()];
                    self.enabled.swap_remove(at);
                    self.enabled.get(at).into_iter().for_each(|it| self.positions[it.index()] = at);
                }
            }
        }
    }

    /// How often, up to `most`, an effect can follow itself in a place that meets its need.
    fn repeats(&self, place: Place, need: Tokens, effect: Tokens, most: Tokens) -> Tokens {
        let tokens = self.marking[place.index()];
        most.min(match effect {
            _ if tokens < need => 0,
            ..0 => (tokens - need) / -effect + 1,
            0 => most,
            1.. => (LIMIT - tokens) / effect,
        })
    }

    /// How often, up to `most`, an enabled transition can fire in a row.
    pub fn most_firings(&self, transition: Transition, most: Tokens) -> Tokens {
        let needs = self.net.needs(transition);
        self.net.effects(transition).iter().fold(most, |most, &(place, effect)| {
            let need = amount(needs, place);
            self.repeats(place, need, effect, most)
        })
    }

    /// Fires an enabled transition up to `most` times, and returns how often it did.
    pub fn fire(&mut self, transition: Transition, most: Tokens) -> Tokens {
        let times = self.most_firings(transition, most);
        self.work += 4;
        if times > 0 {
            self.trail.push(Move::Fire(transition, times));
            self.shift(self.net.effects(transition), times);
        }
        times
    }

    fn shift(&mut self, effects: &[Cell], times: Tokens) {
        self.work += 2 * effects.len();
        for &(place, effect) in effects {
            self.set(place, self.marking[place.index()] + effect * times);
        }
    }

    /// Repeats the last `length` entries up to `most` times, and returns how often it did.
    pub fn again(&mut self, length: usize, most: Tokens) -> Tokens {
        // For each place, the need and the effect of the entries so far. They have just been run,
        // so no sum of their effects is further from 0 than a marking.
        let mut totals: FxHashMap<Place, (Tokens, Tokens)> = FxHashMap::default();
        for &entry in &self.trail[self.trail.len() - length..] {
            let Move::Fire(transition, times) = entry else { return 0 };
            let effects = self.net.effects(transition);
            for &(place, need) in self.net.needs(transition) {
                let effect = amount(effects, place);
                let total = totals.entry(place).or_default();
                total.0 = total.0.max(need - effect.min(0) * (times - 1) - total.1);
            }
            effects
                .iter()
                .for_each(|&(place, it)| totals.entry(place).or_default().1 += it * times);
            self.work += 4 * effects.len();
        }
        let limit = |most, (&place, &(need, effect))| self.repeats(place, need, effect, most);
        let times = totals.iter().fold(most, limit);
        if times > 0 {
            self.trail.push(Move::Again(length, times));
            let effects: Vec<Cell> = totals.into_iter().map(|(place, it)| (place, it.1)).collect();
            self.shift(&effects, times);
        }
        times
    }

    /// Goes back to where the walk last broke a record.
    pub fn return_to_record(&mut self) {
        let trail = self.trail[..self.last_record].to_vec();
        self.restart();
        self.replay(&trail);
    }

    /// Follows the beginning of an earlier trail.
    pub fn replay(&mut self, trail: &[Move]) {
        for &entry in trail {
            match entry {
                Move::Fire(transition, times) => self.fire(transition, times),
                Move::Again(length, times) => self.again(length, times),
            };
        }
    }

    /// The transitions of the trail, one by one.
    pub fn unrolled(&self) -> impl Iterator<Item = Transition> {
        let trail = &self.trail;
        let firings = |entry: &Move| match *entry {
            Move::Fire(transition, times) => Some((0..times).map(move |_| transition)),
            Move::Again(..) => None,
        };
        trail.iter().enumerate().flat_map(move |(at, entry)| {
            let (entries, times) = match *entry {
                Move::Fire(..) => (&trail[at..=at], 1),
                Move::Again(length, times) => (&trail[at - length..at], times),
            };
            (0..times).flat_map(move |_| entries.iter().filter_map(firings).flatten())
        })
    }

    /// The run of the trail.
    pub fn run(&self) -> Run {
        let (mut run, mut items) = (self.net.run(Vec::new()), Vec::new());
        for &entry in &self.trail {
            let (cycle, times) = match entry {
                Move::Fire(transition, times) => {
                    let edge = Item::Edge(self.net.edges[transition.index()]);
                    if times == 1 {
                        items.push(edge);
                        continue;
                    }
                    (vec![edge], times)
                }
                Move::Again(length, times) => (items.split_off(items.len() - length), times + 1),
            };
            items.push(run.add(Node::repeat(cycle, Int::from(times).into())));
        }
        if !items.is_empty() {
            run.add(Node::Seq(items));
        }
        run
    }
}
