//! The contexts and their states, and how each follows from others, whatever the counters are.

use petgraph::graph::{DiGraph, NodeIndex};
use pvas_certificate::Callee;
use pvas_model::{EdgeId, Machine, StackOp, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::setting::Calls;
use crate::{Meter, Work};

/// What a context's polyhedra speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// What is reached outside all calls.
    Root,
    /// What is reached, without the values on entry.
    Reached,
    /// What is reached, with the values on entry; at this height, if it is not 0.
    Joint(usize),
    /// What any values on entry can become.
    Summary,
}

pub(super) struct Context {
    pub kind: Kind,
    pub entry: StateId,
    pub calls: Vec<Callee>,
    /// The nodes with a pop.
    exits: Vec<usize>,
    /// The nodes that take their returns from here, with their pushes.
    callers: Vec<(usize, EdgeId, SymbolId)>,
}

/// A way in which values come to a node.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// It is where the root or a summary begins.
    Seed,
    Step(usize, EdgeId),
    Push(usize, EdgeId),
    /// From a caller by a push, and from an exit by a pop.
    Return([(usize, EdgeId); 2]),
}

impl Source {
    pub fn parts(&self) -> impl Iterator<Item = (usize, EdgeId)> + use<> {
        let parts = match *self {
            Source::Seed => [None, None],
            Source::Step(node, edge) | Source::Push(node, edge) => [Some((node, edge)), None],
            Source::Return(parts) => parts.map(Some),
        };
        parts.into_iter().flatten()
    }
}

/// A state in a context.
pub(super) struct Node {
    pub context: usize,
    pub state: StateId,
    pub sources: Vec<Source>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub contexts: Vec<Context>,
    pub nodes: Vec<Node>,
    context_ids: FxHashMap<(Kind, StateId), usize>,
    node_ids: FxHashMap<(usize, StateId), usize>,
}

/// Nodes that depend on each other, in the order in which they are visited.
pub(super) struct Component {
    pub nodes: Vec<usize>,
    /// Every cycle passes one of these. There are none just if there is no cycle.
    pub heads: FxHashSet<usize>,
}

impl Graph {
    /// The graph for `machine`. `wild` are the entries of the procedures that may be unrolled.
    pub fn new(
        machine: &Machine,
        calls: Calls,
        wild: &FxHashSet<StateId>,
        meter: &mut Meter<'_>,
    ) -> Work<Graph> {
        let mut graph = Graph::default();
        graph.context(Kind::Root, machine.start());
        let mut node = 0;
        while let Some(&Node { context, state, .. }) = graph.nodes.get(node) {
            meter(50 * (1 + machine.moves(state).len()))?;
            for &edge in machine.moves(state) {
                let to = machine.edge(edge).to;
                let StackOp::Push(symbol) = machine.edge(edge).op else {
                    graph.add(context, to, Source::Step(node, edge));
                    continue;
                };
                let own = graph.contexts[context].kind;
                let deeper = if let Kind::Joint(height) = own { height + 1 } else { 1 };
                let kinds = match (own, calls) {
                    (Kind::Summary, _) => [Kind::Summary; 2],
                    (_, Calls::Joint) => [Kind::Joint(0); 2],
                    (Kind::Root | Kind::Joint(_), Calls::Unrolled(most))
                        if deeper <= most && wild.contains(&to) =>
                    {
                        [Kind::Joint(deeper); 2]
                    }
                    _ => [Kind::Reached, Kind::Summary],
                };
                let [callee, summary] = kinds.map(|kind| graph.context(kind, to));
                graph.contexts[context].calls.push(Callee { edge, context: callee, summary });
                if own != Kind::Summary {
                    graph.add(callee, to, Source::Push(node, edge));
                }
                graph.contexts[summary].callers.push((node, edge, symbol));
                for exit in graph.contexts[summary].exits.clone() {
                    graph.returns(machine, (node, edge, symbol), exit, meter)?;
                }
            }
            if !machine.pops(state).is_empty() {
                graph.contexts[context].exits.push(node);
                for caller in graph.contexts[context].callers.clone() {
                    graph.returns(machine, caller, node, meter)?;
                }
            }
            node += 1;
        }
        Ok(graph)
    }

    fn context(&mut self, kind: Kind, entry: StateId) -> usize {
        let fresh = self.contexts.len();
        let id = *self.context_ids.entry((kind, entry)).or_insert(fresh);
        if id == fresh {
            let (calls, exits, callers) = Default::default();
            self.contexts.push(Context { kind, entry, calls, exits, callers });
            if matches!(kind, Kind::Root | Kind::Summary) {
                self.add(id, entry, Source::Seed);
            }
        }
        id
    }

    fn add(&mut self, context: usize, state: StateId, source: Source) {
        let id = *self.node_ids.entry((context, state)).or_insert(self.nodes.len());
        if id == self.nodes.len() {
            self.nodes.push(Node { context, state, sources: Vec::new() });
        }
        self.nodes[id].sources.push(source);
    }

    fn returns(
        &mut self,
        machine: &Machine,
        (caller, push, symbol): (usize, EdgeId, SymbolId),
        exit: usize,
        meter: &mut Meter<'_>,
    ) -> Work {
        for &pop in machine.pops_of(self.nodes[exit].state, symbol) {
            let source = Source::Return([(caller, push), (exit, pop)]);
            self.add(self.nodes[caller].context, machine.edge(pop).to, source);
            meter(50)?;
        }
        meter(2)
    }

    /// The components, each after those that it depends on.
    pub fn components(&self) -> Vec<Component> {
        let mut graph = DiGraph::<(), ()>::new();
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        for (to, node) in self.nodes.iter().enumerate() {
            for (from, _) in node.sources.iter().flat_map(Source::parts) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
            }
        }
        let mut finished = vec![0; self.nodes.len()];
        let mut walk = petgraph::visit::DfsPostOrder::empty(&graph);
        let mut time = 0;
        for root in graph.node_indices() {
            walk.move_to(root);
            while let Some(node) = walk.next(&graph) {
                time += 1;
                finished[node.index()] = time;
            }
        }
        let component = |members: Vec<NodeIndex>| {
            let mut nodes: Vec<usize> = members.iter().map(|it| it.index()).collect();
            nodes.sort_by_key(|&node| std::cmp::Reverse(finished[node]));
            let is_head = |&node: &usize| {
                let mut parts = self.nodes[node].sources.iter().flat_map(Source::parts);
                parts.any(|(from, _)| finished[from] <= finished[node])
            };
            Component { heads: nodes.iter().copied().filter(is_head).collect(), nodes }
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(component).collect()
    }
}
