//! The cheap searches for pumps, made as facts and contexts arrive.
//!
//! Each looks at a few near ancestors, and at all of them when its depth is a power of two. That
//! costs little, and by Dickson's lemma it still finds a pump on every infinite chain of left
//! premises or of creators. Pumps of other shapes are sought here on a budget, and in full by the
//! sweep.

use pvas_model::StateId;
use rustc_hash::FxHashMap;

use super::store::Place;
use super::words::Word;
use super::{ContextId, Event, Policy, Push, Table, Witness};
use crate::data::derivation::{Hop, Id, Origin, Pattern, Side};

/// The number of ancestors that are looked at in any case.
const NEAR_FACTS: usize = 64;
const NEAR_CONTEXTS: usize = 6;

fn reach(depth: u32, near: usize) -> usize {
    if depth.is_power_of_two() { usize::MAX } else { near }
}

/// Makes ω every value of `row` that is above that of `lower`.
fn raise(row: &mut [Word], lower: &[Word]) {
    row.iter_mut()
        .zip(lower)
        .filter(|(word, lower)| word != lower)
        .for_each(|(word, _)| *word = Word::OMEGA);
}

/// Whether `row` has ω for a counter that no reported pump has raised; notes those.
fn is_news(pumped: &mut [bool], row: &[Word]) -> bool {
    let mut news = false;
    for (pumped, _) in pumped.iter_mut().zip(row).filter(|(_, word)| **word == Word::OMEGA) {
        news |= !std::mem::replace(pumped, true);
    }
    news
}

