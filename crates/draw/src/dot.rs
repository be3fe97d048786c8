//! A picture in Graphviz's DOT language. Nodes are named by number, so only labels hold names.

use graphlay::Point;
use pvas_runs::Stage;
use pvas_words::text::brief;

use crate::markup::put;
use crate::picture::geometry::Geometry;
use crate::picture::graph::{Edge, Form, Mark, Node, Stroke};
use crate::picture::plane::{distance, towards};
use crate::picture::{Arrangement, Picture};

/// `lines` as one quoted label. Graphviz reads entities and backslashes even there.
fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape =
        |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}

/// The colour of a part, as in `picture.css`, and its name.
fn colour(stage: Stage) -> (&'static str, &'static str) {
    match stage {
        Stage::Down => ("#c2410c", "orange"),
        Stage::Between => ("#0b7a5b", "green"),
        Stage::Up => ("#7c3aed", "violet"),
        Stage::Before | Stage::After => ("#3d4757", "bold"),
    }
}

fn paint(mark: Mark) -> String {
    mark.strongest().map_or(String::new(), |it| format!(", color=\"{}\", penwidth=2", colour(it).0))
}

fn node(node: &Node) -> String {
    let (mut lines, mut beside) = (node.lines.clone(), vec![node.tag.clone()]);
    let (shape, style) = match &node.form {
        Form::Round => ("box", "rounded"),
        Form::Square | Form::Transition => ("box", "solid"),
        Form::Bar => {
            beside.append(&mut lines);
            ("box", "solid")
        }
        Form::Bare => ("plaintext", "solid"),
        Form::Place { tokens, open, .. } => {
            beside.append(&mut lines);
            lines.extend(
                (*open || !tokens.is_zero())
                    .then(|| format!("{}{}", if *open { "≥" } else { "" }, brief(tokens))),
            );
            ("circle", "solid")
        }
        Form::Flow { input, output, folded } => {
            lines.push(format!("in {input}, out {output}"));
            lines.extend(folded.clone());
            (if folded.is_some() { "house" } else { "box" }, "solid")
        }
    };
    let dashed = if node.cut { ",dashed" } else { "" };
    let mut text = format!("label={}, shape={shape}, style=\"{style}{dashed}\"", quoted(&lines));
    beside.retain(|line| !line.is_empty());
    if !beside.is_empty() {
        put!(text, ", xlabel={}", quoted(&beside));
    }
    text + if node.target { ", peripheries=2" } else { "" } + &paint(node.mark)
}

fn edge(edge: &Edge) -> String {
    let stroke = match edge.stroke {
        Stroke::Arrow => "",
        Stroke::Both => ", dir=both",
        Stroke::Inhibitor => ", arrowhead=odot",
        Stroke::Reset => ", arrowhead=normalnormal, style=dashed",
        Stroke::Call | Stroke::Return => ", style=dashed",
        Stroke::Branch => ", dir=none",
        Stroke::Gap => ", dir=none, style=dotted",
    };
    let tag = (!edge.tag.is_empty()).then(|| format!("[{}]", edge.tag));
    format!("label={}{stroke}{}", quoted(tag.iter().chain(&edge.lines)), paint(edge.mark))
}

/// A point as Graphviz has it, with y upwards.
fn position(at: Point) -> String {
    format!("{:.1},{:.1}", at.x, 0.0 - at.y)
}

/// The attributes that pin a node where it is in the SVG.
fn pinned_node(own: &Node, index: usize, geometry: &Geometry) -> String {
    let (centre, name) = (position(geometry.centres[index]), position(geometry.names[index]));
    let inches = own.size().width / 72.0;
    format!(
        ", pos=\"{centre}\", xlp=\"{name}\", fixedsize=true, width={inches:.2}, height={inches:.2}"
    )
}

/// Likewise for an edge, as a spline of straight pieces that ends short of its heads.
fn pinned_edge(own: &Edge, index: usize, geometry: &Geometry) -> String {
    let route = &geometry.routes[index];
    let (mut points, mut text) = (route.points.clone(), String::from(", pos=\""));
    let last = points.len() - 1;
    let heads = [("s", 0, 1), ("e", last, last - 1)];
    for &(end, tip, before) in &heads[usize::from(own.stroke != Stroke::Both)..] {
        let (at, before) = (route.points[tip], route.points[before]);
        put!(text, "{end},{} ", position(at));
        points[tip] = towards(at, before, (distance(at, before) / 2.0).min(10.0), 0.0);
    }
    text += &position(points[0]);
    for pair in points.windows(2) {
        put!(text, " {0} {1} {1}", position(pair[0]), position(pair[1]));
    }
    text + "\"" + &route.label.map_or(String::new(), |at| format!(", lp=\"{}\"", position(at)))
}

impl Picture {
    /// The same graph in Graphviz's language.
    pub fn dot(&self) -> String {
        write(self)
    }
}

fn write(picture: &Picture) -> String {
    let explain = |(stage, meaning): &(Stage, String)| format!("{meaning} ({})", colour(*stage).1);
    let mut captions: Vec<String> = picture.legend.iter().map(explain).collect();
    let direction = match &picture.arrangement {
        Arrangement::Downwards | Arrangement::Outwards => "rankdir=TB",
        Arrangement::Net => "rankdir=LR",
        // The engine that takes every position as it is given.
        Arrangement::Drawn(_) => "layout=nop2",
        Arrangement::Tree(regions) => {
            let words = regions.iter().flat_map(|it| &it.words);
            captions.extend(words.map(|(stage, lines)| {
                format!("{}: {} ({})", stage.letter(), lines.join(", "), colour(*stage).1)
            }));
            "ordering=out"
        }
    };
    captions.extend(picture.notes.iter().cloned());
    let mut out = format!("digraph {} {{\n", quoted([&picture.title.into()]));
    put!(out, "  graph [{direction}, fontname=monospace, label={}];\n", quoted(&captions));
    out.push_str("  node [fontname=monospace];\n  edge [fontname=monospace];\n");
    let geometry =
        matches!(picture.arrangement, Arrangement::Drawn(_)).then(|| picture.place().ok());
    let geometry = geometry.flatten();
    for (index, own) in picture.graph.nodes.iter().enumerate() {
        let pinned = geometry.as_ref().map(|it| pinned_node(own, index, it)).unwrap_or_default();
        put!(out, "  n{index} [{}{pinned}];\n", node(own));
    }
    for (index, own) in picture.graph.edges.iter().enumerate() {
        let pinned = geometry.as_ref().map(|it| pinned_edge(own, index, it)).unwrap_or_default();
        put!(out, "  n{} -> n{} [{}{pinned}];\n", own.from, own.to, edge(own));
    }
    out + "}\n"
}
