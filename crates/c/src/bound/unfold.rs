//! From the contexts of a cycle to a graph with one counter.
//!
//! Each context has one of its inputs as the counter. Its values are cut wherever a test tells
//! them apart, and each piece that a call can reach is a node. So a counter that meets `depth == 9`
//! never gets to the piece beyond, and one that is halved passes through a few nodes and no loop.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edge, Graph};
use crate::digraph::reach;
use crate::interval::{Interval, gcd};
use crate::ir::FunctionId;
use crate::values::{Exploration, Guard, Link, Transfer};

const MOST_NODES: usize = 4000;

/// The frames of one cycle. The edges from node 0 are the ways into it.
#[derive(Clone)]
pub(crate) struct Unfolded {
    pub graph: Graph,
    /// The calls that leave the cycle. Each `to` is a function, not a node.
    pub exits: Vec<Edge>,
}

/// A context, and the input that is its counter.
type Counted = (usize, Option<usize>);

/// What a call requires of the caller's counter and makes of the callee's.
struct Move<'e> {
    call: &'e Transfer,
    guard: Guard,
    to: Option<Counted>,
    value: Interval,
    link: Option<Link>,
}

/// A call from a context whose counter is `input`. Where none of the callee's possible counters
/// follows from that, the one at position `choice` is taken.
fn follow<'e>(
    call: &'e Transfer,
    input: Option<usize>,
    members: &[FunctionId],
    choice: usize,
) -> Move<'e> {
    let free = Guard { range: Interval::ALL, lines: [None; 2] };
    let guard = input.map_or(free, |it| call.guards[it]);
    let linked =
        |it: &&(usize, Interval, Option<Link>)| it.2.is_some_and(|link| Some(link.input) == input);
    let own = call
        .counters
        .iter()
        .find(|it| linked(it) && Some(it.0) == input)
        .or(call.counters.iter().find(linked));
    let counter = own.or(call.counters.get(choice)).or(call.counters.first());
    let context = call.context.filter(|_| members.contains(&call.callee));
    let (to, link) = (context.map(|it| (it, counter.map(|it| it.0))), own.and_then(|it| it.2));
    Move { call, guard, to, value: counter.map_or(Interval::ZERO, |it| it.1), link }
}

/// The graph for one `choice` of counter, unless it is too large.
pub(crate) fn unfold(
    exploration: &Exploration,
    members: &[FunctionId],
    choice: usize,
) -> Option<Unfolded> {
    let Exploration { roots, contexts } = exploration;
    let outer = |it: &&Transfer| !members.contains(&it.callee);
    let onward =
        |it: usize| contexts[it].calls.iter().filter(outer).filter_map(|call| call.context);
    let before = reach(roots.iter().filter(outer).filter_map(|it| it.context), usize::MAX, onward);
    let entering =
        before.iter().flat_map(|&it| &contexts[it].calls).chain(roots).filter(|it| !outer(it));
    let mut moves = FxHashMap::<Option<Counted>, Vec<Move<'_>>>::default();
    moves.insert(None, entering.map(|call| follow(call, None, members, choice)).collect());
    let mut open: Vec<Counted> = moves[&None].iter().filter_map(|it| it.to).collect();
    while let Some(counted) = open.pop() {
        moves.entry(Some(counted)).or_insert_with(|| {
            let calls = contexts[counted.0].calls.iter();
            let own: Vec<_> = calls.map(|call| follow(call, counted.1, members, choice)).collect();
            open.extend(own.iter().filter_map(|it| it.to));
            own
        });
    }
    let pieces = Pieces::new(moves.values().flatten());
    let mut unfolded = Unfolded { graph: Graph::new(), exits: Vec::new() };
    let (mut states, mut nodes, mut seen) =
        (vec![None], FxHashMap::default(), FxHashSet::default());
    let mut from = 0;
    while let Some(state) = states.get(from) {
        for &Move { call, guard, to, value, link } in &moves[state] {
            let Some(before) = unfolded.graph.nodes[from].range.meet(guard.range) else { continue };
            let edge =
                Edge { before, guards: guard.lines, ..Edge::plain(from, call.callee, call.line) };
            let Some(to) = to else {
                unfolded.exits.extend(seen.insert((edge, true)).then_some(edge));
                continue;
            };
            let image = link.map_or(Some(value), |it| it.image(before)?.meet(value));
            for (range, after) in image.map_or(Vec::new(), |it| pieces.of(it, to.1.is_some())) {
                let node = *nodes.entry((to, range)).or_insert_with(|| {
                    states.push(Some(to));
                    unfolded.graph.add(call.callee, range)
                });
                let shift = link.filter(Link::is_shift).map_or(Interval::ALL, |it| it.offset);
                let step = (after - before).meet(shift).unwrap_or(after - before);
                let before = (after - step).meet(before).unwrap_or(before);
                let edge = Edge { to: node, before, step, after, ..edge };
                unfolded.graph.edges.extend(seen.insert((edge, false)).then_some(edge));
            }
        }
        from += 1;
        if states.len() > MOST_NODES {
            return None;
        }
    }
    Some(unfolded)
}

/// How the counter's values are cut.
struct Pieces {
    /// The least value of each piece. Without any, each image is a piece of its own.
    cuts: BTreeSet<i128>,
    /// Every value is `residue` modulo `period`.
    period: i128,
    residue: i128,
}

impl Pieces {
    fn new<'m>(moves: impl Iterator<Item = &'m Move<'m>> + Clone) -> Pieces {
        let inner = moves.clone().filter(|it| it.to.is_some_and(|it| it.1.is_some()));
        let ranges = moves.map(|it| it.guard.range).chain(inner.clone().map(|it| it.value));
        let mut cuts: BTreeSet<i128> = ranges.flat_map(|it| [it.low, it.high + 1]).collect();
        if inner.clone().any(|it| it.link.is_some_and(|link| link.scales())) {
            cuts.clear();
        }
        let residue = inner.clone().find(|it| it.link.is_none()).map_or(0, |it| it.value.low);
        let distance = |it: &Move<'_>| match it.link {
            Some(link) => link.offset.single().filter(|_| link.is_shift()),
            None => it.value.single().map(|value| value - residue),
        };
        let period =
            inner.fold(0, |period, it| gcd(period, distance(it).unwrap_or(1).unsigned_abs()));
        Pieces { cuts, period: period.max(1) as i128, residue }
    }

    fn snapped(&self, range: Interval) -> Option<Interval> {
        let residue = Interval::point(self.residue);
        Some((range - residue).over(self.period)?.times(self.period) + residue)
    }

    /// The pieces that meet `image`, each with the part of it that does.
    fn of(&self, image: Interval, is_counted: bool) -> Vec<(Interval, Interval)> {
        if !is_counted || self.cuts.is_empty() {
            return vec![(image, image)];
        }
        let first = self.cuts.range(..=image.low).next_back().map_or(image.low, |it| *it);
        let starts = || [first].into_iter().chain(self.cuts.range(first + 1..).copied());
        let ends = starts().skip(1).chain([image.high + 1]);
        let pieces = starts().zip(ends).take_while(|it| it.0 <= image.high);
        let piece =
            |(low, end)| Some((self.snapped(Interval::new(low, end - 1))?, self.snapped(image)?));
        pieces
            .filter_map(piece)
            .filter_map(|(piece, image)| Some((piece, piece.meet(image)?)))
            .collect()
    }
}
