//! Walks that aim at high values, on nets whose markings are too many to list.
//!
//! Three kinds of walk take turns. One prefers the transitions that have fired least. One follows a
//! solution of the state equation that fills a chosen place, and solves again where it is stuck.
//! One hoards tokens in that place under random priorities. The last two may begin on the best
//! trail to the place so far. Only speed rests on any of this.

use fastrand::Rng;

use super::trail::{Move, Walk};
use crate::data::petri::{
    Cell, Equation, Gap, LIMIT, Net, OMEGA, Place, Reach, Tokens, Transition, amount, meets,
};
use crate::race::{Lane, Work};

/// The most entries in one trail, and in a cycle that is repeated.
const LONGEST_TRAIL: usize = 1 << 16;
const LONGEST_CYCLE: usize = 64;
/// The most work for one solution of the state equation.
const PLAN_BUDGET: usize = 1 << 22;

#[derive(Clone, Copy)]
enum Kind {
    Roam,
    Hoard,
    Pursue,
}

pub(super) struct Climber<'a> {
    net: &'a Net,
    pub walk: Walk<'a>,
    pub rng: Rng,
    equation: Option<Equation<'a>>,
    /// For each transition, how often it has fired, and how often the plan still wants it to.
    fired: Vec<u32>,
    planned: Vec<Tokens>,
    /// For each place, the trail of the best walk that aimed at it.
    best: Vec<Vec<Move>>,
    /// The work that each kind of walk has taken.
    spent: [usize; 3],
}

