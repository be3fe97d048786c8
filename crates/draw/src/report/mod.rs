//! One HTML page with the verdicts, their witnesses and their reasons.
//!
//! The page needs no other file, and its content security policy forbids every request. Each part
//! has a limit on its size, so that the page opens quickly whatever the model.

mod download;
mod findings;
mod reasons;
mod scenes;
mod selection;
mod source;
mod trace;

use pvas_formats::{Kind, Model, harmless};
use pvas_model::Machine;

use crate::terms::Terms;
use crate::text::{Markup, counted, put};
use crate::{DEFAULT_NODES, draw_flow_tree};
pub use findings::{Answer, Bound, Findings, Tone};

const HEAD: &str = include_str!("head.html");
const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
/// The most columns of a counter's name beside the plot.
const NAME_WIDTH: usize = 32;

/// What kind of model it is, and how large.
fn measure(terms: &Terms) -> String {
    let system = terms.system;
    let counters = counted(terms.counters().count(), terms.counter_noun());
    let rules = counted(system.rules.len(), terms.rule_noun());
    let states = counted(system.states.len(), "state");
    match &terms.model.grammar {
        Some(grammar) => {
            let productions = counted(grammar.productions.len(), "production");
            format!("A grammar with {productions} and {counters}")
        }
        None if terms.is_net() => format!("A net with {counters} and {rules}"),
        None if terms.model.kind == Kind::Program => {
            format!("A program with {} and {counters}", counted(terms.lines.len(), "line"))
        }
        None => format!("A system with {states}, {rules} and {counters}"),
    }
}

/// The report on `model`, as one HTML document.
pub fn report(model: &Model, findings: &Findings) -> String {
    let terms = Terms::new(model);
    let title = harmless(&findings.title);
    let mut out = String::from(HEAD);
    put!(
        out,
        "<title>{} · pvas</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n",
        Markup(&title)
    );
    put!(out, "<header><h1>{}</h1><p>{}</p></header>\n<main>\n", Markup(&title), measure(&terms));
    findings::answers(&mut out, findings);
    findings::bounds(&mut out, &terms, findings);
    if let Ok(machine) = Machine::new(&model.system) {
        scenes::write(&mut out, &terms, &machine, findings);
        let mut certificates = findings.certificates.iter();
        if let Some(tree) =
            certificates.find_map(|it| draw_flow_tree(model, it.1, DEFAULT_NODES).ok())
        {
            out.push_str("<section id=\"tree\">\n<h2>The flow tree</h2>\n");
            scenes::figure(&mut out, &tree);
            out.push_str("</section>\n");
        }
        reasons::write(&mut out, &terms, machine.start(), findings);
    }
    download::write(&mut out, findings);
    put!(out, "</main>\n<footer>Made by pvas {}.</footer>\n", env!("CARGO_PKG_VERSION"));
    put!(out, "<script type=\"module\">\n{SCRIPT}</script>\n</body>\n</html>\n");
    out
}
