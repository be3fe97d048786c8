//! The runs that a report plays. Each has its own plot, marked source and marked picture.

use pvas_model::{CounterId, Machine};
use serde::Serialize;

use super::selection::{Candidate, select};
use super::trace::{RuleTexts, Strings, Trace, Tracer};
use super::{Findings, NAME_WIDTH, source};
use crate::picture::{Marks, Picture, draw_marked};
use crate::terms::Terms;
use crate::text::{Markup, clip, put};
use crate::{DEFAULT_NODES, Witness, WitnessError};

const PLAYER: &str = include_str!("player.html");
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
    // A net is better known by its picture than by its file.
    if terms.is_net() {
        out.push_str("<div class=\"exhibit net\">\n");
        figure(out, picture);
        source::write(out, terms, marks);
    } else {
        out.push_str("<div class=\"exhibit\">\n");
        source::write(out, terms, marks);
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
    terms: &Terms,
    candidate: &Candidate,
    strings: &mut Strings,
) -> Result<Scene, WitnessError> {
    let (run, targets) = (candidate.run, candidate.targets);
    let unroll = |rounds: usize| Witness::new(terms.system, run, &rounds.into(), targets);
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
            let Some(witness) = wanted.then(|| unroll(rounds).ok()).flatten() else { break };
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
    Ok(Scene { series: all, rules: tracer.rules, traces })
}

/// Writes the player with its scenes, or the model alone if there is no run to play.
pub(super) fn write(out: &mut String, terms: &Terms, machine: &Machine, findings: &Findings) {
    let (mut strings, mut scenes) = (Strings::default(), Vec::new());
    let (mut options, mut exhibits) = (String::new(), String::new());
    for candidate in select(terms, machine, findings) {
        match scene(&mut exhibits, terms, &candidate, &mut strings) {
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
