//! The arcs and the names of a net whose nodes have their positions.
//!
//! An arc follows its author's bends. Without any it is straight, unless it would then pass through
//! a node or run along another arc; it curves just enough to avoid that.

use graphlay::{Point, Rect, Size};
use rustc_hash::FxHashMap;

use super::geometry::{Geometry, PLACE_RADIUS, Route, block_size};
use super::graph::{Form, Graph, Node};
use super::plane::{Segment, around, distance, hits, hull, overlap, segments, together, towards};

/// How far the middle of an arc may lie from the straight line, to either side.
const BULGES: [f64; 11] = [0.0, 9.0, 16.0, 23.0, 31.0, 40.0, 50.0, 62.0, 76.0, 94.0, 116.0];
/// Arcs that are this close look like one.
const GAP: f64 = 3.5;
/// Arcs that cross, or meet at a node, are close to each other for about this long.
const BRIEF: f64 = 20.0;
/// A text seems to belong to what is this close to it.
const NEAR: f64 = 9.0;
/// Above this many arcs, they do not avoid each other.
const CAREFUL_EDGES: usize = 400;

fn curve(from: Point, to: Point, bulge: f64) -> Vec<Point> {
    let steps = if bulge == 0.0 { 1 } else { 8 };
    let point = |step: u32| {
        let share = f64::from(step) / f64::from(steps);
        towards(from, to, share * distance(from, to), 4.0 * bulge * share * (1.0 - share))
    };
    (0..=steps).map(point).collect()
}

/// Makes a line from the centre of `node` begin at its outline.
fn trim(points: &mut Vec<Point>, node: &Node) {
    let (centre, size) = (points[0], node.size());
    let is_inside = |at: Point| match node.form {
        Form::Place { .. } => distance(at, centre) < PLACE_RADIUS,
        _ => {
            2.0 * (at.x - centre.x).abs() < size.width
                && 2.0 * (at.y - centre.y).abs() < size.height
        }
    };
    let Some(first) = points.iter().position(|&at| !is_inside(at)) else { return };
    let (mut inside, mut outside) = (points[first - 1], points[first]);
    for _ in 0..16 {
        let middle = Point::new((inside.x + outside.x) / 2.0, (inside.y + outside.y) / 2.0);
        *(if is_inside(middle) { &mut inside } else { &mut outside }) = middle;
    }
    // An arrowhead needs a piece of line that is as long as itself.
    let next =
        first + usize::from(first + 1 < points.len() && distance(outside, points[first]) < 9.0);
    points.splice(..next, [outside]);
}

fn extent(points: &[Point]) -> Rect {
    hull(points.iter().map(|&at| around(at, Size::default(), 4.0)))
}

fn lines(graph: &Graph, centres: &[Point], bends: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let boxes = graph.nodes.iter().zip(centres).map(|(node, &at)| around(at, node.size(), 3.0));
    let boxes: Vec<Rect> = boxes.collect();
    let trimmed = |mut points: Vec<Point>, ends: [usize; 2]| {
        for end in ends {
            trim(&mut points, &graph.nodes[end]);
            points.reverse();
        }
        points
    };
    let mut lines = vec![Vec::new(); graph.edges.len()];
    let mut twins: FxHashMap<[usize; 2], Vec<usize>> = FxHashMap::default();
    let mut open = Vec::new();
    for (at, edge) in graph.edges.iter().enumerate() {
        let (from, to) = (edge.from, edge.to);
        if let Some(bends) = bends.get(at).filter(|it| !it.is_empty()) {
            lines[at] =
                trimmed([&[centres[from]], &bends[..], &[centres[to]]].concat(), [from, to]);
        } else {
            twins.entry([from.min(to), from.max(to)]).or_default().push(at);
            open.push((distance(centres[from], centres[to]), at));
        }
    }
    // The short ones have the least room to give way.
    open.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, at) in open {
        let ends @ [from, to] = [graph.edges[at].from, graph.edges[at].to];
        let twins = &twins[&[from.min(to), from.max(to)]];
        let rivals: Vec<&Vec<Point>> = match lines.len() <= CAREFUL_EDGES {
            true => lines.iter().collect(),
            false => twins.iter().map(|&twin| &lines[twin]).collect(),
        };
        let mut best = (f64::INFINITY, Vec::new());
        let bulges = BULGES[usize::from(twins.len() > 1)..].iter().flat_map(|&it| [it, -it]);
        for bulge in bulges {
            if bulge.abs() >= best.0 {
                break;
            }
            let line = trimmed(curve(centres[from], centres[to], bulge), ends);
            let reach = extent(&line);
            let is_hit = |(node, area): &(usize, &Rect)| {
                overlap(area, &reach)
                    && !ends.contains(node)
                    && segments(&line).any(|piece| hits(piece, area))
            };
            let shared = |other: &&Vec<Point>| {
                let near = segments(other).filter(|&piece| hits(piece, &reach));
                let each = near
                    .flat_map(|piece| segments(&line).map(move |own| together(own, piece, GAP)));
                (each.sum::<f64>() - BRIEF).max(0.0)
            };
            let cost = bulge.abs()
                + 400.0 * boxes.iter().enumerate().filter(is_hit).count() as f64
                + 2.0 * rivals.iter().map(shared).sum::<f64>();
            if cost < best.0 {
                best = (cost, line);
            }
        }
        lines[at] = best.1;
    }
    lines
}

