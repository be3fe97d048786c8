//! The writer for PNML: a place/transition net of the 2009 grammar. That has no inhibitor or reset
//! arcs, so such an arc gives its type in three ways: in an attribute for TAPAAL, in `<type>` for
//! GreatSPN, PIPE and Tina, and in `<arctype>` for ProM and pm4py.

use std::borrow::Cow;
use std::fmt::{Result, Write};

use pvas_model::{Int, System, Update};
use pvas_source::harmless;
use quick_xml::escape::partial_escape;

use crate::spelling::{Alphabet, counter_names, rule_names};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

/// Those of XML's names that every edition of its standard allows.
const IDS: Alphabet = Alphabet {
    later: |letter| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-' | '.'),
    ..Alphabet::IDENTIFIERS
};

/// An arc, as its transition sees it.
struct Arc {
    is_output: bool,
    kind: Option<&'static str>,
    weight: Int,
}

fn arcs(update: &Update) -> impl Iterator<Item = Arc> {
    let Update { need, limit, reset, effect, .. } = update;
    let input = |kind, weight| Arc { is_output: false, kind, weight };
    let given = if *reset { effect.clone() } else { need + effect };
    let all = [
        Some(input(None, need.clone())),
        limit.as_ref().map(|limit| input(Some("inhibitor"), limit + Int::ONE)),
        reset.then(|| input(Some("reset"), Int::ONE)),
        Some(Arc { is_output: true, kind: None, weight: given }),
    ];
    all.into_iter().flatten().filter(|arc| arc.weight.is_positive())
}

pub(crate) fn write(out: &mut String, net: &System) -> Result {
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
    for (place, id) in net.counters.iter().zip(places) {
        write!(out, "      <place id=\"{id}\">")?;
        label(out, "name", place.shown())?;
        if place.initial.is_positive() {
            label(out, "initialMarking", &place.initial.to_string())?;
        }
        writeln!(out, "</place>")?;
    }
    for (name, id) in rule_names(net).zip(transitions) {
        write!(out, "      <transition id=\"{id}\">")?;
        label(out, "name", &name)?;
        writeln!(out, "</transition>")?;
    }
    let mut arc_ids = rest[2..].iter();
    for (rule, transition) in net.rules.iter().zip(transitions) {
        for update in &rule.updates {
            let place = &places[update.counter.index()];
            for (arc, id) in arcs(update).zip(&mut arc_ids) {
                let (source, target) =
                    if arc.is_output { (transition, place) } else { (place, transition) };
                write!(out, "      <arc id=\"{id}\" source=\"{source}\" target=\"{target}\"")?;
                match arc.kind {
                    Some(kind) => {
                        write!(out, " type=\"{kind}\"><type value=\"{kind}\"/>")?;
                        label(out, "arctype", kind)?;
                    }
                    None => out.push('>'),
                }
                if arc.weight != Int::ONE {
                    label(out, "inscription", &arc.weight.to_string())?;
                }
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
