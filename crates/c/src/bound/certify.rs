//! Writes a graph as a `.pvas` system, and has the checker confirm its bounds.
//!
//! A state is a frame on top of the stack, and a rule is a call, which adds the callee's weights to
//! the counters. Returns need no rules: a stack is the calls that have not returned, and what the
//! others did to the depth is in the steps of these.

use std::fmt::Write as _;
use std::sync::Arc;

use pvas_certificate::{
    Certificate, Claim, Context, Fact, Linear, Polyhedra, Proof, Quantity, Subject,
};
use pvas_model::{CounterId, Int, Machine, StateId};
use rustc_hash::FxHashMap;

use super::potential::{Ceiling, Ordered};
use crate::interval::Interval;
use crate::ir::Program;
use crate::report::Evidence;

/// Something that frames add to.
pub(crate) struct Measure {
    pub name: &'static str,
    pub weights: Vec<Int>,
    pub ceilings: Vec<Ceiling>,
    pub most: Int,
}

impl Measure {
    pub fn new(name: &'static str, weights: Vec<Int>, ordered: &Ordered<'_>) -> Measure {
        let ceilings = ordered.ceilings(&weights);
        Measure {
            name,
            weights,
            most: ordered.most(ordered.heaviest(&ceilings), &ceilings),
            ceilings,
        }
    }
}

/// A system's text, and the constraints that hold in each of its states.
struct Draft<'a> {
    ordered: &'a Ordered<'a>,
    measures: &'a [Measure],
    /// What is taken off the counter in each part, so that it is a natural number.
    floors: Vec<i128>,
    text: String,
    facts: FxHashMap<String, Vec<Linear>>,
}

impl Draft<'_> {
    /// Values of the counter at a node, as `depth` holds them.
    fn depths(&self, node: usize, values: Interval) -> Interval {
        self.ordered.part_of(node).rising(values)
            - Interval::point(self.floors[self.ordered.part[node]])
    }

    /// The node's ceilings, and that `depth` is at most `high`.
    fn fact(&self, node: usize, high: Option<i128>) -> Vec<Linear> {
        let (depth, floor) = (self.measures.len(), Int::from(self.floors[self.ordered.part[node]]));
        let below = |(at, measure): (usize, &Measure)| {
            let Ceiling { run, rise, offset } = &measure.ceilings[node];
            Linear::new(vec![(at, -run), (depth, rise.clone())], offset + &(rise * &floor))
        };
        let limit = high.map(|high| Linear::new(vec![(depth, Int::from(-1))], high.into()));
        self.measures.iter().enumerate().map(below).chain(limit).collect()
    }

    fn rule(&mut self, from: &str, to: &str, actions: &[String], comment: &str) {
        let actions: Vec<&str> =
            actions.iter().map(String::as_str).filter(|it| !it.is_empty()).collect();
        let _ = writeln!(self.text, "{from} -> {to} : {}{comment}", actions.join(", "));
    }
}

fn within(range: Interval) -> String {
    format!("depth >= {}, depth <= {}", range.low, range.high)
}

