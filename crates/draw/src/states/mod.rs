//! The reachability or coverability graph of a small model. The checker does not see it.

mod explore;

use pvas_formats::Model;
use pvas_model::{CounterId, Int, Value};
use pvas_words::Names;
use pvas_words::text::{brief, clip, counted, width};
use rustc_hash::FxHashMap;

use crate::markup::shorten;
use crate::model::capped;
use crate::picture::graph::{Edge, Form, Graph, Node};
use crate::picture::{Arrangement, HINT_WIDTH, NAME_WIDTH, Picture};
use explore::{Explored, Label, Obstacle, explore};

/// The most nodes, unless the caller says otherwise.
const USUAL_NODES: usize = 100;
/// The most edges for each node that is allowed.
const EDGES: usize = 5;
/// Of more counters, those that never change are left out.
const FEW_COUNTERS: usize = 12;
const LINE_WIDTH: usize = 26;
const MOST_LINES: usize = 8;

/// Why a model's graph is not drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct GraphError(String);

fn noun(names: &Names) -> &'static str {
    if names.is_net() { "marking" } else { "configuration" }
}

fn explain(names: &Names, obstacle: Obstacle, most: usize) -> GraphError {
    let large = format!("the graph has more than {}", counted(most, noun(names)));
    let unsound = |counter: CounterId| {
        let mut updates = names.system.rules.iter().flat_map(|rule| &rule.updates);
        let is_reset = updates.any(|it| it.counter == counter && it.reset);
        let cause = match (names.is_net(), is_reset) {
            (true, true) => "a reset arc",
            (true, false) => "an inhibitor arc",
            (false, true) => "a reset",
            (false, false) => "a test from above",
        };
        format!("ω would be unsound for it, since it has {cause}")
    };
    GraphError(match obstacle {
        Obstacle::Size => format!("{large}, which is the limit; --nodes raises it"),
        Obstacle::Stack => format!("{large}; the stack grows, and ω cannot stand for a stack"),
        Obstacle::Counter(id) => {
            format!("{large}; {} grows, and {}", names.counter(id), unsound(id))
        }
        Obstacle::Open(id) => format!(
            "there is no finite graph: {} may start at any value, and {}",
            names.counter(id),
            unsound(id)
        ),
    })
}

/// What a node says: for a net its marked places, and otherwise the whole configuration.
fn items(names: &Names, label: &Label, counters: &[CounterId]) -> Vec<String> {
    let mut items = Vec::new();
    let system = names.system;
    items
        .extend((system.states.len() > 1).then(|| clip(&names.state(label.state), 2 * LINE_WIDTH)));
    for &id in counters {
        let (value, name) = (&label.counters[id.index()], shorten(&names.counter(id), NAME_WIDTH));
        let number = value.finite().map_or("ω".into(), brief);
        match value {
            _ if !names.is_net() => items.push(format!("{name} = {number}")),
            Value::Finite(tokens) if tokens.is_zero() => {}
            Value::Finite(tokens) if *tokens == Int::ONE => items.push(name),
            _ => items.push(format!("{name}: {number}")),
        }
    }
    let top = &label.stack[label.stack.len().saturating_sub(8)..];
    let stack = || format!("stack {}", names.stack(top, &label.stack.len().into()));
    items.extend((!top.is_empty()).then(|| clip(&stack(), 2 * LINE_WIDTH)));
    items.extend(items.is_empty().then(|| "∅".into()));
    items
}

fn in_lines(items: &[String]) -> Vec<String> {
    let mut lines: Vec<Vec<&str>> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if width(&line.join(", ")) + width(item) < LINE_WIDTH => line.push(item),
            _ => lines.push(vec![item]),
        }
    }
    let shown = if lines.len() > MOST_LINES { MOST_LINES - 1 } else { lines.len() };
    let rest: usize = lines[shown..].iter().map(Vec::len).sum();
    let texts = lines[..shown].iter().map(|line| line.join(", "));
    texts.chain((rest > 0).then(|| format!("… {rest} more"))).collect()
}

/// The reachability graph of `model` if that is finite, and otherwise its coverability graph. It
/// may have `nodes` nodes, or without a number 100.
pub fn draw_state_graph(model: &Model, nodes: Option<usize>) -> Result<Picture, GraphError> {
    let (names, most) = (&Names::new(model), nodes.unwrap_or(USUAL_NODES));
    let Explored { nodes, steps } =
        explore(names.system, most).map_err(|obstacle| explain(names, obstacle, most))?;
    let (mut graph, mut numbers) = (Graph::default(), FxHashMap::default());
    for &(from, rule, to) in &steps {
        let at = *numbers.entry((from, to)).or_insert(graph.edges.len());
        graph.edges.extend((at == graph.edges.len()).then(|| Edge { from, to, ..Edge::default() }));
        graph.edges[at].rules.push(rule);
    }
    if graph.edges.len() > most.saturating_mul(EDGES) {
        let (edges, most) = (graph.edges.len(), counted(most, "node"));
        return Err(GraphError(format!(
            "the graph has {edges} edges, too many for a limit of {most}"
        )));
    }
    let mut counters: Vec<CounterId> = names.counters().collect();
    let all = counters.len();
    let changes = |at: usize| nodes.iter().any(|it| it.counters[at] != nodes[0].counters[at]);
    counters.retain(|id| all <= FEW_COUNTERS || changes(id.index()));
    for label in &nodes {
        let items = items(names, label, &counters);
        let hint = clip(&items.join(", "), 5 * HINT_WIDTH);
        graph.nodes.push(Node { lines: in_lines(&items), hint, target: true, ..Node::default() });
    }
    for edge in &mut graph.edges {
        let text = |&rule: &_| shorten(&names.rule(rule), 2 * NAME_WIDTH);
        edge.lines = capped(edge.rules.iter().map(text), 4);
        edge.lines.retain(|line| !line.is_empty());
        graph.nodes[edge.from].target = false;
        [edge.from, edge.to].into_iter().for_each(|node| graph.nodes[node].degree += 1);
    }
    let has_omega = nodes.iter().flat_map(|it| &it.counters).any(Value::is_omega);
    let title = if has_omega { "The coverability graph" } else { "The reachability graph" };
    let (noun, counter) = (noun(names), names.counter_noun());
    let size = format!("{} and {}", counted(nodes.len(), noun), counted(steps.len(), "step"));
    let notes = [
        (true, format!("{title}, with {size}. It is a picture, not a checked verdict.")),
        (names.is_net(), "A node lists the marked places; p: 2 is two tokens on p.".into()),
        (has_omega, "ω stands for as many as one likes.".into()),
        (graph.nodes.iter().any(|it| it.target), "A double outline: nothing can fire.".into()),
        (
            model.is_relaxed(),
            "It ignores time, priorities and data, which may forbid steps.".into(),
        ),
        (counters.len() < all, format!("A {counter} that never changes is left out.")),
    ];
    let notes = notes.into_iter().filter_map(|(wanted, note)| wanted.then_some(note)).collect();
    graph.first = Some(nodes.len());
    graph.edges.push(Edge { from: nodes.len(), to: 0, ..Edge::default() });
    graph.nodes.push(Node { form: Form::Bare, lines: vec!["start".into()], ..Node::default() });
    Ok(Picture { title, graph, arrangement: Arrangement::Outwards, legend: Vec::new(), notes })
}
