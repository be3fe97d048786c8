//! The table of contexts and facts, which is under every question about a system with a stack.
//!
//! A context is a state just after a push, with its counter values. A fact says that a run from a
//! context reaches a state, with some values and the stack as it was on entry. A step extends a
//! fact; a push opens a context; a pop joins a callee's fact with a caller's. A new callee is
//! finished before its caller goes on, so that only its best results travel up.

mod close;
mod export;
mod forest;
mod pumps;
mod runs;
mod store;
mod sweep;
mod words;

use std::collections::VecDeque;

use hashbrown::HashTable;
use pvas_model::{CounterId, EdgeId, Int, Machine, StateId, Target, Value};
use rustc_hash::FxHashMap;

pub(crate) use export::Export;
pub(crate) use runs::Witness;
use store::Store;
use words::Word;

use crate::data::derivation::{Id, Pattern};

pvas_model::index_type! {
    /// A context of a [`Table`]. The first holds the initial configuration.
    pub(crate) ContextId
}

/// What the table does about large values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Policy {
    /// No cap. A pattern that gains makes its gains ω. The table is the truth.
    Exact,
    /// Like `Exact`, but a finite value above the cap is lowered to it. What the table has, runs have.
    Clamp(Int),
    /// A value above the cap becomes ω; with no cap, every value. What the table lacks, runs lack.
    Widen(Option<Int>),
}

/// The cap after `cap`. Caps below the least value that was cut off would change nothing.
pub(crate) fn next_cap(cap: &Int, excess: Option<Int>) -> Int {
    (cap + cap).max(excess.unwrap_or(Int::ONE))
}

/// A push from a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Push {
    pub site: Id,
    pub edge: EdgeId,
}

/// Why [`Table::advance`] came back.
#[derive(Debug)]
pub(crate) enum Event {
    /// Nothing is left to do.
    Closed,
    /// A pump raises some counter that no earlier one did, or the stack for the first time.
    Pump(Witness),
    /// This fact is in the target at this position.
    Target(Id, usize),
    /// The number of facts has doubled.
    Doubled,
}

const NO_CALL: u32 = u32::MAX;

struct Call {
    push: Push,
    callee: ContextId,
    /// The next older call of the same callee.
    next: u32,
}

struct Context {
    /// The fact that holds its state and values.
    entry: Id,
    /// The push that opened it, and the number of such pushes from the first context.
    creator: Push,
    depth: u32,
    /// The longest known chain of calls from it, and the first of those.
    height: u32,
    tallest: u32,
    /// The facts that wait to be followed.
    head: Id,
    tail: Id,
    /// The newest followed fact from which a pop may fire.
    exits: Id,
    callers: u32,
    /// Whether it is being worked on for the first time, and whether at all.
    open: bool,
    active: bool,
}

/// A context that is being worked on, with the fact and the edge that are next.
struct Frame {
    context: ContextId,
    fact: Id,
    cursor: u32,
    /// Whether its creator's push is a call, to be joined when the frame ends.
    returns: bool,
}

pub(crate) struct Table<'a> {
    machine: &'a Machine,
    policy: Policy,
    cap: Option<Word>,
    /// In a widened table, the least value above the cap; else 0.
    highest_floor: Int,
    /// The least value that was above the cap.
    excess: Option<Word>,
    /// Whether a push was left out, so that the table is not closed even when its work ends.
    partial: bool,
    pub store: Store,
    contexts: Vec<Context>,
    by_entry: HashTable<(u32, ContextId)>,
    calls: Vec<Call>,
    frames: Vec<Frame>,
    /// Whether some call went to a context that was still open.
    cyclic: bool,
    patterns: FxHashMap<Id, Pattern>,
    /// Contexts whose ω stands for a descending pump, with the pushes of one round.
    descents: FxHashMap<ContextId, Vec<Push>>,
    /// The counters that a reported pump has raised.
    pumped: Vec<bool>,
    searches: u32,
    observed: Option<StateId>,
    /// For each counter, the observed fact with its greatest value.
    greatest: Vec<Id>,
    /// The context on the longest known chain of calls.
    deepest: ContextId,
    /// The targets that are not met yet, by their state.
    targets: FxHashMap<Option<StateId>, Vec<(usize, &'a Target)>>,
    events: VecDeque<Event>,
    next_doubling: usize,
    /// The values that an edge has just given.
    row: Vec<Word>,
}

