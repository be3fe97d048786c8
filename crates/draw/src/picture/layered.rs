//! Lays a graph out in layers, with graphlay.

use graphlay::{
    CycleStrategy, Direction, Effort, LabelReservation, LayoutError, LayoutOptions, Margins, Point,
    PortSides, Rect, Shape, Size,
};

use super::geometry::{Geometry, LINE, PLACE_RADIUS, Route, block_size};
use super::graph::{Form, Graph, Node};

/// Above this many edges, the layout takes less care over crossings.
const CAREFUL_EDGES: usize = 150;

fn node(node: &Node) -> graphlay::Node {
    let mut placed = graphlay::Node { size: node.size(), ..graphlay::Node::default() };
    if let Form::Place { .. } = node.form {
        let beside = (block_size(&node.lines).width / 2.0 - PLACE_RADIUS).max(0.0);
        placed.shape = Shape::Ellipse;
        placed.port_sides = Some(PortSides::FacingOnly);
        placed.margin =
            Margins { along_neg: beside, along_pos: beside, cross_neg: 0.0, cross_pos: LINE };
    }
    placed
}

/// For each edge, whether it closes a cycle in a depth-first walk from the graph's first node.
/// With those turned round, the picture reads from the start on.
fn back_edges(graph: &Graph) -> Vec<bool> {
    let mut leaving = vec![Vec::new(); graph.nodes.len()];
    graph.edges.iter().enumerate().rev().for_each(|(at, edge)| leaving[edge.from].push(at));
    let mut back = vec![false; graph.edges.len()];
    // `Some(true)` while a node is on the path, and `Some(false)` afterwards.
    let mut open = vec![None; graph.nodes.len()];
    for root in graph.first.into_iter().chain(0..graph.nodes.len()) {
        let mut path = Vec::from_iter(open[root].is_none().then_some(root));
        while let Some(&node) = path.last() {
            let next = leaving[node].pop();
            open[node] = Some(next.is_some());
            match next.map(|at| (at, graph.edges[at].to)) {
                Some((_, to)) if open[to].is_none() => path.push(to),
                Some((at, to)) => back[at] = open[to] == Some(true) && to != node,
                None => drop(path.pop()),
            }
        }
    }
    back
}

pub(super) fn place(graph: &Graph, direction: Direction) -> Result<Geometry, LayoutError> {
    let id = |index: usize| graphlay::NodeId(index as u32);
    let edges = graph.edges.iter().zip(back_edges(graph)).map(|(edge, back)| graphlay::Edge {
        label_size: edge.label_size(),
        weight: if edge.mark.letters().is_empty() { 1.0 } else { 3.0 },
        reverse_for_ranking: back,
        ..graphlay::Edge::new(id(edge.from), id(edge.to))
    });
    let input =
        graphlay::Graph { nodes: graph.nodes.iter().map(node).collect(), edges: edges.collect() };
    let mut options = LayoutOptions::layered_default();
    options.direction = direction;
    options.cycles.strategy = CycleStrategy::FollowFlow;
    options.labels.reservation = LabelReservation::Always;
    options.routing.bundle_parallel = false;
    options.spacing.layer_gap = 34.0;
    options.spacing.node_gap = 30.0;
    options.spacing.dummy_gap = 18.0;
    options.spacing.port_gap = 12.0;
    options.self_loops.size = 22.0;
    options.effort =
        if graph.edges.len() > CAREFUL_EDGES { Effort::Fast } else { Effort::Balanced };
    let layout = graphlay::layout(&input, &options)?;

    let centres: Vec<Point> = layout.nodes.iter().map(|node| node.center).collect();
    let mut bounds = layout.bounds;
    for (node, centre) in graph.nodes.iter().zip(&centres) {
        if let Form::Place { .. } = node.form {
            let below = Point::new(centre.x, centre.y + PLACE_RADIUS + LINE / 2.0);
            bounds = bounds.union(Rect::from_center(below, block_size(&node.lines)));
        }
    }
    for (edge, route) in graph.edges.iter().zip(&layout.edges) {
        if let (Some(size), Some(centre)) = (edge.label_size(), route.label_anchor) {
            bounds = bounds.union(Rect::from_center(centre, size));
        }
    }
    let routes =
        layout.edges.into_iter().map(|it| Route { points: it.points, label: it.label_anchor });
    Ok(Geometry {
        centres,
        routes: routes.collect(),
        bands: Vec::new(),
        corner: bounds.min,
        size: Size::new(bounds.width(), bounds.height()),
    })
}
