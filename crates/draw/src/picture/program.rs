//! A program as a flow chart of its lines. States that differ only in their data share a node.

use pvas_formats::prog::SourceMap;
use pvas_model::{RuleId, StateId};
use rustc_hash::FxHashMap;

use super::graph::{Form, Stroke};
use super::marks::Marks;
use super::sketch::{Link, Sketch};
use super::{Arrangement, HINT_WIDTH, Picture, cut_note};
use crate::terms::Terms;
use crate::text::{clip, counted};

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
    /// Each spot, with a state that is there if there is one.
    all: Vec<(Spot, Option<StateId>)>,
    numbers: FxHashMap<Spot, usize>,
}

impl Spots {
    fn number(&mut self, spot: Spot, state: Option<StateId>) -> usize {
        *self.numbers.entry(spot).or_insert_with(|| {
            self.all.push((spot, state));
            self.all.len() - 1
        })
    }
}

pub(super) fn draw(terms: &Terms, map: &SourceMap, marks: &Marks, most: usize) -> Picture {
    let system = terms.system;
    let mut spots = Spots::default();
    let mut place = |state: StateId| {
        let failure = map.failure(state).map(|failure| Spot::Failure(failure.line));
        let spot = failure.or_else(|| Some(Spot::Line(map.frame(state)?.line)));
        spots.number(spot.unwrap_or(Spot::Outside), Some(state))
    };
    let start = place(system.start);
    let places: Vec<usize> = (0..system.states.len()).map(StateId::new).map(place).collect();
    let mut links = Vec::new();
    for (index, rule) in system.rules.iter().enumerate() {
        let (id, from) = (RuleId::new(index), places[rule.from.index()]);
        let lines = terms.lines_of(id).into_iter().map(|line| spots.number(Spot::Line(line), None));
        let mut path: Vec<usize> =
            [from].into_iter().chain(lines).chain([places[rule.to.index()]]).collect();
        path.dedup();
        let mut stroke = match (rule.push.is_empty(), rule.pop) {
            (false, _) => Stroke::Call,
            (_, Some(_)) => Stroke::Return,
            _ => Stroke::Arrow,
        };
        if path.len() == 1 && (stroke != Stroke::Arrow || rule.from == rule.to) {
            path.push(from);
        }
        for pair in path.windows(2) {
            links.push(Link { from: pair[0], to: pair[1], stroke, rule: id });
            stroke = Stroke::Arrow;
        }
    }
    let mut seeds = Sketch::marked_nodes(&links, marks);
    seeds.push(start);
    let cut = Sketch { nodes: spots.all.len(), links, seeds }.cut(most, marks, false);

    let mut graph = cut.graph;
    let posts = terms.counters().any(|counter| map.task(counter).is_some());
    for (node, &origin) in graph.nodes.iter_mut().zip(&cut.origins) {
        let text = match spots.all[origin] {
            (Spot::Line(line), _) => {
                node.form = Form::Square;
                format!("{line}  {}", terms.statement(line))
            }
            (Spot::Failure(_), state) => {
                node.target = true;
                state.and_then(|it| map.failure(it)).map_or(String::new(), |it| it.message.clone())
            }
            (Spot::Outside, _) => (if posts { "next task" } else { "end" }).into(),
        };
        (node.lines, node.hint) = (vec![clip(&text, LINE_WIDTH)], clip(&text, HINT_WIDTH));
    }
    for edge in &graph.edges {
        graph.nodes[edge.from].mark.add(edge.mark);
    }
    graph.nodes.iter_mut().for_each(|node| node.tag = node.mark.letters());
    graph.first = cut.origins.iter().position(|&spot| spot == start);

    let calls = graph.edges.iter().any(|edge| edge.stroke == Stroke::Call);
    let shown = format!("{} of {}", cut.origins.len(), counted(spots.all.len(), "node"));
    let notes = (calls.then(|| "Calls are dashed, and returns are dotted.".into()).into_iter())
        .chain((!cut.whole).then(|| cut_note(&shown, marks.focus("the start"))));
    Picture::of_model("The program's lines", graph, Arrangement::Downwards, marks, notes)
}
