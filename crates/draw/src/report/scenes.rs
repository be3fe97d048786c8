//! The runs that a report plays. Each has its own plot, marked source and marked picture.

use pvas_certificate::{Certificate, Knowledge, Proof, Quantity, Run, Subject};
use pvas_model::{CounterId, Int, Machine, Value};
use serde::Serialize;

use super::trace::{RuleTexts, Strings, Trace, Tracer};
use super::{Findings, source};
use crate::picture::{Marks, Picture, draw_marked};
use crate::terms::Terms;
use crate::text::{Markup, brief, clip, put, series};
use crate::{DEFAULT_NODES, Witness, runs};

const PLAYER: &str = include_str!("player.html");
const MOST_SCENES: usize = 4;
/// The most runs that are looked at for them.
const MOST_CANDIDATES: usize = 40;
const MOST_ROUNDS: usize = 12;
/// The slider gets fewer positions if its runs have more items together, or the strings more bytes.
const MOST_ITEMS: usize = 1_500_000;
const MOST_BYTES: usize = 2 << 20;
/// The most counters with a curve, and with a value beside the plot.
const PLOTTED: usize = 4;
const LISTED: usize = 12;
const NAME_WIDTH: usize = 32;

/// A run, and what it shows.
struct Candidate<'a> {
    run: &'a Run,
    certificate: &'a Certificate,
    title: String,
    /// The counters that the title speaks of.
    subjects: Vec<CounterId>,
    /// Pumps come first, then runs to a target, then runs to a greatest value.
    rank: u8,
}

#[derive(Serialize)]
struct Series {
    name: String,
    /// The counter's id; the height has none.
    counter: Option<u32>,
    plotted: bool,
    listed: bool,
}

#[derive(Serialize)]
struct Scene {
    series: Vec<Series>,
    rules: RuleTexts,
    traces: Vec<Trace>,
}

fn candidate<'a>(
    terms: &Terms,
    machine: &Machine,
    certificate: &'a Certificate,
    proof: &'a Proof,
) -> Option<Candidate<'a>> {
    let Proof::Run(run) = proof else { return None };
    let Certificate { targets, final_values, .. } = certificate;
    let subject = Subject::new(terms.system, machine, targets, *final_values).ok()?;
    let finding = proof.check(&subject, &Knowledge::new(&subject)).ok()?;
    let mut reached = finding.lower;
    reached.retain(|(of, value)| match of {
        Quantity::Counter(id) => {
            let counter = &terms.system.counters[id.index()];
            !counter.hidden && *value > counter.initial.clone().into()
        }
        Quantity::Height => *value > Int::from(terms.system.stack.len()).into(),
    });
    // Each quantity once, with its greatest value; the counters first, and the greatest of them first.
    reached.sort_by(|a, b| (a.0, &b.1).cmp(&(b.0, &a.1)));
    reached.dedup_by_key(|(of, _)| *of);
    reached.sort_by(|a, b| (a.0 == Quantity::Height, &b.1).cmp(&(b.0 == Quantity::Height, &a.1)));
    let pumped = reached.iter().any(|(_, value)| value.is_omega());
    reached.retain(|(_, value)| value.is_omega() || !pumped);
    let name = |of: &Quantity| match of {
        Quantity::Counter(id) => clip(terms.counter(*id), NAME_WIDTH),
        Quantity::Height => format!("the {}", terms.height_noun()),
    };
    let counters = reached.iter().filter_map(|(of, _)| match of {
        Quantity::Counter(id) => Some(*id),
        Quantity::Height => None,
    });
    let mut subjects: Vec<CounterId> = counters.collect();
    let (rank, title) = if let Some(target) = finding.covered.map(|at| &targets[at]) {
        subjects = target.at_least.iter().map(|(id, _)| *id).collect();
        let map = terms.model.program.as_ref();
        let failure = map.zip(target.state).and_then(|(map, state)| map.failure(state));
        let title = failure.map(|it| format!("On line {}, {}", it.line, clip(&it.message, 80)));
        (1, title.unwrap_or_else(|| "A run to the target".into()))
    } else if pumped {
        (0, format!("A pump for {}", series(reached.iter().map(|(of, _)| name(of)), 3)))
    } else {
        let say = |(of, value): &(Quantity, Value)| {
            Some(format!("{} to {}", name(of), brief(value.finite()?)))
        };
        reached.first()?;
        (2, format!("A run that takes {}", series(reached.iter().filter_map(say), 2)))
    };
    Some(Candidate { run, certificate, title, subjects, rank })
}

fn candidates<'a>(terms: &Terms, machine: &Machine, findings: &Findings<'a>) -> Vec<Candidate<'a>> {
    let mut found: Vec<Candidate> = Vec::new();
    for &(_, certificate) in &findings.certificates {
        for run in runs(certificate).into_iter().take(MOST_CANDIDATES) {
            let is_it = |proof: &&Proof| matches!(proof, Proof::Run(own) if std::ptr::eq(own, run));
            let proof = certificate.proofs.iter().map(|proof| &**proof).find(is_it);
            let next = proof.and_then(|proof| candidate(terms, machine, certificate, proof));
            found.extend(next.filter(|next| found.iter().all(|it| it.title != next.title)));
        }
    }
    found.sort_by_key(|it| it.rank);
    // A run to the target is never crowded out by pumps.
    if let Some(at) = found.iter().position(|it| it.rank == 1).filter(|&at| at >= MOST_SCENES) {
        found.swap(at, MOST_SCENES - 1);
    }
    found.truncate(MOST_SCENES);
    found
}

