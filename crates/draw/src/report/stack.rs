//! The page on a C program: its verdicts, its deepest chain and its call graph.

use pvas_c::{Entry, Function, Report, Verdict};
use pvas_formats::harmless;
use pvas_runs::Stage;
use pvas_words::Statement;
use pvas_words::text::{clip, counted};

use super::{HEAD, STYLE, VIEWER, findings, section};
use crate::markup::{Markup, put};
use crate::picture::graph::{Edge, Form, Graph, Mark, Node};
use crate::picture::{Arrangement, HINT_WIDTH, NAME_WIDTH, Picture};

/// The most functions and calls in the picture.
const MOST_NODES: usize = 60;
const MOST_EDGES: usize = 240;
/// The colours of the deepest chain, of a cycle with a bound, and of one without.
const CHAIN: Stage = Stage::Up;
const BOUNDED: Stage = Stage::Between;
const OPEN: Stage = Stage::Down;

fn verdicts(out: &mut String, rows: &[Statement]) {
    out.push_str("<dl class=\"answers\">\n");
    rows.iter().for_each(|row| findings::verdict(out, row, &[]));
    out.push_str("</dl>\n");
}

fn chain(out: &mut String, entry: &Entry) {
    out.push_str(
        "<section id=\"chain\">\n<h2>The deepest chain</h2>\n<div class=\"wide\"><table>\n",
    );
    out.push_str("<thead><tr><th>function</th><th>called at</th><th>frames</th><th>bytes</th></tr></thead>\n<tbody>\n");
    for stretch in &entry.chain {
        let (name, kind) =
            (harmless(&stretch.function), stretch.cycle.map_or("", |_| "the cycle of "));
        let place = harmless(stretch.called_at.as_deref().unwrap_or(""));
        let bytes = stretch.bytes.as_ref().map_or("?".into(), ToString::to_string);
        put!(*out, "<tr><th>{kind}{}</th><td>{}</td>", Markup(&name), Markup(&place));
        put!(*out, "<td>{}</td><td>{bytes}</td></tr>\n", stretch.frames);
    }
    out.push_str("</tbody></table></div>\n</section>\n");
}

fn call_graph(report: &Report, deepest: Option<&Entry>) -> Picture {
    let (functions, chain) = (&report.functions, deepest.map_or(&[][..], |it| &it.chain));
    let in_chain = |function: &Function| {
        chain.iter().position(|it| {
            it.cycle == function.cycle && (it.cycle.is_some() || it.function == function.name)
        })
    };
    let cycle = |function: &Function| function.cycle.map(|it| &report.cycles[it]);
    let colour = |function: &Function| {
        Some(if cycle(function)?.verdict <= Verdict::Assumed { BOUNDED } else { OPEN })
    };
    // What is worth a place: the chain, the paths that escape, small cycles, and then the rest.
    let rank = |function: &Function| match cycle(function) {
        None if in_chain(function).is_some() => (0, 0),
        Some(cycle) if cycle.path.iter().any(|call| call.caller == function.name) => (1, 0),
        Some(cycle) => (2, cycle.functions.len()),
        None => (3, usize::from(function.place.is_none())),
    };
    let mut shown: Vec<usize> = (0..functions.len()).collect();
    shown.sort_by_cached_key(|&it| rank(&functions[it]));
    shown.truncate(MOST_NODES);
    let mut graph = Graph::default();
    for (from, function) in shown.iter().map(|&it| &functions[it]).enumerate() {
        let own = function
            .place
            .as_ref()
            .map(|_| function.bytes.map_or("? bytes".into(), |it| counted(it, "byte")));
        let hint = format!(
            "{}, {}",
            function.name,
            function.place.as_deref().unwrap_or("outside the program")
        );
        let callees =
            function.callees.iter().filter_map(|it| shown.iter().position(|shown| shown == it));
        let mut drawn = 0;
        for to in callees.take(MOST_EDGES - graph.edges.len()) {
            let callee = &functions[shown[to]];
            let is_next = in_chain(function).is_some_and(|at| in_chain(callee) == Some(at + 1));
            let stage = colour(function)
                .filter(|_| function.cycle == callee.cycle)
                .or(is_next.then_some(CHAIN));
            graph.edges.push(Edge {
                from,
                to,
                mark: stage.map_or(Mark::default(), Mark::of),
                ..Edge::default()
            });
            drawn += 1;
        }
        graph.nodes.push(Node {
            form: if own.is_some() { Form::Square } else { Form::Round },
            lines: [clip(&harmless(&function.name), NAME_WIDTH)].into_iter().chain(own).collect(),
            hint: clip(&harmless(&hint), HINT_WIDTH),
            mark: colour(function)
                .or(in_chain(function).map(|_| CHAIN))
                .map_or(Mark::default(), Mark::of),
            cut: drawn < function.callees.len(),
            ..Node::default()
        });
    }
    for edge in &graph.edges {
        [edge.from, edge.to].into_iter().for_each(|it| graph.nodes[it].degree += 1);
    }
    let meanings = [
        (CHAIN, "the deepest chain"),
        (BOUNDED, "a cycle with a bound"),
        (OPEN, "a cycle without one"),
    ];
    let used = meanings.into_iter().filter(|it| graph.nodes.iter().any(|node| node.mark.has(it.0)));
    let legend = used.map(|(stage, meaning)| (stage, meaning.into())).collect();
    let left_out = functions.len() - shown.len();
    let notes = Vec::from_iter(
        (left_out > 0).then(|| format!("Not drawn: {}.", counted(left_out, "function"))),
    );
    Picture { title: "The call graph", graph, arrangement: Arrangement::Downwards, legend, notes }
}

/// The report on a C program, with its verdicts as `rows`, as one HTML document.
pub fn stack_report(title: &str, report: &Report, rows: &[Statement]) -> String {
    let (title, mut out) = (harmless(title), String::from(HEAD));
    put!(
        out,
        "<title>{} · pvas</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n",
        Markup(&title)
    );
    put!(
        out,
        "<header><h1>{}</h1><p>How deep the stack gets</p></header>\n<main>\n",
        Markup(&title)
    );
    verdicts(&mut out, rows);
    let bounded = report.entries.iter().filter(|entry| entry.frames.is_some());
    let deepest = bounded.max_by_key(|entry| (&entry.bytes, &entry.frames));
    deepest.inspect(|entry| chain(&mut out, entry));
    section(&mut out, "calls", &call_graph(report, deepest));
    put!(out, "</main>\n<footer>Made by pvas {}.</footer>\n", env!("CARGO_PKG_VERSION"));
    put!(out, "<script type=\"module\">\n{VIEWER}</script>\n</body>\n</html>\n");
    out
}
