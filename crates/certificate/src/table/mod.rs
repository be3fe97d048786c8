//! The table rule: what a closed table lacks is not reachable.
//!
//! A table groups facts (a state with counter values) into contexts. It is closed when context 0
//! covers the initial configuration, every step from a fact is covered in the fact's context,
//! every push is covered in the context that its call names, and every matching pop from that
//! context is covered back in the caller's. By induction on a run, each configuration is then
//! covered by a fact, with one call in the table for each symbol on its stack.

mod builder;
mod cells;
mod index;
mod json;
mod triggers;
mod walk;

use std::ops::Range;

use pvas_model::{CounterId, EdgeId, Int, StateId, Value};

pub use builder::TableBuilder;
pub use cells::clipped_floor;
use cells::{Cell, Codes, MAX_FLOOR};
pub use walk::Link;

use crate::rejection::require;
use crate::{ContextId, FactId, Finding, Quantity, Rejection, Subject, Upper};

/// A fact, a push edge that it enables, and the context that covers the result.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Call(pub FactId, pub EdgeId, pub ContextId);

/// Facts by context; within a context, in the order of their states. A [`TableBuilder`] makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "json::Written"))]
pub struct Table {
    /// The counters whose tests from above count, and on which a fact covers only its own value
    /// (ω covers all from its floor up). On the others, such tests are taken to pass.
    pub exact: Vec<CounterId>,
    /// States that the table does not leave, each with the most pushes that can follow it. With
    /// any of these, the table speaks of the height alone.
    pub retired: Vec<(StateId, u32)>,
    /// The calls, in order.
    pub calls: Vec<Call>,
    /// Context `c` has the facts from `contexts[c]` to `contexts[c + 1]`.
    contexts: Vec<u32>,
    states: Vec<StateId>,
    /// Fact `f` has the cells from `rows[f]` to `rows[f + 1]`.
    rows: Vec<u32>,
    cells: Vec<Cell>,
    codes: Codes,
}

impl Table {
    /// The number of contexts.
    pub fn context_count(&self) -> usize {
        self.contexts.len() - 1
    }

    /// The number of facts.
    pub fn fact_count(&self) -> usize {
        self.states.len()
    }

    /// The contexts.
    pub fn contexts(&self) -> impl Iterator<Item = ContextId> + use<> {
        (0..self.context_count()).map(ContextId::new)
    }

    #[inline]
    fn span(&self, context: ContextId) -> Range<u32> {
        self.contexts[context.index()]..self.contexts[context.index() + 1]
    }

    /// The facts of one context.
    pub fn facts(&self, context: ContextId) -> impl Iterator<Item = FactId> + use<> {
        self.span(context).map(FactId)
    }

    /// A fact's state.
    #[inline]
    pub fn state(&self, fact: FactId) -> StateId {
        self.states[fact.index()]
    }

    #[inline]
    fn row(&self, fact: FactId) -> &[Cell] {
        &self.cells[self.rows[fact.index()] as usize..self.rows[fact.index() + 1] as usize]
    }

    /// A fact's values other than 0, in the counters' order.
    pub fn values(&self, fact: FactId) -> impl Iterator<Item = (CounterId, Value)> {
        self.row(fact).iter().map(|cell| (cell.counter, self.codes.decode(cell.code)))
    }

    /// One value of a fact.
    pub fn value(&self, fact: FactId, counter: CounterId) -> Value {
        self.codes.decode(cells::code_of(self.row(fact), counter))
    }

    /// Each ω that stands only for the values from a positive floor up, with that floor.
    pub fn floors(&self) -> impl Iterator<Item = (FactId, CounterId, u32)> {
        let cells = (0..self.fact_count())
            .map(FactId::new)
            .flat_map(|fact| self.row(fact).iter().map(move |cell| (fact, cell)));
        cells.filter_map(|(fact, cell)| {
            Some((fact, cell.counter, cells::floor_of(cell.code).filter(|&floor| floor > 0)?))
        })
    }

