//! The heaviest path in a graph with one counter, and an invariant that shows it.
//!
//! In a strongly connected part, every round must move the counter the same way. Let `rise / run`
//! be the most weight that any round gains for each unit of the counter `x`. Then there are numbers
//! with `run * weight <= rise * x + offset(node)` on every path, which are longest paths
//! themselves. The search for that slope either ends with it, or finds a round that does not move
//! the counter: the path that escapes every guard.

use pvas_model::Int;

use super::graph::{Edge, Graph};
use crate::digraph::{components, membership, shortest_cycle};
use crate::interval::Interval;
use crate::ir::Line;

/// A strongly connected part of a graph.
pub(crate) struct Part {
    pub nodes: Vec<usize>,
    /// The edges inside it, and those that lead into it.
    inner: Vec<Edge>,
    entering: Vec<Edge>,
    /// Whether the counter falls. It is then negated, so that it always rises.
    falls: bool,
}

/// A graph whose every round is known to move the counter towards a limit.
pub(crate) struct Ordered<'g> {
    pub graph: &'g Graph,
    /// Each comes before those that it leads to.
    pub parts: Vec<Part>,
    pub part: Vec<usize>,
}

/// At one node, `run * weight <= rise * x + offset`.
#[derive(Clone)]
pub(crate) struct Ceiling {
    pub run: Int,
    pub rise: Int,
    pub offset: Int,
}

impl Ceiling {
    pub fn at(&self, x: i128) -> Int {
        (&(&self.rise * &Int::from(x)) + &self.offset).div_floor(&self.run)
    }
}

impl Part {
    pub fn is_loop(&self) -> bool {
        !self.inner.is_empty()
    }

    /// Values of the counter as the part counts them. Outside a loop, the counter is of no use.
    pub fn rising(&self, values: Interval) -> Interval {
        match (self.is_loop(), self.falls) {
            (false, _) => Interval::ZERO,
            (_, true) => -values,
            (_, false) => values,
        }
    }

    fn index(&self, node: usize) -> usize {
        self.nodes.partition_point(|&it| it < node)
    }

    /// Raises `offsets` along the edges until none gains, or returns a round that always does.
    fn relax(&self, offsets: &mut [Option<Int>], gain: impl Fn(&Edge) -> Int) -> Option<Vec<Edge>> {
        let mut before: Vec<Option<&Edge>> = vec![None; offsets.len()];
        let edges: Vec<_> = self
            .inner
            .iter()
            .map(|it| (self.index(it.from), self.index(it.to), gain(it), it))
            .collect();
        loop {
            let mut last = None;
            for (from, to, gain, edge) in &edges {
                let reached = offsets[*from].as_ref().map(|it| it + gain);
                if reached > offsets[*to] {
                    (offsets[*to], before[*to], last) = (reached, Some(*edge), Some(*to));
                }
            }
            // A round among the edges that last gained is one that gains.
            let earlier = |at: &usize| before[*at].map(|edge| self.index(edge.from));
            if let Some(start) = std::iter::successors(Some(last?), earlier).nth(offsets.len()) {
                let earlier = |at: &usize| earlier(at).filter(|&it| it != start);
                let mut round: Vec<Edge> = std::iter::successors(Some(start), earlier)
                    .filter_map(|at| before[at])
                    .copied()
                    .collect();
                round.reverse();
                return Some(round);
            }
        }
    }

    fn gain(&self, edge: &Edge, weight: &Int, run: &Int, rise: &Int) -> Int {
        &(run * weight) - &(rise * &Int::from(self.rising(edge.step).low))
    }

    /// The least `(run, rise)` under which no round gains, or a round that does under any.
    fn slope(&self, weight: impl Fn(usize) -> Int) -> Result<(Int, Int), Vec<Edge>> {
        let (mut run, mut rise) = (Int::ONE, Int::ZERO);
        loop {
            let mut offsets = vec![Some(Int::ZERO); self.nodes.len()];
            let gain = |edge: &Edge| self.gain(edge, &weight(edge.to), &run, &rise);
            let Some(round) = self.relax(&mut offsets, gain) else { return Ok((run, rise)) };
            run = round.iter().map(|it| Int::from(self.rising(it.step).low)).sum();
            rise = round.iter().map(|it| weight(it.to)).sum();
            if !run.is_positive() {
                return Err(round);
            }
        }
    }

    /// Finds the way in which the counter moves, or a round that no limit ends.
    fn orient(&mut self, graph: &Graph) -> Result<(), Vec<Edge>> {
        let steps = || self.inner.iter().filter_map(|it| it.step.single());
        self.falls = steps().any(|it| it < 0) && steps().all(|it| it <= 0);
        if let Err(round) = self.slope(|_| Int::ONE) {
            self.falls = !self.falls;
            if self.slope(|_| Int::ONE).is_err() {
                // A round whose every step is known says more than one that has lost the counter.
                self.falls = !self.falls;
                self.inner.retain(|edge| edge.step.single().or(edge.after.single()).is_some());
                return Err(self.slope(|_| Int::ONE).err().unwrap_or(round));
            }
        }
        let range = self.nodes.iter().map(|&it| graph.nodes[it].range).reduce(Interval::hull);
        let edges =
            |from| self.inner.iter().filter(move |it| it.from == from).map(|it| (it.to, *it));
        let round =
            range.filter(|it| it.is_open()).and_then(|_| shortest_cycle(self.nodes[0], edges));
        round.map_or(Ok(()), Err)
    }
}

