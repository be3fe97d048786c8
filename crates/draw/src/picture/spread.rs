//! Positions for a net that is too dense for layers, where arcs would run side by side.
//!
//! First the distances in the plane are fitted to those in the graph (Zheng, Pawar and Goodman's
//! stress minimisation by stochastic descent). Then single nodes move wherever that keeps arcs off
//! other nodes, widens the angles between them, or saves a crossing. The seed is fixed.

use std::collections::VecDeque;

use fastrand::Rng;
use graphlay::{Point, Rect, Size};

use super::geometry::{LINE, block_size};
use super::graph::{Graph, Node};
use super::plane::{Segment, around, cross, distance, free_spot, hits, overlap, towards};

/// About the most pairs of things that each of the two stages looks at.
const WORK: usize = 12_000_000;
/// The space that a node wants around itself.
const MARGIN: f64 = 26.0;
/// Two arcs at a node should differ by the angle with this cosine: 14°.
const NARROW: f64 = 0.97;

/// Each pair of nodes with the number of edges between them. Separate parts count as near.
fn distances(neighbours: &[Vec<usize>]) -> Vec<(usize, usize, f64)> {
    let mut pairs = Vec::new();
    for from in 0..neighbours.len() {
        let mut steps = vec![None; neighbours.len()];
        let mut queue = VecDeque::from([(from, 0_u32)]);
        while let Some((node, count)) = queue.pop_front() {
            if steps[node].is_none() {
                steps[node] = Some(count);
                queue.extend(neighbours[node].iter().map(|&next| (next, count + 1)));
            }
        }
        pairs.extend((0..from).map(|to| (from, to, f64::from(steps[to].unwrap_or(4)))));
    }
    pairs
}

/// Positions at which an edge is about 1 long, with the longer axis across.
fn unfold(neighbours: &[Vec<usize>], rng: &mut Rng) -> Vec<Point> {
    let mut at: Vec<Point> = neighbours.iter().map(|_| Point::new(rng.f64(), rng.f64())).collect();
    let mut pairs = distances(neighbours);
    let first = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    let sweeps = (WORK / 4 / pairs.len().max(1)).clamp(6, 30) as i32;
    for sweep in 0..sweeps {
        let step = first * (0.05 / first).powf(f64::from(sweep) / f64::from(sweeps - 1));
        rng.shuffle(&mut pairs);
        for &(a, b, wanted) in &pairs {
            let pull =
                (step / (wanted * wanted)).min(1.0) * (distance(at[a], at[b]) - wanted) / 2.0;
            (at[a], at[b]) = (towards(at[a], at[b], pull, 0.0), towards(at[b], at[a], pull, 0.0));
        }
    }
    let mean = |of: &dyn Fn(&Point) -> f64| at.iter().map(of).sum::<f64>() / at.len() as f64;
    let (x, y) = (mean(&|p| p.x), mean(&|p| p.y));
    let skew = 2.0 * mean(&|p| (p.x - x) * (p.y - y));
    let (sin, cos) = (skew.atan2(mean(&|p| (p.x - x).powi(2) - (p.y - y).powi(2))) / 2.0).sin_cos();
    at.iter().map(|p| Point::new(p.x * cos + p.y * sin, p.y * cos - p.x * sin)).collect()
}

struct Spread {
    at: Vec<Point>,
    sizes: Vec<Size>,
    /// Each node's box, with the margin that arcs keep.
    boxes: Vec<Rect>,
    neighbours: Vec<Vec<usize>>,
    edges: Vec<[usize; 2]>,
    /// The length that an edge should have.
    length: f64,
}

/// The cost of the angle at `apex` between the ways to `a` and to `b`.
fn narrowness(apex: Point, a: Point, b: Point) -> f64 {
    let product = (a.x - apex.x) * (b.x - apex.x) + (a.y - apex.y) * (b.y - apex.y);
    let cosine = product / (distance(apex, a) * distance(apex, b)).max(0.01);
    if cosine <= NARROW {
        0.0
    } else {
        24.0 * (1.0 - ((1.0 - cosine).abs() / (1.0 - NARROW)).sqrt())
    }
}