    /// Gives a floor to the ω of a fact on an exact counter.
    pub fn set_floor(
        &mut self,
        fact: FactId,
        counter: CounterId,
        floor: u32,
    ) -> Result<(), Rejection> {
        require(fact.index() < self.fact_count() && floor <= MAX_FLOOR, "a floor is out of range")?;
        let at = self.row(fact).binary_search_by_key(&counter, |cell| cell.counter).ok();
        let cell = at.map(|at| &mut self.cells[self.rows[fact.index()] as usize + at]);
        let omega = cell.filter(|cell| cells::floor_of(cell.code).is_some());
        omega.ok_or(Rejection::Malformed("a floor is not that of an omega"))?.code =
            cells::omega_from(&floor.into());
        Ok(())
    }

    /// The greatest number of nested calls into contexts that `counted` accepts, unless such
    /// calls form a cycle. The calls must have passed [`Table::walk`].
    pub fn depth(&self, counted: impl Fn(ContextId) -> bool) -> Option<u32> {
        let mut first = vec![0; self.context_count() + 1];
        let mut callers = vec![0u32; self.context_count()];
        for context in self.contexts() {
            let (start, end) = (first[context.index()], self.span(context).end);
            first[context.index() + 1] =
                start + self.calls[start..].iter().take_while(|call| call.0.0 < end).count();
        }
        let callees = |context: ContextId| {
            let calls = &self.calls[first[context.index()]..first[context.index() + 1]];
            calls.iter().map(|call| call.2).filter(|&callee| counted(callee))
        };
        self.contexts().flat_map(callees).for_each(|callee| callers[callee.index()] += 1);
        let mut ready: Vec<ContextId> =
            self.contexts().filter(|it| callers[it.index()] == 0).collect();
        let mut depths = vec![0u32; self.context_count()];
        while let Some(context) = ready.pop() {
            for callee in callees(context) {
                depths[callee.index()] = depths[callee.index()].max(depths[context.index()] + 1);
                callers[callee.index()] -= 1;
                if callers[callee.index()] == 0 {
                    ready.push(callee);
                }
            }
        }
        depths.into_iter().max().filter(|_| callers.iter().all(|&left| left == 0))
    }

    pub(crate) fn check(&self, subject: &Subject<'_>) -> Result<Finding, Rejection> {
        self.walk(subject.machine, subject.interrupt, |_| Ok(()))?;
        let mut finding = Finding::default();
        if let Some(depth) = self.depth(|_| true) {
            let later = self.retired.iter().map(|(_, pushes)| *pushes).max().unwrap_or(0);
            finding
                .upper
                .push((Quantity::Height, Upper::AtMost(Int::from(depth) + Int::from(later))));
        }
        if !self.retired.is_empty() {
            return Ok(finding);
        }
        let observed = || {
            (0..self.fact_count())
                .map(FactId::new)
                .filter(|&fact| subject.observes(self.state(fact)))
        };
        let mut greatest = vec![0; subject.machine.dimension()];
        for cell in observed().flat_map(|fact| self.row(fact)) {
            greatest[cell.counter.index()] = cell.code.max(greatest[cell.counter.index()]);
        }
        for (counter, code) in subject.machine.counters().zip(greatest) {
            if let Value::Finite(most) = self.codes.decode(code) {
                finding.upper.push((Quantity::Counter(counter), Upper::AtMost(most)));
            }
        }
        let mut by_state: Vec<FactId> =
            if subject.targets.is_empty() { Vec::new() } else { observed().collect() };
        by_state.sort_by_key(|&fact| self.state(fact));
        for (position, target) in subject.targets.iter().enumerate() {
            if (subject.interrupt)() {
                return Err(Rejection::Interrupted);
            }
            let first = target
                .state
                .map_or(0, |state| by_state.partition_point(|&fact| self.state(fact) < state));
            let mut candidates =
                by_state[first..].iter().take_while(|&&fact| target.admits(self.state(fact)));
            if !candidates
                .any(|&fact| target.is_met(self.state(fact), |counter| self.value(fact, counter)))
            {
                finding.excluded.push(position);
            }
        }
        Ok(finding)
    }
}
