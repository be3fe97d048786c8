//! Forward search with accelerations, which ends in the minimal coverability set.
//!
//! A new marking is dropped if a stored one covers it, and a stored one is not expanded if a later
//! one does. No node is ever deleted, so each is the limit of real runs along its path, and in the
//! end the maximal ones cover all their successors. Along an infinite branch, the nodes whose depth
//! is a power of two are compared with all their ancestors; by Dickson's lemma they would gain an ω
//! again and again. So the search ends, in whatever order it takes the nodes.

use std::collections::BinaryHeap;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use pvas_certificate::{Run, Table};
use rustc_hash::FxBuildHasher;

use super::accelerations::{Accelerations, Pump, Step, add};
use super::dominance::Dominance;
use super::net::{Cell, LIMIT, Net, OMEGA, Tokens, Transition, covers, merge};
use super::proofs::Facts;
use crate::data::lists::Lists;
use crate::race::{Halt, Lane, Work};

/// Every node is compared with at least so many of its ancestors.
const NEAR: usize = 64;

/// Ranks a new node by its marking. The greatest is expanded first.
pub(crate) trait Order {
    fn rank(&mut self, marking: &[Cell], work: &mut usize) -> [i64; 3];
}

struct Node {
    parent: usize,
    depth: usize,
    summary: Summary,
}

/// A filter in front of the comparison with an ancestor.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    /// The marked places, folded into a word.
    support: u128,
    /// The number of ω's, and the sum of the rest.
    pub size: (i64, i64),
}

impl Summary {
    pub fn of(marking: &[Cell]) -> Summary {
        let mut summary = Summary { support: 0, size: (0, 0) };
        for &(place, tokens) in marking {
            summary.support |= 1 << (place.0 % 128);
            match tokens {
                OMEGA => summary.size.0 += 1,
                _ => summary.size.1 = summary.size.1.saturating_add(tokens),
            }
        }
        summary
    }

    fn may_be_below(self, other: Summary) -> bool {
        self.support & !other.support == 0 && (self.size < other.size || self.size.1 == i64::MAX)
    }
}

pub(crate) struct Forward<'a, O> {
    net: &'a Net,
    order: O,
    /// The run to node 0.
    prefix: Run,
    /// For each node, its marking, and the steps that lead to it from its parent.
    markings: Lists<Cell>,
    steps: Lists<Step>,
    nodes: Vec<Node>,
    pub accelerations: Accelerations,
    /// Every node, with the hash of its marking.
    equal: HashTable<(u64, usize)>,
    /// The maximal nodes, and others that have not been weeded out yet.
    index: Dominance,
    next_weeding: usize,
    queue: BinaryHeap<([i64; 3], usize)>,
    /// Zero for each place, between calls.
    dense: Vec<Tokens>,
    enabled: Vec<Transition>,
    /// The node under construction.
    marking: Vec<Cell>,
    path: Vec<Step>,
    scratch: Vec<Cell>,
    work: usize,
}

