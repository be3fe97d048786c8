//! The runs that a report plays. Each has its own plot, marked source and marked picture.

use pvas_certificate::{Certificate, Knowledge, Proof, Quantity, Subject};
use pvas_formats::Format;
use pvas_model::{CounterId, Machine};
use pvas_runs::{Source, Witness, WitnessError};
use pvas_words::text::{clip, series};
use pvas_words::{Names, Outcome, Purpose, Showing};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::trace::{RuleTexts, Strings, Trace, Tracer};
use super::{figure, listing, pumps, source};
use crate::markup::{Markup, put};
use crate::model::{Marks, draw_marked, marked_rounds};
use crate::picture::Picture;

const PLAYER: &str = include_str!("player.html");
const MOST_SCENES: usize = 4;
/// The most runs of one certificate that are looked at.
const MOST_CANDIDATES: usize = 40;
/// The most pumps that are looked at one by one.
const MOST_PUMPS: usize = 12;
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

/// The runs that show something to be unbounded, each cut off after one of its pumps. They come in
/// the order in which the verdicts name those.
fn prefixes<'a>(outcomes: &[&'a Outcome]) -> Vec<(&'a Certificate, Proof)> {
    let unbounded = outcomes.iter().filter(|outcome| outcome.certificate.targets.is_empty());
    let cut = |outcome: &&'a Outcome| {
        let certificate = &outcome.certificate;
        let runs = certificate.proofs.iter().filter_map(|proof| match &**proof {
            Proof::Run(run) => Some(run),
            _ => None,
        });
        runs.flat_map(pumps::prefixes).take(MOST_PUMPS).map(move |it| (certificate, Proof::Run(it)))
    };
    unbounded.flat_map(cut).collect()
}

/// Narrows a pump to what no earlier one has raised, or drops it if that is nothing. Says too
/// whether it is the first for the stack.
fn novelty<'a>(
    names: &Names,
    machine: &Machine,
    (certificate, proof): (&'a Certificate, &'a Proof),
    seen: &mut FxHashSet<Quantity>,
) -> Option<(Showing<'a>, bool)> {
    let mut showing = names.showing(machine, certificate, proof)?;
    if showing.purpose != Purpose::Pump {
        return Some((showing, false));
    }
    let subject = Subject::new(names.system, machine, &[], certificate.final_values).ok()?;
    let lower = proof.check(&subject, &Knowledge::new(&subject)).map_or(Vec::new(), |it| it.lower);
    let deepens = lower.iter().any(|(of, value)| *of == Quantity::Height && value.is_omega())
        && seen.insert(Quantity::Height);
    let (new, old): (Vec<_>, Vec<_>) =
        showing.subjects.iter().partition(|&&id| seen.insert(Quantity::Counter(id)));
    if new.is_empty() && !deepens {
        return None;
    }
    let height = deepens.then(|| format!("the {}", names.quantity(Quantity::Height)));
    let raised = new.iter().map(|&id| clip(&names.counter(id), NAME_WIDTH)).chain(height);
    showing.title = format!("A pump for {}", series(raised, 3));
    showing.subjects = [new, old].concat();
    Some((showing, deepens))
}

/// The runs to play, no two with the same title.
fn select<'a>(
    names: &Names,
    outcomes: &[&'a Outcome],
    prefixes: &'a [(&'a Certificate, Proof)],
) -> Vec<Showing<'a>> {
    let mut found: Vec<Showing> = Vec::new();
    let Ok(machine) = Machine::new(names.system) else { return found };
    let whole = outcomes.iter().flat_map(|Outcome { certificate, .. }| {
        let runs = certificate.proofs.iter().rev().filter(|proof| Source::of(proof).is_some());
        runs.take(MOST_CANDIDATES).map(move |proof| (certificate, &**proof))
    });
    let mut seen = FxHashSet::default();
    for candidate in prefixes.iter().map(|(certificate, proof)| (*certificate, proof)).chain(whole)
    {
        let Some((next, deepens)) = novelty(names, &machine, candidate, &mut seen) else {
            continue;
        };
        if found.iter().all(|it| it.title != next.title) {
            // The verdicts name one pump for the counters and one for the stack. Those come first.
            let raises = |it: &Showing| it.purpose == Purpose::Pump && !it.subjects.is_empty();
            let at = match deepens {
                _ if raises(&next) && !found.iter().any(raises) => 0,
                true => found.len().min(1),
                false => found.len(),
            };
            found.insert(at, next);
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
        match names.model.format {
            Format::Pnml => listing::write(out, names, marks),
            _ => source::write(out, names, marks),
        }
    } else {
        out.push_str("<div class=\"exhibit\">\n");
        source::write(out, names, marks);
        figure(out, picture);
    }
    out.push_str("</div>\n");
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
    let picture = draw_marked(names, &marks, None);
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
    let prefixes = prefixes(outcomes);
    for candidate in select(names, outcomes, &prefixes) {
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
        exhibit(out, names, &marks, &draw_marked(names, &marks, None));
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
