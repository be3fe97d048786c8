//! The places and transitions of a net, gathered from all its pages, with every reference node
//! resolved to the node that it stands for.
//!
//! Two tools give one node several elements. TAPAAL's components share places and transitions by
//! name. WoPeD refines a transition by a net inside a page of the same id, and repeats in that net
//! the places around the transition.

use std::collections::hash_map::Entry;

use pvas_model::{Counter, CounterId, Int};
use pvas_source::{Diagnostic, Parsed, quote};

use super::arc_type::is_arc;
use super::labels::{CAPACITY, Labels, MARKING, name, value};
use super::xml::Element;
use crate::model::Note;
use crate::names::{Map, Set};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Node {
    Place(CounterId),
    Transition(usize),
    /// A Yasper data store, or a transition that a subnet replaces: its arcs do not count.
    Absent,
}

pub(super) struct Transition<'a> {
    pub element: Element<'a>,
    pub id: String,
    pub label: String,
}

/// One net's ids and arcs.
#[derive(Default)]
pub(super) struct Component<'a> {
    ids: Map<&'a str, Node>,
    pub arcs: Vec<Element<'a>>,
}

impl Component<'_> {
    /// The place with this id.
    pub fn place(&self, id: &str) -> Option<CounterId> {
        if let Some(Node::Place(place)) = self.ids.get(id) { Some(*place) } else { None }
    }

    /// The node that an attribute of `element` names.
    pub fn end(&self, element: Element<'_>, attribute: &str) -> Parsed<Node> {
        let id = element.required(attribute)?;
        self.ids.get(id).copied().ok_or_else(|| {
            let mut known: Vec<&str> = self.ids.keys().copied().collect();
            known.sort_unstable();
            let what = if attribute == "ref" { "reference" } else { "arc" };
            let message =
                format!("dangling {what}: no place or transition has the id {}", quote(id));
            element.error(message).suggest(id, known)
        })
    }
}

#[derive(Default)]
pub(super) struct Nodes<'a> {
    pub places: Vec<Counter>,
    pub capacities: Vec<Option<Int>>,
    pub transitions: Vec<Transition<'a>>,
    pub components: Vec<Component<'a>>,
    pub notes: Vec<Note>,
    /// TAPAAL's declarations of shared nodes by kind and name, and the node once it is made.
    shared: Map<(&'a str, &'a str), (Element<'a>, Option<Node>)>,
}

/// The elements of one net, by kind.
#[derive(Default)]
struct Parts<'a> {
    /// Places and transitions, each with whether it lies in a subnet.
    nodes: Vec<(Element<'a>, bool)>,
    references: Vec<Element<'a>>,
    arcs: Vec<Element<'a>>,
    /// The ids of the transitions that a subnet replaces.
    refined: Set<&'a str>,
}

impl<'a> Parts<'a> {
    /// Recurses once for each level of pages, which the limit on XML nesting bounds.
    fn collect(&mut self, page: Element<'a>, in_subnet: bool) -> Parsed<()> {
        let id = page.attribute("id");
        for child in page.children() {
            match child.name() {
                "place" | "transition" => self.nodes.push((child, in_subnet)),
                "referencePlace" | "referenceTransition" => self.references.push(child),
                "page" => self.collect(child, in_subnet)?,
                "net" => {
                    self.refined.extend(id.filter(|_| child.child("arc").is_some()));
                    self.collect(child, true)?;
                }
                "instance" => return Err(modular(child)),
                "places" | "transitions" | "arcs" => self.collect(child, in_subnet)?,
                _ if is_arc(child) => self.arcs.push(child),
                _ => {}
            }
        }
        Ok(())
    }
}

fn modular(instance: Element<'_>) -> Diagnostic {
    instance.error("instances of modules are not supported").help("export the net flattened")
}

fn repeated(element: Element<'_>, id: &str) -> Diagnostic {
    element.error(format!("two nodes have the id {}", quote(id)))
}

