//! A system's control graph: a node for each state, and its rules on the edges.

use pvas_model::{Rule, RuleId};
use pvas_words::Names;
use pvas_words::text::{clip, counted, list};

use super::marks::Marks;
use super::sketch::{Link, Sketch, cut_note};
use crate::markup::wrap;
use crate::picture::graph::{Edge, Form, Node, Stroke};
use crate::picture::{Arrangement, HINT_WIDTH, NAME_WIDTH, Picture};

const LABEL_WIDTH: usize = 40;

pub(super) fn draw(names: &Names, marks: &Marks, most: usize) -> Picture {
    let system = names.system;
    let link = |(index, rule): (usize, &Rule)| Link {
        from: rule.from.index(),
        to: rule.to.index(),
        stroke: Stroke::Arrow,
        rule: RuleId::new(index),
    };
    let links: Vec<Link> = system.rules.iter().enumerate().map(link).collect();
    let seeds = Sketch::marked_nodes(&links, marks, &[system.start.index()]);
    let cut = Sketch { nodes: system.states.len(), links, seeds }.cut(most, marks, true);
    let mut graph = cut.graph;
    for (node, &state) in graph.nodes.iter_mut().zip(&cut.origins) {
        node.lines = vec![clip(&system.states[state], NAME_WIDTH)];
        node.hint = clip(&system.states[state], HINT_WIDTH);
        node.target =
            system.targets.iter().any(|it| it.state.is_some_and(|at| at.index() == state));
    }
    // The fewer the edges, the more rules each may list.
    let lines = (2 * most / graph.edges.len().max(1)).max(4);
    for edge in &mut graph.edges {
        let text = |rule: &RuleId| match names.rule(*rule) {
            text if text.is_empty() && edge.rules.len() > 1 => "(nothing)".into(),
            text => clip(&text, LABEL_WIDTH),
        };
        edge.lines = capped(edge.rules.iter().map(text), lines);
        edge.lines.retain(|line| !line.is_empty());
        edge.tag = edge.mark.letters();
    }
    if let Some(start) = cut.origins.iter().position(|&state| state == system.start.index()) {
        let mut lines = wrap(&list(names.initial_values(), 4), LABEL_WIDTH);
        lines.retain(|line| !line.is_empty());
        let top = &system.stack[system.stack.len().saturating_sub(6)..];
        let stack = format!("stack {}", names.stack(top, &system.stack.len().into()));
        lines.extend((!top.is_empty()).then(|| clip(&stack, LABEL_WIDTH)));
        lines.extend(lines.is_empty().then(|| "start".into()));
        graph.first = Some(graph.nodes.len());
        graph.edges.push(Edge { from: graph.nodes.len(), to: start, ..Edge::default() });
        graph.nodes.push(Node { form: Form::Bare, lines, ..Node::default() });
    }
    let shown = format!("{} of {}", cut.origins.len(), counted(system.states.len(), "state"));
    let note = (!cut.whole).then(|| cut_note(&shown, marks.focus("the start")));
    marks.picture("The control graph", graph, Arrangement::Downwards, note)
}

/// At most `most` lines, of which the last may count those that are left out.
pub(crate) fn capped(lines: impl ExactSizeIterator<Item = String>, most: usize) -> Vec<String> {
    match lines.len() {
        all if all <= most => lines.collect(),
        all => lines.take(most - 1).chain([format!("… {} more", all - most + 1)]).collect(),
    }
}
