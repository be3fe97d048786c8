//! A net's graph as its author drew it: a node for each spot of the drawing, and its arcs.

use graphlay::Point;
use pvas_formats::{Drawing, DrawnArc, Figure, Position, Role};
use pvas_words::text::clip;
use rustc_hash::FxHashMap;

use crate::markup::wrap;
use crate::picture::graph::{Edge, Form, Graph, Node, Stroke};
use crate::picture::{NAME_WIDTH, Plan};

/// A name beside a node is broken at its spaces into lines of this width.
const LINE_WIDTH: usize = 16;

fn point([x, y]: Position) -> Point {
    Point::new(x, y)
}

fn in_lines(name: &str) -> Vec<String> {
    let longest = name.split(' ').map(pvas_words::text::width).max().unwrap_or(0);
    let mut lines = wrap(name, longest.clamp(LINE_WIDTH, NAME_WIDTH));
    if lines.len() > 3 {
        lines.truncate(3);
        lines[2].push('…');
    }
    lines
}

/// The arcs of the drawing that `edge` stands for, each with its stroke and whether it leads to
/// the place. An arc with two heads is drawn as two where the author has kept those apart.
fn strands<'a>(
    edge: &Edge,
    to_place: bool,
    arcs: &[&'a DrawnArc],
) -> Vec<(Option<&'a DrawnArc>, Stroke, bool)> {
    let find = |role| arcs.iter().copied().find(|arc| arc.role == role);
    let role = match (edge.stroke, find(Role::Input).zip(find(Role::Output))) {
        (Stroke::Both, Some((a, b)))
            if (a.place, a.transition, &a.bends) != (b.place, b.transition, &b.bends) =>
        {
            return vec![(Some(a), Stroke::Arrow, false), (Some(b), Stroke::Arrow, true)];
        }
        (Stroke::Inhibitor, _) => Role::Inhibitor,
        (Stroke::Reset, _) => Role::Reset,
        _ if to_place => Role::Output,
        _ => Role::Input,
    };
    vec![(find(role), edge.stroke, to_place)]
}

/// `graph`, whose nodes are places and single rules, with the spots of `drawing` as its nodes.
pub(super) fn arrange(graph: &Graph, drawing: &Drawing) -> Option<(Graph, Plan)> {
    let figure = |node: &Node| match node.form {
        Form::Place { counter, .. } => Some(Figure::Place(counter)),
        _ => Some(Figure::Transition(*drawing.transitions.get(node.rules.first()?.index())?)),
    };
    let figures: Vec<Figure> = graph.nodes.iter().map(figure).collect::<Option<_>>()?;
    let mut nodes: FxHashMap<Figure, Node> = FxHashMap::default();
    for (&figure, node) in figures.iter().zip(&graph.nodes) {
        let is_rule = node.form == Form::Transition;
        let merge = |first: &mut Node| {
            first.rules.extend(&node.rules);
            first.mark.add(node.mark);
            first.cut |= node.cut;
            first.tag = "xor".into();
        };
        nodes.entry(figure).and_modify(merge).or_insert_with(|| Node {
            form: if is_rule { Form::Bar } else { node.form.clone() },
            lines: in_lines(&node.hint),
            ..node.clone()
        });
    }
    let pages = drawing.pages.iter().map(|name| clip(name, 2 * NAME_WIDTH)).collect();
    let (mut drawn, mut plan) = (Graph::default(), Plan { pages, ..Plan::default() });
    // The node of each spot, and the first node of each figure.
    let (mut numbers, mut firsts) = (vec![0; drawing.spots.len()], FxHashMap::default());
    for (number, spot) in numbers.iter_mut().zip(&drawing.spots) {
        let Some(node) = nodes.get(&spot.figure) else { continue };
        *number = drawn.nodes.len();
        firsts.entry(spot.figure).or_insert(*number);
        drawn.nodes.push(node.clone());
        plan.spots.push((spot.page, spot.at.map(point)));
    }
    let mut arcs: FxHashMap<[Figure; 2], Vec<&DrawnArc>> = FxHashMap::default();
    for arc in &drawing.arcs {
        let ends = [arc.place, arc.transition].map(|spot| drawing.spots[spot].figure);
        arcs.entry(ends).or_default().push(arc);
    }
    let mut known: FxHashMap<_, usize> = FxHashMap::default();
    for edge in &graph.edges {
        let to_place = matches!(figures[edge.to], Figure::Place(_));
        let ends = if to_place { [edge.to, edge.from] } else { [edge.from, edge.to] };
        let ends = ends.map(|node| figures[node]);
        let own = arcs.get(&ends).map_or(&[][..], Vec::as_slice);
        for (arc, stroke, to_place) in strands(edge, to_place, own) {
            let [mut from, mut to] = match arc.or(own.first().copied()) {
                Some(arc) => [numbers[arc.place], numbers[arc.transition]],
                None => [*firsts.get(&ends[0])?, *firsts.get(&ends[1])?],
            };
            let mut bends = Vec::from_iter(arc.iter().flat_map(|it| &it.bends).copied().map(point));
            if to_place {
                (from, to) = (to, from);
                bends.reverse();
            }
            let at = *known.entry((from, to, stroke, &edge.lines)).or_insert(drawn.edges.len());
            if let Some(first) = drawn.edges.get_mut(at) {
                first.rules.extend(&edge.rules);
                first.mark.add(edge.mark);
            } else {
                drawn.edges.push(Edge { from, to, stroke, ..edge.clone() });
                plan.bends.push(bends);
            }
        }
    }
    (firsts.len() == nodes.len()).then_some((drawn, plan))
}
