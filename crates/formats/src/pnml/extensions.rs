//! What a net has beyond places and transitions. Colours change what a marking is, so they are
//! refused. Time, priorities and data can only keep a transition from firing, so they are ignored
//! with a note: every run of the original is still a run of the net that is read.

use pvas_source::{Parsed, quote};

use super::labels::{coloured, is_interval, value};
use super::xml::Element;
use crate::model::Note;

#[derive(Default)]
struct Survey<'a> {
    time: bool,
    priorities: bool,
    data: bool,
    messages: bool,
    first_priority: Option<&'a str>,
}

/// Whether a TAPAAL arc admits only tokens of some ages.
pub(super) fn is_timed(arc: Element<'_>) -> bool {
    let inscription = arc.attribute("inscription").or_else(|| arc.child("inscription").map(value));
    let interval = inscription.filter(|text| is_interval(text));
    interval.is_some_and(|text| !text.replace(' ', "").starts_with("[0,inf)"))
}

pub(super) fn survey(root: Element<'_>, nets: &[Element<'_>]) -> Parsed<Vec<Note>> {
    // TAPAAL saves even a plain net with colour labels, beside the plain ones.
    let feature = root.child("feature");
    let plain = feature.and_then(|feature| feature.attribute("isColored"));
    if let Some(feature) = feature.filter(|_| plain == Some("true")) {
        return Err(coloured(feature, "TAPAAL marks it as one"));
    }
    let mut survey = Survey::default();
    root.children().filter(|it| it.name().starts_with("shared-")).for_each(|it| survey.visit(it));
    for &net in nets {
        let kind = net.attribute("type").unwrap_or_default();
        let last = kind.rsplit('/').next().unwrap_or_default();
        let high_level = ["symmetric", "highlevel", "hlpn", "hlnet", "colo", "refnet"];
        if plain.is_none() && high_level.iter().any(|it| last.to_ascii_lowercase().contains(it)) {
            return Err(coloured(net, &format!("its type is {}", quote(last))));
        }
        for element in net.descendants() {
            let name = element.name();
            if plain.is_none() && matches!(name, "hlinitialMarking" | "hlinscription") {
                return Err(coloured(element, &format!("it has an {}", quote(name))));
            }
            survey.visit(element);
        }
    }
    let found = [
        (survey.time, "time constraints"),
        (survey.priorities, "priorities"),
        (survey.data, "data and guards"),
        (survey.messages, "the messages that transitions wait for"),
    ];
    Ok(found.into_iter().filter(|it| it.0).map(|it| Note::relaxed(it.1)).collect())
}

impl<'a> Survey<'a> {
    fn visit(&mut self, element: Element<'a>) {
        let is_set = |text: &str| !matches!(text, "" | "0" | "0.0" | "false");
        match element.name() {
            "text" | "name" | "inscription" => {}
            "place" | "shared-place" => {
                let invariant = element.attribute("invariant");
                self.time |= invariant.is_some_and(|bound| !bound.ends_with("inf"));
            }
            "transition" | "shared-transition" => {
                self.time |= element.attribute("urgent").is_some_and(is_set);
                self.data |=
                    element.attribute("guard").is_some_and(|it| !matches!(it, "" | "true"));
                if let Some(priority) = element.attribute("priority") {
                    self.priority(priority);
                }
            }
            "arc" | "inputArc" | "inhibitorArc" | "transportArc" => self.time |= is_timed(element),
            "timed" | "time" | "processingTime" => {
                self.time |= is_set(value(element)) || element.child("mean").is_some();
            }
            "invariant" => {
                self.time |= value(element).starts_with('<') && !value(element).ends_with("inf")
            }
            "delay" | "interval" | "timeInterval" | "firingTime" => self.time = true,
            "toolspecific" => self.time |= element.attribute("tool") == Some("StochasticPetriNet"),
            "priority" if value(element).is_empty() => self.priorities = true,
            "priority" => self.priority(value(element)),
            "property" if element.attribute("key") == Some("priority") => {
                self.priority(element.text())
            }
            "readVariable" | "writeVariable" => self.data = true,
            "receive" | "synchronize" => self.messages = true,
            "condition" | "guard" => {
                let is_true = |it| matches!(value(it), "" | "true" | "True");
                self.data |= !element.subtree().all(|it| is_true(it) && it.name() != "subterm");
            }
            "tagged" | "tokenCaseSensitive" => self.data |= is_set(value(element)),
            "type" => {
                self.data |= value(element) == "store";
                self.time |= value(element).starts_with("stopwatch");
            }
            _ => {}
        }
    }

    /// Priorities matter only if they differ.
    fn priority(&mut self, priority: &'a str) {
        self.priorities |= *self.first_priority.get_or_insert(priority) != priority;
    }
}
