//! Derivations as compressed runs, and how they become the runs of a certificate.
//!
//! A derivation is made of at most two earlier ones and two edges. One that is *pumped* repeats
//! the way from one of its ancestors to itself. Derivations can be millions deep, so nothing here
//! recurses.

use pvas_certificate::{Item, Node, Run};
use pvas_model::{EdgeId, Value};
use rustc_hash::FxHashMap;

use crate::race::{Lane, Work};

pvas_model::index_type! {
    /// A fact of a table, or another derivation. Premises have smaller ids.
    pub(crate) Id
}

impl Id {
    /// No derivation.
    pub const NONE: Id = Id(u32::MAX);

    #[inline]
    pub fn some(self) -> Option<Id> {
        (self != Id::NONE).then_some(self)
    }
}

/// No edge.
pub(crate) const NO_EDGE: EdgeId = EdgeId(u32::MAX);

/// The run `left`, `middle`, `right`, `last`, of which any part may be absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub left: Id,
    pub middle: EdgeId,
    pub right: Id,
    pub last: EdgeId,
}

impl Origin {
    /// The empty run.
    pub const ENTRY: Origin = Origin::step(Id::NONE, NO_EDGE);

    pub const fn step(before: Id, edge: EdgeId) -> Origin {
        Origin { left: before, middle: NO_EDGE, right: Id::NONE, last: edge }
    }

    pub const fn call(site: Id, push: EdgeId, exit: Id, pop: EdgeId) -> Origin {
        Origin { left: site, middle: push, right: exit, last: pop }
    }

    pub fn premise(&self, side: Side) -> Id {
        match side {
            Side::Left => self.left,
            Side::Right => self.right,
        }
    }

    pub fn premises(&self) -> impl Iterator<Item = (Side, Id)> + use<> {
        [(Side::Left, self.left), (Side::Right, self.right)]
            .into_iter()
            .filter(|(_, id)| *id != Id::NONE)
    }

    fn pieces(&self) -> [Piece; 4] {
        [
            Piece::Run(self.left),
            Piece::Edge(self.middle),
            Piece::Run(self.right),
            Piece::Edge(self.last),
        ]
    }
}

/// One of the two premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// One level of a pattern: an origin with a hole at one premise.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub origin: Origin,
    pub hole: Side,
    /// A pumped derivation whose plain loop follows this origin, or [`Id::NONE`].
    pub then_loop: Id,
}

/// The pattern uⁿ w vⁿ: `hops` from the outside in give u and v, and `inner` is w.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub hops: Vec<Hop>,
    pub inner: Id,
}

impl Pattern {
    /// Whether u is empty.
    pub fn is_plain(&self) -> bool {
        self.hops.iter().all(|hop| hop.hole == Side::Left)
    }

    /// The pieces of u and of v.
    pub fn sides(&self) -> [Vec<Piece>; 2] {
        let split = |hop: &Hop| if hop.hole == Side::Left { 0 } else { 2 };
        let before = |hop: &Hop| hop.origin.pieces().into_iter().take(split(hop));
        let after = |hop: &Hop| {
            hop.origin.pieces().into_iter().skip(split(hop) + 1).chain([Piece::Loop(hop.then_loop)])
        };
        [
            self.hops.iter().flat_map(before).collect(),
            self.hops.iter().rev().flat_map(after).collect(),
        ]
    }
}

/// A part of a run. One that names no id or edge is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece {
    Edge(EdgeId),
    /// The whole run of a derivation.
    Run(Id),
    /// Only the loop of a pumped derivation: vⁿ if its pattern is plain, else uⁿ w vⁿ.
    Loop(Id),
}

impl Piece {
    /// A dense number for a piece that stands for other pieces.
    fn key(self) -> Option<usize> {
        match self {
            Piece::Edge(_) => None,
            Piece::Run(id) => id.some().map(|id| 2 * id.index()),
            Piece::Loop(id) => id.some().map(|id| 2 * id.index() + 1),
        }
    }
}

