//! Coordinates for a flow tree.
//!
//! Each subtree has an interval of its own, so the leaves read from left to right. The branch to t
//! runs straight down, and the five parts lie side by side, each in a band that begins at the node
//! below which it hangs.

use graphlay::{Point, Size};
use pvas_runs::Stage;
use pvas_words::text::width;

use super::geometry::{Band, FOLD, Geometry, LINE, Route, SMALL_COLUMN, text_width};
use super::graph::{Form, Graph, Node};

const LEVEL: f64 = 58.0;
const GAP: f64 = 16.0;

/// The branch from the root to t, which divides a tree into its parts.
#[derive(Clone, Debug)]
pub(crate) struct Regions {
    /// The nodes of the branch, from the root down to t.
    pub branch: Vec<usize>,
    /// The node s.
    pub s: usize,
    /// What is said of each part.
    pub words: [(Stage, Vec<String>); 5],
}

fn small_width(text: &str) -> f64 {
    width(text) as f64 * SMALL_COLUMN
}

/// The width that a node needs, with its values and its note.
fn own_width(node: &Node) -> f64 {
    let Form::Flow { input, output, folded } = &node.form else { return node.size().width + GAP };
    let values = 2.0 * (text_width(input).max(text_width(output)) + 4.0);
    (node.size().width + values).max(folded.as_deref().map_or(0.0, small_width)) + GAP
}

pub(super) fn place(graph: &Graph, regions: &Regions) -> Geometry {
    let count = graph.nodes.len();
    let (mut children, mut levels) = (vec![Vec::new(); count], vec![0.0; count]);
    for edge in &graph.edges {
        children[edge.from].push(edge.to);
        levels[edge.to] = levels[edge.from] + LEVEL;
    }
    let total = |nodes: &[usize], widths: &[f64]| nodes.iter().map(|&it| widths[it]).sum::<f64>();
    let mut widths: Vec<f64> = graph.nodes.iter().map(own_width).collect();
    for node in (0..count).rev() {
        widths[node] = widths[node].max(total(&children[node], &widths));
    }

    // The roots of the subtrees in each part, from left to right.
    let t = regions.branch[regions.branch.len() - 1];
    let mut parts: [Vec<usize>; 5] = Default::default();
    parts[2].push(t);
    for pair in regions.branch.windows(2) {
        let (left, right) = if pair[0] < regions.s { (0, 4) } else { (1, 3) };
        let mut sides = children[pair[0]].split(|&child| child == pair[1]);
        parts[left].extend(sides.next().unwrap_or_default());
        parts[right].splice(0..0, sides.flatten().copied());
    }
    let gaps = graph.edges.iter().filter_map(|edge| edge.label_size()).map(|it| 2.0 * it.width);
    let branch = regions.branch.iter().map(|&node| own_width(&graph.nodes[node])).chain(gaps);
    widths[t] = branch.fold(widths[t], f64::max);

    let is_folded = |node: &Node| matches!(node.form, Form::Flow { folded: Some(_), .. });
    let feet = graph.nodes.iter().zip(&levels);
    let feet = feet.map(|(node, level)| level + if is_folded(node) { FOLD + LINE } else { 0.0 });
    let (top, bottom) = (-26.0, feet.fold(0.0, f64::max) + 5.2 * LINE);
    let (mut lefts, mut bands, mut x) = (vec![0.0; count], Vec::new(), 0.0);
    let spread = |roots: &[usize], from: f64, room: f64, lefts: &mut [f64]| {
        let mut x = from + (room - total(roots, &widths)) / 2.0;
        for &root in roots {
            lefts[root] = x;
            x += widths[root];
        }
    };
    let heads = [0, regions.s, t, regions.s, 0];
    for ((roots, (stage, lines)), head) in parts.iter().zip(&regions.words).zip(heads) {
        let caption = lines.iter().map(|line| small_width(line)).fold(0.0, f64::max);
        let room = total(roots, &widths).max(caption + GAP) + 4.0;
        spread(roots, x, room, &mut lefts);
        let corner = Point::new(x, levels[head] + top);
        let size = Size::new(room, bottom - corner.y);
        bands.push(Band { stage: *stage, corner, size, lines: lines.clone() });
        x += room;
    }
    let is_above_t = |node: usize| node < t && regions.branch.contains(&node);
    for node in (0..count).filter(|&node| !is_above_t(node)) {
        spread(&children[node], lefts[node], widths[node], &mut lefts);
    }
    let middle = |node: usize| lefts[node] + widths[node] / 2.0;
    let centre = |node| Point::new(middle(if is_above_t(node) { t } else { node }), levels[node]);
    let centres: Vec<Point> = (0..count).map(centre).collect();

    let routes = graph.edges.iter().map(|edge| {
        let (from, to) = (centres[edge.from], centres[edge.to]);
        let half = |node: usize| graph.nodes[node].size().height / 2.0;
        let (start, end) = (from.y + half(edge.from), to.y - half(edge.to));
        let beside = |size: Size| Point::new(to.x + size.width / 2.0 + 2.0, start + 12.0);
        let points = vec![Point::new(from.x, start), Point::new(to.x, end)];
        Route { points, label: edge.label_size().map(beside) }
    });
    let routes = routes.collect();
    Geometry {
        centres,
        routes,
        bands,
        corner: Point::new(0.0, top),
        size: Size::new(x, bottom - top),
    }
}
