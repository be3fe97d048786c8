//! Breadth-first search through every marking of a bounded net.
//!
//! A marking is stored as its parent, its transition and a 64-bit hash, whatever the size of the
//! net. One real marking moves through this tree from node to node. The hash is linear, so a
//! successor's is one addition. Should two markings share a hash, the table is not closed, and the
//! checker refuses it.

use hashbrown::HashTable;
use pvas_certificate::{Bits, Part, Proof, Run};

use crate::data::petri::{Cell, Facts, LIMIT, Net, Place, Records, Tokens, Transition};
use crate::race::{Halt, Lane, Work};

/// With more values than this in all markings together, the table would take gigabytes.
const MOST_CELLS: usize = 250_000_000;

struct Tree<'a> {
    net: &'a Net,
    /// For each node but the first, its parent and the transition from there. Parents come first.
    origins: Vec<(u32, Transition)>,
    /// The node at which the marking stands.
    at: usize,
    marking: Vec<Tokens>,
    marked: Bits,
    hash: u64,
    /// What each transition adds to the hash.
    shifts: Vec<u64>,
    descent: Vec<Transition>,
}

impl<'a> Tree<'a> {
    fn new(net: &'a Net) -> Tree<'a> {
        let mut rng = fastrand::Rng::with_seed(0);
        let factors: Vec<u64> = net.places().map(|_| rng.u64(..)).collect();
        let term = |&(place, it): &Cell| factors[place.index()].wrapping_mul(it.cast_unsigned());
        let shift = |it| net.effects(it).iter().map(term).fold(0, u64::wrapping_add);
        let mut marked = Bits::new(net.place_count());
        net.first_marking().iter().for_each(|cell| marked.set(cell.0.index(), true));
        Tree {
            net,
            origins: vec![(0, Transition(0))],
            at: 0,
            marking: net.initial.clone(),
            marked,
            hash: 0,
            shifts: net.transitions().map(shift).collect(),
            descent: Vec::new(),
        }
    }

    /// Fires a transition forwards or backwards.
    fn fire(&mut self, transition: Transition, sign: Tokens) {
        for &(place, effect) in self.net.effects(transition) {
            self.marking[place.index()] += sign * effect;
            self.marked.set(place.index(), self.marking[place.index()] > 0);
        }
        let shift = self.shifts[transition.index()].wrapping_mul(sign.cast_unsigned());
        self.hash = self.hash.wrapping_add(shift);
    }

    /// Moves the marking to `node`, and returns the number of steps.
    fn go_to(&mut self, node: usize) -> usize {
        let (mut from, mut to, mut steps) = (self.at, node, 0);
        while from != to {
            let (parent, transition) = self.origins[from.max(to)];
            if from > to {
                self.fire(transition, -1);
                from = parent as usize;
            } else {
                self.descent.push(transition);
                to = parent as usize;
            }
            steps += 1;
        }
        while let Some(transition) = self.descent.pop() {
            self.fire(transition, 1);
        }
        self.at = node;
        steps
    }

    fn cells(&self) -> impl Iterator<Item = Cell> {
        self.marked.positions().map(|at| (Place::new(at), self.marking[at]))
    }

    fn run(&self, node: usize) -> Run {
        let nodes = std::iter::successors(Some(node), |&it| Some(self.origins[it].0 as usize));
        let mut path: Vec<Transition> =
            nodes.take_while(|&it| it != 0).map(|it| self.origins[it].1).collect();
        path.reverse();
        self.net.plain_run(&path)
    }

    /// Adds every reachable marking. A pump or too many markings end the strategy.
    fn grow(&mut self, records: &mut Option<Records<'_>>, lane: &mut Lane<'_>) -> Work {
        let net = self.net;
        let spread =
            |hash: &u64| (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        let mut seen: HashTable<u64> = HashTable::new();
        seen.insert_unique(spread(&0), 0, spread);
        let (mut enabled, mut cells) = (Vec::new(), 0);
        for node in 0..u32::MAX {
            if node as usize == self.origins.len() {
                return Ok(());
            }
            let mut work = 2 * self.go_to(node as usize) + self.marked.0.len() / 4;
            let marked = self.marked.positions().map(Place::new).inspect(|_| cells += 1);
            work += net.list_enabled(&self.marking, marked, &mut enabled);
            for &transition in &enabled {
                let hash = self.hash.wrapping_add(self.shifts[transition.index()]);
                if seen.find(spread(&hash), |&other| other == hash).is_some() {
                    continue;
                }
                seen.insert_unique(spread(&hash), hash, spread);
                for &(place, effect) in net.effects(transition) {
                    let tokens = self.marking[place.index()] + effect;
                    if tokens > LIMIT {
                        return Err(Halt);
                    } else if let Some(records) = records {
                        records.note((place, tokens), self.origins.len());
                    }
                }
                self.origins.push((node, transition));
                work += 4;
            }
            lane.tick(work + 3 + 2 * enabled.len())?;
            if let Some(records) = records
                && records.are_due()
            {
                records.submit(|node| self.run(node), lane)?;
            }
            if node % 1024 == 1023 {
                lane.holds(32 * self.origins.len());
                let expected = (cells / node as usize + 2) * self.origins.len();
                if expected > MOST_CELLS || lane.known().is_bounded(Part::Counters) == Some(false) {
                    break;
                }
            }
        }
        Err(Halt)
    }
}

/// Hands in the table of all markings, and on the way the greatest values if they are asked for.
pub(crate) fn run(net: &Net, lane: &mut Lane<'_>) -> Work {
    if net.clamped {
        return Ok(());
    }
    let mut tree = Tree::new(net);
    let wants_records = lane.task.wants_values();
    let mut records = wants_records.then(|| Records::new(net));
    let grown = tree.grow(&mut records, lane);
    if let Some(records) = &mut records {
        records.submit(|node| tree.run(node), lane)?;
    }
    grown?;
    let (mut facts, mut cells) = (Facts::new(net), Vec::new());
    for node in 0..tree.origins.len() {
        let steps = tree.go_to(node);
        cells.clear();
        cells.extend(tree.cells());
        facts.push(&cells);
        lane.tick(2 * steps + cells.len() / 2)?;
    }
    drop(tree);
    lane.attempt(Proof::Table(facts.finish()?)).map(drop)
}
