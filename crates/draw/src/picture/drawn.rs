//! A net where its author put it.
//!
//! Editors differ in their units and in the size of their nodes, so the whole drawing is scaled
//! until nodes and names have room. Its pages are set side by side. A node without a position goes
//! beside its neighbours, and one that would cover another gives way.

use graphlay::{Point, Rect};

use super::geometry::{Frame, Geometry, LINE, block_size, text_width};
use super::graph::Graph;
use super::plane::{around, distance, free_spot, hull};
use super::straight;

/// The least distance between the centres of two nodes, if a moderate scale can give it.
const NEAR: f64 = 50.0;
/// The space between a page's nodes and its frame, beside that for their names.
const PAGE_MARGIN: f64 = 14.0;
/// A row of pages ends when it is this wide.
const ROW_WIDTH: f64 = 1100.0;

/// The author's coordinates for a graph.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    /// The name of each page.
    pub pages: Vec<String>,
    /// Each node's page, and its position there.
    pub spots: Vec<(usize, Option<Point>)>,
    /// The bends of each edge, on the page of its ends.
    pub bends: Vec<Vec<Point>>,
}

/// The factor from the editor's units to pixels.
fn scale(graph: &Graph, plan: &Plan) -> f64 {
    let known = Vec::from_iter(plan.spots.iter().filter_map(|&(page, at)| Some((page, at?))));
    let nearest = |&(page, at): &(usize, Point)| {
        let others = known.iter().filter(|other| other.0 == page);
        others.map(|other| distance(at, other.1)).filter(|&it| it > 1e-6).reduce(f64::min)
    };
    let mut gaps: Vec<f64> = known.iter().filter_map(nearest).collect();
    if gaps.is_empty() {
        return 1.0;
    }
    let mut widths = Vec::from_iter(graph.nodes.iter().map(|it| block_size(&it.lines).width));
    gaps.sort_by(f64::total_cmp);
    widths.sort_by(f64::total_cmp);
    let least =
        if graph.edges.iter().any(|edge| edge.label_size().is_some()) { 90.0 } else { 70.0 };
    let usual = (0.7 * widths[widths.len() * 3 / 4] + 38.0).max(least) / gaps[gaps.len() / 2];
    (NEAR / gaps[gaps.len() / 20]).clamp(usual, 1.6 * usual)
}

/// Each node's position on its own page.
fn settle(graph: &Graph, plan: &Plan, scale: f64) -> Vec<Point> {
    let mut neighbours = vec![Vec::new(); graph.nodes.len()];
    for edge in graph.edges.iter().filter(|it| plan.spots[it.from].0 == plan.spots[it.to].0) {
        neighbours[edge.from].push(edge.to);
        neighbours[edge.to].push(edge.from);
    }
    let mut settled: Vec<Option<Point>> = vec![None; graph.nodes.len()];
    let mut taken: Vec<Vec<Rect>> = vec![Vec::new(); plan.pages.len()];
    let (known, mut missing): (Vec<usize>, Vec<usize>) =
        (0..graph.nodes.len()).partition(|&node| plan.spots[node].1.is_some());
    let mut known = known.into_iter();
    loop {
        let is_tied = |&node: &usize| neighbours[node].iter().any(|&it| settled[it].is_some());
        let next = known.next().or_else(|| {
            let at = missing.iter().position(is_tied).or(missing.len().checked_sub(1))?;
            Some(missing.remove(at))
        });
        let Some(node) = next else { return settled.into_iter().flatten().collect() };
        let ((page, given), size) = (plan.spots[node], graph.nodes[node].size());
        let near = Vec::from_iter(neighbours[node].iter().filter_map(|&it| settled[it]));
        let (wanted, margin) = match given {
            Some(at) => (Point::new(at.x * scale, at.y * scale), 2.0),
            None if near.is_empty() => (hull(taken[page].iter().copied()).max, 36.0),
            None => (hull(near.into_iter().map(Rect::from_point)).center(), 36.0),
        };
        let is_own = free_spot(wanted, size, margin, &taken[page]) == wanted;
        let at =
            if is_own { wanted } else { free_spot(wanted, size, margin.max(24.0), &taken[page]) };
        taken[page].push(around(at, size, 0.0));
        settled[node] = Some(at);
    }
}

pub(super) fn place(graph: &Graph, plan: &Plan) -> Geometry {
    let scale = scale(graph, plan);
    let mut centres = settle(graph, plan, scale);
    let scaled = |at: &Point| Point::new(at.x * scale, at.y * scale);
    let mut bends =
        Vec::from_iter(plan.bends.iter().map(|it| Vec::from_iter(it.iter().map(scaled))));

    let mut contents: Vec<Vec<Rect>> = vec![Vec::new(); plan.pages.len()];
    for ((node, &at), spot) in graph.nodes.iter().zip(&centres).zip(&plan.spots) {
        let (mut size, name) = (node.size(), block_size(&node.lines));
        (size.width, size.height) =
            (size.width + 2.0 * name.width, size.height + 2.0 * name.height);
        contents[spot.0].push(around(at, size, PAGE_MARGIN));
    }
    for (edge, bends) in graph.edges.iter().zip(&bends) {
        let corners = bends.iter().map(|&at| around(at, Default::default(), PAGE_MARGIN));
        contents[plan.spots[edge.from].0].extend(corners);
    }
    let (mut frames, mut shifts) = (Vec::new(), vec![Point::default(); plan.pages.len()]);
    let (mut corner, mut bottom) = (Point::default(), 0.0_f64);
    for (page, content) in contents.into_iter().enumerate().filter(|it| !it.1.is_empty()) {
        let (area, title) = (hull(content), plan.pages[page].clone());
        let width = area.width().max(text_width(&title) + 2.0 * PAGE_MARGIN);
        if corner.x > 0.0 && corner.x + width > ROW_WIDTH {
            corner = Point::new(0.0, bottom + PAGE_MARGIN);
        }
        shifts[page] = Point::new(corner.x - area.min.x, corner.y + LINE - area.min.y);
        let max = Point::new(corner.x + width, corner.y + LINE + area.height());
        frames.push(Frame { area: Rect { min: corner, max }, title });
        (corner.x, bottom) = (max.x + PAGE_MARGIN, bottom.max(max.y));
    }
    let shift = |at: &mut Point, node: usize| {
        let by = shifts[plan.spots[node].0];
        *at = Point::new(at.x + by.x, at.y + by.y);
    };
    centres.iter_mut().enumerate().for_each(|(node, at)| shift(at, node));
    for (edge, bends) in graph.edges.iter().zip(&mut bends) {
        bends.iter_mut().for_each(|at| shift(at, edge.from));
    }
    let mut geometry = straight::place(graph, centres, &bends);
    if frames.len() > 1 {
        geometry.bounds = hull(frames.iter().map(|it| it.area).chain([geometry.bounds]));
        geometry.frames = frames;
    }
    geometry
}
