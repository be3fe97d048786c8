//! The full search for pumps, made whenever the exact table has doubled.
//!
//! It is quadratic, so it takes only as many of the oldest facts and calls as a linear budget
//! allows. That number grows without end, so every pump that the table comes to hold is found.
//! Until the calls form a cycle the cheap searches are complete, and the sweep is left out.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{ContextId, Event, Policy, Push, Table, Witness};
use crate::data::derivation::Id;
use crate::race::{Lane, Work};

impl Table<'_> {
    pub(super) fn sweep(&mut self, lane: &mut Lane<'_>) -> Work {
        if self.policy != Policy::Exact || !self.cyclic || self.pumped.contains(&true) {
            return Ok(());
        }
        let count = self.fact_count();
        let oldest = count.isqrt();
        // The newest facts lie on whatever is growing, so they are the best guesses.
        for id in (count - 2..count).chain(0..oldest).map(Id::new) {
            let (fact, row) = (self.store.fact(id), self.store.row(id));
            let is_inner = |other: Id| {
                let inner = self.store.fact(other);
                inner.context == fact.context
                    && inner.state == fact.state
                    && self.gains(self.store.row(other), row)
            };
            let (pattern, looked) =
                self.find_pattern(fact.origin, Id(0), (count / 16).max(oldest + 1), is_inner);
            lane.tick(4 * looked)?;
            if let Some(pattern) = pattern {
                self.events.push_back(Event::Pump(Witness::Pattern {
                    outer: id,
                    pattern,
                    end: id,
                }));
                return Ok(());
            }
        }
        lane.tick(count)?;
        if let Some(round) = self.find_rising_path(oldest) {
            self.events.push_back(Event::Pump(Witness::Descent(round)));
        }
        Ok(())
    }

    /// A path of calls, among the `oldest` calls and creators, to a greater context of the same state.
    fn find_rising_path(&self, oldest: usize) -> Option<Vec<Push>> {
        let made = self.calls.iter().take(oldest).map(|call| (call.push, call.callee));
        let opened =
            self.contexts().skip(1).take(oldest).map(|id| (self.contexts[id.index()].creator, id));
        let mut callees: FxHashMap<ContextId, Vec<(Push, ContextId)>> = FxHashMap::default();
        for (push, callee) in made.chain(opened) {
            callees.entry(self.store.fact(push.site).context).or_default().push((push, callee));
        }
        callees.keys().find_map(|&start| {
            let first = self.entry(start);
            let mut reached_by: FxHashMap<ContextId, Push> = FxHashMap::default();
            let mut pending = VecDeque::from([start]);
            while let Some(context) = pending.pop_front() {
                let entry = self.entry(context);
                if self.store.fact(entry).state == self.store.fact(first).state
                    && self.gains(self.store.row(first), self.store.row(entry))
                {
                    let before =
                        |push: &Push| reached_by.get(&self.store.fact(push.site).context).copied();
                    let mut round: Vec<Push> =
                        std::iter::successors(reached_by.get(&context).copied(), before).collect();
                    round.reverse();
                    return Some(round);
                }
                for &(push, callee) in
                    callees.get(&context).into_iter().flatten().filter(|it| it.1 != start)
                {
                    reached_by.entry(callee).or_insert_with(|| {
                        pending.push_back(callee);
                        push
                    });
                }
            }
            None
        })
    }
}