/// A store of derivations.
pub(crate) trait Derivations {
    fn count(&self) -> usize;
    fn origin(&self, id: Id) -> Origin;
    /// The pattern of a pumped derivation, which then replaces its origin.
    fn pattern(&self, id: Id) -> Option<&Pattern>;
}

/// Appends to `run` the nodes that `roots` need, and returns each root as a list of items. Loops
/// repeat `times` times. What is used twice becomes a node; the rest is written in place.
pub(crate) fn assemble<const N: usize>(
    source: &impl Derivations,
    roots: [&[Piece]; N],
    times: &Value,
    run: &mut Run,
    lane: &mut Lane<'_>,
) -> Work<[Vec<Item>; N]> {
    let mut uses = vec![0u8; 2 * source.count()];
    let mut nodes = Vec::new();
    let mut pending: Vec<Piece> = roots.concat();
    while let Some(piece) = pending.pop() {
        let Some(key) = piece.key() else { continue };
        lane.tick(2)?;
        uses[key] = uses[key].saturating_add(1);
        match (piece, uses[key]) {
            (Piece::Run(id), 1) => pending.extend(expand(source, id)),
            (Piece::Loop(id), 1) => {
                pending.extend(loop_parts(source, id).concat());
                nodes.push(piece);
            }
            (Piece::Run(_), 2) => nodes.push(piece),
            _ => {}
        }
    }
    // A piece needs only earlier derivations, and a pumped derivation its own loop.
    nodes.sort_unstable_by_key(|piece| piece.key().map(|key| key ^ 1));
    let mut made: FxHashMap<Piece, Option<Item>> = FxHashMap::default();
    let mut write = |pieces: &[Piece], made: &FxHashMap<Piece, Option<Item>>| {
        let mut items = Vec::new();
        pending.extend(pieces.iter().rev());
        while let Some(piece) = pending.pop() {
            lane.tick(1)?;
            match (piece, piece.key()) {
                (Piece::Edge(edge), _) => {
                    items.extend((edge != NO_EDGE).then_some(Item::Edge(edge)))
                }
                (_, None) => {}
                (Piece::Run(id), Some(key)) if uses[key] == 1 => {
                    pending.extend(expand(source, id).into_iter().rev())
                }
                _ => items.extend(made[&piece]),
            }
        }
        Ok(items)
    };
    for piece in nodes {
        let item = match piece {
            Piece::Loop(id) => {
                let [down, body, up] = loop_parts(source, id).map(|part| write(&part, &made));
                Some(run.add(Node::Loop {
                    down: down?,
                    body: body?,
                    up: up?,
                    times: times.clone(),
                }))
            }
            Piece::Run(id) => match write(&expand(source, id), &made)? {
                items if items.len() > 1 => Some(run.add(Node::Seq(items))),
                items => items.first().copied(),
            },
            Piece::Edge(_) => None,
        };
        made.insert(piece, item);
    }
    let mut lists = [const { Vec::new() }; N];
    for (list, root) in lists.iter_mut().zip(roots) {
        *list = write(root, &made)?;
    }
    Ok(lists)
}

fn expand(source: &impl Derivations, id: Id) -> [Piece; 4] {
    let Some(pattern) = source.pattern(id) else {
        return source.origin(id).pieces();
    };
    let before = if pattern.is_plain() { pattern.inner } else { Id::NONE };
    [Piece::Run(before), Piece::Loop(id), Piece::Edge(NO_EDGE), Piece::Edge(NO_EDGE)]
}

/// The `down`, `body` and `up` of a pumped derivation's loop.
fn loop_parts(source: &impl Derivations, id: Id) -> [Vec<Piece>; 3] {
    let pattern = source.pattern(id).expect("only a pumped derivation has a loop");
    let [u, v] = pattern.sides();
    if pattern.is_plain() {
        [v, Vec::new(), Vec::new()]
    } else {
        [u, vec![Piece::Run(pattern.inner)], v]
    }
}
