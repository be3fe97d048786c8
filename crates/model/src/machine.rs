//! A system cut into edges with at most one stack operation each. Certificates speak of these.
//!
//! Edge `i` is the first part of rule `i`: its counter updates, and its pop or else its first
//! push. The remaining pushes follow as further edges through new states, rule by rule, and the
//! initial stack is a last chain of pushes that ends in the system's start. Those pushes never
//! block and never rise above the height at which their rule ends, so the machine reaches the
//! same values and heights as the system. Stored certificates rely on this numbering.

use std::ops::Range;

use crate::{
    CounterId, EdgeId, Int, InvalidSystem, RuleId, StateId, SymbolId, System, Update, Value,
};

/// What an edge does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StackOp {
    /// Nothing.
    Keep,
    /// It pushes this symbol.
    Push(SymbolId),
    /// It needs this symbol on top, and removes it.
    Pop(SymbolId),
}

/// One edge of a [`Machine`].
#[derive(Clone, Debug)]
pub struct Edge {
    /// The state before.
    pub from: StateId,
    /// The state after.
    pub to: StateId,
    /// The stack operation.
    pub op: StackOp,
    updates: Range<u32>,
    present: bool,
}

/// A system in elementary form, indexed by state.
#[derive(Clone, Debug)]
pub struct Machine {
    initial: Vec<Int>,
    open: Vec<bool>,
    start: StateId,
    states: usize,
    symbols: usize,
    rules: usize,
    edges: Vec<Edge>,
    updates: Vec<Update>,
    /// The present edges by source state: first those that do not pop, then the pops by symbol.
    outgoing: Vec<EdgeId>,
    /// The symbol of each pop in `outgoing`.
    popped: Vec<SymbolId>,
    /// In `outgoing`, state `q` has its moves from `bounds[2q]` and its pops from `bounds[2q + 1]`.
    bounds: Vec<u32>,
}

impl Machine {
    /// The elementary form of `system`.
    pub fn new(system: &System) -> Result<Machine, InvalidSystem> {
        system.validate()?;
        let mut machine = Machine::empty(system.start, system.states.len(), system.symbols.len());
        machine.rules = system.rules.len();
        machine.initial = system.counters.iter().map(|it| it.initial.clone()).collect();
        machine.open = system.counters.iter().map(|it| it.open).collect();
        machine.edges.reserve(system.rules.len());
        for rule in &system.rules {
            let first = rule.push.first().copied().map(StackOp::Push);
            let op = rule.pop.map(StackOp::Pop).or(first).unwrap_or(StackOp::Keep);
            machine.add(rule.from, rule.to, op, rule.updates.iter().cloned());
        }
        for (index, rule) in system.rules.iter().enumerate() {
            let done = usize::from(rule.pop.is_none()).min(rule.push.len());
            machine.edges[index].to = machine.chain(&rule.push[done..], rule.to);
        }
        machine.start = machine.chain(&system.stack, system.start);
        Ok(machine.indexed())
    }

    fn empty(start: StateId, states: usize, symbols: usize) -> Machine {
        Machine {
            initial: Vec::new(),
            open: Vec::new(),
            start,
            states,
            symbols,
            rules: 0,
            edges: Vec::new(),
            updates: Vec::new(),
            outgoing: Vec::new(),
            popped: Vec::new(),
            bounds: Vec::new(),
        }
    }

    fn add(
        &mut self,
        from: StateId,
        to: StateId,
        op: StackOp,
        updates: impl IntoIterator<Item = Update>,
    ) {
        let position = |updates: &[Update]| u32::try_from(updates.len()).expect("fits 32 bits");
        let first = position(&self.updates);
        self.updates.extend(updates);
        let updates = first..position(&self.updates);
        self.edges.push(Edge { from, to, op, updates, present: true });
    }

    /// Adds pushes of `symbols` that end in `end`, and returns the state in which they begin.
    fn chain(&mut self, symbols: &[SymbolId], end: StateId) -> StateId {
        let first = self.states;
        let state = |at: usize| if at == symbols.len() { end } else { StateId::new(first + at) };
        for (at, &symbol) in symbols.iter().enumerate() {
            self.add(state(at), state(at + 1), StackOp::Push(symbol), []);
        }
        self.states += symbols.len();
        state(0)
    }

    fn indexed(mut self) -> Machine {
        let bucket =
            |edge: &Edge| 2 * edge.from.index() + usize::from(matches!(edge.op, StackOp::Pop(_)));
        let mut bounds = vec![0u32; 2 * self.states + 2];
        for (_, edge) in self.edges() {
            bounds[bucket(edge) + 2] += 1;
        }
        for at in 1..bounds.len() {
            bounds[at] += bounds[at - 1];
        }
        let mut sorted = vec![(SymbolId(0), EdgeId(0)); self.edges().count()];
        for (id, edge) in self.edges() {
            let symbol = if let StackOp::Pop(symbol) = edge.op { symbol } else { SymbolId(0) };
            let next = &mut bounds[bucket(edge) + 1];
            sorted[*next as usize] = (symbol, id);
            *next += 1;
        }
        for pops in bounds[1..].chunks_exact(2) {
            sorted[pops[0] as usize..pops[1] as usize].sort_unstable();
        }
        (self.popped, self.outgoing) = sorted.into_iter().unzip();
        self.bounds = bounds;
        self
    }

