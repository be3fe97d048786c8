//! The positions of nodes and the bends of arcs, as each editor writes them.
//!
//! The reader skips all of that, so that analyses do not pay for it. This is a second pass over a
//! text that has been read already, and nothing that it meets is an error.

use pvas_model::RuleId;

use super::arc_type::{Type, is_arc, type_of};
use super::labels::{Labels, name};
use super::nodes::{Component, Node, Nodes};
use super::select::select;
use super::xml::{Document, Element};
use crate::drawing::{Drawing, DrawnArc, Figure, Position, Role, Spot};
use crate::names::Map;
use crate::net::Arc;

/// No editor's canvas is larger, and sums of such numbers stay exact enough.
const LARGEST: f64 = 1e12;
/// The most bends of one arc.
const MOST_BENDS: usize = 64;

fn point(element: Element<'_>) -> Option<Position> {
    let number = |name| {
        // Some editors write numbers in their user's language.
        let number: f64 = element.attribute(name)?.replace(',', ".").parse().ok()?;
        // Adding 0 leaves only one zero.
        (number.abs() <= LARGEST).then_some(number + 0.0)
    };
    let spellings = [["x", "y"], ["positionX", "positionY"], ["xCoord", "yCoord"]];
    spellings.into_iter().find_map(|[x, y]| Some([number(x)?, number(y)?]))
}

fn graphics<'a>(element: Element<'a>, name: &str) -> impl Iterator<Item = Position> {
    let all = element.children().filter(|it| it.name() == "graphics").flat_map(Element::children);
    all.filter(move |it| it.name() == name).filter_map(point)
}

