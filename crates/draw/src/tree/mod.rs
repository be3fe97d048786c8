//! The flow tree of a pump, with s, t and the five parts of its leaves.

mod fold;

use pvas_certificate::Certificate;
use pvas_formats::Model;
use pvas_grammar::{FlowCertificate, Part, Word};
use pvas_model::Int;
use pvas_runs::Stage;
use pvas_words::text::{brief, clip, counted, signed};
use pvas_words::{TreeError, flow_tree};

use crate::picture::{Arrangement, NAME_WIDTH, Picture, Regions};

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

/// The flow tree of the first pump in `certificate` that has one, folded to about `nodes` nodes.
/// The model must have one counter, without zero tests or resets.
pub fn draw_flow_tree(
    model: &Model,
    certificate: &Certificate,
    nodes: usize,
) -> Result<Picture, TreeError> {
    Ok(draw(model, &flow_tree(model, certificate)?, nodes))
}

fn draw(model: &Model, tree: &FlowCertificate, nodes: usize) -> Picture {
    let folded = fold::fold(tree, nodes);
    let words = Part::ALL.map(|part| (stage(part), describe(&tree.word(part))));
    let counter = model.system.counters.first().map_or("", |counter| counter.shown());
    let counter = clip(counter, NAME_WIDTH);
    let mut notes = vec![
        format!("{tree}."),
        format!("Each round leaves the counter {counter} higher, so it has no bound."),
        "Each node has its input value first, and then its output value.".into(),
    ];
    notes.extend(model.grammar.is_none().then(|| {
        "p_to_q is a run from state p to q that leaves the stack as it was; from_p is any run from p."
            .into()
    }));
    notes.extend((!folded.whole).then(|| {
        "Folded: a triangle stands for a subtree, and a dotted line for several levels.".into()
    }));
    Picture {
        title: "The flow tree of the pump",
        graph: folded.graph,
        arrangement: Arrangement::Tree(Regions { branch: folded.branch, s: folded.s, words }),
        legend: Vec::new(),
        notes,
    }
}