    /// A machine with the same numbering, in which `rewrite` fills in the updates of each edge,
    /// or returns `false` to remove it.
    fn rewritten(&self, mut rewrite: impl FnMut(EdgeId, &mut Vec<Update>) -> bool) -> Machine {
        let mut machine = Machine::empty(self.start, self.states, self.symbols);
        (machine.initial, machine.open) = (self.initial.clone(), self.open.clone());
        machine.rules = self.rules;
        machine.edges.reserve(self.edges.len());
        let mut updates = Vec::new();
        for (index, edge) in self.edges.iter().enumerate() {
            let present = edge.present && rewrite(EdgeId::new(index), &mut updates);
            machine.add(edge.from, edge.to, edge.op, updates.drain(..));
            machine.edges[index].present = present;
        }
        machine.indexed()
    }

    /// The machine without tests from above, and with each reset replaced by its greatest
    /// effect. It can follow every run of this one, with values at least as large.
    pub fn relaxed(&self) -> Machine {
        self.rewritten(|id, updates| {
            let relax =
                |it: &Update| Update::plain(it.counter, it.need.clone(), it.greatest_effect());
            updates.extend(self.updates(id).iter().map(relax));
            true
        })
    }

    /// The relaxed machine whose one counter is the sum of these under `weights`, one for each
    /// counter and none negative. It can follow every run of this one, with a value that is at
    /// least the weighted sum.
    pub fn weighted(&self, weights: &[Int]) -> Machine {
        let mut machine = self.rewritten(|id, updates| {
            let mut sum = Update::plain(CounterId(0), Int::ZERO, Int::ZERO);
            for update in self.updates(id) {
                let weight = &weights[update.counter.index()];
                sum.need += &(weight * &update.need);
                sum.effect += &(weight * update.greatest_effect());
            }
            if !sum.need.is_zero() || !sum.effect.is_zero() {
                updates.push(sum);
            }
            true
        });
        machine.initial = vec![weights.iter().zip(&self.initial).map(|(y, c)| y * c).sum()];
        machine.open =
            vec![weights.iter().zip(&self.open).any(|(y, &open)| open && y.is_positive())];
        machine
    }

    /// The machine with only the edges that `keep` accepts.
    pub fn restricted(&self, mut keep: impl FnMut(EdgeId) -> bool) -> Machine {
        self.rewritten(|id, updates| {
            updates.extend_from_slice(self.updates(id));
            keep(id)
        })
    }

    /// The number of counters.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.initial.len()
    }

    /// The counters.
    pub fn counters(&self) -> impl Iterator<Item = CounterId> + use<> {
        (0..self.dimension()).map(CounterId::new)
    }

    /// The least initial value of a counter.
    pub fn least_initial(&self, counter: CounterId) -> &Int {
        &self.initial[counter.index()]
    }

    /// The supremum of a counter's initial values.
    pub fn greatest_initial(&self, counter: CounterId) -> Value {
        if self.open[counter.index()] {
            Value::Omega
        } else {
            self.least_initial(counter).clone().into()
        }
    }

    /// The state in which runs begin, with an empty stack.
    pub fn start(&self) -> StateId {
        self.start
    }

    /// The number of states: the system's own, then the new ones.
    pub fn state_count(&self) -> usize {
        self.states
    }

    /// The number of stack symbols.
    pub fn symbol_count(&self) -> usize {
        self.symbols
    }

    /// One more than the greatest edge id.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The edges that are present.
    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, &Edge)> {
        let numbered = self.edges.iter().enumerate();
        numbered.filter(|(_, edge)| edge.present).map(|(index, edge)| (EdgeId::new(index), edge))
    }

    /// One edge.
    #[inline]
    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }

    /// An edge's updates, in the counters' order.
    #[inline]
    pub fn updates(&self, id: EdgeId) -> &[Update] {
        let range = &self.edge(id).updates;
        &self.updates[range.start as usize..range.end as usize]
    }

    /// The rule that this edge begins, unless it is a later push or builds the initial stack.
    pub fn rule(&self, id: EdgeId) -> Option<RuleId> {
        (id.index() < self.rules).then_some(RuleId(id.0))
    }

    #[inline]
    fn bucket(&self, at: usize) -> Range<usize> {
        self.bounds[at] as usize..self.bounds[at + 1] as usize
    }

    /// The edges from `state` that keep the stack or push.
    #[inline]
    pub fn moves(&self, state: StateId) -> &[EdgeId] {
        &self.outgoing[self.bucket(2 * state.index())]
    }

    /// The edges from `state` that pop.
    #[inline]
    pub fn pops(&self, state: StateId) -> &[EdgeId] {
        &self.outgoing[self.bucket(2 * state.index() + 1)]
    }

    /// The edges from `state` that pop `symbol`.
    #[inline]
    pub fn pops_of(&self, state: StateId, symbol: SymbolId) -> &[EdgeId] {
        let symbols = &self.popped[self.bucket(2 * state.index() + 1)];
        let first = symbols.partition_point(|&other| other < symbol);
        let count = symbols[first..].iter().take_while(|&&other| other == symbol).count();
        &self.pops(state)[first..first + count]
    }

    /// Whether some edge pushes.
    pub fn has_stack(&self) -> bool {
        self.edges().any(|(_, edge)| matches!(edge.op, StackOp::Push(_)))
    }

    /// Whether no edge tests a counter from above or resets it.
    pub fn is_plain(&self) -> bool {
        self.updates.iter().all(Update::is_plain)
    }
}
