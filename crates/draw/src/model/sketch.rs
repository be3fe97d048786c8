//! A model's whole graph as bare numbers, and the part of it that gets drawn.
//!
//! Labels are made only for that part, so a model of a million rules costs little more than one
//! pass over them.

use std::collections::{BTreeSet, VecDeque};

use pvas_model::RuleId;
use rustc_hash::FxHashMap;

use super::marks::Marks;
use crate::picture::graph::{Edge, Graph, Mark, Node, Stroke};

/// How many new neighbours a node brings in at a time, so that a hub cannot fill the picture.
const FAN: usize = 3;

/// How many rules of a run matter, beside those of its pumps.
const RULES_BESIDE: u32 = 4;

/// How many arcs a place gets in a net that is cut down.
const PLACE_ARCS: usize = 4;

/// One rule's share in an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub stroke: Stroke,
    pub rule: RuleId,
}

pub(super) struct Sketch {
    pub nodes: usize,
    pub links: Vec<Link>,
    /// The nodes that matter, the most important first.
    pub seeds: Vec<usize>,
}

/// The part of a sketch that is drawn. Its nodes and edges have no texts yet.
pub(super) struct Cut {
    pub graph: Graph,
    /// For each node of the graph, its number in the sketch.
    pub origins: Vec<usize>,
    /// Whether nothing is left out.
    pub whole: bool,
}

impl Sketch {
    /// The ends of the links of the marked rules that matter, the most important first; without
    /// any, `start`.
    pub fn marked_nodes(links: &[Link], marks: &Marks, start: &[usize]) -> Vec<usize> {
        let mut marked: Vec<(u32, &Link)> =
            links.iter().filter_map(|link| Some((marks.rank(link.rule)?, link))).collect();
        if let Some(pumped) = marks.pumped() {
            marked.retain(|(rank, _)| *rank < pumped + RULES_BESIDE);
        }
        marked.sort_by_key(|(rank, _)| *rank);
        let ends = marked.iter().flat_map(|(_, link)| [link.from, link.to]);
        if marked.is_empty() { start.to_vec() } else { ends.collect() }
    }

    /// At most `most` nodes: the seeds, and then up to `beside` of those nearest to them.
    fn choose(&self, most: usize, beside: usize) -> Vec<usize> {
        if self.nodes <= most {
            return (0..self.nodes).collect();
        }
        let mut neighbours = vec![Vec::new(); self.nodes];
        self.links.iter().for_each(|link| neighbours[link.from].push(link.to));
        self.links.iter().for_each(|link| neighbours[link.to].push(link.from));
        let mut taken = vec![false; self.nodes];
        let mut is_new = |node: &usize| !std::mem::replace(&mut taken[*node], true);
        let mut chosen: Vec<usize> =
            self.seeds.iter().copied().filter(&mut is_new).take(most).collect();
        let most = most.min(chosen.len() + beside);
        let mut queue: VecDeque<_> = chosen.iter().map(|&node| neighbours[node].iter()).collect();
        let mut others = (0..self.nodes).filter(|&node| !neighbours[node].is_empty());
        while chosen.len() < most {
            let mut rest = queue.pop_front();
            let found: Vec<usize> = match &mut rest {
                Some(rest) => rest.copied().filter(&mut is_new).take(FAN).collect(),
                None => others.find(&mut is_new).into_iter().collect(),
            };
            if rest.is_none() && found.is_empty() {
                break;
            }
            queue.extend(found.iter().map(|&node| neighbours[node].iter()));
            queue.extend(rest.filter(|rest| rest.len() > 0));
            chosen.extend(found);
        }
        chosen.truncate(most);
        chosen
    }

