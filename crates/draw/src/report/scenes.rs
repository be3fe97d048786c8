//! The runs that a report plays. Each has its own plot, marked source and marked picture.

use pvas_certificate::Quantity;
use pvas_model::{CounterId, Machine};
use pvas_runs::{Source, Witness, WitnessError};
use pvas_words::text::clip;
use pvas_words::{Names, Outcome, Purpose, Showing};
use serde::Serialize;

use super::source;
use super::trace::{RuleTexts, Strings, Trace, Tracer};
use crate::markup::{Markup, put};
use crate::model::{Marks, draw_marked, marked_rounds};
use crate::picture::{DEFAULT_NODES, Picture};

const PLAYER: &str = include_str!("player.html");
const MOST_SCENES: usize = 4;
/// The most runs of one certificate that are looked at.
const MOST_CANDIDATES: usize = 40;
/// The most columns of a counter's name beside the plot.
const NAME_WIDTH: usize = 32;
const MOST_ROUNDS: usize = 12;
/// The slider gets fewer positions if its runs have more items together, or the strings more bytes.
const MOST_ITEMS: usize = 1_500_000;
const MOST_BYTES: usize = 2 << 20;
/// The most counters with a curve, and with a value beside the plot.
const PLOTTED: usize = 4;
const LISTED: usize = 12;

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

/// The runs to play, no two with the same title.
fn select<'a>(names: &Names, outcomes: &[&'a Outcome]) -> Vec<Showing<'a>> {
    let mut found: Vec<Showing> = Vec::new();
    let Ok(machine) = Machine::new(names.system) else { return found };
    for Outcome { certificate, .. } in outcomes {
        let runs = certificate.proofs.iter().rev().filter(|proof| Source::of(proof).is_some());
        for proof in runs.take(MOST_CANDIDATES) {
            let next = names.showing(&machine, certificate, proof);
            found.extend(next.filter(|next| found.iter().all(|it| it.title != next.title)));
        }
    }
    found.sort_by_key(|it| it.purpose);
    // A run to the target is never crowded out by pumps.
    let to_target = found.iter().position(|it| it.purpose == Purpose::Target);
    if let Some(at) = to_target.filter(|&at| at >= MOST_SCENES) {
        found.swap(at, MOST_SCENES - 1);
    }
    found.truncate(MOST_SCENES);
    found
}

/// The counters to follow, the most telling first, and how many of them to list.
fn followed(
    names: &Names,
    candidate: &Showing,
    marks: &Marks,
    picture: &Picture,
) -> (Vec<CounterId>, usize) {
    let rules = marks.rules();
    let updates = rules.iter().flat_map(|rule| &names.system.rules[rule.index()].updates);
    let touched = updates.filter(|it| it.reset || !it.effect.is_zero()).map(|it| it.counter);
    let mut seen: Vec<bool> = names.system.counters.iter().map(|counter| counter.hidden).collect();
    let mut is_new = |id: &CounterId| !std::mem::replace(&mut seen[id.index()], true);
    let all = candidate.subjects.iter().copied().chain(touched).chain(names.counters());
    let mut counters: Vec<CounterId> = all.filter(&mut is_new).take(LISTED).collect();
    let listed = counters.len();
    counters.extend(picture.places().filter(is_new));
    (counters, listed)
}

/// Writes the source beside the picture.
fn exhibit(out: &mut String, names: &Names, marks: &Marks, picture: &Picture) {
    // A net is better known by its picture than by its file.
    if names.is_net() {
        out.push_str("<div class=\"exhibit net\">\n");
        figure(out, picture);
        source::write(out, names, marks);
    } else {
        out.push_str("<div class=\"exhibit\">\n");
        source::write(out, names, marks);
        figure(out, picture);
    }
    out.push_str("</div>\n");
}

pub(super) fn figure(out: &mut String, picture: &Picture) {
    let region = "tabindex=\"0\" role=\"region\" aria-label=\"Picture\"";
    put!(*out, "<div class=\"picture\" {region}>\n{}</div>\n", picture.svg());
}

fn scene(
    out: &mut String,
    names: &Names,
    candidate: &Showing,
    strings: &mut Strings,
) -> Result<Scene, WitnessError> {
    let (run, targets) = (candidate.run, candidate.targets);
    let unroll = |rounds: usize| Witness::new(names.system, run, &rounds.into(), targets);
    let first = unroll(1)?;
    let later = Some(marked_rounds(run)).filter(|&rounds| rounds > 1).map(unroll).transpose()?;
    let marks = Marks::new(names, later.as_ref().unwrap_or(&first));
    let picture = draw_marked(names, &marks, DEFAULT_NODES);
    let (counters, listed) = followed(names, candidate, &marks, &picture);
    let has_stack = names.system.has_stack();
    let mut tracer =
        Tracer { names, counters: &counters, has_stack, strings, rules: RuleTexts::new() };
    let mut traces = vec![tracer.trace(&first, 1)];
    if run.pumps() {
        let items = first.nodes().iter().map(|node| node.items().count()).sum::<usize>();
        let affordable = MOST_ITEMS / (items + names.system.rules.len() / 4 + 1);
        for rounds in 2..=affordable.clamp(3, MOST_ROUNDS) {
            let wanted = rounds <= 3 || tracer.strings.bytes < MOST_BYTES;
            let Some(witness) = wanted.then(|| unroll(rounds).ok()).flatten() else { break };
            traces.push(tracer.trace(&witness, rounds));
        }
    }
    let of_counter = |(at, id): (usize, &CounterId)| Series {
        name: clip(&names.counter(*id), NAME_WIDTH),
        counter: Some(id.0),
        plotted: at < PLOTTED,
        listed: at < listed,
    };
    let mut all: Vec<Series> = counters.iter().enumerate().map(of_counter).collect();
    let name = names.quantity(Quantity::Height);
    all.extend(has_stack.then_some(Series { name, counter: None, plotted: true, listed: true }));
    out.push_str("<div class=\"scene\">\n");
    exhibit(out, names, &marks, &picture);
    out.push_str("</div>\n");
    Ok(Scene { series: all, rules: tracer.rules, traces })
}

/// Writes the player with its scenes, or the model alone if there is no run to play.
pub(super) fn write(out: &mut String, names: &Names, outcomes: &[&Outcome]) {
    let (mut strings, mut scenes) = (Strings::default(), Vec::new());
    let (mut options, mut exhibits) = (String::new(), String::new());
    for candidate in select(names, outcomes) {
        match scene(&mut exhibits, names, &candidate, &mut strings) {
            Ok(scene) => {
                put!(options, "<option>{}</option>", Markup(&candidate.title));
                scenes.push(scene);
            }
            Err(error) => {
                let note = format!("“{}” is not shown, since {error}.", candidate.title);
                put!(*out, "<p class=\"note\">{}</p>\n", Markup(&note));
            }
        }
    }
    if scenes.is_empty() {
        let marks = Marks::default();
        out.push_str("<section id=\"model\">\n<h2>The model</h2>\n");
        exhibit(out, names, &marks, &draw_marked(names, &marks, DEFAULT_NODES));
        return out.push_str("</section>\n");
    }
    let stack = if names.program.is_some() { "callers" } else { "stack" };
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
