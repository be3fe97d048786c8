//! The part of a flow tree that is drawn.
//!
//! The branch from the root through s to t is always there, with a gap where it is long. Subtrees
//! beside and below it open level by level while there is room. Every node comes after its parent,
//! and the edges from a node are in the order of its children.

use std::collections::VecDeque;

use pvas_grammar::{FlowCertificate, Node as TreeNode, Place};
use pvas_runs::Stage;
use pvas_words::text::width;

use super::{amount, flow_node, stage, value};
use crate::picture::NAME_WIDTH;
use crate::picture::graph::{Edge, Form, Graph, Mark, Node, Stroke};

pub(super) struct Folded {
    pub graph: Graph,
    /// The nodes from the root to t, and the node s.
    pub branch: Vec<usize>,
    pub s: usize,
    /// Whether nothing is left out.
    pub whole: bool,
}

struct Folder<'a> {
    tree: &'a FlowCertificate,
    graph: Graph,
    /// The nodes that could still open, each with its depth below the branch.
    closed: VecDeque<(usize, TreeNode<'a>, usize)>,
    whole: bool,
}

fn mark(place: Place) -> Mark {
    match place {
        Place::In(part) => Mark::of(stage(part)),
        _ => Mark::default(),
    }
}

impl<'a> Folder<'a> {
    fn attach(&mut self, parent: Option<usize>, node: Node, edge: Edge) -> usize {
        let to = self.graph.nodes.len();
        self.graph.edges.extend(parent.map(|from| Edge { from, to, ..edge }));
        self.graph.nodes.push(node);
        to
    }

    /// Adds `node`, `levels` below `parent`.
    fn add(&mut self, parent: Option<usize>, node: &TreeNode, levels: u64) -> usize {
        let tag = match node.place() {
            Place::S => "s",
            Place::T => "t",
            _ => "",
        };
        let own = flow_node(node, self.tree.grammar());
        let own = Node { tag: tag.into(), mark: mark(node.place()), ..own };
        let mut edge = Edge { stroke: Stroke::Branch, ..Edge::default() };
        if levels > 1 {
            (edge.stroke, edge.lines) = (Stroke::Gap, vec![amount(levels, "level")]);
            self.whole = false;
        }
        if !matches!(node.place(), Place::In(_)) {
            edge.mark = Mark::of(Stage::Before);
        }
        self.attach(parent, own, edge)
    }

    /// Adds `nodes` below `parent`; of more than `room`, the middle ones become one.
    fn add_beside(&mut self, parent: usize, nodes: &[TreeNode<'a>], room: usize, depth: usize) {
        let hidden = if nodes.len() > room { room / 2..nodes.len() - (room - 1) / 2 } else { 0..0 };
        for (index, node) in nodes.iter().enumerate() {
            if !hidden.contains(&index) {
                let added = self.add(Some(parent), node, 1);
                self.closed.extend(node.production().map(|_| (added, node.clone(), depth)));
            } else if index == hidden.start {
                let lines = vec![format!("{} more", hidden.len())];
                let others = Node { form: Form::Bare, lines, ..Node::default() };
                self.attach(Some(parent), others, Edge { stroke: Stroke::Gap, ..Edge::default() });
                self.whole = false;
            }
        }
    }

    /// Follows the branch from its last node `top` down to `goal`, which is `levels` lower, and
    /// spells out at most `most` levels.
    fn descend(
        &mut self,
        branch: &mut Vec<usize>,
        [mut top, goal]: [TreeNode<'a>; 2],
        most: u64,
        room: usize,
    ) {
        let levels = if goal.depth() == u64::MAX { u64::MAX } else { goal.depth() - top.depth() };
        let spelt = if levels <= most { levels } else { most / 2 };
        let mut parent = branch[branch.len() - 1];
        for _ in 0..spelt {
            let children = top.children();
            let on_branch = children.iter().position(|it| !matches!(it.place(), Place::In(_)));
            let Some(at) = on_branch else { return };
            self.add_beside(parent, &children[..at], room, 1);
            let next = self.add(Some(parent), &children[at], 1);
            self.add_beside(parent, &children[at + 1..], room, 1);
            branch.push(next);
            (parent, top) = (next, children[at].clone());
        }
        if spelt < levels {
            let rest = if levels == u64::MAX { levels } else { levels - spelt };
            branch.push(self.add(Some(parent), &goal, rest));
        }
    }

    fn leaves(&self) -> usize {
        let mut inner = vec![false; self.graph.nodes.len()];
        self.graph.edges.iter().for_each(|edge| inner[edge.from] = true);
        inner.iter().filter(|inner| !**inner).count()
    }
}

/// About `most` nodes of `tree`, in a fifth as many columns, or fewer if its labels are long.
pub(super) fn fold(tree: &FlowCertificate, most: usize) -> Folded {
    let mut folder = Folder { tree, graph: Graph::default(), closed: VecDeque::new(), whole: true };
    let t = tree.t();
    let wide = width(&t.label(tree.grammar())).min(NAME_WIDTH)
        + 2 * width(&value(t.input().max(t.output())));
    let columns = most / (wide / 5 + 3).max(5);
    let (levels, room) = ((most / 12).max(2), (most / 16).max(2));
    let mut branch = vec![folder.add(None, &tree.root(), 0)];
    folder.descend(&mut branch, [tree.root(), tree.s()], levels as u64, room);
    let s = branch[branch.len() - 1];
    let outside = std::mem::take(&mut folder.closed);
    folder.descend(&mut branch, [tree.s(), tree.t()], 3 * levels as u64 / 2, room);
    folder.closed.push_front((branch[branch.len() - 1], tree.t(), 0));
    folder.closed.extend(outside);

    let mut leaves = folder.leaves();
    while let Some((index, node, depth)) = folder.closed.pop_front() {
        let children = node.children();
        let added = children.len().saturating_sub(1);
        let fits = (added == 0 || leaves + added <= columns) && folder.graph.nodes.len() < most;
        if fits && depth < levels {
            leaves += added;
            folder.add_beside(index, &children, usize::MAX, depth + 1);
        } else if let Form::Flow { folded, .. } = &mut folder.graph.nodes[index].form {
            *folded = Some(amount(node.word().length, "terminal"));
            folder.whole = false;
        }
    }
    Folded { graph: folder.graph, branch, s, whole: folder.whole }
}