impl Spread {
    /// What `node` adds to the cost of the picture if it lies at `at`, or something above `most`.
    fn cost(&self, node: usize, at: Point, most: f64) -> f64 {
        let (own, room) = (around(at, self.sizes[node], 7.0), around(at, self.sizes[node], MARGIN));
        let others = || self.boxes.iter().enumerate().filter(|it| it.0 != node);
        let mut cost = 200.0 * others().filter(|it| overlap(it.1, &room)).count() as f64;
        let far = || self.edges.iter().filter(|edge| !edge.contains(&node));
        let line = |&[a, b]: &[usize; 2]| -> Segment { [self.at[a], self.at[b]] };
        cost += 40.0 * far().filter(|edge| hits(line(edge), &own)).count() as f64;
        for (index, &next) in self.neighbours[node].iter().enumerate() {
            if cost > most {
                break;
            }
            let arc = [at, self.at[next]];
            cost += 4.0 * (distance(at, arc[1]) / self.length).powi(2);
            cost += 40.0 * others().filter(|it| it.0 != next && hits(arc, it.1)).count() as f64;
            for &other in &self.neighbours[node][..index] {
                cost += narrowness(at, arc[1], self.at[other]);
            }
            for edge in far() {
                cost += match *edge {
                    [a, b] | [b, a] if a == next => narrowness(arc[1], at, self.at[b]),
                    _ if cross(arc, line(edge)) => 2.0,
                    _ => 0.0,
                };
            }
        }
        cost
    }

    fn improve(&mut self, rng: &mut Rng) {
        const TRIES: usize = 8;
        let (nodes, edges) = (self.at.len(), self.edges.len());
        let sweeps = (WORK / TRIES / ((2 * edges + nodes) * (edges + nodes)).max(1)).min(40);
        for sweep in 0..sweeps {
            let reach = self.length * (1.5 - 1.3 * sweep as f64 / sweeps as f64);
            for node in 0..nodes {
                let mut least = self.cost(node, self.at[node], f64::INFINITY);
                for _ in 0..TRIES {
                    let (sin, cos) = (std::f64::consts::TAU * rng.f64()).sin_cos();
                    let (from, far) = (self.at[node], reach * rng.f64());
                    let to = Point::new(from.x + far * cos, from.y + far * sin);
                    let cost = self.cost(node, to, least);
                    if cost < least {
                        (least, self.at[node]) = (cost, to);
                        self.boxes[node] = around(to, self.sizes[node], 7.0);
                    }
                }
            }
        }
    }
}

/// The size of a node, with some room for a name beside it.
fn room(node: &Node) -> Size {
    let Size { width, height } = node.size();
    match node.is_named_beside() {
        true => Size::new(width.max(0.7 * block_size(&node.lines).width), height + LINE),
        false => Size::new(width, height),
    }
}

/// The centres of the nodes, no two of which overlap.
pub(super) fn centres(graph: &Graph) -> Vec<Point> {
    let ends = graph.edges.iter().map(|edge| [edge.from.min(edge.to), edge.from.max(edge.to)]);
    let mut edges: Vec<[usize; 2]> = ends.collect();
    edges.sort_unstable();
    edges.dedup();
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for &[a, b] in &edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let sizes: Vec<Size> = graph.nodes.iter().map(room).collect();
    let count = sizes.len().max(1) as f64;
    let width = sizes.iter().map(|size| size.width).sum::<f64>() / count;
    let length = width + 25.0 + 55.0 * edges.len() as f64 / count;
    // The neighbours of a hub need a circle around it.
    let hub = neighbours.iter().map(Vec::len).max().unwrap_or(0).min(50);
    let length = length.max(9.0 * hub as f64);
    let mut rng = Rng::with_seed(0);
    let unfolded = unfold(&neighbours, &mut rng).into_iter();
    let at: Vec<Point> = unfolded.map(|at| Point::new(at.x * length, at.y * length)).collect();
    let boxes = at.iter().zip(&sizes).map(|(&at, &size)| around(at, size, 7.0)).collect();
    let mut spread = Spread { at, sizes, boxes, neighbours, edges, length };
    spread.improve(&mut rng);
    let mut taken = Vec::new();
    let settle = |(&at, &size): (&Point, &Size)| {
        let at = free_spot(at, size, MARGIN, &taken);
        taken.push(around(at, size, 0.0));
        at
    };
    spread.at.iter().zip(&spread.sizes).map(settle).collect()
}
