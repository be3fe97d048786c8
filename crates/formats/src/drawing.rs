//! Where the author of a net put its nodes and arcs. No answer depends on any of it.

use pvas_model::{CounterId, RuleId};

use crate::names::Set;

/// How many times further from the middle than most nodes a point may lie.
const FARTHEST: f64 = 20.0;

/// A point in the editor's units, with y downwards. Each page has coordinates of its own.
pub type Position = [f64; 2];

/// A net as an editor shows it.
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    /// The name of each page, which may be empty.
    pub pages: Vec<String>,
    /// Each node at least once: a reference, or a shared node, has a spot on each of its pages.
    pub spots: Vec<Spot>,
    /// The arcs.
    pub arcs: Vec<DrawnArc>,
    /// For each rule, the first rule of its transition. Only an XOR transition has several.
    pub transitions: Vec<RuleId>,
}

/// What is drawn at a spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Figure {
    /// A place.
    Place(CounterId),
    /// A transition, by its first rule.
    Transition(RuleId),
}

/// One appearance of a node.
#[derive(Clone, Debug)]
pub struct Spot {
    /// The node.
    pub figure: Figure,
    /// Its page.
    pub page: usize,
    /// Its centre, if the file gives one that can be used.
    pub at: Option<Position>,
}

/// What an arc does to its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It takes tokens, or tests for them.
    Input,
    /// It adds tokens.
    Output,
    /// It inhibits the transition.
    Inhibitor,
    /// It empties the place.
    Reset,
}

/// An arc between two spots.
#[derive(Clone, Debug)]
pub struct DrawnArc {
    /// The spot of its place.
    pub place: usize,
    /// The spot of its transition.
    pub transition: usize,
    /// What it does.
    pub role: Role,
    /// Its corners, from the place to the transition whichever way it points.
    pub bends: Vec<Position>,
}

/// The value that so many quarters of `values` do not exceed.
fn quartile(values: impl Iterator<Item = f64>, quarters: usize) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let at = values.len().checked_sub(1)? * quarters / 4;
    Some(*values.select_nth_unstable_by(at, f64::total_cmp).1)
}

/// Some editors save the bends of an arc in any order. Turns stretches of `path` round, but for its
/// ends, while that makes it clearly shorter.
fn untangle(path: &mut [Position]) {
    let apart = |a: Position, b: Position| (a[0] - b[0]).hypot(a[1] - b[1]);
    let worthwhile = path.windows(2).map(|it| apart(it[0], it[1])).sum::<f64>() / 25.0;
    loop {
        let stretches =
            (1..path.len() - 1).flat_map(|last| (1..last).map(move |first| (first, last)));
        let saving = |(first, last): (usize, usize)| {
            let [a, b, c, d] = [first - 1, first, last, last + 1].map(|at| path[at]);
            (apart(a, b) + apart(c, d) - apart(a, c) - apart(b, d), first, last)
        };
        match stretches.map(saving).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((saved, first, last)) if saved > worthwhile => path[first..=last].reverse(),
            _ => return,
        }
    }
}

impl Drawing {
    /// The drawing without its absurd points, if two thirds of its nodes still have a position of
    /// their own. Tools that do not draw often write one position for all.
    pub(crate) fn usable(mut self) -> Option<Drawing> {
        let known = || self.spots.iter().filter_map(|spot| spot.at);
        let middle = [quartile(known().map(|at| at[0]), 2)?, quartile(known().map(|at| at[1]), 2)?];
        let distance = |at: &Position| (at[0] - middle[0]).abs().max((at[1] - middle[1]).abs());
        let usual = quartile(known().map(|at| distance(&at)).filter(|&it| it > 0.0), 3)?;
        let is_near = |at: &Position| distance(at) <= FARTHEST * usual;
        self.spots.iter_mut().for_each(|spot| spot.at = spot.at.filter(is_near));
        for arc in &mut self.arcs {
            let [a, b] = [arc.place, arc.transition].map(|spot| &self.spots[spot]);
            let ends = a.at.zip(b.at).filter(|_| a.page == b.page);
            arc.bends.retain(|at| ends.is_some() && is_near(at));
            if let Some((from, to)) = ends.filter(|_| arc.bends.len() > 1) {
                let mut path = [&[from], &arc.bends[..], &[to]].concat();
                untangle(&mut path);
                arc.bends.copy_from_slice(&path[1..path.len() - 1]);
            }
        }
        let own = self.spots.iter().filter_map(|it| Some((it.page, it.at?.map(f64::to_bits))));
        (3 * own.collect::<Set<_>>().len() >= 2 * self.spots.len()).then_some(self)
    }
}
