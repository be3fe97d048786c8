//! The strategy that raises lower bounds by walks, on nets whose markings are too many to list.
//!
//! Three kinds of walk take turns. One prefers the transitions that have fired least. One follows a
//! solution of the state equation that fills a chosen place, and solves again where it is stuck.
//! One hoards tokens in that place under random priorities. The last two may begin on the best
//! trail to the place so far. Only speed rests on any of this.

use fastrand::Rng;
use pvas_certificate::Proof;

use super::equation::{Equation, Reach};
use super::model::{LIMIT, Net, OMEGA, Place, Tokens, Transition};
use super::proofs::Gap;
use super::walk::{Move, Walk};
use super::{Task, below};
use crate::race::{Lane, Work};

/// The most entries in one trail, and in a cycle that is repeated.
const LONGEST_TRAIL: usize = 1 << 16;
const LONGEST_CYCLE: usize = 64;
/// The most steps of a trail that are searched for pumps.
const LONGEST_PUMP: usize = 4096;

struct Climber<'a> {
    net: &'a Net,
    walk: Walk<'a>,
    rng: Rng,
    equation: Option<Equation<'a>>,
    /// For each transition, how often it has fired, and how often the plan still wants it to.
    fired: Vec<u32>,
    planned: Vec<Tokens>,
    /// For each place, the trail of the best walk that aimed at it.
    best: Vec<Vec<Move>>,
    /// The work that each kind of walk has taken.
    spent: [usize; 3],
}

impl Climber<'_> {
    fn tick(&mut self, kind: usize, lane: &mut Lane<'_>) -> Work {
        let work = std::mem::take(&mut self.walk.work) + 2;
        self.spent[kind] += work;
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
            self.tick(0, lane)?;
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
            let effects = net.effects(transition);
            let gain =
                effects.binary_search_by_key(&place, |it| it.0).map_or(0, |at| effects[at].1);
            (-gain.signum(), Rng::with_seed(salt ^ u64::from(transition.0)).u8(..) % levels)
        };
        for _ in 0..length {
            let Some(transition) = self.pick(tries, key) else { break };
            self.fire_some(transition, burst);
            self.tick(1, lane)?;
        }
        Ok(())
    }

    /// Solves for the firings that put `goal` tokens on a place. Returns the transitions in them.
    fn plan(&mut self, place: Place, goal: Tokens, lane: &mut Lane<'_>) -> Work<Vec<Transition>> {
        let equation = self.equation.get_or_insert_with(|| Equation::new(self.net, |_| true));
        let before = equation.work();
        let reach = equation.reach(&self.walk.marking, &[(place, goal)], 1 << 22, lane)?;
        self.spent[2] += equation.work() - before;
        let mut wanted = Vec::new();
        for (transition, times) in equation.firings().filter(|_| matches!(reach, Reach::Possible)) {
            let times = ((times + 0.001 + 0.998 * self.rng.f64()) as Tokens).min(LIMIT);
            self.planned[transition.index()] = times;
            wanted.extend((times > 0).then_some(transition));
        }
        Ok(wanted)
    }

    /// Fires the planned transitions in rounds, until none can fire.
    fn follow(&mut self, mut wanted: Vec<Transition>, lane: &mut Lane<'_>) -> Work {
        // Whoever takes all that it can may starve the others, so some walks take a part at a time.
        let parts = [1, 1, 2, 8, LIMIT][self.rng.usize(..5)];
        let reshuffles = self.rng.bool();
        self.rng.shuffle(&mut wanted);
        let mut length = usize::MAX;
        let start = self.walk.trail.len();
        while length != self.walk.trail.len() && self.walk.trail.len() < LONGEST_TRAIL {
            length = self.walk.trail.len();
            for &transition in &wanted {
                if self.walk.enables(transition) {
                    let most = self.walk.most_firings(transition, self.planned[transition.index()]);
                    self.planned[transition.index()] -=
                        self.walk.fire(transition, most.min(1).max(most / parts));
                }
            }
            self.repeat_cycle(start);
            wanted.retain(|it| self.planned[it.index()] > 0);
            if reshuffles {
                self.rng.shuffle(&mut wanted);
            }
            self.walk.work += wanted.len() / 2;
            self.tick(2, lane)?;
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
            let uses = cycle.iter().filter(|it| it.0 == transition).map(|it| it.1).sum::<Tokens>();
            self.planned[transition.index()] / uses
        };
        let times = self.walk.again(length, cycle.iter().map(rounds).min().unwrap_or(0));
        cycle
            .iter()
            .for_each(|&(transition, uses)| self.planned[transition.index()] -= uses * times);
    }

    fn pursue(&mut self, place: Place, gap: Gap, lane: &mut Lane<'_>) -> Work {
        let top = if gap.upper == OMEGA {
            (2 * gap.lower + 1).min(1 << 20).max(gap.lower + 1)
        } else {
            gap.upper
        };
        let goal = match self.rng.u32(..4) {
            0 => gap.lower + 1,
            1 => self.rng.i64(gap.lower + 1..=top),
            _ => top,
        };
        for _ in 0..2 << self.rng.u32(..5) {
            let wanted = self.plan(place, goal, lane)?;
            if wanted.is_empty() {
                break;
            }
            self.follow(wanted, lane)?;
            if self.walk.marking[place.index()] >= goal {
                break;
            }
            for _ in 0..1 << self.rng.u32(..4) {
                let Some(transition) = self.pick(1, |_, _| ()) else { break };
                self.walk.fire(transition, 1);
            }
        }
        Ok(())
    }

    /// One walk from the initial marking.
    fn walk(&mut self, place: Place, gap: Gap, length: usize, lane: &mut Lane<'_>) -> Work {
        let kind = (0..3).min_by_key(|&kind| self.spent[kind] / [1, 1, 2][kind]).unwrap_or(0);
        self.walk.restart();
        if kind > 0 && self.rng.bool() {
            let best = &self.best[place.index()];
            let cut = self.rng.usize(..=best.len()) >> self.rng.u32(..6);
            self.walk.replay(&best[..best.len() - cut]);
        }
        self.spent[kind] += 50;
        self.tick(kind, lane)?;
        match kind {
            0 => self.roam(length, lane),
            1 => self.hoard(place, length, lane),
            _ => self.pursue(place, gap, lane),
        }
    }
}

