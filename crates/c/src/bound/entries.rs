//! The stack under one entry: one graph of its functions and of the frames of its cycles.

use pvas_model::Int;
use rustc_hash::FxHashMap;

use super::certify::{Measure, certify};
use super::graph::{Edge, Graph};
use super::potential::Ordered;
use super::{Size, Solved};
use crate::calls::Calls;
use crate::interval::Interval;
use crate::ir::*;
use crate::report::{Entry, Stretch, Verdict};

/// All that is known of a program's parts.
pub(crate) struct Whole<'a> {
    pub program: &'a Program,
    pub calls: &'a Calls,
    pub cycles: &'a [Solved],
    /// The position in `cycles` for each function that is in one.
    pub cycle: &'a FxHashMap<FunctionId, usize>,
    pub sizes: &'a [Size],
    pub stop: &'a dyn Fn() -> bool,
}

/// What a node stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Frames {
    Function(FunctionId),
    /// A node in the graph of a cycle.
    Round(usize, usize),
    /// All frames of a cycle that has no graph.
    Cycle(usize),
}

struct Growing<'a> {
    whole: &'a Whole<'a>,
    graph: Graph,
    /// One for each node.
    frames: Vec<Frames>,
    nodes: FxHashMap<Frames, usize>,
}

impl Growing<'_> {
    fn link(&mut self, edge: Edge, to: Frames, function: FunctionId, range: Interval) {
        let to = *self.nodes.entry(to).or_insert_with(|| {
            self.frames.push(to);
            self.graph.add(function, range)
        });
        self.graph.edges.push(Edge { to, ..edge });
    }

    /// Adds a call of the function `edge.to`.
    fn call(&mut self, edge: Edge) {
        let (callee, whole) = (edge.to, self.whole);
        let Some(&cycle) = whole.cycle.get(&callee) else {
            return self.link(edge, Frames::Function(callee), callee, Interval::ZERO);
        };
        let Some(unfolded) = &whole.cycles[cycle].unfolded else {
            return self.link(edge, Frames::Cycle(cycle), callee, Interval::ZERO);
        };
        let nodes = &unfolded.graph.nodes;
        for start in
            unfolded.graph.edges.iter().filter(|it| it.from == 0 && nodes[it.to].function == callee)
        {
            self.link(
                Edge { after: start.after, ..edge },
                Frames::Round(cycle, start.to),
                callee,
                nodes[start.to].range,
            );
        }
    }

    /// Adds every call that leaves the group of some functions.
    fn call_from(&mut self, from: usize, functions: &[FunctionId]) {
        let (calls, mut lines) = (self.whole.calls, std::collections::BTreeMap::new());
        for site in functions.iter().flat_map(|&it| &calls.sites[it]) {
            for &callee in
                site.targets.iter().filter(|&&it| calls.group[it] != calls.group[functions[0]])
            {
                lines.entry(callee).or_insert(site.line);
            }
        }
        lines.into_iter().for_each(|(callee, line)| self.call(Edge::plain(from, callee, line)));
    }

    fn expand(&mut self, from: usize) {
        let cycles = self.whole.cycles;
        match self.frames[from] {
            Frames::Function(function) => self.call_from(from, &[function]),
            Frames::Cycle(cycle) => self.call_from(from, &cycles[cycle].members),
            Frames::Round(cycle, own) => {
                let Some(unfolded) = &cycles[cycle].unfolded else { return };
                for &edge in unfolded.graph.edges.iter().filter(|it| it.from == own) {
                    let node = unfolded.graph.nodes[edge.to];
                    self.link(
                        Edge { from, ..edge },
                        Frames::Round(cycle, edge.to),
                        node.function,
                        node.range,
                    );
                }
                let exits = unfolded.exits.iter().filter(|it| it.from == own);
                exits.for_each(|&edge| self.call(Edge { from, ..edge }));
            }
        }
    }
}

