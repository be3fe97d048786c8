//! The writer for PNML: a place/transition net of the 2009 grammar. That has no inhibitor or reset
//! arcs, so such an arc gives its type in three ways: in an attribute for TAPAAL, in `<type>` for
//! GreatSPN, PIPE and Tina, and in `<arctype>` for ProM and pm4py.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use pvas_model::{CounterId, Int, RuleId, System, Update};
use pvas_source::harmless;
use quick_xml::escape::partial_escape;

use crate::drawing::{Drawing, Figure, Position, Role};
use crate::names::Map;
use crate::spelling::{Alphabet, counter_names, rule_names};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// The space between two pages of a drawing.
const PAGE_GAP: f64 = 100.0;

/// Those of XML's names that every edition of its standard allows.
const IDS: Alphabet = Alphabet {
    later: |letter| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-' | '.'),
    ..Alphabet::IDENTIFIERS
};

/// An arc, as its transition sees it.
struct Arc {
    role: Role,
    weight: Int,
}

fn arcs(update: &Update) -> impl Iterator<Item = Arc> {
    let Update { need, limit, reset, effect, .. } = update;
    let input = |role, weight| Arc { role, weight };
    let given = if *reset { effect.clone() } else { need + effect };
    let all = [
        Some(input(Role::Input, need.clone())),
        limit.as_ref().map(|limit| input(Role::Inhibitor, limit + Int::ONE)),
        reset.then(|| input(Role::Reset, Int::ONE)),
        Some(Arc { role: Role::Output, weight: given }),
    ];
    all.into_iter().flatten().filter(|arc| arc.weight.is_positive())
}

/// A drawing on one page: its pages lie below each other, and each node is where it first appears.
#[derive(Default)]
struct Flattened {
    nodes: Map<Figure, Vec<Position>>,
    /// From the place to the transition.
    bends: Map<(Figure, Figure, Role), Vec<Position>>,
}

impl Flattened {
    fn new(drawing: &Drawing) -> Flattened {
        let mut extents: Vec<Option<[f64; 2]>> = vec![None; drawing.pages.len()];
        for (page, [_, y]) in drawing.spots.iter().filter_map(|it| Some((it.page, it.at?))) {
            let [top, bottom] = extents[page].unwrap_or([y; 2]);
            extents[page] = Some([top.min(y), bottom.max(y)]);
        }
        let (mut shifts, mut end) = (vec![0.0; extents.len()], None);
        for (shift, extent) in shifts.iter_mut().zip(extents) {
            let Some([top, bottom]) = extent else { continue };
            *shift = end.map_or(0.0, |end: f64| end + PAGE_GAP - top);
            end = Some(bottom + *shift);
        }
        let (mut flat, mut is_first) = (Flattened::default(), Vec::new());
        for spot in &drawing.spots {
            is_first.push(!flat.nodes.contains_key(&spot.figure));
            let at = spot.at.map(|[x, y]| [x, y + shifts[spot.page]]);
            flat.nodes.entry(spot.figure).or_insert(Vec::from_iter(at));
        }
        for arc in drawing.arcs.iter().filter(|arc| is_first[arc.place] && is_first[arc.transition])
        {
            let [place, transition] = [arc.place, arc.transition].map(|it| &drawing.spots[it]);
            let bends = arc.bends.iter().map(|[x, y]| [*x, y + shifts[place.page]]).collect();
            flat.bends.insert((place.figure, transition.figure, arc.role), bends);
        }
        flat
    }
}

fn graphics(out: &mut String, points: Option<&Vec<Position>>, backwards: bool) -> Result {
    let Some(mut points) = points.filter(|it| !it.is_empty()).cloned() else { return Ok(()) };
    if backwards {
        points.reverse();
    }
    out.push_str("<graphics>");
    points.iter().try_for_each(|[x, y]| write!(out, "<position x=\"{x}\" y=\"{y}\"/>"))?;
    write!(out, "</graphics>")
}

pub(crate) fn write(out: &mut String, net: &System, drawing: Option<&Drawing>) -> Result {
    let flat = drawing.map(Flattened::new).unwrap_or_default();
    let count = net.rules.iter().flat_map(|rule| &rule.updates).flat_map(arcs).count();
    let others = ["net", "page"]
        .map(Cow::from)
        .into_iter()
        .chain((0..count).map(|it| format!("a{it}").into()));
    let ids = IDS.spell(counter_names(net).chain(rule_names(net)).chain(others));
    let (places, rest) = ids.split_at(net.counters.len());
    let (transitions, rest) = rest.split_at(net.rules.len());

    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<pnml xmlns=\"{GRAMMAR}/pnml\">")?;
    writeln!(
        out,
        "  <net id=\"{}\" type=\"{GRAMMAR}/ptnet\">\n    <page id=\"{}\">",
        rest[0], rest[1]
    )?;
    for (index, (place, id)) in net.counters.iter().zip(places).enumerate() {
        write!(out, "      <place id=\"{id}\">")?;
        label(out, "name", place.shown())?;
        if place.initial.is_positive() {
            label(out, "initialMarking", &place.initial.to_string())?;
        }
        graphics(out, flat.nodes.get(&Figure::Place(CounterId::new(index))), false)?;
        writeln!(out, "</place>")?;
    }
    for (index, (name, id)) in rule_names(net).zip(transitions).enumerate() {
        write!(out, "      <transition id=\"{id}\">")?;
        label(out, "name", &name)?;
        graphics(out, flat.nodes.get(&Figure::Transition(RuleId::new(index))), false)?;
        writeln!(out, "</transition>")?;
    }
    let mut arc_ids = rest[2..].iter();
    for (index, (rule, transition)) in net.rules.iter().zip(transitions).enumerate() {
        for update in &rule.updates {
            let place = &places[update.counter.index()];
            for (arc, id) in arcs(update).zip(&mut arc_ids) {
                let is_output = arc.role == Role::Output;
                let (source, target) =
                    if is_output { (transition, place) } else { (place, transition) };
                write!(out, "      <arc id=\"{id}\" source=\"{source}\" target=\"{target}\"")?;
                match arc.role {
                    Role::Inhibitor | Role::Reset => {
                        let kind = if arc.role == Role::Reset { "reset" } else { "inhibitor" };
                        write!(out, " type=\"{kind}\"><type value=\"{kind}\"/>")?;
                        label(out, "arctype", kind)?;
                    }
                    Role::Input | Role::Output => out.push('>'),
                }
                if arc.weight != Int::ONE {
                    label(out, "inscription", &arc.weight.to_string())?;
                }
                let ends = (Figure::Place(update.counter), Figure::Transition(RuleId::new(index)));
                graphics(out, flat.bends.get(&(ends.0, ends.1, arc.role)), is_output)?;
                writeln!(out, "</arc>")?;
            }
        }
    }
    writeln!(out, "    </page>\n  </net>\n</pnml>")
}

fn label(out: &mut String, name: &str, text: &str) -> Result {
    let text = harmless(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    write!(out, "<{name}><text>{}</text></{name}>", partial_escape(text))
}
