//! A node as SVG.

use graphlay::{Point, Size};
use pvas_model::Int;

use super::{block, open_group, rectangle, tagged_block, text};
use crate::markup::{Markup, put};
use crate::picture::geometry::{FOLD, LINE, PLACE_RADIUS, block_size, tag_width};
use crate::picture::graph::{Form, Node};

/// Where the dots of 0 to 4 tokens lie.
const DOTS: [&[(f64, f64)]; 5] = [
    &[],
    &[(0.0, 0.0)],
    &[(-5.5, 0.0), (5.5, 0.0)],
    &[(0.0, -6.0), (-5.5, 4.0), (5.5, 4.0)],
    &[(-5.0, -5.0), (5.0, -5.0), (-5.0, 5.0), (5.0, 5.0)],
];

/// A number of tokens in at most five letters: exact, or as `2e7` for its order of magnitude.
fn token_count(tokens: &Int, open: bool) -> String {
    let digits = tokens.to_string();
    let short =
        if digits.len() > 4 { format!("{}e{}", &digits[..1], digits.len() - 1) } else { digits };
    if open { format!("≥{short}") } else { short }
}

fn tokens(out: &mut String, centre: Point, tokens: &Int, open: bool) {
    let few = tokens.to_i64().and_then(|it| DOTS.get(usize::try_from(it).ok()?)).filter(|_| !open);
    for (x, y) in few.copied().unwrap_or_default() {
        let (x, y) = (centre.x + x, centre.y + y);
        put!(*out, r#"<circle class="token" cx="{x:.1}" cy="{y:.1}" r="3.6"/>"#);
    }
    let count = if few.is_some() { String::new() } else { token_count(tokens, open) };
    text(out, "count mid", centre.x, centre.y - 0.5, &count);
}

pub(super) fn write(out: &mut String, node: &Node, index: usize, centre: Point, name: Point) {
    let size = node.size();
    let (half, foot) = (size.width / 2.0, centre.y + size.height / 2.0);
    let classes = ["node", node.mark.class(), if node.cut { "cut" } else { "" }];
    open_group(out, &classes, &node.rules, &format!(r#" data-node="{index}""#));
    if !node.hint.is_empty() {
        put!(*out, "<title>{}</title>", Markup(&node.hint));
    }
    let radius = match node.form {
        Form::Place { .. } => PLACE_RADIUS,
        Form::Round => 10.0,
        _ => 3.0,
    };
    if node.form != Form::Bare {
        rectangle(out, "shape", centre, size, radius);
    }
    if node.target {
        let inner = Size::new(size.width - 7.0, size.height - 7.0);
        rectangle(out, "shape", centre, inner, radius - 3.5);
    }
    match &node.form {
        Form::Place { counter, tokens: count, open } => {
            put!(*out, r#"<g data-place="{}">"#, counter.0);
            tokens(out, centre, count, *open);
            out.push_str("</g>");
        }
        Form::Flow { input, output, folded } => {
            text(out, "input", centre.x - half - 4.0, centre.y, input);
            text(out, "output", centre.x + half + 4.0, centre.y, output);
            if let Some(note) = folded {
                let x = centre.x;
                put!(*out, r#"<path class="shape" d="M{x:.1} {foot:.1}l14 {FOLD}h-28z"/>"#);
                text(out, "small mid", x, foot + FOLD + LINE / 2.0, note);
            }
        }
        Form::Round | Form::Square | Form::Transition | Form::Bar | Form::Bare => {}
    }
    if node.is_named_beside() {
        let text = block_size(&node.lines);
        rectangle(
            out,
            "paper veil",
            name,
            Size::new(text.width + 2.0, (text.height - 4.0).max(0.0)),
            2.0,
        );
    }
    let tag_inside = matches!(node.form, Form::Square | Form::Transition);
    if tag_inside {
        let text = tag_width(&node.tag, &node.lines) + block_size(&node.lines).width;
        tagged_block(out, centre.x - text / 2.0, centre.y, &node.tag, &node.lines);
    } else {
        block(out, "mid", name.x, name.y, &node.lines);
    }
    if let Some(badge) = node.badge(centre) {
        let at = badge.center();
        rectangle(out, "badge", at, Size::new(badge.width(), badge.height()), 8.0);
        text(out, "on-badge mid", at.x, at.y - 1.0, &node.tag);
    }
    out.push_str("</g>\n");
}