/// The point at this share of a line's length.
fn along(line: &[Point], share: f64) -> Point {
    let mut left = share * segments(line).map(|[a, b]| distance(a, b)).sum::<f64>();
    for [a, b] in segments(line) {
        if left <= distance(a, b) {
            return towards(a, b, left, 0.0);
        }
        left -= distance(a, b);
    }
    line[0]
}

/// What a text should not cover.
struct Crowd {
    boxes: Vec<Rect>,
    pieces: Vec<Segment>,
}

impl Crowd {
    /// Puts a text at the first of `choices` where it covers the least.
    fn add(&mut self, size: Size, choices: &[Point]) -> Point {
        let reach = hull(choices.iter().map(|&at| around(at, size, NEAR)));
        let boxes = Vec::from_iter(self.boxes.iter().filter(|it| overlap(it, &reach)));
        let pieces = Vec::from_iter(self.pieces.iter().filter(|&&it| hits(it, &reach)));
        let covered = |at: &&Point| {
            let own = around(**at, size, 0.0);
            // A name that touches a second node might be that one's.
            let near = around(**at, size, NEAR);
            10 * boxes.iter().filter(|it| overlap(it, &own)).count()
                + 3 * boxes.iter().filter(|it| overlap(it, &near)).count()
                + 2 * pieces.iter().filter(|it| hits(***it, &own)).count()
        };
        let best = choices.iter().min_by_key(covered).copied().unwrap_or_default();
        self.boxes.push(around(best, size, 1.0));
        best
    }
}

/// The geometry of `graph` with these centres. `bends` has a list for each edge, or is empty.
pub(super) fn place(graph: &Graph, centres: Vec<Point>, bends: &[Vec<Point>]) -> Geometry {
    let lines = lines(graph, &centres, bends);
    let nodes = || graph.nodes.iter().zip(&centres);
    let mut crowd = Crowd {
        boxes: nodes().map(|(node, &at)| around(at, node.size(), 0.0)).collect(),
        pieces: lines.iter().flat_map(|line| segments(line)).collect(),
    };
    crowd.boxes.extend(nodes().filter_map(|(node, &at)| node.badge(at)));
    let mut routes = Vec::new();
    for (edge, points) in graph.edges.iter().zip(lines) {
        let choices = || [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8].map(|share| along(&points, share));
        let label = edge.label_size().map(|size| crowd.add(size, &choices()));
        routes.push(Route { points, label });
    }
    let name = |(node, &at): (&Node, &Point)| {
        if !node.is_named_beside() {
            return at;
        }
        let (own, text) = (node.size(), block_size(&node.lines));
        let (x, y) = ((own.width + text.width) / 2.0 + 4.0, (own.height + text.height) / 2.0 + 1.0);
        let (near, low) = (x - 6.0, y - 4.0);
        let above = if node.tag.is_empty() { -y } else { -y - 10.0 };
        let sides = [(0.0, y), (0.0, above), (x, 0.0), (-x, 0.0)];
        let corners = [(near, y), (-near, y), (near, -y), (-near, -y), (x, low), (-x, -low)];
        let choices = sides.iter().chain(&corners).map(|(x, y)| Point::new(at.x + x, at.y + y));
        crowd.add(text, &Vec::from_iter(choices))
    };
    let names = nodes().map(name).collect();
    let all = hull(crowd.boxes.into_iter().chain(routes.iter().map(|it| extent(&it.points))));
    Geometry { centres, names, routes, ..Geometry::within(all) }
}