/// The counters to follow, the most telling first, and how many of them to list.
fn followed(
    terms: &Terms,
    candidate: &Candidate,
    marks: &Marks,
    picture: &Picture,
) -> (Vec<CounterId>, usize) {
    let rules = marks.rules();
    let updates = rules.iter().flat_map(|rule| &terms.system.rules[rule.index()].updates);
    let touched = updates.filter(|it| it.reset || !it.effect.is_zero()).map(|it| it.counter);
    let mut seen: Vec<bool> = terms.system.counters.iter().map(|counter| counter.hidden).collect();
    let mut is_new = |id: &CounterId| !std::mem::replace(&mut seen[id.index()], true);
    let all = candidate.subjects.iter().copied().chain(touched).chain(terms.counters());
    let mut counters: Vec<CounterId> = all.filter(&mut is_new).take(LISTED).collect();
    let listed = counters.len();
    counters.extend(picture.places().filter(is_new));
    (counters, listed)
}

/// Writes the source beside the picture.
fn exhibit(out: &mut String, terms: &Terms, marks: &Marks, picture: &Picture) {
    out.push_str("<div class=\"exhibit\">\n");
    source::write(out, terms, marks);
    figure(out, picture);
    out.push_str("</div>\n");
}

pub(super) fn figure(out: &mut String, picture: &Picture) {
    let region = "tabindex=\"0\" role=\"region\" aria-label=\"Picture\"";
    put!(*out, "<div class=\"picture\" {region}>\n{}</div>\n", picture.svg());
}

fn scene(
    out: &mut String,
    terms: &Terms,
    candidate: &Candidate,
    strings: &mut Strings,
) -> Option<Scene> {
    let (run, targets) = (candidate.run, &candidate.certificate.targets);
    let unroll = |rounds: usize| Witness::new(terms.system, run, &rounds.into(), targets).ok();
    let first = unroll(1)?;
    let marks = Marks::new(terms, &first);
    let picture = draw_marked(terms, &marks, DEFAULT_NODES);
    let (counters, listed) = followed(terms, candidate, &marks, &picture);
    let has_stack = terms.system.has_stack();
    let mut tracer =
        Tracer { terms, counters: &counters, has_stack, strings, rules: RuleTexts::new() };
    let mut traces = vec![tracer.trace(&first)];
    if !first.pumps().is_empty() {
        let items = run.nodes.iter().map(|node| node.items().count()).sum::<usize>();
        let affordable = MOST_ITEMS / (items + terms.system.rules.len() / 4 + 1);
        for rounds in 2..=affordable.clamp(3, MOST_ROUNDS) {
            let wanted = rounds <= 3 || tracer.strings.bytes < MOST_BYTES;
            let Some(witness) = wanted.then(|| unroll(rounds)).flatten() else { break };
            traces.push(tracer.trace(&witness));
        }
    }
    let of_counter = |(at, id): (usize, &CounterId)| Series {
        name: clip(terms.counter(*id), NAME_WIDTH),
        counter: Some(id.0),
        plotted: at < PLOTTED,
        listed: at < listed,
    };
    let mut all: Vec<Series> = counters.iter().enumerate().map(of_counter).collect();
    let name = terms.height_noun().into();
    all.extend(has_stack.then_some(Series { name, counter: None, plotted: true, listed: true }));
    out.push_str("<div class=\"scene\">\n");
    exhibit(out, terms, &marks, &picture);
    out.push_str("</div>\n");
    Some(Scene { series: all, rules: tracer.rules, traces })
}

/// Writes the player with its scenes, or the model alone if there is no run to play.
pub(super) fn write(out: &mut String, terms: &Terms, machine: &Machine, findings: &Findings) {
    let (mut strings, mut scenes) = (Strings::default(), Vec::new());
    let (mut options, mut exhibits) = (String::new(), String::new());
    for candidate in candidates(terms, machine, findings) {
        if let Some(scene) = scene(&mut exhibits, terms, &candidate, &mut strings) {
            put!(options, "<option>{}</option>", Markup(&candidate.title));
            scenes.push(scene);
        }
    }
    if scenes.is_empty() {
        let marks = Marks::default();
        out.push_str("<section id=\"model\">\n<h2>The model</h2>\n");
        exhibit(out, terms, &marks, &draw_marked(terms, &marks, DEFAULT_NODES));
        return out.push_str("</section>\n");
    }
    let stack = if terms.model.program.is_some() { "callers" } else { "stack" };
    let data =
        serde_json::json!({ "strings": strings.into_list(), "scenes": scenes, "stack": stack });
    // Without `<`, nothing in the data can end its element or open a comment.
    let data = data.to_string().replace('<', "\\u003c");
    put!(
        *out,
        "<section id=\"witness\">\n{}{exhibits}",
        PLAYER.replace("<option></option>", &options)
    );
    put!(*out, "<script type=\"application/json\" id=\"data\">{data}</script>\n</section>\n");
}
