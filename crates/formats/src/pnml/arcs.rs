//! Turns arcs into the rules of their transitions. Repeated arcs add up. An arc of a type that is
//! not known here is an error, since reading it as an ordinary arc could change any verdict.

use pvas_model::{CounterId, Int, Rule, Updates};
use pvas_source::{Parsed, quote};

use super::extensions::is_timed;
use super::labels::{Labels, value};
use super::nodes::{Component, Node, Nodes, Transition};
use super::xml::Element;
use crate::boolean::Budget;
use crate::net::Arc;

/// The type that a file gives an arc.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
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

fn is_type_label(name: &str) -> bool {
    ["type", "arctype", "kind", "arckind"].iter().any(|it| name.eq_ignore_ascii_case(it))
}

fn type_of(arc: Element<'_>) -> Parsed<Type> {
    let own = (arc.name() != "arc").then_some(arc.name());
    let attributes =
        ["type", "arctype", "arcType", "kind"].into_iter().filter_map(|it| arc.attribute(it));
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
    // Flags, and what tools keep in their own elements, count only where they are understood.
    let switched_on = |flag: &str| !matches!(flag, "false" | "0" | "no");
    for (flag, meaning) in [("inhibitor", Arc::Inhibitor), ("reset", Arc::Reset)] {
        if arc.attribute(flag).is_some_and(switched_on) {
            merge(Type::Undirected(meaning))?;
        }
    }
    for inner in arc.descendants() {
        let name = match inner.name() {
            "inscription" | "text" | "value" | "name" => None,
            "toolspecific" => inner.attribute("type"),
            name if is_type_label(name) => Some(value(inner)),
            name => switched_on(value(inner)).then_some(name),
        };
        if let Some(special @ Type::Undirected(_)) = name.and_then(type_named) {
            merge(special)?;
        }
    }
    Ok(found)
}

/// One arc, as its transition sees it.
#[derive(Clone)]
struct Link {
    transition: usize,
    meaning: Arc,
    place: CounterId,
    weight: Int,
}

fn read_arc<'a>(
    arc: Element<'a>,
    component: &Component<'a>,
    labels: &mut Labels<'a>,
    links: &mut Vec<Link>,
) -> Parsed<()> {
    let (source, target) = (component.end(arc, "source")?, component.end(arc, "target")?);
    // TAPAAL's engines write a transport arc from place to place, through a transition.
    let hops = match arc.attribute("transition") {
        Some(_) => {
            let through = component.end(arc, "transition")?;
            [Some((source, through)), Some((through, target))]
        }
        None => [Some((source, target)), None],
    };
    for hop in hops.into_iter().flatten() {
        let (place, transition, direction) = match hop {
            (Node::Absent, _) | (_, Node::Absent) => continue,
            (Node::Place(place), Node::Transition(transition)) => (place, transition, Arc::Input),
            (Node::Transition(transition), Node::Place(place)) => (place, transition, Arc::Output),
            (Node::Place(_), _) => return Err(arc.error("this arc joins two places")),
            _ => return Err(arc.error("this arc joins two transitions")),
        };
        let kind = type_of(arc)?;
        let spellings = ["inscription", "weight", "multiplicity"];
        let weight = labels.number(arc, &spellings, "the arc's weight")?.unwrap_or(Int::ONE);
        let mut link =
            |meaning| links.push(Link { transition, meaning, place, weight: weight.clone() });
        match kind {
            Type::Ordinary => link(direction),
            Type::Both => [Arc::Input, Arc::Output].into_iter().for_each(link),
            Type::Undirected(Arc::Inhibitor) if weight.is_zero() => {
                return Err(arc
                    .error("an inhibitor arc of weight 0 means different things in different tools")
                    .help("give it the weight 1 to test for an empty place"));
            }
            // Only tokens of some ages inhibit. Without time, dropping the arc keeps every run.
            Type::Undirected(Arc::Inhibitor) if is_timed(arc) => {}
            Type::Undirected(meaning) => link(meaning),
            Type::Clock => {}
        }
    }
    Ok(())
}

/// The rules, and the id of the transition that each comes from.
pub(super) fn connect<'a>(
    nodes: &Nodes<'a>,
    labels: &mut Labels<'a>,
) -> Parsed<(Vec<Rule>, Vec<String>)> {
    let mut links = Vec::new();
    for component in &nodes.components {
        for &arc in &component.arcs {
            read_arc(arc, component, labels, &mut links)?;
        }
    }
    links.sort_by_key(|link| link.transition);
    let mut rest = &links[..];
    let mut rules = Rules { list: Vec::new(), updates: Updates::default(), budget: Budget::new() };
    let mut ids = Vec::new();
    let lines = lines(&nodes.transitions);
    for (index, transition) in nodes.transitions.iter().enumerate() {
        let own;
        (own, rest) = rest.split_at(rest.iter().take_while(|it| it.transition == index).count());
        let kind = transition.element.child("type").map(value).unwrap_or_default();
        if kind.eq_ignore_ascii_case("xor") {
            rules.push_choice(transition, lines[index], own)?;
        } else {
            rules.push(transition, lines[index], own.iter());
        }
        ids.resize(rules.list.len(), transition.id.clone());
    }
    Ok((rules.list, ids))
}

/// The line of each transition, found in one pass over the text.
fn lines(transitions: &[Transition<'_>]) -> Vec<u32> {
    let mut order: Vec<usize> = (0..transitions.len()).collect();
    order.sort_by_key(|&index| transitions[index].element.span().start);
    let mut lines = vec![0; transitions.len()];
    let (mut line, mut counted) = (1, 0);
    for index in order {
        let element = transitions[index].element;
        line += crate::lexer::newlines(&element.source()[counted..element.span().start]);
        counted = element.span().start;
        lines[index] = line;
    }
    lines
}

struct Rules {
    list: Vec<Rule>,
    updates: Updates,
    budget: Budget,
}

impl Rules {
    fn push<'l>(
        &mut self,
        transition: &Transition<'_>,
        line: u32,
        links: impl Iterator<Item = &'l Link>,
    ) {
        for link in links {
            link.meaning.add(link.place, link.weight.clone(), &mut self.updates);
        }
        let label = Some(transition.label.as_str().into());
        self.list.push(Rule { line, label, updates: self.updates.finish(), ..Rule::default() });
    }

    /// Yasper's XOR uses one of its inputs and one of its outputs, so it is a rule for each pair.
    fn push_choice(
        &mut self,
        transition: &Transition<'_>,
        line: u32,
        links: &[Link],
    ) -> Parsed<()> {
        let choices = |meaning: Arc| {
            let found: Vec<_> = links.iter().filter(|it| it.meaning == meaning).map(Some).collect();
            if found.is_empty() { vec![None] } else { found }
        };
        let always: Vec<&Link> =
            links.iter().filter(|it| !matches!(it.meaning, Arc::Input | Arc::Output)).collect();
        let outputs = choices(Arc::Output);
        for input in choices(Arc::Input) {
            for &output in &outputs {
                let size = 2 + always.len() + (transition.label.len() + transition.id.len()) / 64;
                self.budget.spend(size).map_err(|error| error.at(transition.element.span()))?;
                self.push(transition, line, always.iter().copied().chain(input).chain(output));
            }
        }
        Ok(())
    }
}