impl<'a> Nodes<'a> {
    pub fn gather(
        root: Element<'a>,
        nets: &[Element<'a>],
        labels: &mut Labels<'a>,
    ) -> Parsed<Self> {
        let mut nodes = Nodes::default();
        for child in root.children() {
            if let Some(key) = child.name().strip_prefix("shared-").zip(child.attribute("name")) {
                nodes.shared.insert(key, (child, None));
            }
        }
        for &net in nets {
            let prefix = if nets.len() > 1 { Some(net.required("id")?) } else { None };
            let component = nodes.component(net, prefix, labels)?;
            nodes.components.push(component);
        }
        if nets.len() > 1 {
            crate::net::make_names_distinct(&mut nodes.places);
        }
        if nodes.places.is_empty() && nodes.transitions.is_empty() {
            return Err(nets[0].error("this net has no places and no transitions"));
        }
        Ok(nodes)
    }

    fn component(
        &mut self,
        net: Element<'a>,
        prefix: Option<&str>,
        labels: &mut Labels<'a>,
    ) -> Parsed<Component<'a>> {
        let mut parts = Parts::default();
        parts.collect(net, false)?;
        if !parts.refined.is_empty() && self.notes.is_empty() {
            self.notes.push(Note::ignored("subprocess transitions were replaced by their subnets"));
        }
        parts.nodes.sort_by_key(|&(_, in_subnet)| in_subnet);
        let mut component = Component { arcs: parts.arcs, ..Component::default() };
        component.ids.reserve(parts.nodes.len());
        for (element, in_subnet) in parts.nodes {
            let id = element.required("id")?;
            let is_place = element.name() == "place";
            match component.ids.entry(id) {
                Entry::Vacant(new) if !is_place && parts.refined.contains(id) => {
                    new.insert(Node::Absent);
                }
                Entry::Vacant(new) => _ = new.insert(self.node(element, id, prefix, labels)?),
                Entry::Occupied(old)
                    if in_subnet && is_place && matches!(old.get(), Node::Place(_)) => {}
                Entry::Occupied(_) => return Err(repeated(element, id)),
            }
        }
        resolve(&parts.references, &mut component)?;
        Ok(component)
    }

    fn node(
        &mut self,
        element: Element<'a>,
        id: &'a str,
        prefix: Option<&str>,
        labels: &mut Labels<'a>,
    ) -> Parsed<Node> {
        let shown = name(element).unwrap_or(id);
        let key = (element.name(), shown);
        let declaration = match self.shared.get(&key) {
            Some(&(_, Some(node))) => return Ok(node),
            Some(&(declaration, None)) => Some(declaration),
            None => None,
        };
        let full = |name: &str| match prefix.filter(|_| declaration.is_none()) {
            Some(prefix) => format!("{}.{name}", &prefix[..prefix.floor_char_boundary(200)]),
            None => name.to_owned(),
        };
        let node = if element.name() == "transition" {
            self.transitions.push(Transition { element, id: full(id), label: full(shown) });
            Node::Transition(self.transitions.len() - 1)
        } else if element.child("type").is_some_and(|kind| value(kind) == "store") {
            Node::Absent
        } else {
            let label = (shown != id).then(|| full(shown));
            let counter = Counter { name: full(id), label, ..Counter::default() };
            self.place(counter, declaration.unwrap_or(element), labels)?
        };
        if let Some(declaration) = declaration {
            self.shared.insert(key, (declaration, Some(node)));
        }
        Ok(node)
    }

    fn place(
        &mut self,
        mut counter: Counter,
        element: Element<'a>,
        labels: &mut Labels<'a>,
    ) -> Parsed<Node> {
        counter.initial =
            labels.number(element, MARKING, "the initial marking")?.unwrap_or_default();
        // PIPE writes 0 for a place without a capacity.
        let capacity = labels.number(element, CAPACITY, "the capacity")?.filter(Int::is_positive);
        if capacity.as_ref().is_some_and(|capacity| *capacity < counter.initial) {
            let place = quote(counter.shown());
            return Err(
                element.error(format!("place {place} starts with more tokens than its capacity"))
            );
        }
        self.capacities.push(capacity);
        self.places.push(counter);
        Ok(Node::Place(CounterId::new(self.places.len() - 1)))
    }
}

/// Gives each reference node the node at the end of its chain. Every link is followed once.
fn resolve<'a>(references: &[Element<'a>], component: &mut Component<'a>) -> Parsed<()> {
    let mut pending: Map<&str, Option<Element<'a>>> = Map::default();
    for &reference in references {
        let id = reference.required("id")?;
        if component.ids.contains_key(id) || pending.insert(id, Some(reference)).is_some() {
            return Err(repeated(reference, id));
        }
    }
    for &reference in references {
        let mut chain: Vec<Element<'a>> = Vec::new();
        let mut id = reference.required("id")?;
        while !component.ids.contains_key(id)
            && let Some(slot) = pending.get_mut(id)
        {
            let cyclic = || {
                reference.error(format!("cyclic references: {} leads back to itself", quote(id)))
            };
            let link = slot.take().ok_or_else(cyclic)?;
            chain.push(link);
            id = link.required("ref")?;
        }
        for &link in chain.iter().rev() {
            let node = component.end(link, "ref")?;
            match (link.name(), node) {
                ("referencePlace", Node::Transition(_))
                | ("referenceTransition", Node::Place(_)) => {
                    return Err(link.error("this reference mixes a place with a transition"));
                }
                _ => component.ids.insert(link.required("id")?, node),
            };
        }
    }
    Ok(())
}
