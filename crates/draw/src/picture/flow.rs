//! Coordinates for a flow tree.
//!
//! Each subtree has an interval of its own, so the leaves read from left to right. In a pump, the
//! branch to t runs straight down, and the five parts lie side by side, each in a band that begins
//! at the node below which it hangs.

use graphlay::{Point, Rect, Size};
use pvas_runs::Stage;
use pvas_words::text::width;

use super::geometry::{Band, FOLD, Geometry, LINE, Route, SMALL_COLUMN, text_width};
use super::graph::{Form, Graph, Node};

const LEVEL: f64 = 58.0;
const GAP: f64 = 16.0;
/// Where the picture, or a band, begins above the centre of its first node.
const TOP: f64 = -26.0;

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

/// The room that each subtree takes, and where it begins.
struct Intervals {
    children: Vec<Vec<usize>>,
    widths: Vec<f64>,
    lefts: Vec<f64>,
}

impl Intervals {
    fn total(&self, roots: &[usize]) -> f64 {
        roots.iter().map(|&root| self.widths[root]).sum()
    }

    /// Puts subtrees side by side, in the middle of the `room` that begins at `from`.
    fn spread(&mut self, roots: &[usize], from: f64, room: f64) {
        let mut x = from + (room - self.total(roots)) / 2.0;
        for &root in roots {
            self.lefts[root] = x;
            x += self.widths[root];
        }
    }

    /// Puts the subtrees of each part into a band that ends at `bottom`.
    fn bands(
        &mut self,
        graph: &Graph,
        regions: &Regions,
        levels: &[f64],
        bottom: f64,
    ) -> Vec<Band> {
        // The roots of the subtrees in each part, from left to right.
        let t = regions.branch[regions.branch.len() - 1];
        let mut parts: [Vec<usize>; 5] = Default::default();
        parts[2].push(t);
        for pair in regions.branch.windows(2) {
            let (left, right) = if pair[0] < regions.s { (0, 4) } else { (1, 3) };
            let mut sides = self.children[pair[0]].split(|&child| child == pair[1]);
            parts[left].extend(sides.next().unwrap_or_default());
            parts[right].splice(0..0, sides.flatten().copied());
        }
        let gaps = graph.edges.iter().filter_map(|edge| edge.label_size()).map(|it| 2.0 * it.width);
        let branch = regions.branch.iter().map(|&node| own_width(&graph.nodes[node])).chain(gaps);
        self.widths[t] = branch.fold(self.widths[t], f64::max);
        let (mut bands, mut x) = (Vec::new(), 0.0);
        let heads = [0, regions.s, t, regions.s, 0];
        for ((roots, (stage, lines)), head) in parts.iter().zip(&regions.words).zip(heads) {
            let caption = lines.iter().map(|line| small_width(line)).fold(0.0, f64::max);
            let room = self.total(roots).max(caption + GAP) + 4.0;
            self.spread(roots, x, room);
            let corner = Point::new(x, levels[head] + TOP);
            let size = Size::new(room, bottom - corner.y);
            bands.push(Band { stage: *stage, corner, size, lines: lines.clone() });
            x += room;
        }
        bands
    }
}

pub(super) fn place(graph: &Graph, regions: Option<&Regions>) -> Geometry {
    let count = graph.nodes.len();
    let (mut children, mut levels) = (vec![Vec::new(); count], vec![0.0; count]);
    for edge in &graph.edges {
        children[edge.from].push(edge.to);
        levels[edge.to] = levels[edge.from] + LEVEL;
    }
    let widths = graph.nodes.iter().map(own_width).collect();
    let mut all = Intervals { children, widths, lefts: vec![0.0; count] };
    for node in (0..count).rev() {
        all.widths[node] = all.widths[node].max(all.total(&all.children[node]));
    }
    let is_folded = |node: &Node| matches!(node.form, Form::Flow { folded: Some(_), .. });
    let feet = graph.nodes.iter().zip(&levels);
    let feet = feet.map(|(node, level)| level + if is_folded(node) { FOLD + LINE } else { 0.0 });
    let bottom = feet.fold(0.0, f64::max) + if regions.is_some() { 5.2 * LINE } else { LINE };
    let bands = regions.map(|it| all.bands(graph, it, &levels, bottom)).unwrap_or_default();
    let width = bands.last().map_or(all.widths[0], |band| band.corner.x + band.size.width);

    let branch = regions.map_or(&[0][..], |it| &it.branch);
    let t = branch[branch.len() - 1];
    let is_above_t = |node: usize| node < t && branch.contains(&node);
    for node in (0..count).filter(|&node| !is_above_t(node)) {
        all.spread(&all.children[node].clone(), all.lefts[node], all.widths[node]);
    }
    let middle = |node: usize| all.lefts[node] + all.widths[node] / 2.0;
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
    let bounds = Rect { min: Point::new(0.0, TOP), max: Point::new(width, bottom) };
    Geometry { names: centres.clone(), centres, routes, bands, ..Geometry::within(bounds) }
}
