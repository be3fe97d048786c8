//! The three rules that make facts, and the order in which they are applied.

use std::mem;

use pvas_model::{CounterId, EdgeId, Int, StackOp, StateId, Value};

use super::store::{short_hash, spread};
use super::words::Word;
use super::{Call, Context, ContextId, Event, Frame, NO_CALL, Policy, Push, Table};
use crate::data::derivation::{Id, NO_EDGE, Origin};
use crate::race::{Halt, Lane, Work};

/// The most facts in a table, so that ids and depths fit their fields.
const CAPACITY: usize = 1 << 29;

impl Table<'_> {
    pub(super) fn begin(&mut self) {
        let mut row = Vec::new();
        for counter in self.machine.counters() {
            // ω would stand for values that both pass and fail a test, and no run has those.
            let real = !matches!(self.policy, Policy::Widen(_))
                && self.store.exact.contains(&counter.index());
            row.push(match self.machine.greatest_initial(counter) {
                _ if self.policy == Policy::Widen(None) => Word::OMEGA,
                Value::Omega if !real => {
                    self.omega_from(counter.index(), self.machine.least_initial(counter))
                }
                initial => {
                    self.partial |= initial.is_omega();
                    self.store.words.word(self.machine.least_initial(counter))
                }
            });
        }
        self.limit(&mut row);
        self.open(Push { site: Id::NONE, edge: NO_EDGE }, self.machine.start(), &row, false);
    }

    /// Works until there is something to report.
    pub fn advance(&mut self, lane: &mut Lane<'_>) -> Work<Event> {
        let width = 1 + self.machine.dimension() / 8;
        loop {
            if let Some(event) = self.events.pop_front() {
                return Ok(event);
            }
            if self.frames.is_empty() {
                return Ok(Event::Closed);
            }
            self.work();
            lane.tick(width * (3 + mem::take(&mut self.store.compared)))?;
            lane.holds(self.store.bytes());
            if self.fact_count() >= self.next_doubling {
                self.next_doubling *= 2;
                if self.fact_count() >= CAPACITY {
                    return Err(Halt);
                }
                self.sweep(lane)?;
                self.events.push_back(Event::Doubled);
            }
        }
    }

    /// Works to the end, with no regard for pumps and targets.
    pub fn close(&mut self, lane: &mut Lane<'_>) -> Work {
        while !matches!(self.advance(lane)?, Event::Closed) {}
        Ok(())
    }

    /// Follows one edge, takes up one fact, or ends one frame.
    #[inline]
    fn work(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        let (context, site) = (frame.context, frame.fact);
        if let Some(fact) = site.some().map(|id| self.store.fact(id)).filter(|fact| fact.is_alive())
            && let Some(&edge) = self.machine.moves(fact.state).get(frame.cursor as usize)
        {
            frame.cursor += 1;
            return match self.machine.edge(edge).op {
                StackOp::Keep => self.extend(context, site, Origin::step(site, edge)),
                _ => self.push(Push { site, edge }),
            };
        }
        let queue = &mut self.contexts[context.index()];
        let Some(next) = queue.head.some() else {
            (queue.open, queue.active) = (false, false);
            let creator = queue.creator;
            if self.frames.pop().is_some_and(|frame| frame.returns) {
                self.connect(creator, context);
            }
            return;
        };
        queue.head = self.store.fact(next).next;
        (frame.fact, frame.cursor) = (next, 0);
        let fact = self.store.fact(next);
        if fact.is_alive() && !self.machine.pops(fact.state).is_empty() {
            self.store.facts[next.index()].next = mem::replace(&mut queue.exits, next);
            let mut caller = queue.callers;
            while let Some(call) = self.calls.get(caller as usize) {
                caller = call.next;
                self.join(call.push, next);
            }
        }
    }

    /// Puts into `row` the values after `edge` from `fact`, unless the edge is not enabled.
    #[inline]
    fn fire(&mut self, fact: Id, edge: EdgeId, row: &mut Vec<Word>) -> bool {
        row.clear();
        row.extend_from_slice(self.store.row(fact));
        for update in self.machine.updates(edge) {
            let word = &mut row[update.counter.index()];
            let least = match self.store.words.value(*word) {
                Value::Finite(value) => value,
                Value::Omega => update.need.clone().max(word.floor().unwrap_or(0).into()),
            };
            if !update.admits(&least) {
                return false;
            }
            *word = match (update.reset, word.floor()) {
                _ if self.policy == Policy::Widen(None) => Word::OMEGA,
                (true, _) => self.store.words.word(&update.effect),
                (false, None) => self.store.words.word(&(least + &update.effect)),
                (false, Some(_)) => {
                    self.omega_from(update.counter.index(), &(least + &update.effect))
                }
            };
        }
        true
    }

    /// ω for a counter that is known to be `floor` or more. An exact counter keeps that knowledge,
    /// as far as the cap, so that it can still fail a test from above.
    #[inline]
    fn omega_from(&self, counter: usize, floor: &Int) -> Word {
        let is_exact = self.store.exact.binary_search(&counter).is_ok();
        if is_exact { Word::omega_from(floor.min(&self.highest_floor)) } else { Word::OMEGA }
    }

    #[inline]
    fn is_above_cap(&self, word: Word) -> bool {
        self.cap.is_some_and(|cap| word.floor().is_none() && !self.store.words.le(word, cap))
    }

    /// Applies the cap. Returns `false` if a clamp meets an exact counter, which cannot be lowered.
    #[inline]
    fn limit(&mut self, row: &mut [Word]) -> bool {
        let Some(cap) = self.cap else { return true };
        let mut fits = true;
        for (at, word) in row.iter_mut().enumerate() {
            if self.is_above_cap(*word) {
                self.excess =
                    self.excess.filter(|&least| self.store.words.le(least, *word)).or(Some(*word));
                match self.policy {
                    Policy::Widen(_) => *word = self.omega_from(at, &self.highest_floor),
                    _ if self.store.exact.binary_search(&at).is_ok() => fits = false,
                    _ => *word = cap,
                }
            }
        }
        fits
    }

    /// Adds to `context` what the last edge of `origin` gives from `from`.
    #[inline]
    fn extend(&mut self, context: ContextId, from: Id, origin: Origin) {
        let mut row = mem::take(&mut self.row);
        if self.fire(from, origin.last, &mut row) {
            self.offer(context, self.machine.edge(origin.last).to, &mut row, origin);
        }
        self.row = row;
    }

    #[inline]
    fn offer(&mut self, context: ContextId, state: StateId, row: &mut [Word], origin: Origin) {
        let widening = matches!(self.policy, Policy::Widen(_));
        if widening {
            self.limit(row);
        }
        let place = self.store.locate(context, state, row);
        if self.store.dominates(place, row) {
            return;
        }
        // Pumps are sought before the clamp, which would hide a gain at the cap.
        let pattern = if widening { None } else { self.accelerate(place, row, origin) };
        let capped = !widening && row.iter().any(|&word| self.is_above_cap(word));
        if capped && (!self.limit(row) || self.store.dominates(place, row)) {
            return;
        }
        let id = self.store.insert(place, row, origin, pattern.is_some());
        if let Some(pattern) = pattern {
            self.record_pattern(id, pattern);
        }
        self.enqueue(id, row);
    }

    #[inline]
    pub(super) fn enqueue(&mut self, id: Id, row: &[Word]) {
        let (context, state) = (self.store.fact(id).context, self.store.fact(id).state);
        let queue = &mut self.contexts[context.index()];
        match queue.head.some() {
            Some(_) => self.store.facts[queue.tail.index()].next = id,
            None => queue.head = id,
        }
        queue.tail = id;
        if !mem::replace(&mut queue.active, true) {
            self.frames.push(Frame { context, fact: Id::NONE, cursor: 0, returns: false });
        }
        if self.observed.is_some_and(|observed| observed != state) {
            return;
        }
        for (at, best) in self.greatest.iter_mut().enumerate() {
            if best
                .some()
                .is_none_or(|best| !self.store.words.le(row[at], self.store.row(best)[at]))
            {
                *best = id;
            }
        }
        for key in [Some(state), None].into_iter().take(2 * self.targets.len()) {
            let value = |counter: CounterId| self.store.words.value(row[counter.index()]);
            let Some(unmet) = self.targets.get_mut(&key) else { continue };
            let met = unmet.extract_if(.., |(_, target)| target.is_met(state, value));
            self.events.extend(met.map(|(position, _)| Event::Target(id, position)));
        }
    }

    fn push(&mut self, push: Push) {
        let mut row = mem::take(&mut self.row);
        if self.fire(push.site, push.edge, &mut row) {
            self.call(push, &mut row);
        }
        self.row = row;
    }

    fn call(&mut self, push: Push, row: &mut [Word]) {
        let state = self.machine.edge(push.edge).to;
        let descent = self.find_descent(push, state, row);
        let endless = descent.is_some() && self.policy == Policy::Exact;
        self.partial |= endless;
        if !endless && self.limit(row) {
            match self.find_context(state, row) {
                Some(callee) => {
                    if self.contexts[callee.index()].open && !self.cyclic {
                        self.record_cycle(push, callee);
                    }
                    self.connect(push, callee);
                }
                None => drop(self.open(push, state, row, true)),
            }
        }
        if let Some((round, mut raised)) = descent {
            self.limit(&mut raised);
            self.record_descent(round, state, &raised);
        }
    }

    pub(super) fn find_context(&self, state: StateId, row: &[Word]) -> Option<ContextId> {
        let hash = short_hash(state, row.iter().copied());
        let same =
            |entry: Id| self.store.fact(entry).state == state && self.store.row(entry) == row;
        self.by_entry.find(spread(hash), |it| it.0 == hash && same(self.entry(it.1))).map(|it| it.1)
    }

    /// Opens a context, which is worked on next.
    pub(super) fn open(
        &mut self,
        creator: Push,
        state: StateId,
        row: &[Word],
        returns: bool,
    ) -> ContextId {
        let context = ContextId::new(self.contexts.len());
        self.store.add_context();
        let entry =
            self.store.insert(self.store.locate(context, state, row), row, Origin::ENTRY, false);
        let depth = creator.site.some().map_or(0, |site| self.context_of(site).depth + 1);
        self.contexts.push(Context {
            entry,
            creator,
            depth,
            height: 0,
            tallest: NO_CALL,
            head: Id::NONE,
            tail: Id::NONE,
            exits: Id::NONE,
            callers: NO_CALL,
            open: true,
            active: true,
        });
        let hash = short_hash(state, row.iter().copied());
        self.by_entry.insert_unique(spread(hash), (hash, context), |it| spread(it.0));
        self.frames.push(Frame { context, fact: Id::NONE, cursor: 0, returns });
        self.enqueue(entry, row);
        self.note_height(context);
        context
    }

    pub(super) fn context_of(&self, fact: Id) -> &Context {
        &self.contexts[self.store.fact(fact).context.index()]
    }

    fn note_height(&mut self, context: ContextId) {
        let reach =
            |id: ContextId| self.contexts[id.index()].depth + self.contexts[id.index()].height;
        if reach(context) > reach(self.deepest) {
            self.deepest = context;
        }
    }

    /// Records a call, and joins it with the callee's exits so far.
    fn connect(&mut self, push: Push, callee: ContextId) {
        let (call, caller) = (Id::new(self.calls.len()).0, self.store.fact(push.site).context);
        let next = mem::replace(&mut self.contexts[callee.index()].callers, call);
        self.calls.push(Call { push, callee, next });
        let height = self.contexts[callee.index()].height + 1;
        if !self.cyclic && height > self.contexts[caller.index()].height {
            (self.contexts[caller.index()].height, self.contexts[caller.index()].tallest) =
                (height, call);
            self.note_height(caller);
        }
        // Dead exits leave the list as they are met.
        let (mut kept, mut next) = (Id::NONE, self.contexts[callee.index()].exits);
        while let Some(exit) = next.some() {
            next = self.store.fact(exit).next;
            if self.store.fact(exit).is_alive() {
                self.join(push, exit);
                kept = exit;
            } else if let Some(kept) = kept.some() {
                self.store.facts[kept.index()].next = next;
            }
        }
    }

    /// Returns from `exit` to the caller that made `push`.
    #[inline]
    fn join(&mut self, push: Push, exit: Id) {
        self.store.compared += 2;
        let site = self.store.fact(push.site);
        let (true, StackOp::Push(symbol)) = (site.is_alive(), self.machine.edge(push.edge).op)
        else {
            return;
        };
        let caller = site.context;
        for &pop in self.machine.pops_of(self.store.fact(exit).state, symbol) {
            self.extend(caller, exit, Origin::call(push.site, push.edge, exit, pop));
        }
    }
}