impl<'g> Ordered<'g> {
    /// Fails with a round of calls that can repeat without limit.
    pub fn new(graph: &'g Graph) -> Result<Ordered<'g>, Vec<Edge>> {
        let mut successors = vec![Vec::new(); graph.nodes.len()];
        graph.edges.iter().for_each(|edge| successors[edge.from].push(edge.to));
        let mut all = components(&successors);
        all.reverse();
        let part = membership(&all, graph.nodes.len());
        let new = |nodes| Part { nodes, inner: Vec::new(), entering: Vec::new(), falls: false };
        let mut parts: Vec<Part> = all.into_iter().map(new).collect();
        for &edge in &graph.edges {
            let own = &mut parts[part[edge.to]];
            if part[edge.from] == part[edge.to] { &mut own.inner } else { &mut own.entering }
                .push(edge);
        }
        parts.iter_mut().filter(|it| it.is_loop()).try_for_each(|it| it.orient(graph))?;
        Ok(Ordered { graph, parts, part })
    }

    pub fn part_of(&self, node: usize) -> &Part {
        &self.parts[self.part[node]]
    }

    /// The ceiling of each node, if a path weighs the sum of its nodes' `weights`. Every node must
    /// be on some path.
    pub fn ceilings(&self, weights: &[Int]) -> Vec<Ceiling> {
        let mut all =
            vec![Ceiling { run: Int::ONE, rise: Int::ZERO, offset: Int::ZERO }; weights.len()];
        for part in &self.parts {
            let (run, rise) =
                part.slope(|it| weights[it].clone()).ok().expect("every round moves the counter");
            let mut offsets = vec![None; part.nodes.len()];
            for edge in &part.entering {
                let weight = &self.leaving(edge, &all) + &weights[edge.to];
                let offset = &(&run * &weight) - &(&rise * &Int::from(part.rising(edge.after).low));
                let best = &mut offsets[part.index(edge.to)];
                *best = best.take().max(Some(offset));
            }
            part.relax(&mut offsets, |edge| part.gain(edge, &weights[edge.to], &run, &rise));
            for (&node, offset) in part.nodes.iter().zip(offsets) {
                all[node] = Ceiling {
                    run: run.clone(),
                    rise: rise.clone(),
                    offset: offset.unwrap_or_default(),
                };
            }
        }
        all
    }

    /// The most weight with which a path takes an edge.
    fn leaving(&self, edge: &Edge, ceilings: &[Ceiling]) -> Int {
        ceilings[edge.from].at(self.part_of(edge.from).rising(edge.before).high).max(Int::ZERO)
    }

    /// The most weight of a path that ends in a node.
    pub fn most(&self, node: usize, ceilings: &[Ceiling]) -> Int {
        ceilings[node].at(self.part_of(node).rising(self.graph.nodes[node].range).high)
    }

    /// The node in which the heaviest path ends.
    pub fn heaviest(&self, ceilings: &[Ceiling]) -> usize {
        (0..ceilings.len()).rev().max_by_key(|&node| self.most(node, ceilings)).unwrap_or(0)
    }

    /// An edge that stands for the end of the heaviest path.
    pub fn ending(&self, ceilings: &[Ceiling]) -> Edge {
        let node = self.heaviest(ceilings);
        Edge { before: self.graph.nodes[node].range, ..Edge::plain(node, node, Line::default()) }
    }

    /// The weight that a path gains in one part, from the edge into it to the edge out of it.
    pub fn gain(&self, into: &Edge, out: &Edge, weights: &[Int], ceilings: &[Ceiling]) -> Int {
        let first = ceilings[into.to].at(self.part_of(into.to).rising(into.after).low);
        &weights[into.to] + &(&self.leaving(out, ceilings) - &first).max(Int::ZERO)
    }

    /// The edges by which the heaviest path enters each of its parts.
    pub fn heaviest_path(&self, ceilings: &[Ceiling]) -> Vec<Edge> {
        let entry = |node: usize| {
            let part = self.part_of(node);
            part.entering.iter().copied().max_by_key(|edge| {
                let Ceiling { run, rise, .. } = &ceilings[edge.to];
                &(run * &self.leaving(edge, ceilings))
                    - &(rise * &Int::from(part.rising(edge.after).low))
            })
        };
        let mut path: Vec<Edge> =
            std::iter::successors(entry(self.heaviest(ceilings)), |edge| entry(edge.from))
                .collect();
        path.reverse();
        path
    }

    /// The test that ends the heaviest path's last loop, or without a loop the last test on it.
    pub fn guard(&self, ceilings: &[Ceiling]) -> Option<Line> {
        let path = self.heaviest_path(ceilings);
        let mut parts = path.iter().rev().map(|edge| self.part_of(edge.to));
        let limit = parts.find_map(|part| {
            let guard = |edge: &Edge| {
                Some((part.rising(edge.before).high, edge.guards[usize::from(!part.falls)]?))
            };
            part.inner.iter().filter_map(guard).max_by_key(|it| it.0)
        });
        limit
            .map(|it| it.1)
            .or(path.iter().rev().find_map(|edge| edge.guards[1].or(edge.guards[0])))
    }
}
