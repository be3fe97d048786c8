//! Lays a graph out in layers, with graphlay.
//!
//! A label is laid out as a node in the middle of its edge. So it never covers anything, and there
//! is no doubt which edge it belongs to.

use graphlay::{
    BranchStyle, CrossPlacement, CycleStrategy, Direction, Effort, EffortBudget, GraphBuilder,
    LayoutError, LayoutOptions, Margins, NodeId, Point, PortHint, PortSides, Rect, Shape, Side,
};

use super::geometry::{Geometry, LINE, PLACE_RADIUS, Route, block_size};
use super::graph::{Edge, Form, Graph, Node};
use super::plane::{Segment, cross, segments, together};

/// Above this many edges the layout takes less care, and above the second number the least.
const CAREFUL_EDGES: usize = 150;
const HASTY_EDGES: usize = 400;
/// A net that is wider than this is set in rows, to about this shape.
const ROW_WIDTH: f64 = 2000.0;
const PAGE_ASPECT: f64 = 1.8;
/// The most arcs that fit the two sides of a node.
const NODE_ARCS: usize = 7;
/// Arcs side by side need this gap, but for a brief stretch.
const GAP: f64 = 5.5;
const BRIEF: f64 = 16.0;

fn node(node: &Node) -> graphlay::Node {
    let mut placed = graphlay::Node { size: node.size(), ..graphlay::Node::default() };
    if let Form::Place { .. } = node.form {
        let beside = (block_size(&node.lines).width / 2.0 - PLACE_RADIUS).max(0.0);
        placed.shape = Shape::Ellipse;
        placed.margin =
            Margins { along_neg: beside, along_pos: beside, cross_neg: 4.0, cross_pos: LINE };
    }
    placed
}

