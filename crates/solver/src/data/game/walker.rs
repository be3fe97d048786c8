//! One marking that moves, with its enabled transitions and the gates of a formula kept up to date.

use pvas_certificate::Literal;

use super::formula::{Formula, Node};
use super::net::{Arc, Game};
use crate::data::lists::Lists;

/// All that a step changes.
#[derive(Clone, Default)]
struct State {
    marking: Vec<i64>,
    /// For each transition, how many of its guards fail, and its position if it is enabled.
    failing: Vec<u32>,
    positions: Vec<u32>,
    enabled: Vec<u32>,
    values: Vec<i64>,
    /// For each gate, how many more of its inputs must become true. It is true from 0 down.
    lacking: Vec<i32>,
}

pub(crate) struct Walker<'a> {
    net: &'a Game,
    pub formula: Formula,
    /// For each place its forms, for each form its atoms, and for each literal the gates it feeds.
    weighing: Lists<Arc>,
    atoms: Lists<Arc>,
    feeding: Lists<u32>,
    first: State,
    now: State,
    pub path: Vec<u32>,
    /// For each transition, the length of the path when it last became enabled.
    pub enabled_at: Vec<u32>,
    pub rng: fastrand::Rng,
    /// The work since the caller last took it.
    pub work: usize,
    /// For each transition, the last search that met it.
    met_by: Vec<u32>,
    searches: u32,
    pending: std::collections::VecDeque<u32>,
}

impl State {
    fn count(&mut self, transition: u32, passes: bool) -> bool {
        let failing = &mut self.failing[transition as usize];
        *failing = if passes { *failing - 1 } else { *failing + 1 };
        if passes && *failing == 0 {
            self.positions[transition as usize] = self.enabled.len() as u32;
            self.enabled.push(transition);
            return true;
        } else if !passes && *failing == 1 {
            let position = self.positions[transition as usize];
            self.enabled.swap_remove(position as usize);
            if let Some(&moved) = self.enabled.get(position as usize) {
                self.positions[moved as usize] = position;
            }
        }
        false
    }

    /// Tells the gates that a literal feeds that it has become true or false. Returns the work.
    fn announce(&mut self, feeding: &Lists<u32>, literal: usize, is_true: bool) -> usize {
        let mut work = feeding[literal].len();
        for &gate in &feeding[literal] {
            let lacking = &mut self.lacking[gate as usize];
            *lacking += if is_true { -1 } else { 1 };
            if *lacking == i32::from(!is_true) {
                work += 2 + self.announce(feeding, 2 * gate as usize, is_true);
            }
        }
        work
    }

    #[inline]
    fn holds(&self, literal: Literal) -> bool {
        (self.lacking[literal.gate()] <= 0) != literal.is_negated()
    }
}

