//! Turns arcs into the rules of their transitions. Repeated arcs add up.

use pvas_model::{CounterId, Int, Rule, Updates};
use pvas_source::Parsed;

use super::arc_type::{Type, type_of};
use super::extensions::is_timed;
use super::labels::{Labels, WEIGHT, value};
use super::nodes::{Component, Node, Nodes, Transition};
use super::xml::Element;
use crate::boolean::Budget;
use crate::net::Arc;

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
        let weight = labels.number(arc, WEIGHT, "the arc's weight")?.unwrap_or(Int::ONE);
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