/// For each edge, whether it closes a cycle in a depth-first walk from the graph's first node.
/// With those turned round, the picture reads from the start on. A net begins at all its tokens, so
/// an arc back to one of them is turned round too.
fn back_edges(graph: &Graph) -> Vec<bool> {
    let mut leaving = vec![Vec::new(); graph.nodes.len()];
    graph.edges.iter().enumerate().rev().for_each(|(at, edge)| leaving[edge.from].push(at));
    let is_source = |node: usize| match &graph.nodes[node].form {
        Form::Place { tokens, open, .. } => {
            (*open || !tokens.is_zero()) && !leaving[node].is_empty()
        }
        _ => false,
    };
    let mut back: Vec<bool> = graph.edges.iter().map(|edge| is_source(edge.to)).collect();
    let sources: Vec<usize> = (0..graph.nodes.len()).filter(|&node| is_source(node)).collect();
    leaving.iter_mut().for_each(|edges| edges.retain(|&at| !back[at]));
    // `Some(true)` while a node is on the path, and `Some(false)` afterwards.
    let mut open = vec![None; graph.nodes.len()];
    for root in graph.first.into_iter().chain(sources).chain(0..graph.nodes.len()) {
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

fn options(direction: Direction, edges: usize, labelled: bool) -> LayoutOptions {
    let mut options = LayoutOptions::layered_default();
    options.direction = direction;
    options.cycles.strategy = CycleStrategy::FollowFlow;
    options.routing.bundle_parallel = false;
    options.spacing.layer_gap = if labelled { 24.0 } else { 34.0 };
    options.spacing.node_gap = 26.0;
    options.spacing.dummy_gap = 18.0;
    options.spacing.port_gap = 12.0;
    options.self_loops.size = 22.0;
    options.effort = if edges > CAREFUL_EDGES { Effort::Fast } else { Effort::Balanced };
    if edges > HASTY_EDGES {
        options.effort = Effort::Custom(EffortBudget {
            order_seeds: 1,
            order_sweeps: 2,
            exhaustive_layer_max: 0,
            sifting_rounds: 0,
            pullin_rounds: 0,
            kick_patience: 0,
        });
        options.coords.placement = CrossPlacement::BrandesKoepf;
        options.coords.branch_style = BranchStyle::Free;
        options.coords.branch_bands = false;
        options.routing.port_sides = PortSides::FacingOnly;
    }
    options
}

/// The graph for graphlay, and for each edge the node that stands for its label, if one does.
/// Such an edge becomes two, one after the other.
fn input(graph: &Graph, back: Vec<bool>) -> (graphlay::Graph, Vec<Option<NodeId>>) {
    let mut builder = GraphBuilder::new();
    let ids: Vec<NodeId> = graph.nodes.iter().map(|own| builder.add_node(node(own))).collect();
    let mut labels = Vec::new();
    for (edge, back) in graph.edges.iter().zip(back) {
        let (from, to) = (ids[edge.from], ids[edge.to]);
        let label = edge.label_size().map(|size| builder.add_box(size));
        let weight = if edge.mark.letters().is_empty() { 1.0 } else { 3.0 };
        let mut add = |from: NodeId, to: NodeId, back: bool| {
            // Arcs keep to the sides of a place, and so clear of its name.
            let port = |id: NodeId, right: bool| {
                let is_place = matches!(graph.nodes.get(id.index())?.form, Form::Place { .. });
                is_place.then_some(PortHint::Side(if right { Side::Right } else { Side::Left }))
            };
            builder.add_edge(graphlay::Edge {
                weight,
                reverse_for_ranking: back,
                source_port: port(from, !back),
                target_port: port(to, back),
                ..graphlay::Edge::new(from, to)
            });
        };
        add(from, label.unwrap_or(to), back);
        if let Some(label) = label {
            add(label, to, back || from == to);
        }
        labels.push(label);
    }
    (builder.build(), labels)
}

pub(super) fn downwards(graph: &Graph) -> Result<Geometry, LayoutError> {
    place(graph, Direction::TopBottom, back_edges(graph), 1)
}

pub(super) fn outwards(graph: &Graph) -> Result<Geometry, LayoutError> {
    let is_back = |edge: &Edge| edge.to < edge.from && graph.first != Some(edge.from);
    place(graph, Direction::TopBottom, graph.edges.iter().map(is_back).collect(), 1)
}

/// A net from left to right, unless some of its arcs would merge.
pub(super) fn across(graph: &Graph) -> Option<Geometry> {
    if graph.nodes.iter().any(|node| node.degree > NODE_ARCS) {
        return None;
    }
    let laid =
        |rows| place(graph, Direction::LeftRight, back_edges(graph), rows).ok().filter(is_clear);
    let row = laid(1)?;
    let rows = (row.bounds.width() > ROW_WIDTH).then(|| [8, 4, 2].into_iter().find_map(laid));
    Some(rows.flatten().unwrap_or(row))
}

/// Whether the edges can be followed: no two run as one, and few cross.
fn is_clear(geometry: &Geometry) -> bool {
    let (mut earlier, mut crossings) = (Vec::<Segment>::new(), 0);
    for route in &geometry.routes {
        for own @ [a, b] in segments(&route.points) {
            // Graphlay leaves a slanted line where a single piece would pass a whole row.
            let is_slanted = (a.x - b.x).abs().min((a.y - b.y).abs()) > LINE;
            if is_slanted || earlier.iter().any(|&other| together(own, other, GAP) > BRIEF) {
                return false;
            }
            crossings += earlier.iter().filter(|&&other| cross(own, other)).count();
        }
        earlier.extend(segments(&route.points));
    }
    crossings <= geometry.routes.len() / 2
}

/// The layers may wrap into so many `rows`.
fn place(
    graph: &Graph,
    direction: Direction,
    back: Vec<bool>,
    rows: u32,
) -> Result<Geometry, LayoutError> {
    let (input, labels) = input(graph, back);
    let labelled = direction == Direction::TopBottom && labels.iter().any(Option::is_some);
    let mut options = options(direction, input.edges.len(), labelled);
    (options.wrap.viewport_aspect, options.tuning.wrap.max_rows) = (PAGE_ASPECT, rows);
    if rows > 1 {
        // The way to the next row runs half a gap below the nodes, and must clear their names.
        options.spacing.layer_gap = 2.0 * (LINE + 6.0);
    }
    let layout = graphlay::layout(&input, &options)?;
    let centres: Vec<Point> = layout.nodes.iter().map(|node| node.center).collect();
    let mut bounds = layout.bounds;
    let mut names = centres.clone();
    for (node, name) in graph.nodes.iter().zip(&mut names) {
        if node.is_named_beside() {
            name.y += PLACE_RADIUS + LINE / 2.0 + 1.0;
            bounds = bounds.union(Rect::from_center(*name, block_size(&node.lines)));
        }
    }
    let mut pieces = layout.edges.into_iter().map(|route| route.points);
    let route = |label: Option<NodeId>| {
        let label = label.map(|id| centres[id.index()]);
        let mut points = pieces.next().unwrap_or_default();
        if let Some(centre) = label {
            // Both pieces run straight on into the label, which hides their joint.
            let rest = pieces.next().unwrap_or_default();
            let inside = |end: &Point| match direction {
                Direction::TopBottom => Point::new(end.x, centre.y),
                _ => Point::new(centre.x, end.y),
            };
            let joint = [points.last().map(inside), rest.first().map(inside)];
            points.extend(joint.into_iter().flatten().chain(rest));
        }
        Route { points, label }
    };
    let routes = labels.into_iter().map(route).collect();
    Ok(Geometry { centres, names, routes, ..Geometry::within(bounds) })
}