struct Reader<'a> {
    drawing: Drawing,
    /// The first rule of each transition.
    rules: Vec<Option<RuleId>>,
    /// WoPeD gives a node's top left corner, where the standard has its centre.
    by_corner: bool,
    /// The spots of the current net, by page and id; without a page, the first with that id.
    spots: Map<(Option<usize>, &'a str), usize>,
    arcs: Vec<(Element<'a>, usize)>,
    /// For each end of an `arcpath`, how far it lies from the position of its node.
    offsets: Vec<Position>,
}

impl<'a> Reader<'a> {
    fn open(&mut self, title: &str) -> usize {
        self.drawing.pages.push(title.into());
        self.drawing.pages.len() - 1
    }

    /// Recurses once for each level of pages, which the limit on XML nesting bounds.
    fn gather(&mut self, parent: Element<'a>, page: usize, component: &Component<'a>) {
        for child in parent.children() {
            match child.name() {
                "page" => {
                    let inner = self.open(name(child).or(child.attribute("id")).unwrap_or(""));
                    self.gather(child, inner, component);
                }
                "net" | "places" | "transitions" | "arcs" => self.gather(child, page, component),
                "place" | "transition" | "referencePlace" | "referenceTransition" => {
                    self.node(child, page, component);
                }
                _ if is_arc(child) => self.arcs.push((child, page)),
                _ => {}
            }
        }
    }

    fn node(&mut self, element: Element<'a>, page: usize, component: &Component<'a>) -> Option<()> {
        let id = element.attribute("id")?;
        let figure = match component.end(element, "id").ok()? {
            Node::Place(place) => Figure::Place(place),
            Node::Transition(index) => Figure::Transition(self.rules[index]?),
            Node::Absent => return None,
        };
        let size = graphics(element, "dimension").next().filter(|_| self.by_corner);
        let [width, height] = size.unwrap_or_default();
        let at = graphics(element, "position").next().or_else(|| point(element));
        let at = at.map(|[x, y]| [x + width / 2.0, y + height / 2.0]);
        for key in [(Some(page), id), (None, id)] {
            self.spots.entry(key).or_insert(self.drawing.spots.len());
        }
        self.drawing.spots.push(Spot { figure, page, at });
        Some(())
    }

    fn arc(&mut self, arc: Element<'a>, page: usize) -> Option<()> {
        let spot = |attribute| {
            let id = arc.attribute(attribute)?;
            self.spots.get(&(Some(page), id)).or(self.spots.get(&(None, id))).copied()
        };
        let (source, target) = (spot("source")?, spot("target")?);
        if let Some(through) = spot("transition") {
            self.join(arc, source, through, Vec::new());
            return self.join(arc, through, target, Vec::new());
        }
        // PIPE and TAPAAL list an arc's ends too.
        let path = arc.children().filter(|it| it.name() == "arcpath").filter_map(point);
        let bends = match &path.collect::<Vec<_>>()[..] {
            [first, bends @ .., last] => {
                for (end, spot) in [(first, source), (last, target)] {
                    let at = self.drawing.spots[spot].at;
                    self.offsets.extend(at.map(|at| [end[0] - at[0], end[1] - at[1]]));
                }
                bends.to_vec()
            }
            _ => graphics(arc, "position").collect(),
        };
        self.join(arc, source, target, bends)
    }

    fn join(
        &mut self,
        arc: Element<'a>,
        source: usize,
        target: usize,
        mut bends: Vec<Position>,
    ) -> Option<()> {
        if bends.len() > MOST_BENDS {
            bends.clear();
        }
        let is_place = |spot: usize| matches!(self.drawing.spots[spot].figure, Figure::Place(_));
        let (place, transition, direction) = match (is_place(source), is_place(target)) {
            (true, false) => (source, target, Role::Input),
            (false, true) => (target, source, Role::Output),
            _ => return None,
        };
        if direction == Role::Output {
            bends.reverse();
        }
        let role = match type_of(arc).ok()? {
            Type::Ordinary => direction,
            Type::Undirected(Arc::Inhibitor) => Role::Inhibitor,
            Type::Undirected(Arc::Reset) => Role::Reset,
            Type::Both | Type::Undirected(_) => Role::Input,
            Type::Clock => return None,
        };
        self.drawing.arcs.push(DrawnArc { place, transition, role, bends });
        Some(())
    }

    /// Editors that list the ends of arcs give a node's corner or its centre, by their version. The
    /// ends lie around the centres, so their mean offset tells which.
    fn centre(&mut self) {
        self.offsets.retain(|offset| offset.iter().all(|it| it.abs() < 60.0));
        let count = self.offsets.len().max(1) as f64;
        let mean = [0, 1].map(|axis| self.offsets.iter().map(|it| it[axis]).sum::<f64>() / count);
        for bend in self.drawing.arcs.iter_mut().flat_map(|arc| &mut arc.bends) {
            *bend = [bend[0] - mean[0].round(), bend[1] - mean[1].round()];
        }
    }
}

/// The drawing of the net that was read from `text`, whose rules come from these transitions.
pub(crate) fn drawing(text: &str, wanted: Option<&str>, rule_ids: &[String]) -> Option<Drawing> {
    if !text.contains("position") {
        return None;
    }
    let document = Document::parse_with_graphics(text).ok()?;
    let root = document.root();
    let nets = select(root, wanted, |_| None).ok()?.nets;
    let nodes = Nodes::gather(root, &nets, &mut Labels::new(root)).ok()?;
    let mut firsts: Map<&str, RuleId> = Map::default();
    let first = |(index, id)| *firsts.entry(id).or_insert(RuleId::new(index));
    let transitions = rule_ids.iter().map(String::as_str).enumerate().map(first).collect();
    let mut reader = Reader {
        drawing: Drawing { transitions, ..Drawing::default() },
        rules: nodes.transitions.iter().map(|it| firsts.get(it.id.as_str()).copied()).collect(),
        by_corner: root.descendants().any(|it| it.attribute("tool") == Some("WoPeD")),
        spots: Map::default(),
        arcs: Vec::new(),
        offsets: Vec::new(),
    };
    for (&net, component) in nets.iter().zip(&nodes.components) {
        let title = name(net).or(net.attribute("id").filter(|_| nets.len() > 1));
        let page = reader.open(title.unwrap_or(""));
        reader.gather(net, page, component);
        for (arc, page) in std::mem::take(&mut reader.arcs) {
            reader.arc(arc, page);
        }
        reader.spots.clear();
    }
    reader.centre();
    reader.drawing.usable()
}