impl<'a> Climber<'a> {
    pub fn new(net: &'a Net) -> Climber<'a> {
        Climber {
            net,
            walk: Walk::new(net),
            rng: Rng::with_seed(0),
            equation: None,
            fired: vec![0; net.edges.len()],
            planned: vec![0; net.edges.len()],
            best: vec![Vec::new(); net.place_count()],
            spent: [0; 3],
        }
    }

    fn tick(&mut self, kind: Kind, lane: &mut Lane<'_>) -> Work {
        let work = std::mem::take(&mut self.walk.work) + 2;
        self.spent[kind as usize] += work;
        lane.tick(work)
    }

    /// The best of a few enabled transitions: the one with the least key.
    fn pick<K: Ord>(
        &mut self,
        tries: usize,
        key: impl Fn(&Self, Transition) -> K,
    ) -> Option<Transition> {
        let count = self.walk.enabled.len();
        let mut best: Option<(K, Transition)> = None;
        for _ in 0..tries.min(2 * count) {
            let transition = self.walk.enabled[self.rng.usize(..count)];
            let own = key(self, transition);
            if best.as_ref().is_none_or(|best| own < best.0) {
                best = Some((own, transition));
            }
        }
        self.walk.work += tries.min(2 * count) / 2;
        best.map(|best| best.1)
    }

    fn roam(&mut self, length: usize, lane: &mut Lane<'_>) -> Work {
        let tries = 1 << self.rng.u32(..5);
        let burst = if self.rng.bool() { 1 } else { LIMIT };
        for _ in 0..length {
            let Some(transition) = self.pick(tries, |own, it| own.fired[it.index()]) else { break };
            self.fired[transition.index()] = self.fired[transition.index()].saturating_add(1);
            self.fire_some(transition, burst);
            self.tick(Kind::Roam, lane)?;
        }
        Ok(())
    }

    /// Fires a transition up to `most` times; only once if nothing would stop it.
    fn fire_some(&mut self, transition: Transition, most: Tokens) {
        let is_limited = self.net.effects(transition).iter().any(|cell| cell.1 < 0);
        self.walk.fire(transition, if is_limited { most } else { 1 });
    }

    fn hoard(&mut self, place: Place, length: usize, lane: &mut Lane<'_>) -> Work {
        let net = self.net;
        let (salt, tries) = (self.rng.u64(..) | 1, 2 << self.rng.u32(..5));
        let burst = if self.rng.u32(..4) > 0 { 1 } else { LIMIT };
        let levels = [1, 2, 4, 64][self.rng.usize(..4)];
        let key = |_: &Self, transition: Transition| {
            let gain = amount(net.effects(transition), place);
            (-gain.signum(), Rng::with_seed(salt ^ u64::from(transition.0)).u8(..) % levels)
        };
        for _ in 0..length {
            let Some(transition) = self.pick(tries, key) else { break };
            self.fire_some(transition, burst);
            self.tick(Kind::Hoard, lane)?;
        }
        Ok(())
    }

    /// Solves for the firings that lead to `goal`. Returns the transitions in them.
    fn plan(&mut self, goal: &[Cell], lane: &mut Lane<'_>) -> Work<Vec<Transition>> {
        let equation = self.equation.get_or_insert_with(|| Equation::new(self.net, |_| true));
        let before = equation.work();
        let reach = equation.reach(&self.walk.marking, goal, PLAN_BUDGET, lane)?;
        self.spent[Kind::Pursue as usize] += equation.work() - before;
        let mut wanted = Vec::new();
        for (transition, times) in equation.firings().filter(|_| matches!(reach, Reach::Possible)) {
            let times = ((times + 0.001 + 0.998 * self.rng.f64()) as Tokens).min(LIMIT);
            self.planned[transition.index()] = times;
            wanted.extend((times > 0).then_some(transition));
        }
        Ok(wanted)
    }

    /// Fires the planned transitions in rounds, until none can fire. Leaves those that are stuck.
    fn follow(&mut self, wanted: &mut Vec<Transition>, lane: &mut Lane<'_>) -> Work {
        // Whoever takes all that it can may starve the others, so some walks take a part at a time.
        let parts = [1, 1, 2, 8, LIMIT][self.rng.usize(..5)];
        let reshuffles = self.rng.bool();
        self.rng.shuffle(wanted);
        let mut length = usize::MAX;
        let start = self.walk.trail.len();
        while length != self.walk.trail.len() && self.walk.trail.len() < LONGEST_TRAIL {
            length = self.walk.trail.len();
            for &transition in wanted.iter() {
                if self.walk.enables(transition) {
                    let most = self.walk.most_firings(transition, self.planned[transition.index()]);
                    self.planned[transition.index()] -=
                        self.walk.fire(transition, most.min(1).max(most / parts));
                }
            }
            self.repeat_cycle(start);
            wanted.retain(|it| self.planned[it.index()] > 0);
            if reshuffles {
                self.rng.shuffle(wanted);
            }
            self.walk.work += wanted.len() / 2;
            self.tick(Kind::Pursue, lane)?;
        }
        Ok(())
    }

    /// If the trail from `start` on ends in the same entries twice, repeats them as far as planned.
    fn repeat_cycle(&mut self, start: usize) {
        let trail = &self.walk.trail[start..];
        let is_period = |&length: &usize| {
            trail[..trail.len() - length].ends_with(&trail[trail.len() - length..])
        };
        let Some(length) = (1..=LONGEST_CYCLE.min(trail.len() / 2)).find(is_period) else { return };
        let firing = |entry: &Move| match *entry {
            Move::Fire(transition, times) => Some((transition, times)),
            Move::Again(..) => None,
        };
        let cycle: Vec<_> = trail[trail.len() - length..].iter().filter_map(firing).collect();
        let rounds = |&(transition, _): &(Transition, Tokens)| {
            let uses = cycle
                .iter()
                .filter(|it| it.0 == transition)
                .map(|it| it.1)
                .fold(0, Tokens::saturating_add);
            self.planned[transition.index()] / uses
        };
        let times = self.walk.again(length, cycle.iter().map(rounds).min().unwrap_or(0));
        cycle
            .iter()
            .for_each(|&(transition, uses)| self.planned[transition.index()] -= uses * times);
    }

    /// Walks on by the state equation, and returns whether it came to meet `goal`.
    pub fn pursue(&mut self, goal: &[Cell], lane: &mut Lane<'_>) -> Work<bool> {
        for _ in 0..2 << self.rng.u32(..5) {
            let mut wanted = self.plan(goal, lane)?;
            if wanted.is_empty() {
                break;
            }
            self.follow(&mut wanted, lane)?;
            if meets(&self.walk.marking, goal) {
                break;
            }
            // The equation does not see tokens that a transition needs but gives back.
            if let Some(stuck) = self.rng.choice(wanted).filter(|_| self.rng.bool()) {
                let mut detour = self.plan(self.net.needs(stuck), lane)?;
                self.follow(&mut detour, lane)?;
                continue;
            }
            for _ in 0..1 << self.rng.u32(..4) {
                let Some(transition) = self.pick(1, |_, _| ()) else { break };
                self.walk.fire(transition, 1);
            }
        }
        Ok(meets(&self.walk.marking, goal))
    }

    /// A value to aim at: the top of the gap, its bottom, or one between.
    fn aim(&mut self, Gap { lower, upper }: Gap) -> Tokens {
        let top = if upper == OMEGA { lower + 1 + lower.min(16) } else { upper };
        match self.rng.u32(..4) {
            0 => lower + 1,
            1 => self.rng.i64(lower + 1..=top),
            _ => top,
        }
    }

    /// One walk from the initial marking, of the kind that has had the least work. It ends where it
    /// last broke a record, and returns whether it broke any, also just after a halt.
    pub fn climb(
        &mut self,
        place: Place,
        gap: Gap,
        length: usize,
        lane: &mut Lane<'_>,
    ) -> (bool, Work) {
        let shares = [(Kind::Roam, 1), (Kind::Hoard, 1), (Kind::Pursue, 2)].into_iter();
        let due = shares.min_by_key(|&(kind, share)| self.spent[kind as usize] / share);
        let kind = due.map_or(Kind::Roam, |(kind, _)| kind);
        let (before, length) = (self.walk.records[place.index()], length.min(LONGEST_TRAIL));
        self.walk.restart();
        if !matches!(kind, Kind::Roam) && self.rng.bool() {
            let best = &self.best[place.index()];
            let cut = self.rng.usize(..=best.len()) >> self.rng.u32(..6);
            self.walk.replay(&best[..best.len() - cut]);
        }
        let goal = [(place, self.aim(gap))];
        let walked = self.tick(kind, lane).and_then(|()| match kind {
            Kind::Roam => self.roam(length, lane),
            Kind::Hoard => self.hoard(place, length, lane),
            Kind::Pursue => self.pursue(&goal, lane).map(drop),
        });
        let broke_record = self.walk.last_record > 0;
        if broke_record {
            self.walk.return_to_record();
        }
        if self.walk.records[place.index()] > before && self.walk.trail.len() < LONGEST_TRAIL {
            self.best[place.index()].clone_from(&self.walk.trail);
        }
        (broke_record, walked)
    }
}
