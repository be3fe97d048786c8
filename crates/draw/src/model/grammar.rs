//! A grammar as a graph: each nonterminal leads to its productions, and each production to the
//! nonterminals that it names. The nonterminals come first in the sketch.

use pvas_model::{Grammar, Item, RuleId};
use pvas_words::text::{clip, counted, list};
use pvas_words::{Names, production};

use super::marks::Marks;
use super::sketch::{Link, Sketch, cut_note};
use crate::picture::graph::{Edge, Form, Mark, Node, Stroke};
use crate::picture::{Arrangement, HINT_WIDTH, NAME_WIDTH, Picture};

const PRODUCTION_WIDTH: usize = 44;

pub(super) fn draw(names: &Names, grammar: &Grammar, marks: &Marks, most: usize) -> Picture {
    let heads = grammar.nonterminals.len();
    let mut links = Vec::new();
    let mut parts = vec![Mark::default(); grammar.productions.len()];
    for (index, (rule, origin)) in names.system.rules.iter().zip(names.origins()).enumerate() {
        let Some(at) = origin else { continue };
        let (id, own) = (RuleId::new(index), &grammar.productions[at.production.index()]);
        let node = heads + at.production.index();
        parts[at.production.index()].add(marks.of(id));
        if rule.pop.is_none() && at.position == 0 {
            links.push(Link { from: own.head.index(), to: node, stroke: Stroke::Branch, rule: id });
        }
        if let (None, Some(Item::Nonterminal(callee))) = (rule.pop, own.body.get(at.position)) {
            links.push(Link { from: node, to: callee.index(), stroke: Stroke::Arrow, rule: id });
        }
    }
    let seeds = Sketch::marked_nodes(&links, marks, &[grammar.start.index()]);
    let cut = Sketch { nodes: heads + parts.len(), links, seeds }.cut(most, marks, false);

    let mut graph = cut.graph;
    for (node, &origin) in graph.nodes.iter_mut().zip(&cut.origins) {
        let (text, columns) = match origin.checked_sub(heads) {
            None => (grammar.nonterminals[origin].clone(), NAME_WIDTH),
            Some(index) => {
                (node.form, node.mark) = (Form::Square, parts[index]);
                node.tag = node.mark.letters();
                let is_own = |&rule: &usize| {
                    names.origins()[rule].is_some_and(|at| at.production.index() == index)
                };
                node.rules = (0..names.origins().len()).filter(is_own).map(RuleId::new).collect();
                (production(grammar, &grammar.productions[index], None), PRODUCTION_WIDTH)
            }
        };
        (node.lines, node.hint) = (vec![clip(&text, columns)], clip(&text, HINT_WIDTH));
    }
    let barren = graph.nodes.iter().any(|node| node.form == Form::Square && node.rules.is_empty());
    if let Some(start) = cut.origins.iter().position(|&node| node == grammar.start.index()) {
        let lines = vec![clip(&list(names.initial_values(), 4), PRODUCTION_WIDTH)];
        graph.first = Some(graph.nodes.len());
        graph.edges.push(Edge { from: graph.nodes.len(), to: start, ..Edge::default() });
        graph.nodes.push(Node { form: Form::Bare, lines, ..Node::default() });
    }
    let productions = cut.origins.iter().filter(|&&node| node >= heads).count();
    let shown = format!("{productions} of {}", counted(parts.len(), "production"));
    let notes = (barren
        .then(|| "A production that is not joined to its nonterminal derives no word.".into())
        .into_iter())
    .chain((!cut.whole).then(|| cut_note(&shown, marks.focus("the start symbol"))));
    marks.picture("The grammar", graph, Arrangement::Downwards, notes)
}
