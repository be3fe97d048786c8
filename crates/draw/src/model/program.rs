//! A program as a flow chart of its lines. States that differ only in their data share a node.

use pvas_model::{RuleId, StateId};
use pvas_program::SourceMap;
use pvas_words::Names;
use pvas_words::text::{clip, counted};
use rustc_hash::FxHashMap;

use super::marks::Marks;
use super::sketch::{Link, Sketch, cut_note};
use crate::picture::graph::{Form, Stroke};
use crate::picture::{Arrangement, HINT_WIDTH, Picture};

const LINE_WIDTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Spot {
    Line(u32),
    /// The failure on a line.
    Failure(u32),
    /// Between tasks, or at the end.
    Outside,
}

#[derive(Default)]
struct Spots {
    /// Each spot, with a state of its procedure.
    all: Vec<(Spot, StateId)>,
    numbers: FxHashMap<Spot, usize>,
}

impl Spots {
    fn number(&mut self, spot: Spot, state: StateId) -> usize {
        *self.numbers.entry(spot).or_insert_with(|| {
            self.all.push((spot, state));
            self.all.len() - 1
        })
    }
}

pub(super) fn draw(names: &Names, map: &SourceMap, marks: &Marks, most: usize) -> Picture {
    let system = names.system;
    let mut spots = Spots::default();
    let mut place = |state: StateId| {
        let failure = map.failure(state).map(|failure| Spot::Failure(failure.line));
        let spot = failure.or_else(|| Some(Spot::Line(map.frame(state)?.line)));
        spots.number(spot.unwrap_or(Spot::Outside), state)
    };
    let start = place(system.start);
    let ends = system.rules.iter().map(|rule| (place(rule.from), place(rule.to)));
    let ends: Vec<(usize, usize)> = ends.collect();
    // The state in which a procedure runs, for each line at which one begins.
    let mut entries = FxHashMap::from_iter([(start, system.start)]);
    let mut links = Vec::new();
    for (index, rule) in system.rules.iter().enumerate() {
        let (id, (from, to)) = (RuleId::new(index), ends[index]);
        let stays =
            rule.push.is_empty() && rule.pop.is_none() && spots.all[from].0 != Spot::Outside;
        let state = if stays { rule.from } else { rule.to };
        let lines =
            names.lines_of(id).into_iter().map(|line| spots.number(Spot::Line(line), state));
        let mut path: Vec<usize> = [from].into_iter().chain(lines).chain([to]).collect();
        path.dedup();
        let mut stroke = match (rule.push.is_empty(), rule.pop) {
            (false, _) => Stroke::Call,
            (_, Some(_)) => Stroke::Return,
            _ => Stroke::Arrow,
        };
        if path.len() == 1 && (stroke != Stroke::Arrow || rule.from == rule.to) {
            path.push(from);
        }
        if stroke == Stroke::Call || spots.all[from].0 == Spot::Outside {
            entries.extend(path.get(1).map(|&entry| (entry, rule.to)));
        }
        for pair in path.windows(2) {
            links.push(Link { from: pair[0], to: pair[1], stroke, rule: id });
            stroke = Stroke::Arrow;
        }
    }
    let seeds = Sketch::marked_nodes(&links, marks, &[start]);
    let cut = Sketch { nodes: spots.all.len(), links, seeds }.cut(most, marks, false);

    let mut graph = cut.graph;
    let posts = names.counters().any(|counter| map.task(counter).is_some());
    for (node, &origin) in graph.nodes.iter_mut().zip(&cut.origins) {
        let text = match spots.all[origin] {
            (Spot::Line(line), state) => {
                node.form = Form::Square;
                match (names.statement(line), map.frame(state)) {
                    ("}", Some(frame)) => format!("{line}  end of {}", frame.procedure),
                    (statement, _) => format!("{line}  {statement}"),
                }
            }
            (Spot::Failure(_), state) => {
                node.target = true;
                map.failure(state).map_or(String::new(), |it| it.message.clone())
            }
            (Spot::Outside, _) => (if posts { "next task" } else { "end" }).into(),
        };
        let entered = entries.get(&origin).and_then(|&state| map.frame(state));
        node.lines.extend(entered.map(|it| clip(&format!("proc {}", it.procedure), LINE_WIDTH)));
        node.lines.push(clip(&text, LINE_WIDTH));
        node.hint = clip(&text, HINT_WIDTH);
    }
    for edge in &graph.edges {
        graph.nodes[edge.from].mark.add(edge.mark);
        if edge.stroke == Stroke::Return {
            graph.nodes[edge.from].rules.extend(&edge.rules);
        }
    }
    graph.edges.retain(|edge| edge.stroke != Stroke::Return);
    for node in graph.nodes.iter_mut().filter(|node| node.form == Form::Square) {
        node.tag = node.mark.letters();
    }
    graph.first = cut.origins.iter().position(|&spot| spot == start);

    let calls = graph.edges.iter().any(|edge| edge.stroke == Stroke::Call);
    let shown = format!("{} of {}", cut.origins.len(), counted(spots.all.len(), "node"));
    let notes = (calls
        .then(|| "A dashed arrow is a call; after it, the caller goes on.".into())
        .into_iter())
    .chain((!cut.whole).then(|| cut_note(&shown, marks.focus("the start"))));
    marks.picture("The program's lines", graph, Arrangement::Downwards, notes)
}
