//! The markings that a search has found.
//!
//! Each is stored as its parent, its transition and a 64-bit hash, whatever the size of the net.
//! One real marking moves through this tree from node to node. Should two markings share a hash,
//! a list of them all is not closed, and the checker refuses it.

use hashbrown::HashTable;
use pvas_certificate::Bits;

use super::net::Game;
use crate::data::lists::Lists;

pub(crate) struct Tree<'a> {
    net: &'a Game,
    /// Each transition once: under a place that it needs, or else in one more list.
    triggered: Lists<u32>,
    /// For each node but the first, its parent and the transition from there. Parents come first.
    origins: Vec<(u32, u32)>,
    seen: HashTable<u64>,
    at: usize,
    pub marking: Vec<i64>,
    marked: Bits,
    hash: u64,
    descent: Vec<u32>,
    /// The work since the caller last took it.
    pub work: usize,
}

fn spread(hash: &u64) -> u64 {
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

impl<'a> Tree<'a> {
    /// The initial marking alone. Only the transitions that `is_live` accepts are ever tried.
    pub fn new(net: &'a Game, is_live: impl Fn(u32) -> bool) -> Tree<'a> {
        let triggers = || {
            net.needs.iter().zip(0..).filter(|it| is_live(it.1)).map(|(needs, transition)| {
                let places = needs.iter().map(|arc| arc.0 as usize);
                let rarest = places.min_by_key(|&it| (net.initial[it] > 0, net.needing[it].len()));
                (rarest.unwrap_or(net.place_count()), transition)
            })
        };
        let mut marked = Bits::new(net.place_count());
        net.initial.iter().enumerate().for_each(|(place, &tokens)| marked.set(place, tokens > 0));
        let mut seen = HashTable::new();
        seen.insert_unique(spread(&0), 0, spread);
        Tree {
            net,
            triggered: Lists::new(net.place_count() + 1, triggers),
            origins: vec![(0, 0)],
            seen,
            at: 0,
            marking: net.initial.clone(),
            marked,
            hash: 0,
            descent: Vec::new(),
            work: net.needs.total(),
        }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    fn fire(&mut self, transition: u32, sign: i64) {
        let effects = &self.net.effects[transition as usize];
        for &(place, effect) in effects {
            self.marking[place as usize] += sign * effect;
            self.marked.set(place as usize, self.marking[place as usize] > 0);
        }
        let shift = self.net.shifts[transition as usize].wrapping_mul(sign.cast_unsigned());
        self.hash = self.hash.wrapping_add(shift);
        self.work += 1 + effects.len() / 3;
    }

    /// Moves the marking to `node`.
    pub fn go_to(&mut self, node: usize) {
        let (mut from, mut to) = (self.at, node);
        while from != to {
            let (parent, transition) = self.origins[from.max(to)];
            if from > to {
                self.fire(transition, -1);
                from = parent as usize;
            } else {
                self.descent.push(transition);
                to = parent as usize;
            }
        }
        while let Some(transition) = self.descent.pop() {
            self.fire(transition, 1);
        }
        self.at = node;
    }

    /// The places with tokens, in order.
    pub fn marked(&self) -> impl Iterator<Item = usize> {
        self.marked.positions()
    }

    /// Fills `enabled` with the transitions that the marking enables.
    pub fn list(&mut self, enabled: &mut Vec<u32>) {
        enabled.clear();
        let mut work = self.marked.0.len();
        for list in self.marked.positions().chain([self.net.place_count()]) {
            work += 1 + 2 * self.triggered[list].len();
            let candidates = self.triggered[list].iter();
            enabled.extend(candidates.filter(|&&it| self.net.enables(&self.marking, it)));
        }
        self.work += 3 + work / 3;
    }

    /// The node to which a transition leads from the marking, or else that marking's hash if it is
    /// not new.
    #[inline]
    pub fn add(&mut self, transition: u32) -> Result<usize, u64> {
        let hash = self.hash.wrapping_add(self.net.shifts[transition as usize]);
        self.work += 3;
        if self.seen.find(spread(&hash), |&other| other == hash).is_some() {
            return Err(hash);
        }
        self.seen.insert_unique(spread(&hash), hash, spread);
        self.origins.push((self.at as u32, transition));
        self.work += 4;
        Ok(self.origins.len() - 1)
    }

    /// The hash of the marking.
    pub fn hash(&self) -> u64 {
        self.hash
    }

    /// The transitions that lead to a node.
    pub fn path(&self, node: usize) -> Vec<u32> {
        let nodes = std::iter::successors(Some(node), |&it| Some(self.origins[it].0 as usize));
        let mut path: Vec<u32> =
            nodes.take_while(|&it| it != 0).map(|it| self.origins[it].1).collect();
        path.reverse();
        path
    }
}
