//! What is an arc, and of which type. An arc of a type that is not known here is an error, since
//! reading it as an ordinary arc could change any verdict.

use pvas_source::{Parsed, quote};

use super::labels::{WEIGHT, value};
use super::snakes;
use super::xml::Element;
use crate::net::Arc;

/// The type that a file gives an arc.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Ordinary,
    /// An input and an output in one.
    Both,
    /// An arc that means the same in whichever direction it is drawn.
    Undirected(Arc),
    /// Tina's stopwatch arcs, which only stop clocks.
    Clock,
}

fn type_named(name: &str) -> Option<Type> {
    let mut name = name.to_ascii_lowercase();
    name.retain(|letter| letter.is_ascii_alphanumeric());
    Some(match name.strip_suffix("arc").unwrap_or(&name) {
        "" | "normal" | "regular" | "ordinary" | "standard" | "default" | "flow" | "timed"
        | "transport" | "input" | "output" | "in" | "out" | "pt" | "tp" => Type::Ordinary,
        "biflow" | "both" | "double" | "bidirectional" => Type::Both,
        "inhibitor" | "inhibitory" | "inhibition" | "inhibit" | "tapninhibitor" => {
            Type::Undirected(Arc::Inhibitor)
        }
        "reset" | "clear" | "flush" => Type::Undirected(Arc::Reset),
        "read" | "test" => Type::Undirected(Arc::Read),
        "stopwatch" | "stopwatchinhibitor" => Type::Clock,
        _ => return None,
    })
}

/// Whether a child of a page is an arc. Its name may be its type, as in `<inhibitor>`.
pub(super) fn is_arc(element: Element<'_>) -> bool {
    let name = element.name();
    let has_ends = || element.attribute("source").and(element.attribute("target")).is_some();
    let is_typed = || name.to_ascii_lowercase().ends_with("arc") || type_named(name).is_some();
    name == "arc" || name.ends_with("Arc") || has_ends() && is_typed()
}

pub(super) fn is_type_label(name: &str) -> bool {
    ["type", "arctype", "kind", "arckind"].iter().any(|it| name.eq_ignore_ascii_case(it))
}

/// Whether an element of this name, as `<inhibitor>` in an arc, gives the arc a type.
pub(super) fn is_flag(name: &str) -> bool {
    matches!(type_named(name), Some(Type::Undirected(_)))
}

/// What an element in an arc, other than its standard labels, says of its type.
pub(super) enum Claim {
    /// A flag of the arc itself.
    Own(Type),
    /// A tool's own element that leaves no doubt.
    OfTool(Type),
    /// It only sounds like a type. To some tool, `<test>` or `<clear>` may mean anything.
    Unclear,
}

pub(super) fn claims<'a>(arc: Element<'a>) -> impl Iterator<Item = (Element<'a>, Claim)> {
    let is_standard = |name| {
        WEIGHT.contains(&name) || is_type_label(name) || matches!(name, "name" | "hlinscription")
    };
    arc.children().filter(move |it| !is_standard(it.name())).flat_map(|label| {
        let named_tool = label.attribute("tool").is_some();
        label.subtree().filter_map(move |inner| {
            let (word, is_label) = match inner.name() {
                "toolspecific" => (inner.attribute("type")?, true),
                name if is_type_label(name) => (value(inner), true),
                name if is_flag(name) => (name, false),
                _ => return None,
            };
            let (word, switch) = (word.to_ascii_lowercase(), value(inner).to_ascii_lowercase());
            let is_clear = !named_tool
                || word.contains("inhibit")
                || is_label && (word.starts_with("reset") || word.starts_with("read"));
            let claim = match type_named(&word) {
                Some(Type::Ordinary) => return None,
                _ if !is_label && matches!(&*switch, "false" | "0" | "no") => return None,
                _ if !is_label && !matches!(&*switch, "" | "true" | "1" | "yes") => Claim::Unclear,
                Some(kind) if !is_label && inner.span() == label.span() => Claim::Own(kind),
                Some(kind @ Type::Undirected(_)) if is_clear => Claim::OfTool(kind),
                _ => Claim::Unclear,
            };
            Some((inner, claim))
        })
    })
}

pub(super) fn type_of(arc: Element<'_>) -> Parsed<Type> {
    let own = (arc.name() != "arc").then_some(arc.name());
    let attributes = arc.attributes().filter(|it| is_type_label(it.0)).map(|it| it.1);
    let labels = arc.children().filter(|child| is_type_label(child.name())).map(value);
    let mut found = Type::Ordinary;
    let mut merge = |other: Type| match (found, other) {
        (_, Type::Ordinary) => Ok(()),
        _ if found == Type::Ordinary || found == other => {
            found = other;
            Ok(())
        }
        _ => Err(arc.error("this arc has two different types")),
    };
    for name in own.into_iter().chain(attributes).chain(labels) {
        merge(type_named(name).ok_or_else(|| {
            arc.error(format!("arcs of the type {} are not supported", quote(name)))
                .help("the types that are read are normal, read, inhibitor and reset")
        })?)?;
    }
    for (flag, meaning) in [("inhibitor", Arc::Inhibitor), ("reset", Arc::Reset)] {
        if arc.attribute(flag).is_some_and(|it| !matches!(it, "false" | "0" | "no")) {
            merge(Type::Undirected(meaning))?;
        }
    }
    for (_, claim) in claims(arc) {
        if let Claim::Own(kind) | Claim::OfTool(kind) = claim {
            merge(kind)?;
        }
    }
    if let Some((_, Some(meaning))) = arc.child("inscription").and_then(snakes::object) {
        merge(Type::Undirected(meaning))?;
    }
    Ok(found)
}
