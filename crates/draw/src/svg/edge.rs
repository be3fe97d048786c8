//! An edge as SVG: its line with rounded corners, its heads and its label.

use graphlay::Point;

use super::{block, open_group, rectangle, tagged_block};
use crate::markup::put;
use crate::picture::geometry::INSET;
use crate::picture::graph::{Edge, Stroke};
use crate::picture::plane::{distance, towards};

const HEAD: f64 = 8.0;
const BEND: f64 = 10.0;

/// The attribute by which the report finds the nodes of an edge.
fn ends(edge: &Edge) -> String {
    format!(r#" data-ends="{} {}""#, edge.from, edge.to)
}

/// Writes an arrowhead that points from `before` to `tip`, and lies `back` short of it.
fn head(out: &mut String, tip: Point, before: Point, back: f64) {
    let corners = [(back, 0.0), (back + HEAD, 4.0), (back + HEAD, -4.0)];
    let [a, b, c] = corners.map(|(ahead, aside)| towards(tip, before, ahead, aside));
    put!(*out, r#"<path class="head" d="M{:.1} {:.1}L{:.1} {:.1}"#, a.x, a.y, b.x, b.y);
    put!(*out, r#"L{:.1} {:.1}z"/>"#, c.x, c.y);
}

pub(super) fn line(out: &mut String, edge: &Edge, route: &[Point]) {
    let mut points = route.to_vec();
    points.dedup_by(|a, b| distance(*a, *b) < 0.5);
    let ([start, second, ..], [.., before, end]) = (&points[..], &points[..]) else { return };
    let (start, second, before, end) = (*start, *second, *before, *end);
    let dashes = match edge.stroke {
        Stroke::Call | Stroke::Reset => "dashed",
        Stroke::Gap => "dotted",
        _ => "",
    };
    open_group(out, &["edge", edge.mark.class(), dashes], &edge.rules, &ends(edge));
    // The line stops inside a head, so that its width does not blunt the tip.
    let short = |tip, before| towards(tip, before, distance(tip, before).min(HEAD - 1.0), 0.0);
    let last = points.len() - 1;
    if !matches!(edge.stroke, Stroke::Branch | Stroke::Gap) {
        points[last] = short(end, before);
    }
    if edge.stroke == Stroke::Both {
        points[0] = short(start, second);
    }
    put!(*out, r#"<path class="line" d="M{:.1} {:.1}"#, points[0].x, points[0].y);
    for corner in points.windows(3) {
        let (a, b, c) = (corner[0], corner[1], corner[2]);
        let radius = BEND.min(distance(a, b) / 2.0).min(distance(b, c) / 2.0);
        let (from, to) = (towards(b, a, radius, 0.0), towards(b, c, radius, 0.0));
        put!(*out, "L{:.1} {:.1}Q{:.1} {:.1} {:.1} {:.1}", from.x, from.y, b.x, b.y, to.x, to.y);
    }
    put!(*out, r#"L{:.1} {:.1}"/>"#, points[last].x, points[last].y);
    match edge.stroke {
        Stroke::Branch | Stroke::Gap => {}
        Stroke::Arrow | Stroke::Call | Stroke::Return => head(out, end, before, 0.0),
        Stroke::Both => {
            head(out, end, before, 0.0);
            head(out, start, second, 0.0);
        }
        Stroke::Reset => [0.0, HEAD - 1.0].into_iter().for_each(|at| head(out, end, before, at)),
        Stroke::Inhibitor => {
            let ring = towards(end, before, 5.0, 0.0);
            put!(*out, r#"<circle class="ring" cx="{:.1}" cy="{:.1}" r="4.5"/>"#, ring.x, ring.y);
        }
    }
    out.push_str("</g>\n");
}

pub(super) fn label(out: &mut String, edge: &Edge, centre: Option<Point>) {
    let (Some(centre), Some(size)) = (centre, edge.label_size()) else { return };
    open_group(out, &["label", edge.mark.class()], &edge.rules, &ends(edge));
    let left = centre.x - size.width / 2.0 + INSET;
    if edge.stroke == Stroke::Gap {
        block(out, "small", left, centre.y, &edge.lines);
    } else {
        rectangle(out, "paper", centre, size, 4.0);
        tagged_block(out, left, centre.y, &edge.tag, &edge.lines);
    }
    out.push_str("</g>\n");
}
