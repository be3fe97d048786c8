//! The flow tree of a run without a pump: one that covers a target, or takes a counter furthest.

use std::collections::VecDeque;

use pvas_certificate::{Certificate, Item, Node as RunNode, NodeId, Run};
use pvas_formats::Model;
use pvas_grammar::{FlowTree, GrammarError, Node as TreeNode, Symbol};
use pvas_model::{CounterId, Grammar, Int, Target};
use pvas_runs::{Source, Stage, Witness};
use pvas_words::text::brief;
use pvas_words::{Names, TreeError};

use super::{amount, flow_node, reading_notes};
use crate::picture::graph::{Edge, Form, Graph, Mark, Node, Stroke};
use crate::picture::{Arrangement, Picture};

/// The most children of a node that are drawn.
const MOST_CHILDREN: usize = 12;

/// A run with a number for each count, the value at its end, and whether that is in a target.
pub(super) struct Concrete {
    run: Run,
    last: Int,
    pub covers: bool,
}

impl Concrete {
    fn new(model: &Model, source: Source, targets: &[Target]) -> Option<Concrete> {
        let witness = Witness::new(&model.system, source, &Int::ONE, targets).ok()?;
        let end = witness.end().configuration;
        let observed = model.system.end.is_none_or(|it| it == end.state) || !source.pumps();
        let covers = observed && targets.iter().any(|target| end.meets(target));
        let varies =
            (0..witness.nodes().len()).any(|at| witness.varying(NodeId::new(at)).is_some());
        if varies || source.pumps() && !covers {
            return None;
        }
        let initial = vec![(CounterId(0), witness.initial().first()?.clone().into())];
        let run = Run { initial, nodes: witness.nodes().to_vec() };
        Some(Concrete { run, last: end.counters[0].clone(), covers })
    }

    /// A run of `certificate` that covers a target, or else the one that ends highest.
    pub fn best(model: &Model, certificate: &Certificate) -> Option<Concrete> {
        let runs = Source::all(certificate).into_iter().take(40);
        let runs = runs.filter_map(|source| Concrete::new(model, source, &certificate.targets));
        runs.max_by(|a, b| (a.covers, &a.last).cmp(&(b.covers, &b.last)))
    }

    /// The number of terminals that a run of a grammar's system passes, if it can be counted.
    fn terminals(&self, names: &Names, grammar: &Grammar) -> Option<u64> {
        let mut counts: Vec<Int> = Vec::new();
        for node in &self.run.nodes {
            let one = |item: &Item| match *item {
                Item::Node(node) => counts[node.index()].clone(),
                Item::Edge(edge) => {
                    let origin = names.origins()[edge.index()];
                    let item = origin.and_then(|at| {
                        grammar.productions[at.production.index()].body.get(at.position)
                    });
                    Int::from(u32::from(matches!(item, Some(pvas_model::Item::Terminal(_)))))
                }
            };
            let count = |items: &[Item]| items.iter().map(one).sum::<Int>();
            let own = match node {
                RunNode::Seq(items) => count(items),
                RunNode::Loop { down, body, up, times } => {
                    (count(down) + count(up)) * times.finite()? + count(body)
                }
            };
            counts.push(own);
        }
        counts.pop().unwrap_or_default().to_i64().map(i64::unsigned_abs)
    }
}

/// About `most` nodes of `tree`, level by level, and whether those are all. The run ends with
/// terminal number `end`.
fn fold(tree: &FlowTree, end: Option<u64>, most: usize) -> (Graph, bool) {
    let (mut graph, mut whole) = (Graph::default(), true);
    // Each closed node, with the number of terminals before it.
    let mut closed = VecDeque::new();
    let mut pending = vec![(None, Some(tree.root()), 0_u64)];
    loop {
        for (parent, node, before) in pending.drain(..) {
            let (to, mut stroke) = (graph.nodes.len(), Stroke::Branch);
            let mut own = Node { form: Form::Bare, lines: vec!["…".into()], ..Node::default() };
            if let Some(node) = node {
                let after = before.saturating_add(TreeNode::word(&node).length);
                own = flow_node(&node, tree.grammar());
                own.cut = parent.is_some() && end.is_some_and(|end| before >= end && after > end);
                if matches!(node.symbol(), Symbol::Terminal(_)) && end == Some(after) {
                    own.mark = Mark::of(Stage::Between);
                }
                closed.extend(node.production().map(|_| (to, node, before)));
            } else {
                (stroke, whole) = (Stroke::Gap, false);
            }
            graph.edges.extend(parent.map(|from| Edge { from, to, stroke, ..Edge::default() }));
            graph.nodes.push(own);
        }
        let Some((index, node, mut before)) = closed.pop_front() else { return (graph, whole) };
        let children = node.children();
        let count = children.len();
        if graph.nodes.len() + count.min(MOST_CHILDREN) > most {
            if let Form::Flow { folded, .. } = &mut graph.nodes[index].form {
                (*folded, whole) = (Some(amount(node.word().length, "terminal")), false);
            }
            continue;
        }
        let half = MOST_CHILDREN / 2;
        for (at, child) in children.into_iter().enumerate() {
            let length = child.word().length;
            if count <= MOST_CHILDREN || at < half || at + half > count {
                pending.push((Some(index), Some(child), before));
            } else if at == half {
                pending.push((Some(index), None, before));
            }
            before = before.saturating_add(length);
        }
    }
}

pub(super) fn draw(model: &Model, concrete: &Concrete, nodes: usize) -> Result<Picture, TreeError> {
    let names = Names::new(model);
    let (tree, end) = match &model.grammar {
        Some(grammar) => {
            (FlowTree::of_run(grammar, &concrete.run)?, concrete.terminals(&names, grammar))
        }
        None => {
            let tree = FlowTree::of_system_run(&model.system, &concrete.run)?;
            let length = Some(tree.root().word().length).filter(|&it| it < u64::MAX);
            (tree, length)
        }
    };
    let (graph, whole) = fold(&tree, end, nodes);
    let first = tree.root().input().map(brief).ok_or(GrammarError::Malformed)?;
    let (counter, last) = (names.counter(CounterId(0)), brief(&concrete.last));
    let covers = if concrete.covers { ", which covers the target" } else { "" };
    let mut notes = vec![format!("The run takes {counter} from {first} to {last}{covers}.")];
    let any = |test: fn(&Node) -> bool| graph.nodes.iter().any(test);
    let extra = [
        (any(|node| node.mark.strongest().is_some()), "The green leaf is its last terminal."),
        (any(|node| node.cut), "Dashed nodes come after the run, and only complete the tree."),
    ];
    notes.extend(extra.into_iter().filter(|it| it.0).map(|it| it.1.to_string()));
    notes.extend(reading_notes(model, whole));
    let (title, arrangement) = ("The flow tree of the run", Arrangement::Tree(None));
    Ok(Picture { title, graph, arrangement, legend: Vec::new(), notes })
}
