//! A stack as a path in a graph: each node is a frame, and each edge a call.

use crate::interval::Interval;
use crate::ir::{FunctionId, Line};

/// A graph with one counter. Paths begin in node 0, which stands for no frame.
#[derive(Clone, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub function: FunctionId,
    /// The values that the counter may have here.
    pub range: Interval,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// The counter before the call, its change, and the counter after it.
    pub before: Interval,
    pub step: Interval,
    pub after: Interval,
    pub line: Line,
    /// The tests that keep the counter from being lower, and higher.
    pub guards: [Option<Line>; 2],
}

impl Edge {
    /// A call that has nothing to do with the counter.
    pub fn plain(from: usize, to: usize, line: Line) -> Edge {
        let (before, step, after) = (Interval::ZERO, Interval::ZERO, Interval::ZERO);
        Edge { from, to, before, step, after, line, guards: [None; 2] }
    }
}

impl Graph {
    pub fn new() -> Graph {
        let mut graph = Graph::default();
        graph.add(0, Interval::ZERO);
        graph
    }

    pub fn add(&mut self, function: FunctionId, range: Interval) -> usize {
        self.nodes.push(Node { function, range });
        self.nodes.len() - 1
    }
}
