//! Flow trees: that of a pump, with s, t and the five parts of its leaves, and that of a run.

mod fold;
mod run;

use pvas_certificate::Certificate;
use pvas_formats::Model;
use pvas_grammar::{FlowCertificate, GrammarError, Node as TreeNode, Part, Symbol, Word};
use pvas_model::{Grammar, Int};
use pvas_runs::Stage;
use pvas_words::text::{brief, clip, counted, signed};
use pvas_words::{TreeError, flow_tree};

use crate::picture::graph::{Form, Node};
use crate::picture::{Arrangement, DEFAULT_NODES, HINT_WIDTH, NAME_WIDTH, Picture, Regions};
use run::Concrete;

fn stage(part: Part) -> Stage {
    match part {
        Part::X => Stage::Before,
        Part::U => Stage::Down,
        Part::W => Stage::Between,
        Part::V => Stage::Up,
        Part::Y => Stage::After,
    }
}

/// A count that may have passed what is counted.
fn amount(count: u64, noun: &str) -> String {
    if count == u64::MAX { format!("over 1e19 {noun}s") } else { counted(count, noun) }
}

fn describe(word: &Word) -> Vec<String> {
    match word.length {
        0 => vec!["empty".into()],
        length => vec![amount(length, "terminal"), format!("sum {}", signed(&word.sum))],
    }
}

/// A node's value, where `None` is -∞. A long, round number is written exactly as `82e20`.
fn value(value: Option<&Int>) -> String {
    let Some(number) = value else { return "-∞".into() };
    let digits = number.to_string();
    let leading = digits.trim_end_matches('0');
    match digits.len() - leading.len() {
        zeros if zeros >= 9 && leading.len() <= 12 => format!("{leading}e{zeros}"),
        _ => brief(number),
    }
}

fn flow_node(node: &TreeNode, grammar: &Grammar) -> Node {
    let label = match node.symbol() {
        Symbol::Terminal(amount) => value(Some(amount)),
        _ => node.label(grammar),
    };
    let (input, output) = (value(node.input()), value(node.output()));
    Node {
        form: Form::Flow { input, output, folded: None },
        lines: vec![clip(&label, NAME_WIDTH)],
        hint: clip(&label, HINT_WIDTH),
        ..Node::default()
    }
}

/// How to read a tree of `model`, which is `whole` or folded.
fn reading_notes(model: &Model, whole: bool) -> impl Iterator<Item = String> {
    let notes = [
        (true, "Each node has its input value first, and then its output value."),
        (
            model.grammar.is_none(),
            "p_to_q is a run from state p to q that leaves the stack as it was; from_p is any run \
             from p.",
        ),
        (
            !whole,
            "Folded: a triangle stands for a subtree, and a dotted line for what is left out.",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.into())
}

/// The flow tree of a run in `certificate`, folded to about `nodes` nodes: of one that covers a
/// target, or else of the first pump, or else of the run that ends highest. The model must have one
/// counter, without zero tests or resets.
pub fn draw_flow_tree(
    model: &Model,
    certificate: &Certificate,
    nodes: impl Into<Option<usize>>,
) -> Result<Picture, TreeError> {
    let nodes = nodes.into().unwrap_or(DEFAULT_NODES);
    let [_] = model.system.counters[..] else {
        return Err(GrammarError::Dimension(model.system.counters.len()).into());
    };
    match (Concrete::best(model, certificate), flow_tree(model, certificate)) {
        (Some(run), pump) if run.covers || pump.is_err() => run::draw(model, &run, nodes),
        (_, pump) => Ok(draw(model, &pump?, nodes)),
    }
}

/// The tree that is shown without being asked for: any of a grammar, and otherwise only a pump's.
pub fn draw_usual_tree(
    model: &Model,
    certificate: &Certificate,
    nodes: Option<usize>,
) -> Option<Picture> {
    if model.grammar.is_some() {
        return draw_flow_tree(model, certificate, nodes).ok();
    }
    Some(draw(model, &flow_tree(model, certificate).ok()?, nodes.unwrap_or(DEFAULT_NODES)))
}

fn draw(model: &Model, tree: &FlowCertificate, nodes: usize) -> Picture {
    let folded = fold::fold(tree, nodes);
    let words = Part::ALL.map(|part| (stage(part), describe(&tree.word(part))));
    let counter = model.system.counters.first().map_or("", |counter| counter.shown());
    let counter = clip(counter, NAME_WIDTH);
    let mut notes = vec![
        format!("{tree}."),
        format!("Each round leaves the counter {counter} higher, so it has no bound."),
    ];
    notes.extend(reading_notes(model, folded.whole));
    Picture {
        title: "The flow tree of the pump",
        graph: folded.graph,
        arrangement: Arrangement::Tree(Some(Regions { branch: folded.branch, s: folded.s, words })),
        legend: Vec::new(),
        notes,
    }
}