impl<'a> Walker<'a> {
    pub fn new(net: &'a Game, formula: Formula, seed: u64) -> Walker<'a> {
        let (marking, count) = (&net.initial, net.transition_count());
        let mut first =
            State { marking: marking.clone(), positions: vec![0; count], ..State::default() };
        for at in 0..count {
            let low = net.needs[at].iter().filter(|arc| marking[arc.0 as usize] < arc.1);
            let high = net.limits[at].iter().filter(|arc| marking[arc.0 as usize] > arc.1);
            first.failing.push(1 + low.chain(high).count() as u32);
            first.count(at as u32, true);
        }
        first.values = (0..formula.forms.keys()).map(|form| formula.value(form, marking)).collect();
        for (node, inputs) in formula.nodes.iter().zip(formula.inputs.iter()) {
            let given = inputs.iter().filter(|&&input| first.holds(input)).count() as i32;
            first.lacking.push(match *node {
                Node::Atom(form, least) => (first.values[form] < least).into(),
                Node::All => inputs.len() as i32 - given,
                Node::Any => 1 - given,
            });
        }
        let terms =
            || formula.forms.entries().map(|(form, it)| (it.0 as usize, (form as u32, it.1)));
        let atoms = || {
            formula.nodes.iter().zip(0..).filter_map(|(node, gate)| match *node {
                Node::Atom(form, least) => Some((form, (gate, least))),
                _ => None,
            })
        };
        let wires = || formula.inputs.entries().map(|(gate, it)| (it.0 as usize, gate as u32));
        Walker {
            net,
            weighing: Lists::new(net.place_count(), terms),
            atoms: Lists::new(formula.forms.keys(), atoms),
            feeding: Lists::new(2 * formula.nodes.len(), wires),
            work: 30 * formula.size() + 2 * count,
            formula,
            now: first.clone(),
            first,
            path: Vec::new(),
            enabled_at: vec![0; count],
            rng: fastrand::Rng::with_seed(seed),
            met_by: vec![0; count],
            searches: 0,
            pending: Default::default(),
        }
    }

    /// Goes back to the initial marking.
    pub fn restart(&mut self) {
        let (now, first) = (&mut self.now, &self.first);
        now.marking.clone_from(&first.marking);
        now.failing.clone_from(&first.failing);
        now.positions.clone_from(&first.positions);
        now.enabled.clone_from(&first.enabled);
        now.values.clone_from(&first.values);
        now.lacking.clone_from(&first.lacking);
        self.enabled_at.fill(0);
        self.path.clear();
        self.work += 10 + (first.marking.len() + first.failing.len() + first.lacking.len()) / 24;
    }

    #[inline]
    pub fn enabled(&self) -> &[u32] {
        &self.now.enabled
    }

    #[inline]
    pub fn is_enabled(&self, transition: u32) -> bool {
        self.now.failing[transition as usize] == 0
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.now.holds(literal)
    }

    #[inline]
    pub fn value(&self, form: usize) -> i64 {
        self.now.values[form]
    }

    /// Fires an enabled transition.
    pub fn fire(&mut self, transition: u32) {
        let (net, now, mut work) = (self.net, &mut self.now, 12);
        self.path.push(transition);
        for &(place, effect) in &net.effects[transition as usize] {
            let place = place as usize;
            let old = now.marking[place];
            let new = old + effect;
            now.marking[place] = new;
            let needs =
                net.needing[place].iter().map(|&(it, least)| (it, old >= least, new >= least));
            let limits =
                net.limiting[place].iter().map(|&(it, most)| (it, old <= most, new <= most));
            needs.chain(limits).for_each(|(other, passed, passes)| {
                if passed != passes && now.count(other, passes) {
                    self.enabled_at[other as usize] = self.path.len() as u32;
                }
            });
            work += 4 + net.needing[place].len();
            for &(form, weight) in &self.weighing[place] {
                let old = now.values[form as usize];
                let new = old.saturating_add(weight.saturating_mul(effect));
                now.values[form as usize] = new;
                work += 2;
                for &(gate, least) in &self.atoms[form as usize] {
                    if (old >= least) != (new >= least) {
                        now.lacking[gate as usize] = (new < least).into();
                        work += now.announce(&self.feeding, 2 * gate as usize, new >= least);
                        work += now.announce(&self.feeding, 2 * gate as usize + 1, new < least);
                    }
                }
            }
        }
        self.work += work / 3;
    }

    /// A false atom below a false literal, as its form and the way in which that must change.
    /// Under `Any`, the same `taste` makes the same choice.
    pub fn wanted(&mut self, mut literal: Literal, taste: u64) -> Option<(usize, i64)> {
        loop {
            let inputs = &self.formula.inputs[literal.gate()];
            let first = match self.formula.nodes[literal.gate()] {
                Node::Atom(form, _) => {
                    return Some((form, if literal.is_negated() { -1 } else { 1 }));
                }
                Node::All if taste.is_multiple_of(2) => self.rng.u64(..),
                _ => fastrand::Rng::with_seed(taste ^ u64::from(literal.0)).u64(..),
            };
            let (before, after) = inputs.split_at(first.checked_rem(inputs.len() as u64)? as usize);
            self.work += 2 + inputs.len() / 16;
            literal = *after.iter().chain(before).find(|&&input| !self.now.holds(input))?;
        }
    }

    /// Notes the transitions that move a place in this direction, from a random one on.
    fn consider(&mut self, place: u32, sign: i64) {
        let all = &self.net.changing[place as usize];
        let (before, after) = all.split_at(self.rng.usize(..=all.len()));
        self.work += 3 + all.len();
        for &(transition, effect) in after.iter().chain(before) {
            let met_by = &mut self.met_by[transition as usize];
            if (effect > 0) == (sign > 0)
                && std::mem::replace(met_by, self.searches) != self.searches
            {
                self.pending.push_back(transition);
            }
        }
    }

    /// An enabled transition that moves a form in this direction, or that brings a token which one
    /// of those lacks, and so on. The search is by breadth, or else by depth.
    pub fn toward(&mut self, (form, sign): (usize, i64), by_breadth: bool) -> Option<u32> {
        self.searches = self.searches.wrapping_add(1);
        let count = self.formula.forms[form].len();
        let first = self.rng.usize(..=count);
        for at in (first..count).chain(0..first) {
            let (place, weight) = self.formula.forms[form][at];
            if sign * weight > 0 || self.now.marking[place as usize] > 0 {
                self.consider(place, sign * weight);
            }
        }
        self.search(by_breadth)
    }

    /// Like [`toward`](Self::toward), for one transition that is to fire.
    pub fn toward_transition(&mut self, transition: u32, by_breadth: bool) -> Option<u32> {
        self.searches = self.searches.wrapping_add(1);
        self.pending.push_back(transition);
        self.search(by_breadth)
    }

    fn search(&mut self, by_breadth: bool) -> Option<u32> {
        let net = self.net;
        loop {
            let next =
                if by_breadth { self.pending.pop_front()? } else { self.pending.pop_back()? };
            let failing = self.now.failing[next as usize];
            if failing == 0 {
                self.pending.clear();
                return Some(next);
            }
            let tokens = |arc: &Arc| self.now.marking[arc.0 as usize];
            let low = net.needs[next as usize].iter().filter(|it| tokens(it) < it.1);
            let high = net.limits[next as usize].iter().filter(|it| tokens(it) > it.1);
            let mut all = low.map(|it| (it.0, 1)).chain(high.map(|it| (it.0, -1)));
            if let Some((place, sign)) = all.nth(self.rng.usize(..failing as usize)) {
                self.consider(place, sign);
            }
            self.work += 2;
        }
    }
}
