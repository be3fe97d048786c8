//! What a picture shows, and where its nodes are placed.

mod flow;
pub(crate) mod geometry;
pub(crate) mod graph;
mod layered;

use graphlay::{Direction, LayoutError};
use pvas_model::CounterId;
use pvas_runs::Stage;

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
    /// In layers, from the left.
    Across,
    Tree(Regions),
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
        match &self.arrangement {
            Arrangement::Downwards => layered::place(&self.graph, Direction::TopBottom),
            Arrangement::Across => layered::place(&self.graph, Direction::LeftRight),
            Arrangement::Tree(regions) => Ok(flow::place(&self.graph, regions)),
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
