//! Points, segments and boxes.

use graphlay::{Point, Rect, Size};

pub(crate) type Segment = [Point; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    ((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y)).sqrt()
}

/// The point that lies `ahead` from `from` towards `to`, and then `aside` to the left.
pub(crate) fn towards(from: Point, to: Point, ahead: f64, aside: f64) -> Point {
    let length = distance(from, to).max(0.01);
    let (x, y) = ((to.x - from.x) / length, (to.y - from.y) / length);
    Point::new(from.x + x * ahead + y * aside, from.y + y * ahead - x * aside)
}

pub(super) fn segments(points: &[Point]) -> impl Iterator<Item = Segment> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

/// The box of this size around `centre`, with a margin on each side.
pub(super) fn around(centre: Point, size: Size, margin: f64) -> Rect {
    Rect::from_center(centre, Size::new(size.width + 2.0 * margin, size.height + 2.0 * margin))
}

/// The least box that holds all these; of none, a point.
pub(super) fn hull(boxes: impl IntoIterator<Item = Rect>) -> Rect {
    boxes.into_iter().reduce(Rect::union).unwrap_or_default()
}

pub(super) fn overlap(a: &Rect, b: &Rect) -> bool {
    a.min.x < b.max.x && b.min.x < a.max.x && a.min.y < b.max.y && b.min.y < a.max.y
}

/// The share of the way from `a` to `b` on which each coordinate is within its limits.
fn share(a: Point, b: Point, limits: &Rect) -> f64 {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for (from, to, low, high) in
        [(a.x, b.x, limits.min.x, limits.max.x), (a.y, b.y, limits.min.y, limits.max.y)]
    {
        if from < low && to < low || from > high && to > high {
            return 0.0;
        }
        if from != to {
            let (enter, leave) = ((low - from) / (to - from), (high - from) / (to - from));
            (first, last) = (first.max(enter.min(leave)), last.min(enter.max(leave)));
        }
    }
    (last - first).max(0.0)
}

pub(super) fn hits([a, b]: Segment, area: &Rect) -> bool {
    share(a, b, area) > 0.0
}

pub(super) fn cross([a, b]: Segment, [c, d]: Segment) -> bool {
    let side = |a: Point, b: Point, p: Point| (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

/// For how long the first segment runs within `gap` of the second.
pub(super) fn together([a, b]: Segment, [c, d]: Segment, gap: f64) -> f64 {
    let length = distance(c, d).max(0.01);
    let (x, y) = ((d.x - c.x) / length, (d.y - c.y) / length);
    let turned =
        |p: Point| Point::new((p.x - c.x) * x + (p.y - c.y) * y, (p.y - c.y) * x - (p.x - c.x) * y);
    let lane = Rect { min: Point::new(0.0, -gap), max: Point::new(length, gap) };
    share(turned(a), turned(b), &lane) * distance(a, b)
}

/// The point nearest to `wanted` at which a box of this size keeps `margin` from all `taken` ones.
pub(super) fn free_spot(wanted: Point, size: Size, margin: f64, taken: &[Rect]) -> Point {
    let ring = |ring: u32| {
        let (radius, steps) = (f64::from(ring) * 12.0, (8 * ring).clamp(1, 32));
        (0..steps).map(move |step| {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(step) / f64::from(steps)).sin_cos();
            Point::new(wanted.x + radius * sin, wanted.y + radius * cos)
        })
    };
    let is_free = |&at: &Point| {
        let own = around(at, size, margin);
        !taken.iter().any(|other| overlap(&own, other))
    };
    (0..u32::from(u16::MAX)).flat_map(ring).find(is_free).unwrap_or(wanted)
}
