//! The sizes of things, and where a layout puts them.
//!
//! All text is in a fixed-width font, so its size is known without the font at hand.

use graphlay::{Point, Rect, Size};
use pvas_runs::Stage;
use pvas_words::text::width;

use super::graph::{Edge, Form, Node};

/// The width of a column and the height of a line; `picture.css` sets the font to match.
pub(crate) const COLUMN: f64 = 7.9;
pub(crate) const LINE: f64 = 17.0;
/// The same width for small text.
pub(crate) const SMALL_COLUMN: f64 = 6.7;
/// The space beside the text of a label.
pub(crate) const INSET: f64 = 6.0;
pub(crate) const PLACE_RADIUS: f64 = 17.0;
/// The height of the triangle below a folded node.
pub(crate) const FOLD: f64 = 20.0;

pub(crate) fn text_width(text: &str) -> f64 {
    width(text) as f64 * COLUMN
}

pub(crate) fn block_size(lines: &[String]) -> Size {
    let widest = lines.iter().map(|line| text_width(line)).fold(0.0, f64::max);
    Size::new(widest, lines.len() as f64 * LINE)
}

/// The width that a tag takes before `lines`.
pub(crate) fn tag_width(tag: &str, lines: &[String]) -> f64 {
    text_width(tag) + if tag.is_empty() || lines.is_empty() { 0.0 } else { COLUMN }
}

impl Node {
    /// Whether its text stands outside its outline.
    pub fn is_named_beside(&self) -> bool {
        matches!(self.form, Form::Place { .. } | Form::Bar)
    }

    /// The box of its tag, if that sits on its outline.
    pub fn badge(&self, centre: Point) -> Option<Rect> {
        let (size, is_inside) = (self.size(), matches!(self.form, Form::Square | Form::Transition));
        let at = Point::new(centre.x + size.width / 2.0 - 2.0, centre.y - size.height / 2.0 - 2.0);
        let badge = Rect::from_center(at, Size::new(text_width(&self.tag) + 8.0, 16.0));
        (!self.tag.is_empty() && !is_inside).then_some(badge)
    }

    /// The size of the outline.
    pub fn size(&self) -> Size {
        let text = block_size(&self.lines);
        let ports = 7.0 * self.degree.min(40) as f64;
        let (across, down) = match self.form {
            Form::Place { .. } => return Size::new(2.0 * PLACE_RADIUS, 2.0 * PLACE_RADIUS),
            Form::Bar => return Size::new(26.0, 26.0),
            Form::Round => ((ports + 16.0 - text.width).max(26.0), 15.0),
            Form::Square => (20.0 + tag_width(&self.tag, &self.lines), 13.0),
            Form::Transition => (
                (20.0 + tag_width(&self.tag, &self.lines)).max(0.5 * ports - text.width),
                (0.7 * ports - text.height).clamp(13.0, 110.0),
            ),
            Form::Bare => (8.0, 4.0),
            Form::Flow { .. } => (14.0, 9.0),
        };
        Size::new((text.width + across).max(LINE + 9.0), text.height + down)
    }
}

impl Edge {
    /// The size of the label, if there is one.
    pub fn label_size(&self) -> Option<Size> {
        let text = block_size(&self.lines);
        let width = tag_width(&self.tag, &self.lines) + text.width;
        (width > 0.0).then(|| Size::new(width + 2.0 * INSET, text.height.max(LINE) + INSET))
    }
}

/// An edge's way from border to border, and the centre of its label.
pub(crate) struct Route {
    pub points: Vec<Point>,
    pub label: Option<Point>,
}

/// The area behind one part of a flow tree's leaves.
pub(crate) struct Band {
    pub stage: Stage,
    pub corner: Point,
    pub size: Size,
    pub lines: Vec<String>,
}

/// The outline of one page of a drawing.
pub(crate) struct Frame {
    pub area: Rect,
    pub title: String,
}

/// Coordinates for a graph.
#[derive(Default)]
pub(crate) struct Geometry {
    pub centres: Vec<Point>,
    /// The centre of each node's text.
    pub names: Vec<Point>,
    pub routes: Vec<Route>,
    pub bands: Vec<Band>,
    pub frames: Vec<Frame>,
    pub bounds: Rect,
}

impl Geometry {
    /// One with nothing in it yet.
    pub fn within(bounds: Rect) -> Geometry {
        Geometry { bounds, ..Geometry::default() }
    }
}