/// Walks until no place's bounds leave a gap.
pub(super) fn bounds(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let net = &task.net;
    let mut climber = Climber {
        net,
        walk: Walk::new(net),
        rng: Rng::with_seed(0),
        equation: None,
        fired: vec![0; net.edges.len()],
        planned: vec![0; net.edges.len()],
        best: vec![Vec::new(); net.place_count()],
        spent: [0; 3],
    };
    // Walks never prove that there is no more, so they end when they have long found nothing.
    let mut last_news = 0;
    for round in 1usize.. {
        let gaps = net.gaps(&lane.known());
        for (record, gap) in climber.walk.records.iter_mut().zip(&gaps) {
            *record = gap.lower.max(*record);
        }
        let top = gaps.iter().map(|gap| gap.lower).max().unwrap_or(0);
        let mut open: Vec<Place> = net.places().filter(|it| gaps[it.index()].is_open()).collect();
        // The greatest value in any place matters most.
        let highest = open.iter().map(|it| gaps[it.index()].upper).max().filter(|&it| it > top);
        if let Some(highest) = highest.filter(|_| climber.rng.u32(..4) > 0) {
            let least = if climber.rng.bool() { highest } else { top + 1 };
            open.retain(|it| gaps[it.index()].upper >= least);
        }
        let Some(&place) = climber.rng.choice(&open) else { break };
        if round > 8 * last_news + 2000 * net.place_count() {
            break;
        }
        let length = (2 * net.place_count() + 16) << round.trailing_zeros().min(8);
        let before = climber.walk.records[place.index()];
        let walked = climber.walk(place, gaps[place.index()], length.min(LONGEST_TRAIL), lane);
        let walk = &climber.walk;
        if walk.last_record > 0 && lane.has_last_word() {
            if walk.records[place.index()] > before && walk.last_record < LONGEST_TRAIL {
                climber.best[place.index()] = walk.trail[..walk.last_record].to_vec();
            }
            if lane.submit(Proof::Run(walk.run()))? {
                last_news = round;
            }
            lane.tick(20 * walk.last_record + 2 * net.place_count())?;
            let is_unchecked =
                |(gap, &record): (&Gap, &Tokens)| gap.upper == OMEGA && record > gap.lower;
            if gaps.iter().zip(&walk.records).any(is_unchecked) {
                below::pump_along(net, walk.unrolled().take(LONGEST_PUMP), lane)?;
            }
        }
        walked?;
        lane.tick(net.place_count())?;
    }
    Ok(())
}