    /// Makes the seeds whole transitions, each with all its places: those of the run, and then few
    /// enough to keep the arcs apart. The first `places` nodes are places. Returns the number of
    /// nodes to draw. If too few transitions fit whole, nothing changes.
    pub fn seed_transitions(&mut self, places: usize, most: usize, marks: &Marks) -> usize {
        let mut around = vec![Vec::new(); self.nodes];
        self.links.iter().for_each(|it| around[it.from.max(it.to)].push(it.from.min(it.to)));
        let (mut chosen, mut arcs, mut degrees) = (BTreeSet::new(), 0, vec![0; places]);
        let nearest = self.choose(most.saturating_mul(10).min(self.nodes - 1), self.nodes);
        for transition in nearest.into_iter().filter(|&node| node >= places) {
            let own = &around[transition];
            let fits = chosen.len() + own.iter().filter(|it| !chosen.contains(*it)).count() < most;
            let is_marked = marks.rank(RuleId::new(transition - places)).is_some();
            let is_sparse = arcs + own.len() <= most + most / 2
                && own.iter().all(|&place| degrees[place] < PLACE_ARCS);
            if fits && (is_marked || is_sparse) {
                own.iter().for_each(|&place| degrees[place] += 1);
                chosen.extend(own.iter().copied().chain([transition]));
                arcs += own.len();
            } else if is_marked && chosen.is_empty() {
                return most;
            }
        }
        if 3 * chosen.len() < most {
            return most;
        }
        self.seeds = chosen.into_iter().collect();
        self.seeds.len()
    }

    /// The part to draw. Links with the same ends and stroke share an edge; with `by_mark`, only if
    /// they have the same mark too.
    pub fn cut(&self, most: usize, marks: &Marks, by_mark: bool) -> Cut {
        let origins = self.choose(most, if marks.pumped().is_some() { most / 5 } else { most });
        let mut positions = vec![None; self.nodes];
        origins.iter().enumerate().for_each(|(at, &node)| positions[node] = Some(at));
        let mut nodes = vec![Node::default(); origins.len()];
        let mut edges: Vec<Edge> = Vec::new();
        let mut merged = FxHashMap::default();
        for &Link { from, to, stroke, rule } in &self.links {
            let (Some(from), Some(to)) = (positions[from], positions[to]) else {
                positions[from].or(positions[to]).into_iter().for_each(|at| nodes[at].cut = true);
                continue;
            };
            let mark = marks.of(rule);
            let key = (from, to, stroke, if by_mark { mark } else { Mark::default() });
            let at = *merged.entry(key).or_insert_with(|| {
                edges.push(Edge { from, to, stroke, ..Edge::default() });
                edges.len() - 1
            });
            edges[at].mark.add(mark);
            edges[at].rules.push(rule);
        }
        let room = 2 * most + most / 2;
        let whole = origins.len() == self.nodes && edges.len() <= room;
        if edges.len() > room {
            edges = thin_out(edges, room, &mut nodes);
        }
        edges.iter().flat_map(|edge| [edge.from, edge.to]).for_each(|at| nodes[at].degree += 1);
        Cut { graph: Graph { nodes, edges, first: None }, origins, whole }
    }
}

/// Keeps `room` edges: the marked ones first, and then evenly many at each node.
fn thin_out(edges: Vec<Edge>, room: usize, nodes: &mut [Node]) -> Vec<Edge> {
    let mut degrees = vec![0_usize; nodes.len()];
    let mut rank = |edge: Edge| {
        let least = degrees[edge.from].min(degrees[edge.to]);
        degrees[edge.from] += 1;
        degrees[edge.to] += 1;
        ((edge.mark.letters().is_empty(), least), edge)
    };
    let mut ranked: Vec<_> = edges.into_iter().map(&mut rank).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    for (_, edge) in ranked.drain(room..) {
        nodes[edge.from].cut = true;
        nodes[edge.to].cut = true;
    }
    ranked.into_iter().map(|(_, edge)| edge).collect()
}

pub(super) fn cut_note(shown: &str, focus: &str) -> String {
    format!("Cut down to {shown}, around {focus}. A dashed node has edges that are left out.")
}
