//! Pictures of models and of flow trees, as SVG and as DOT.
//!
//! Each kind of model becomes the same kind of graph, cut down to a number of nodes. That graph
//! is either written as DOT, or laid out and written as SVG.

mod control;
mod dot;
mod geometry;
mod grammar;
mod graph;
mod layered;
mod marks;
mod net;
mod program;
mod sketch;
mod svg;
mod tree;

use pvas_certificate::Certificate;
use pvas_formats::Model;
use pvas_model::{CounterId, Int};

use crate::terms::Terms;
use crate::{Stage, Witness, runs};
pub(crate) use graph::Mark;
use graph::{Form, Graph};
pub(crate) use marks::Marks;
pub use tree::{TreeError, draw_flow_tree};

/// The number of nodes with which a picture still fits a page.
pub const DEFAULT_NODES: usize = 50;

/// The most columns of a name in a node, and in its hint.
const NAME_WIDTH: usize = 24;
const HINT_WIDTH: usize = 200;

/// How the nodes are placed.
#[derive(Clone, Debug)]
enum Arrangement {
    /// In layers, from the top.
    Downwards,
    /// In layers, from the left.
    Across,
    Tree(tree::Regions),
}

/// A picture that can be written in either format.
#[derive(Clone, Debug)]
pub struct Picture {
    title: &'static str,
    graph: Graph,
    arrangement: Arrangement,
    legend: Vec<(Stage, String)>,
    notes: Vec<String>,
}

impl Picture {
    fn of_model(
        title: &'static str,
        graph: Graph,
        arrangement: Arrangement,
        marks: &Marks,
        notes: impl IntoIterator<Item = String>,
    ) -> Picture {
        let notes = marks.gains.iter().cloned().chain(notes).collect();
        Picture { title, graph, arrangement, legend: marks.legend.clone(), notes }
    }

    /// An SVG document that needs no other file. It has a light and a dark form.
    pub fn svg(&self) -> String {
        svg::write(self)
    }

    /// The same graph in Graphviz's language.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    /// The counters that are drawn as places.
    pub(crate) fn places(&self) -> impl Iterator<Item = CounterId> {
        self.graph.nodes.iter().filter_map(|node| match node.form {
            Form::Place { counter, .. } => Some(counter),
            _ => None,
        })
    }
}

/// A picture of `model` in its own terms, with at most `nodes` nodes. If `certificate` has a run
/// of the model, that run and its pump are marked, and a large model is cut down to them.
pub fn draw_model(model: &Model, certificate: Option<&Certificate>, nodes: usize) -> Picture {
    let terms = Terms::new(model);
    let mut skipped = None;
    let witness = certificate.and_then(|certificate| {
        runs(certificate).into_iter().find_map(|run| {
            let witness = Witness::new(&model.system, run, &Int::ONE, &certificate.targets);
            witness.map_err(|error| skipped = Some(error)).ok()
        })
    });
    let marks = witness.map(|witness| Marks::new(&terms, &witness)).unwrap_or_default();
    let mut picture = draw_marked(&terms, &marks, nodes);
    picture.notes.extend(skipped.map(|error| format!("A run is not marked, since {error}.")));
    picture
}

pub(crate) fn draw_marked(terms: &Terms, marks: &Marks, nodes: usize) -> Picture {
    let most = nodes.clamp(2, usize::MAX / 4);
    match (&terms.model.program, &terms.model.grammar) {
        (Some(map), _) => program::draw(terms, map, marks, most),
        (_, Some(grammar)) => grammar::draw(terms, grammar, marks, most),
        _ if terms.is_net() => net::draw(terms, marks, most),
        _ => control::draw(terms, marks, most),
    }
}

fn cut_note(shown: &str, focus: &str) -> String {
    format!("Cut down to {shown}, around {focus}. A dashed node has edges that are left out.")
}

/// At most `most` lines, of which the last may count those that are left out.
fn capped(lines: impl ExactSizeIterator<Item = String>, most: usize) -> Vec<String> {
    match lines.len() {
        all if all <= most => lines.collect(),
        all => lines.take(most - 1).chain([format!("… {} more", all - most + 1)]).collect(),
    }
}
