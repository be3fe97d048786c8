//! One HTML page with the verdicts, their witnesses and their reasons.
//!
//! The page needs no other file, and its content security policy forbids every request. Each part
//! has a limit on its size, so that the page opens quickly whatever the model.

mod download;
mod findings;
mod listing;
mod pumps;
mod reasons;
mod scenes;
mod source;
mod stack;
mod trace;

use pvas_formats::{Model, harmless};
use pvas_words::{Names, Outcome, Question};
pub use stack::stack_report;

use crate::markup::{Markup, put};
use crate::picture::Picture;
use crate::states::draw_state_graph;
use crate::tree::draw_usual_tree;

const HEAD: &str = include_str!("head.html");
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
const VIEWER: &str = include_str!("viewer.js");
const TOOLS: &str = include_str!("tools.html");
/// The most markings of a net whose graph is on the page.
const GRAPH_NODES: usize = 30;

fn figure(out: &mut String, picture: &Picture) {
    let region = format!("tabindex=\"0\" role=\"region\" aria-label=\"{}\"", picture.title);
    put!(*out, "<div class=\"picture\">\n{TOOLS}<div class=\"view\" {region}>\n");
    put!(*out, "{}</div></div>\n", picture.svg());
}

/// A section with nothing but a picture.
fn section(out: &mut String, id: &str, picture: &Picture) {
    put!(*out, "<section id=\"{id}\">\n<h2>{}</h2>\n", picture.title);
    figure(out, picture);
    out.push_str("</section>\n");
}

/// The report on some outcomes for `model`, with the doubts about them, as one HTML document.
pub fn report(title: &str, model: &Model, outcomes: &[&Outcome], doubts: &[String]) -> String {
    let names = Names::new(model);
    let title = harmless(title);
    let mut out = String::from(HEAD);
    put!(
        out,
        "<title>{} · pvas</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n",
        Markup(&title)
    );
    put!(out, "<header><h1>{}</h1><p>{}</p></header>\n<main>\n", Markup(&title), names.measure());
    findings::answers(&mut out, &names, outcomes, doubts);
    if let Some(outcome) = outcomes.iter().rfind(|it| it.question == Question::Bounds) {
        findings::bounds(&mut out, &title, &names, outcome);
    }
    scenes::write(&mut out, &names, outcomes);
    if let Some(tree) = outcomes.iter().find_map(|it| draw_usual_tree(model, &it.certificate, None))
    {
        section(&mut out, "tree", &tree);
    }
    if let Some(Ok(graph)) = names.is_net().then(|| draw_state_graph(model, Some(GRAPH_NODES))) {
        section(&mut out, "graph", &graph);
    }
    reasons::write(&mut out, &names, outcomes);
    download::write(&mut out, &title, outcomes);
    put!(out, "</main>\n<footer>Made by pvas {}.</footer>\n", env!("CARGO_PKG_VERSION"));
    put!(out, "<script type=\"module\">\n{VIEWER}{SCRIPT}</script>\n</body>\n</html>\n");
    out
}
