//! A picture as SVG: the drawing, and below it the legend and the notes.
//!
//! The style sheet has plain colours and the drawing no ids, so the file works in slide programs,
//! and several pictures can share a page. Each has its own background, and every selector
//! begins with `.pvas`, so a picture does not restyle the page that it is put in.

mod edge;
mod node;

use graphlay::{Point, Size};
use pvas_model::RuleId;
use pvas_words::text::width;

use crate::markup::{Markup, put, wrap};
use crate::picture::Picture;
use crate::picture::geometry::{Band, Frame, Geometry, LINE, SMALL_COLUMN, tag_width};

const STYLE: &str = include_str!("picture.css");
const PADDING: f64 = 20.0;
/// The least width of a picture that has notes.
const NOTES_WIDTH: f64 = 400.0;
/// The most rules by which the report can find a node or an edge.
const MOST_RULES: usize = 200;

/// Writes `text` centred on `y`, and from `x` as `class` says.
fn text(out: &mut String, class: &str, x: f64, y: f64, text: &str) {
    put!(*out, r#"<text class="{class}" x="{x:.1}" y="{:.1}">{}</text>"#, y + 4.4, Markup(text));
}

fn rectangle(out: &mut String, class: &str, centre: Point, size: Size, radius: f64) {
    let (x, y) = (centre.x - size.width / 2.0, centre.y - size.height / 2.0);
    put!(*out, r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" rx="{radius:.1}" "#);
    put!(*out, r#"width="{:.1}" height="{:.1}"/>"#, size.width, size.height);
}

/// Writes `lines` in a block whose middle is at `y`.
fn block(out: &mut String, class: &str, x: f64, y: f64, lines: &[String]) {
    for (index, line) in lines.iter().enumerate() {
        text(out, class, x, y + (index as f64 - (lines.len() as f64 - 1.0) / 2.0) * LINE, line);
    }
}

/// Writes a tag from `left` on, and `lines` after it.
fn tagged_block(out: &mut String, left: f64, y: f64, tag: &str, lines: &[String]) {
    if !tag.is_empty() {
        text(out, "tag", left, y, tag);
    }
    block(out, "plain", left + tag_width(tag, lines), y, lines);
}

fn open_group(out: &mut String, classes: &[&str], rules: &[RuleId], attribute: &str) {
    let classes: Vec<&str> = classes.iter().copied().filter(|it| !it.is_empty()).collect();
    put!(*out, r#"<g class="{}"{attribute}"#, classes.join(" "));
    if !rules.is_empty() {
        let numbers: Vec<String> =
            rules.iter().take(MOST_RULES).map(|it| it.0.to_string()).collect();
        put!(*out, r#" data-rules="{}""#, numbers.join(" "));
    }
    out.push('>');
}

fn band(out: &mut String, Band { stage, corner, size, lines }: &Band) {
    let centre = Point::new(corner.x + size.width / 2.0, corner.y + size.height / 2.0);
    open_group(out, &["band", stage.letter()], &[], "");
    rectangle(out, "area", centre, Size::new(size.width - 3.0, size.height), 8.0);
    let foot = corner.y + size.height;
    text(out, "letter mid", centre.x, foot - 3.0 * LINE, stage.letter());
    block(out, "small mid", centre.x, foot - 1.3 * LINE, lines);
    out.push_str("</g>\n");
}

fn frame(out: &mut String, Frame { area, title }: &Frame) {
    open_group(out, &["page"], &[], "");
    rectangle(out, "frame", area.center(), Size::new(area.width(), area.height()), 8.0);
    text(out, "small", area.min.x + 10.0, area.min.y + 14.0, title);
    out.push_str("</g>\n");
}

/// Writes the legend and the notes from `top` down, and returns where they end.
fn captions(out: &mut String, picture: &Picture, notes: &[String], room: f64, top: f64) -> f64 {
    let (mut x, mut y) = (0.0, top);
    for (stage, meaning) in &picture.legend {
        let needed = 28.0 + width(meaning) as f64 * SMALL_COLUMN;
        if x > 0.0 && x + needed > room {
            (x, y) = (0.0, y + LINE);
        }
        open_group(out, &["edge", stage.letter()], &[], "");
        put!(*out, r#"<path class="line" d="M{:.1} {:.1}h20"/></g>"#, PADDING + x, y + LINE / 2.0);
        text(out, "small", PADDING + x + 28.0, y + LINE / 2.0, meaning);
        x += needed + 20.0;
    }
    y += if picture.legend.is_empty() { 0.0 } else { LINE + 4.0 };
    for line in notes.iter().flat_map(|note| wrap(note, (room / SMALL_COLUMN) as usize)) {
        text(out, "small", PADDING, y + LINE / 2.0, &line);
        out.push('\n');
        y += LINE;
    }
    y
}

fn drawing(out: &mut String, picture: &Picture, geometry: &Geometry) {
    let edges = || picture.graph.edges.iter().zip(&geometry.routes);
    geometry.bands.iter().for_each(|it| band(out, it));
    geometry.frames.iter().for_each(|it| frame(out, it));
    // Marked edges come last, so that they lie on top.
    for marked in [false, true] {
        let some = edges().filter(|(edge, _)| edge.mark.strongest().is_some() == marked);
        some.for_each(|(edge, route)| edge::line(out, edge, &route.points));
    }
    edges().for_each(|(edge, route)| edge::label(out, edge, route.label));
    for (index, node) in picture.graph.nodes.iter().enumerate() {
        node::write(out, node, index, geometry.centres[index], geometry.names[index]);
    }
}

impl Picture {
    /// An SVG document that needs no other file. It has a light and a dark form.
    pub fn svg(&self) -> String {
        write(self)
    }
}

fn write(picture: &Picture) -> String {
    let geometry = picture.place();
    let mut notes = picture.notes.clone();
    notes.extend(geometry.as_ref().err().map(|error| format!("The layout failed: {error}.")));
    notes.extend(picture.graph.nodes.is_empty().then(|| "The model is empty.".into()));
    let bounds = geometry.as_ref().map(|geometry| geometry.bounds).unwrap_or_default();
    let size = Size::new(bounds.width(), bounds.height());
    let captioned = !notes.is_empty() || !picture.legend.is_empty();
    let room = if captioned { size.width.max(NOTES_WIDTH) } else { size.width };

    let mut body = String::new();
    if let Ok(geometry) = &geometry {
        let x = PADDING + (room - size.width) / 2.0 - bounds.min.x;
        put!(body, "<g transform=\"translate({x:.1} {:.1})\">\n", PADDING - bounds.min.y);
        drawing(&mut body, picture, geometry);
        body.push_str("</g>\n");
    }
    let top = PADDING + size.height + if captioned { PADDING } else { 0.0 };
    let height = (captions(&mut body, picture, &notes, room, top) + PADDING).ceil();
    let width = (room + 2.0 * PADDING).ceil();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"pvas\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n\
         <rect class=\"paper\" width=\"{width}\" height=\"{height}\" rx=\"8\"/>\n{body}</svg>\n",
        Markup(picture.title)
    )
}