impl<'a, O: Order> Forward<'a, O> {
    /// A search whose node 0 is the initial marking.
    pub fn new(net: &'a Net, order: O) -> Forward<'a, O> {
        Forward::after(net, order, net.run(Vec::new()), net.first_marking())
    }

    /// A search whose node 0 is `marking`, in which `prefix` ends.
    pub fn after(net: &'a Net, order: O, prefix: Run, marking: Vec<Cell>) -> Forward<'a, O> {
        let mut forward = Forward {
            prefix,
            net,
            order,
            markings: Lists::default(),
            steps: Lists::default(),
            nodes: Vec::new(),
            accelerations: Accelerations::default(),
            equal: HashTable::new(),
            index: Dominance::new(net.place_count()),
            next_weeding: 2048,
            queue: BinaryHeap::new(),
            dense: vec![0; net.place_count()],
            enabled: Vec::new(),
            marking,
            path: Vec::new(),
            scratch: Vec::new(),
            work: 0,
        };
        forward.store(0, 0);
        forward
    }

    pub fn marking(&self, node: usize) -> &[Cell] {
        &self.markings[node]
    }

    /// The run from the initial marking to a node.
    pub fn run(&self, node: usize) -> Run {
        self.accelerations.extend(self.net, self.prefix.clone(), &self.path(node))
    }

    /// The steps from node 0 to a node.
    pub fn path(&self, node: usize) -> Vec<Step> {
        self.steps_between(0, node)
    }

    fn steps_between(&self, ancestor: usize, mut node: usize) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        while node != ancestor {
            steps.extend(self.steps[node].iter().rev());
            node = self.nodes[node].parent;
        }
        steps.reverse();
        steps
    }

    /// Expands the next node, if there is one, and returns the new nodes. Numbers that outgrow a
    /// word end the strategy.
    pub fn expand(&mut self, lane: &mut Lane<'_>) -> Work<Option<Range<usize>>> {
        if self.index.names().len() >= self.next_weeding {
            self.weed(lane)?;
        }
        let Some((_, node)) = self.queue.pop() else { return Ok(None) };
        let (net, first) = (self.net, self.nodes.len());
        self.enabled.clear();
        if !self.is_superseded(node) {
            let (cells, dense) = (&self.markings[node], &mut self.dense);
            cells.iter().for_each(|&(place, tokens)| dense[place.index()] = tokens);
            self.work += net.list_enabled(dense, cells.iter().map(|it| it.0), &mut self.enabled);
            let is_gain = |&(place, effect): &Cell| effect > 0 && dense[place.index()] != OMEGA;
            self.enabled.retain(|&it| net.effects(it).iter().any(is_gain));
            cells.iter().for_each(|&(place, _)| dense[place.index()] = 0);
        }
        while let Some(transition) = self.enabled.pop() {
            self.fire(node, transition)?;
            if !self.is_covered() {
                self.accelerate(node)?;
                self.store(node, self.nodes[node].depth + 1);
                if covers(&self.marking, &self.markings[node]) {
                    self.enabled.clear();
                }
            }
            lane.tick(std::mem::take(&mut self.work) + 5 + self.marking.len() / 2)?;
        }
        lane.holds(self.bytes());
        lane.tick(std::mem::take(&mut self.work) + 10)?;
        Ok(Some(first..self.nodes.len()))
    }

    /// Adds a branch along transitions that can fire from `node`, with all the ω's that they give
    /// rise to.
    pub fn follow(
        &mut self,
        mut node: usize,
        run: impl Iterator<Item = Transition>,
        lane: &mut Lane<'_>,
    ) -> Work {
        for transition in run {
            self.fire(node, transition)?;
            self.accelerate(node)?;
            if !covers(&self.markings[node], &self.marking) {
                self.store(node, self.nodes[node].depth + 1);
                node = self.nodes.len() - 1;
            }
            lane.tick(std::mem::take(&mut self.work) + self.marking.len())?;
        }
        Ok(())
    }

    /// Begins a child of `node`.
    fn fire(&mut self, node: usize, transition: Transition) -> Work {
        merge(&self.markings[node], self.net.effects(transition), &mut self.marking, add);
        self.path.clear();
        self.path.push(Step::Fire(transition));
        let fits = self.marking.iter().all(|cell| cell.1 <= LIMIT || cell.1 == OMEGA);
        if fits { Ok(()) } else { Err(Halt) }
    }

    fn is_covered(&mut self) -> bool {
        let (markings, marking) = (&self.markings, &self.marking[..]);
        let hash = FxBuildHasher.hash_one(marking);
        self.equal.find(hash, |it| it.0 == hash && markings[it.1] == *marking).is_some()
            || self
                .index
                .above(marking, 0, &mut self.work, |it| covers(&markings[it], marking))
                .is_some()
    }

    fn is_superseded(&mut self, node: usize) -> bool {
        let (markings, marking) = (&self.markings, &self.markings[node]);
        self.index
            .above(marking, node + 1, &mut self.work, |it| covers(&markings[it], marking))
            .is_some()
    }

    /// A node that covers `cells`. Adds its effort to `work`.
    pub fn covering(&self, cells: &[Cell], work: &mut usize) -> Option<usize> {
        self.index.above(cells, 0, work, |node| covers(&self.markings[node], cells))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        2 * self.markings.bytes() + 128 * self.nodes.len()
    }

    /// Gives the new marking every ω that a known acceleration or an ancestor offers.
    fn accelerate(&mut self, parent: usize) -> Work {
        loop {
            let pump = match self.accelerations.recall(&self.marking, &mut self.work) {
                Some(pump) => pump,
                None => match self.find_cycle(parent)? {
                    Some(pump) => pump,
                    None => return Ok(()),
                },
            };
            merge(&self.marking, &self.accelerations.get(pump).gains, &mut self.scratch, add);
            std::mem::swap(&mut self.marking, &mut self.scratch);
            self.path.push(Step::Pump(pump));
        }
    }

    fn find_cycle(&mut self, parent: usize) -> Work<Option<Pump>> {
        let (marking, summary) = (&self.marking, Summary::of(&self.marking));
        let depth = self.nodes[parent].depth + 1;
        let mut ancestor = parent;
        for _ in 0..depth.min(NEAR.max(8 << depth.trailing_zeros())) {
            self.work += 1;
            let cells = &self.markings[ancestor];
            if self.nodes[ancestor].summary.may_be_below(summary)
                && covers(marking, cells)
                && marking.iter().any(|it| it.1 != OMEGA && cells.binary_search(it).is_err())
            {
                let mut cycle = self.steps_between(ancestor, parent);
                cycle.extend(&self.path);
                self.work += 20 * cycle.len();
                return self.accelerations.learn(self.net, cycle).map(Some);
            }
            ancestor = self.nodes[ancestor].parent;
        }
        Ok(None)
    }

    fn store(&mut self, parent: usize, depth: usize) {
        let (node, marking) = (self.nodes.len(), &self.marking[..]);
        self.markings.push(marking.iter().copied());
        self.steps.push(self.path.iter().copied());
        self.nodes.push(Node { parent, depth, summary: Summary::of(marking) });
        let hash = FxBuildHasher.hash_one(marking);
        self.equal.insert_unique(hash, (hash, node), |it| it.0);
        self.index.insert(marking, node);
        self.queue.push((self.order.rank(marking, &mut self.work), node));
        self.work += 15 + marking.len();
    }

    /// Takes the nodes that later ones cover out of the index. When no node is left to expand, the
    /// others are the minimal coverability set.
    fn weed(&mut self, lane: &mut Lane<'_>) -> Work {
        let mut index = Dominance::new(self.net.place_count());
        for node in self.index.names().to_vec() {
            if !self.is_superseded(node) {
                index.insert(&self.markings[node], node);
            }
            lane.tick(std::mem::take(&mut self.work) + self.markings[node].len())?;
        }
        let (kept, all) = (index.names().len(), self.index.names().len());
        self.next_weeding = 2048 + kept * if 4 * kept > 3 * all { 8 } else { 2 };
        self.index = index;
        Ok(())
    }

    /// The table of a search that has no node left to expand.
    pub fn into_table(mut self, lane: &mut Lane<'_>) -> Work<Table> {
        if self.net.clamped {
            return Err(Halt);
        }
        let mut facts = Facts::new(self.net);
        self.weed(lane)?;
        self.index.names().iter().for_each(|&node| facts.push(self.marking(node)));
        facts.finish()
    }
}