fn draft<'a>(program: &Program, ordered: &'a Ordered<'a>, measures: &'a [Measure]) -> Draft<'a> {
    let graph = ordered.graph;
    let mut floors: Vec<i128> = ordered
        .parts
        .iter()
        .map(|part| {
            part.nodes.iter().map(|&it| part.rising(graph.nodes[it].range).low).min().unwrap_or(0)
        })
        .collect();
    for edge in graph.edges.iter().filter(|it| ordered.part[it.from] == ordered.part[it.to]) {
        let floor = &mut floors[ordered.part[edge.to]];
        *floor = (*floor).min(ordered.part_of(edge.to).rising(edge.before + edge.step).low);
    }
    let counters: String = measures.iter().map(|it| format!("{} = 0, ", it.name)).collect();
    let text = format!("counters {counters}depth = 0\nstart outside\n");
    let mut draft = Draft { ordered, measures, floors, text, facts: FxHashMap::default() };
    let name = |node: usize| match node {
        0 => "outside".into(),
        _ => {
            let name = &program.functions[graph.nodes[node].function].name;
            format!("{}.{node}", name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"))
        }
    };
    for (node, it) in graph.nodes.iter().enumerate() {
        let high = ordered.part_of(node).is_loop().then(|| draft.depths(node, it.range).high);
        draft.facts.insert(name(node), draft.fact(node, high));
    }
    for (number, edge) in graph.edges.iter().enumerate() {
        let (from, to, part) = (name(edge.from), name(edge.to), ordered.part_of(edge.to));
        let (after, step) = (draft.depths(edge.to, edge.after), part.rising(edge.step));
        let (change, is_exact) = match step.low {
            _ if ordered.part[edge.from] != ordered.part[edge.to] => (
                if part.is_loop() { format!("depth = {}", after.low) } else { String::new() },
                after.single().is_some(),
            ),
            0 => (String::new(), step.high == 0),
            by => {
                (format!("depth {}= {}", if by < 0 { '-' } else { '+' }, by.abs()), step.high == by)
            }
        };
        let guard = ordered
            .part_of(edge.from)
            .is_loop()
            .then(|| within(draft.depths(edge.from, edge.before)));
        let adds = measures.iter().map(|it| format!("{} += {}", it.name, it.weights[edge.to]));
        let actions: Vec<String> = guard.into_iter().chain([change]).chain(adds).collect();
        let place = (edge.line.number > 0).then(|| program.place(edge.line));
        let comment =
            place.map_or(String::new(), |it| format!("  # {}", pvas_source::harmless(&it)));
        if is_exact || after.high == 0 {
            draft.rule(&from, &to, &actions, &comment);
        } else {
            // The depth takes its least value, and then rises as far as it likes.
            let rising = format!("{to}.call{number}");
            draft.rule(&from, &rising, &actions, &comment);
            draft.rule(&rising, &rising, &[format!("depth < {}, depth += 1", after.high)], "");
            draft.rule(&rising, &to, &[within(after)], "");
            draft.facts.insert(rising, draft.fact(edge.to, Some(after.high)));
        }
    }
    draft
}

/// The system, and a certificate of each measure's greatest value that the checker has accepted.
pub(crate) fn certify(
    program: &Program,
    ordered: &Ordered<'_>,
    measures: &[Measure],
    stop: &dyn Fn() -> bool,
) -> Result<Evidence, String> {
    let Draft { text, mut facts, .. } = draft(program, ordered, measures);
    let model = pvas_formats::read(text.as_bytes(), "model", &pvas_formats::Format::Pvas.into());
    let system = model.map_err(|it| it.to_string())?.system;
    let machine = Machine::new(&system).map_err(|it| it.to_string())?;
    let subject = Subject::new(&system, &machine, &[], false).map_err(|it| it.to_string())?;
    let fact = |(at, name)| Some(Fact(StateId::new(at), facts.remove(name)?));
    let facts = system.states.iter().enumerate().filter_map(fact).collect();
    let bounds = || {
        measures
            .iter()
            .enumerate()
            .map(|(at, it)| (Quantity::Counter(CounterId::new(at)), it.most.clone()))
    };
    let mut table = Polyhedra {
        contexts: vec![Context { facts, calls: Vec::new() }],
        reached: 1,
        bounds: bounds().map(|(of, most)| (of, most.into())).collect(),
        ..Polyhedra::default()
    };
    let mut calls = 0u32;
    let mut meter = |_| {
        calls = calls.wrapping_add(1);
        if calls.is_multiple_of(256) && stop() { Err(pvas_linear::Spent) } else { Ok(()) }
    };
    let found = pvas_linear::refutations(|judge| table.derive(&subject, judge), &mut meter);
    table.refutations = found.ok().and_then(Result::ok).ok_or("the invariant was not proved")?;
    let claims = bounds().map(|(of, most)| Claim::AtMost(of, most)).collect();
    let certificate =
        Certificate::new(claims, Vec::new(), false, vec![Arc::new(Proof::Polyhedra(table))]);
    certificate.verify(&system).map_err(|it| it.to_string())?;
    Ok(Evidence { model: text, certificate: certificate.to_json() })
}