impl Whole<'_> {
    /// The graph of an entry, or the cycle without a bound that it has come to.
    fn graph(&self, entry: FunctionId) -> Result<(Graph, Vec<Frames>), usize> {
        let frames = vec![Frames::Function(RED_ZONE)];
        let mut growing =
            Growing { whole: self, graph: Graph::new(), frames, nodes: FxHashMap::default() };
        if self.sizes[RED_ZONE] != Size::Bytes(0) {
            growing.link(
                Edge::plain(0, 0, Line::default()),
                Frames::Function(RED_ZONE),
                RED_ZONE,
                Interval::ZERO,
            );
        }
        let (mut next, mut unknown) = (growing.frames.len(), None);
        growing.call(Edge::plain(next - 1, entry, Line::default()));
        while let Some(&frames) = growing.frames.get(next) {
            match frames {
                Frames::Cycle(it) if self.cycles[it].cycle.verdict == Verdict::NoBoundFound => {
                    return Err(it);
                }
                Frames::Cycle(it) if self.cycles[it].cycle.verdict == Verdict::Unknown => {
                    unknown = Some(it)
                }
                _ => {}
            }
            growing.expand(next);
            next += 1;
        }
        unknown.map_or(Ok((growing.graph, growing.frames)), Err)
    }

    /// The functions of a node, and how many frames of each there may be.
    fn content(&self, frames: Frames, function: FunctionId) -> (Vec<FunctionId>, Int) {
        match frames {
            Frames::Cycle(it) => (
                self.cycles[it].members.clone(),
                self.cycles[it].cycle.at_most.clone().unwrap_or_default(),
            ),
            _ => (vec![function], Int::ONE),
        }
    }

    /// The frames and bytes of a node. Functions outside the program may lie between any two frames.
    fn weights(&self, functions: &[FunctionId], count: &Int) -> (Int, Int) {
        let (own, outside): (Vec<_>, Vec<_>) =
            functions.iter().partition(|&&it| self.program.functions[it].is_own());
        let bytes = |&function: &FunctionId| Int::from(self.sizes[function].bytes().unwrap_or(0));
        let between: Int = outside.iter().map(bytes).sum();
        match own.iter().map(bytes).max() {
            Some(most) => (count.clone(), &(count * &(&most + &between)) + &between),
            None => (Int::ZERO, between),
        }
    }

    /// Why the bytes of some functions are not known, and what that makes of the verdict.
    fn obstacle(&self, functions: impl Iterator<Item = FunctionId>) -> Option<(Verdict, String)> {
        let obstacle = |id: FunctionId| {
            let name = &self.program.functions[id].name;
            match self.sizes[id] {
                Size::Bytes(_) => None,
                Size::Missing => Some((
                    Verdict::Bounded,
                    format!(
                        "the frame size of {name} is not known; give its .su file with --frame-sizes"
                    ),
                )),
                Size::Growing(line) => {
                    let place = self.program.place(line);
                    Some((
                        Verdict::NoBoundFound,
                        format!(
                            "the frame of {name} grows at {place}, and no limit on that was found"
                        ),
                    ))
                }
            }
        };
        functions.filter_map(obstacle).min_by_key(|it| std::cmp::Reverse(it.0))
    }

    pub fn entry(&self, id: FunctionId) -> Entry {
        let name = self.program.functions[id].name.clone();
        let lacking = |verdict, reason| Entry {
            name: name.clone(),
            verdict,
            frames: None,
            bytes: None,
            reason: Some(reason),
            chain: Vec::new(),
            evidence: None,
        };
        let (graph, frames) = match self.graph(id) {
            Ok(_) if (self.stop)() => {
                return lacking(Verdict::Unknown, crate::Error::Stopped.to_string());
            }
            Ok(found) => found,
            Err(cycle) => {
                let cycle = &self.cycles[cycle].cycle;
                let first = cycle.path.first().map(|it| &it.caller).or(cycle.functions.first());
                return lacking(
                    cycle.verdict,
                    format!("it leads to the cycle of {}", first.unwrap_or(&name)),
                );
            }
        };
        let ordered = Ordered::new(&graph).ok().expect("each of its cycles was ordered");
        let contents: Vec<_> = frames
            .iter()
            .zip(&graph.nodes)
            .map(|(&it, node)| self.content(it, node.function))
            .collect();
        let (counts, bytes) =
            contents.iter().map(|(functions, count)| self.weights(functions, count)).unzip();
        let obstacle = self.obstacle(contents.iter().flat_map(|it| it.0.iter().copied()));
        let mut measures = vec![Measure::new("frames", counts, &ordered)];
        measures.extend(obstacle.is_none().then(|| Measure::new("bytes", bytes, &ordered)));
        let evidence = match certify(self.program, &ordered, &measures, self.stop) {
            Ok(evidence) => Some(evidence),
            Err(why) => return lacking(Verdict::Unknown, why),
        };
        let is_assumed = frames.iter().any(|it| matches!(it, Frames::Cycle(_)));
        let (verdict, reason) = obstacle.unzip();
        Entry {
            verdict: verdict
                .max(is_assumed.then_some(Verdict::Assumed))
                .unwrap_or(Verdict::Bounded),
            frames: Some(measures[0].most.clone()),
            bytes: measures.get(1).map(|it| it.most.clone()),
            chain: self.chain(&ordered, &measures),
            name,
            reason,
            evidence,
        }
    }

    /// The heaviest path by the last measure, with the rounds of each cycle as one.
    fn chain(&self, ordered: &Ordered<'_>, measures: &[Measure]) -> Vec<Stretch> {
        let (nodes, ceilings) = (&ordered.graph.nodes, &measures[measures.len() - 1].ceilings);
        let mut chain = Vec::<Stretch>::new();
        let path = ordered.heaviest_path(ceilings);
        for (at, edge) in path.iter().enumerate() {
            // What the path gains from entering a part until it leaves it, or ends there.
            let end = path.get(at + 1).map_or_else(|| ordered.ending(ceilings), |it| *it);
            let gain =
                |measure: &Measure| ordered.gain(edge, &end, &measure.weights, &measure.ceilings);
            let gains: Vec<Int> = measures.iter().map(gain).collect();
            let id = nodes[edge.to].function;
            let (cycle, frames, bytes) =
                (self.cycle.get(&id).copied(), gains[0].clone(), gains.get(1).cloned());
            match chain.last_mut() {
                Some(last) if cycle.is_some() && last.cycle == cycle => {
                    last.frames += &frames;
                    last.bytes = last.bytes.take().zip(bytes).map(|(a, b)| &a + &b);
                }
                _ if id == CALLBACKS && cycle.is_none() || id == RED_ZONE && bytes.is_none() => {}
                _ => {
                    let called_at = (edge.line.number > 0).then(|| self.program.place(edge.line));
                    chain.push(Stretch {
                        function: self.program.functions[id].name.clone(),
                        cycle,
                        called_at,
                        frames,
                        bytes,
                    });
                }
            }
        }
        // The red zone is weighed first, since every chain has it, but lies beyond the last frame.
        let red_zones = usize::from(nodes[1].function == RED_ZONE && measures.len() > 1);
        chain.rotate_left(red_zones);
        chain
    }
}
