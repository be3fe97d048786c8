//! The strongly connected components of a graph.
//!
//! Graphs here have millions of nodes and paths as long, so they are stored without pointers and
//! searched without recursion. On two million nodes this is two to three times as fast as
//! petgraph's `kosaraju_scc`, which a limit cannot interrupt, and whose `tarjan_scc` recurses.

use crate::data::lists::Lists;
use crate::race::{Lane, Work};

/// The strongly connected components of a graph, numbered so that no edge leads to a lower one.
pub(crate) struct Components {
    /// Each node's component.
    pub of: Vec<u32>,
    /// All nodes, component by component; within one, in the order of a depth-first search.
    order: Vec<u32>,
}

impl Components {
    /// Tarjan's algorithm.
    pub fn new(successors: &Lists<u32>, lane: &mut Lane<'_>) -> Work<Components> {
        const NEW: u32 = 0;
        let count = u32::try_from(successors.keys()).expect("nodes have 32-bit ids");
        // An open node's mark is its low link, counted up from 1. A closed node's is its
        // component, counted down from the top, so it never lowers a low link.
        let mut marks = vec![NEW; successors.keys()];
        let (mut open, mut order) = (Vec::new(), Vec::with_capacity(marks.len()));
        let mut path: Vec<(u32, usize, &[u32])> = Vec::new();
        let mut component = u32::MAX;
        for root in 0..count {
            let mut entering = Some(root).filter(|&root| marks[root as usize] == NEW);
            while entering.is_some() || !path.is_empty() {
                lane.tick(1)?;
                if let Some(node) = entering.take() {
                    path.push((node, open.len(), successors.get(node as usize)));
                    open.push(node);
                    marks[node as usize] = open.len() as u32;
                }
                let Some((node, position, rest)) = path.last_mut() else { break };
                match rest.first() {
                    Some(&next) if marks[next as usize] == NEW => entering = Some(next),
                    Some(&next) => {
                        marks[*node as usize] = marks[*node as usize].min(marks[next as usize]);
                        *rest = &rest[1..];
                    }
                    None => {
                        if marks[*node as usize] as usize > *position {
                            open[*position..]
                                .iter()
                                .for_each(|&member| marks[member as usize] = component);
                            order.extend(open.drain(*position..).rev());
                            component -= 1;
                        }
                        path.pop();
                    }
                }
            }
        }
        order.reverse();
        marks.iter_mut().for_each(|mark| *mark -= component + 1);
        Ok(Components { of: marks, order })
    }

    /// The members of each component, lowest component first.
    pub fn groups(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        self.order.chunk_by(|&a, &b| self.of[a as usize] == self.of[b as usize])
    }
}