impl<'a> Table<'a> {
    /// A table that holds only the initial configuration.
    pub fn new(
        machine: &'a Machine,
        policy: Policy,
        observed: Option<StateId>,
        targets: &'a [Target],
    ) -> Table<'a> {
        let mut exact = vec![false; machine.dimension()];
        for update in machine.edges().flat_map(|(id, _)| machine.updates(id)) {
            exact[update.counter.index()] |= !update.is_plain();
        }
        let mut store =
            Store::new(machine.dimension(), (0..exact.len()).filter(|&at| exact[at]).collect());
        let cap = match &policy {
            Policy::Clamp(cap) | Policy::Widen(Some(cap)) => Some(store.words.word(cap)),
            _ => None,
        };
        let mut by_state: FxHashMap<_, Vec<_>> = FxHashMap::default();
        targets.iter().enumerate().for_each(|it| by_state.entry(it.1.state).or_default().push(it));
        let mut table = Table {
            machine,
            highest_floor: if let Policy::Widen(Some(cap)) = &policy {
                cap + Int::ONE
            } else {
                Int::ZERO
            },
            policy,
            cap,
            excess: None,
            partial: false,
            store,
            contexts: Vec::new(),
            by_entry: HashTable::new(),
            calls: Vec::new(),
            frames: Vec::new(),
            cyclic: false,
            patterns: FxHashMap::default(),
            descents: FxHashMap::default(),
            pumped: vec![false; machine.dimension()],
            searches: 0,
            observed,
            greatest: vec![Id::NONE; machine.dimension()],
            deepest: ContextId(0),
            targets: by_state,
            events: VecDeque::new(),
            next_doubling: 64,
            row: Vec::new(),
        };
        table.begin();
        table
    }

    pub fn fact_count(&self) -> usize {
        self.store.facts.len()
    }

    pub fn contexts(&self) -> impl Iterator<Item = ContextId> + use<> {
        (0..self.contexts.len()).map(ContextId::new)
    }

    /// The fact that holds a context's state and values.
    pub fn entry(&self, context: ContextId) -> Id {
        self.contexts[context.index()].entry
    }

    pub fn value(&self, fact: Id, counter: CounterId) -> Value {
        self.store.words.value(self.store.row(fact)[counter.index()])
    }

    /// The observed fact with the greatest value of `counter`.
    pub fn greatest(&self, counter: CounterId) -> Option<Id> {
        self.greatest[counter.index()].some()
    }

    /// The greatest height that the table knows a run for.
    pub fn height(&self) -> Int {
        let context = &self.contexts[self.deepest.index()];
        Int::from(context.depth) + Int::from(context.height)
    }

    /// The least value that the cap has changed, if it has changed any.
    pub fn excess(&self) -> Option<Int> {
        self.store.words.value(self.excess?).finite().cloned()
    }

    /// Whether its calls form a cycle.
    pub fn is_cyclic(&self) -> bool {
        self.cyclic
    }

    pub fn has_exact_counters(&self) -> bool {
        !self.store.exact.is_empty()
    }

    /// The positions of the targets that no fact meets.
    pub fn unmet_targets(&self) -> impl Iterator<Item = usize> {
        self.targets.values().flatten().map(|(position, _)| *position)
    }

    /// Whether the table, once its work ends, is closed and so bounds every run.
    pub fn is_whole(&self) -> bool {
        let clamped = matches!(self.policy, Policy::Clamp(_)) && self.excess.is_some();
        !self.partial && !clamped
    }
}
