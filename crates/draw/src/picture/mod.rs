//! What a picture shows, and where its nodes are placed.

mod drawn;
mod flow;
pub(crate) mod geometry;
pub(crate) mod graph;
mod layered;
pub(crate) mod plane;
mod spread;
mod straight;

use graphlay::LayoutError;
use pvas_model::CounterId;
use pvas_runs::Stage;

pub(crate) use drawn::Plan;
pub(crate) use flow::Regions;
use geometry::Geometry;
use graph::{Form, Graph};

/// The number of nodes with which a picture still fits a page.
pub const DEFAULT_NODES: usize = 50;

/// The most columns of a name in a node, and in its hint.
pub(crate) const NAME_WIDTH: usize = 24;
pub(crate) const HINT_WIDTH: usize = 200;

/// How the nodes are placed.
#[derive(Clone, Debug)]
pub(crate) enum Arrangement {
    /// In layers, from the top.
    Downwards,
    /// Likewise, with the nodes in their own order, which is by their distance from the start.
    Outwards,
    /// In layers from the left, if the arcs can then be told apart, and otherwise spread out.
    Net,
    /// As the author drew it.
    Drawn(Plan),
    /// A flow tree, with the parts of its pump if it has one.
    Tree(Option<Regions>),
}

/// A picture that can be written in either format.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) title: &'static str,
    pub(crate) graph: Graph,
    pub(crate) arrangement: Arrangement,
    pub(crate) legend: Vec<(Stage, String)>,
    pub(crate) notes: Vec<String>,
}

impl Picture {
    /// The coordinates of the nodes and edges.
    pub(crate) fn place(&self) -> Result<Geometry, LayoutError> {
        let graph = &self.graph;
        match &self.arrangement {
            Arrangement::Downwards => layered::downwards(graph),
            Arrangement::Outwards => layered::outwards(graph),
            Arrangement::Net => Ok(layered::across(graph)
                .unwrap_or_else(|| straight::place(graph, spread::centres(graph), &[]))),
            Arrangement::Drawn(plan) => Ok(drawn::place(graph, plan)),
            Arrangement::Tree(regions) => Ok(flow::place(graph, regions.as_ref())),
        }
    }

    /// The counters that are drawn as places.
    pub(crate) fn places(&self) -> impl Iterator<Item = CounterId> {
        self.graph.nodes.iter().filter_map(|node| match node.form {
            Form::Place { counter, .. } => Some(counter),
            _ => None,
        })
    }
}
