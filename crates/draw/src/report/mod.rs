//! One HTML page with the verdicts, their witnesses and their reasons.
//!
//! The page needs no other file, and its content security policy forbids every request. Each part
//! has a limit on its size, so that the page opens quickly whatever the model.

mod download;
mod findings;
mod reasons;
mod scenes;
mod source;
mod stack;
mod trace;

use pvas_formats::{Model, harmless};
use pvas_words::{Names, Outcome, Question};
pub use stack::stack_report;

use crate::markup::{Markup, put};
use crate::picture::DEFAULT_NODES;
use crate::tree::draw_flow_tree;

const HEAD: &str = include_str!("head.html");
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");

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
    let tree = |it: &&Outcome| draw_flow_tree(model, &it.certificate, DEFAULT_NODES).ok();
    if let Some(tree) = outcomes.iter().find_map(tree) {
        out.push_str("<section id=\"tree\">\n<h2>The flow tree</h2>\n");
        scenes::figure(&mut out, &tree);
        out.push_str("</section>\n");
    }
    reasons::write(&mut out, &names, outcomes);
    download::write(&mut out, &title, outcomes);
    put!(out, "</main>\n<footer>Made by pvas {}.</footer>\n", env!("CARGO_PKG_VERSION"));
    put!(out, "<script type=\"module\">\n{SCRIPT}</script>\n</body>\n</html>\n");
    out
}