impl Table<'_> {
    /// Whether `row` is above `lower`, with a gain that is not yet ω.
    #[inline]
    pub(super) fn gains(&self, lower: &[Word], row: &[Word]) -> bool {
        self.store.le(lower, row)
            && row.iter().zip(lower).any(|(word, lower)| word != lower && *word != Word::OMEGA)
    }

    /// Whether a pattern may pass through this fact: a nested pump has no room for a hole.
    pub(super) fn is_passable(&self, id: Id) -> bool {
        !self.store.fact(id).is_pumped() || self.patterns[&id].is_plain()
    }

    pub(super) fn hop(&self, id: Id, hole: Side) -> Hop {
        let fact = self.store.fact(id);
        Hop { origin: fact.origin, hole, then_loop: if fact.is_pumped() { id } else { Id::NONE } }
    }

    /// If a new fact's derivation uses a lesser fact of its own slot, makes the gains ω.
    #[inline]
    pub(super) fn accelerate(
        &mut self,
        place: Place,
        row: &mut [Word],
        origin: Origin,
    ) -> Option<Pattern> {
        let oldest = self.store.slot(place)?.first;
        let is_inner = |table: &Table<'_>, id: Id| {
            let fact = table.store.fact(id);
            fact.state == place.state
                && fact.context == place.context
                && table.gains(table.store.row(id), row)
        };
        let mut pattern = self.find_loop(origin, oldest, is_inner);
        if pattern.is_none() && self.cyclic {
            self.searches = self.searches.wrapping_add(1);
            let budget = 4 << (self.searches.trailing_zeros() * 3 / 4);
            let compared;
            (pattern, compared) =
                self.find_pattern(origin, oldest, budget, |id| is_inner(self, id));
            self.store.compared += 3 * compared;
        }
        raise(row, self.store.row(pattern.as_ref()?.inner));
        pattern
    }

    /// Walks the chain of left premises, as far as `oldest`.
    #[inline]
    fn find_loop(
        &mut self,
        origin: Origin,
        oldest: Id,
        is_inner: impl Fn(&Table<'_>, Id) -> bool,
    ) -> Option<Pattern> {
        let depth = self.store.fact(origin.left).depth() + 1;
        let left =
            |&id: &Id| self.store.fact(id).origin.left.some().filter(|_| self.is_passable(id));
        let chain =
            || std::iter::successors(Some(origin.left), left).take_while(|&id| id >= oldest);
        let mut compared = 0;
        let found = chain()
            .take(reach(depth, NEAR_FACTS))
            .inspect(|_| compared += 1)
            .find(|&id| is_inner(self, id));
        let pattern = found.map(|inner| {
            let first = Hop { origin, hole: Side::Left, then_loop: Id::NONE };
            let between = chain().take_while(|&id| id != inner).map(|id| self.hop(id, Side::Left));
            Pattern { hops: [first].into_iter().chain(between).collect(), inner }
        });
        self.store.compared += compared / 2;
        pattern
    }

    /// Searches the derivation below `origin`, newest premises first, for a fact that `is_inner`.
    /// Returns the pattern, and the number of facts that it looked at.
    pub(super) fn find_pattern(
        &self,
        origin: Origin,
        oldest: Id,
        budget: usize,
        is_inner: impl Fn(Id) -> bool,
    ) -> (Option<Pattern>, usize) {
        let mut parents: FxHashMap<Id, (Id, Side)> = FxHashMap::default();
        let mut pending = std::collections::BinaryHeap::new();
        let (mut parent, mut below) = (Id::NONE, Some(origin));
        for looked in 0..budget {
            for (side, id) in
                below.iter().flat_map(Origin::premises).filter(|(_, id)| *id >= oldest)
            {
                parents.entry(id).or_insert_with(|| {
                    pending.push(id);
                    (parent, side)
                });
            }
            let Some(id) = pending.pop() else { return (None, looked) };
            if is_inner(id) {
                let upward = std::iter::successors(Some(parents[&id]), |(parent, _)| {
                    parents.get(parent).copied()
                });
                let hop = |(id, hole): (Id, Side)| {
                    id.some()
                        .map_or(Hop { origin, hole, then_loop: Id::NONE }, |id| self.hop(id, hole))
                };
                let mut hops: Vec<Hop> = upward.map(hop).collect();
                hops.reverse();
                return (Some(Pattern { hops, inner: id }), looked);
            }
            (parent, below) = (id, self.is_passable(id).then(|| self.store.fact(id).origin));
        }
        (None, budget)
    }

    pub(super) fn record_pattern(&mut self, id: Id, pattern: Pattern) {
        self.patterns.insert(id, pattern);
        if is_news(&mut self.pumped, self.store.row(id)) {
            self.events.push_back(Event::Pump(Witness::Fact(id)));
        }
    }

    /// `push`, then the pushes that opened its context, that context's, and so on upward.
    pub(super) fn creators(&self, push: Push) -> impl Iterator<Item = Push> {
        std::iter::successors(Some(push), |push| {
            let context = self.store.fact(push.site).context;
            let creator = self.contexts[context.index()].creator;
            (creator.site != Id::NONE && !self.descents.contains_key(&context)).then_some(creator)
        })
    }

    /// The pushes from the nearest context above `push` that `is_start`, down to `push`.
    pub(super) fn round(
        &self,
        push: Push,
        reach: usize,
        is_start: impl Fn(Id) -> bool,
    ) -> Option<Vec<Push>> {
        let length = self
            .creators(push)
            .take(reach)
            .position(|push| is_start(self.context_of(push.site).entry))?
            + 1;
        let mut round: Vec<Push> = self.creators(push).take(length).collect();
        round.reverse();
        Some(round)
    }

    /// A round of pushes that ends in `state` with more than it began with, and `row` with those
    /// gains made ω.
    pub(super) fn find_descent(
        &mut self,
        push: Push,
        state: StateId,
        row: &[Word],
    ) -> Option<(Vec<Push>, Vec<Word>)> {
        if matches!(self.policy, Policy::Widen(_)) {
            return None;
        }
        // A finished context can end no infinite chain of creators.
        let depth = self.context_of(push.site).depth + 1;
        let far = depth.is_power_of_two() && self.find_context(state, row).is_none();
        let reach = if far { depth as usize } else { NEAR_CONTEXTS };
        self.store.compared += reach / 2;
        let round = self.round(push, reach, |entry| {
            self.store.fact(entry).state == state && self.gains(self.store.row(entry), row)
        })?;
        let mut raised = row.to_vec();
        raise(&mut raised, self.store.row(self.context_of(round[0].site).entry));
        Some((round, raised))
    }

    /// Reports a descending pump. Under a clamp, goes on from its limit, with no way back.
    pub(super) fn record_descent(&mut self, round: Vec<Push>, state: StateId, raised: &[Word]) {
        if is_news(&mut self.pumped, raised) {
            self.events.push_back(Event::Pump(Witness::Descent(round.clone())));
        }
        if let (Policy::Clamp(_), None, Some(&last)) =
            (&self.policy, self.find_context(state, raised), round.last())
        {
            self.descents.insert(ContextId::new(self.contexts.len()), round);
            self.open(last, state, raised, false);
        }
    }

    /// Notes the first call of a context that is still open.
    pub(super) fn record_cycle(&mut self, push: Push, callee: ContextId) {
        self.cyclic = true;
        if !matches!(self.policy, Policy::Widen(_))
            && let Some(round) = self.round(push, usize::MAX, |entry| entry == self.entry(callee))
        {
            self.events.push_back(Event::Pump(Witness::Descent(round)));
        }
    }
}
