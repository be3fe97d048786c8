//! Checks that a table is closed, and reports each way in which one fact leads to another.

use pvas_model::{CounterId, EdgeId, Machine, StackOp, StateId, Value};
use rustc_hash::FxHashMap;

use super::cells::{Cell, code_of, covers, floor_of, omega_from};
use super::index::{Index, SCANNED};
use super::triggers::Triggers;
use super::{Call, ContextId, FactId, Table};
use crate::Rejection;
use crate::rejection::{across, require};
use crate::subject::poll;

/// One way in which facts lead to a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Link {
    /// `fact`, in context 0, covers the initial configuration.
    Start { fact: FactId },
    /// `edge` keeps the stack, and leads from `from` to `to`.
    Step { from: FactId, edge: EdgeId, to: FactId },
    /// `push` leads from `site`, in `caller`, to `entry`, in `callee`.
    Call { caller: ContextId, site: FactId, push: EdgeId, callee: ContextId, entry: FactId },
    /// After `push` from `site`, `pop` leads from the callee's `exit` to `to`, back in `caller`.
    Return { caller: ContextId, site: FactId, push: EdgeId, exit: FactId, pop: EdgeId, to: FactId },
}

struct Walker<'a> {
    table: &'a Table,
    machine: &'a Machine,
    exact: Vec<bool>,
    interrupt: &'a dyn Fn() -> bool,
    /// The indices of large groups, by their first fact.
    indices: FxHashMap<u32, Index>,
    /// The result of the last edge that fired.
    result: Vec<Cell>,
}

impl Walker<'_> {
    /// Computes `result`, unless no configuration that `fact` covers enables `edge`.
    fn fire(&mut self, fact: FactId, edge: EdgeId) -> bool {
        let (mut row, codes) = (self.table.row(fact), &self.table.codes);
        let updates = self.machine.updates(edge);
        let enabled = updates.iter().all(|update| {
            let (code, exact) = (code_of(row, update.counter), self.exact[update.counter.index()]);
            match (codes.decode(code), floor_of(code)) {
                (Value::Finite(value), _) if exact => update.admits(&value),
                (_, Some(floor)) if exact => update.admits(&update.need.clone().max(floor.into())),
                (value, _) => value.at_least(&update.need),
            }
        });
        if !enabled {
            return false;
        }
        self.result.clear();
        for update in updates {
            let (before, rest) =
                row.split_at(row.partition_point(|cell| cell.counter < update.counter));
            self.result.extend_from_slice(before);
            let (old, rest) = match rest.split_first() {
                Some((cell, rest)) if cell.counter == update.counter => (cell.code, rest),
                _ => (0, rest),
            };
            let code = match floor_of(old)
                .filter(|_| self.exact[update.counter.index()] && !update.reset)
            {
                Some(floor) => {
                    omega_from(&(update.need.clone().max(floor.into()) + &update.effect))
                }
                None => codes.encode(&update.apply(&codes.decode(old))),
            };
            self.result.extend((code != 0).then_some(Cell { counter: update.counter, code }));
            row = rest;
        }
        self.result.extend_from_slice(row);
        true
    }

    /// A fact of `context` that covers `result` in `state`.
    fn cover(&mut self, context: ContextId, state: StateId) -> Option<FactId> {
        let table = self.table;
        let span = table.span(context);
        let states = &table.states[span.start as usize..span.end as usize];
        let offset = |count: usize| span.start + FactId::new(count).0;
        // In a net, the whole table is one group.
        let group = if states.first() == Some(&state) && states.last() == Some(&state) {
            span.clone()
        } else {
            offset(states.partition_point(|&it| it < state))
                ..offset(states.partition_point(|&it| it <= state))
        };
        let accepts = |fact: FactId| covers(table.row(fact), &self.result, &self.exact);
        if group.len() <= SCANNED {
            return group.map(FactId).find(|&fact| accepts(fact));
        }
        let index = self.indices.entry(group.start).or_insert_with(|| Index::new(table, group));
        index.find(table, &self.result, accepts, self.interrupt).filter(|&fact| accepts(fact))
    }

    /// The fact of `context` that covers `result`, which `edge` gave from `fact`.
    fn follow(
        &mut self,
        fact: FactId,
        edge: EdgeId,
        context: ContextId,
    ) -> Result<FactId, Rejection> {
        self.cover(context, self.machine.edge(edge).to).ok_or(Rejection::NotClosed { fact, edge })
    }
}

impl Table {
    fn check_form(&self, machine: &Machine) -> Result<(), Rejection> {
        let known = |counter: CounterId| counter.index() < machine.dimension();
        let counters = self.cells.iter().map(|cell| cell.counter).chain(self.exact.iter().copied());
        require(counters.into_iter().all(known), "a table names a counter that the model lacks")?;
        let mut states = self.states.iter().chain(self.retired.iter().map(|(state, _)| state));
        require(
            states.all(|it| it.index() < machine.state_count()),
            "a table names a state that the model lacks",
        )?;
        let sorted =
            |fact: usize| self.row(FactId::new(fact)).is_sorted_by(|a, b| a.counter < b.counter);
        require((0..self.fact_count()).all(sorted), "a fact's values are out of order")?;
        let sorted =
            |context: ContextId| self.facts(context).is_sorted_by_key(|fact| self.state(fact));
        require(self.contexts().all(sorted), "a context's facts are out of order")?;
        let known = |call: &Call| {
            call.0.index() < self.fact_count() && call.2.index() < self.context_count()
        };
        require(
            self.calls.iter().all(known),
            "a call names a fact or context that the table lacks",
        )?;
        require(self.calls.is_sorted(), "a table's calls are out of order")
    }

    /// For each state, whether it is retired; checks that no more pushes can follow than stated.
    fn check_retired(&self, machine: &Machine) -> Result<Vec<bool>, Rejection> {
        let mut pushes = vec![None; machine.state_count()];
        self.retired
            .iter()
            .for_each(|&(state, most)| pushes[state.index()] = Some(u64::from(most)));
        for (id, edge) in machine.edges().filter(|_| !self.retired.is_empty()) {
            if let Some(before) = pushes[edge.from.index()] {
                let own = u64::from(matches!(edge.op, StackOp::Push(_)));
                across(
                    id,
                    "retired states",
                    pushes[edge.to.index()].is_some_and(|after| after + own <= before),
                )?;
            }
        }
        Ok(pushes.iter().map(Option::is_some).collect())
    }

    /// Checks that the table is closed for `machine`, and shows every link to `visit`.
    pub fn walk(
        &self,
        machine: &Machine,
        interrupt: &dyn Fn() -> bool,
        mut visit: impl FnMut(Link) -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        self.check_form(machine)?;
        let retired = self.check_retired(machine)?;
        let active = |fact: &FactId| !retired[self.state(*fact).index()];
        let mut exact = vec![false; machine.dimension()];
        self.exact.iter().for_each(|counter| exact[counter.index()] = true);
        require(
            self.floors().all(|(_, counter, _)| exact[counter.index()]),
            "a floor is not on an exact counter",
        )?;
        let initial = machine.counters().map(|counter| match machine.greatest_initial(counter) {
            Value::Omega if exact[counter.index()] => {
                Cell { counter, code: omega_from(machine.least_initial(counter)) }
            }
            value => Cell { counter, code: self.codes.encode(&value) },
        });
        let result = initial.filter(|cell| cell.code != 0).collect();
        let mut walker = Walker {
            table: self,
            machine,
            exact,
            interrupt,
            indices: FxHashMap::default(),
            result,
        };
        visit(Link::Start {
            fact: walker.cover(ContextId(0), machine.start()).ok_or(Rejection::NotInitial)?,
        })?;

        // Context `c` can pop from `exits[first_exit[c]..first_exit[c + 1]]`.
        let (mut exits, mut first_exit) = (Vec::new(), vec![0]);
        for context in self.contexts() {
            exits.extend(
                self.facts(context)
                    .filter(active)
                    .filter(|&it| !machine.pops(self.state(it)).is_empty()),
            );
            first_exit.push(exits.len());
        }
        let triggers = Triggers::new(machine, self);
        let (mut edges, mut later_calls, mut steps) = (Vec::new(), &self.calls[..], 0);
        let mut step = || {
            steps += 1;
            poll(interrupt, steps)
        };
        for (caller, site) in
            self.contexts().flat_map(|it| self.facts(it).map(move |fact| (it, fact)))
        {
            let calls;
            (calls, later_calls) =
                later_calls.split_at(later_calls.iter().take_while(|call| call.0 == site).count());
            if !active(&site) {
                continue;
            }
            triggers.list(machine, self.state(site), self.row(site), &mut edges);
            for &edge in &edges {
                step()?;
                if !walker.fire(site, edge) {
                    continue;
                }
                let StackOp::Push(symbol) = machine.edge(edge).op else {
                    visit(Link::Step { from: site, edge, to: walker.follow(site, edge, caller)? })?;
                    continue;
                };
                let call = calls.binary_search_by_key(&edge, |call| call.1);
                let callee = calls[call.map_err(|_| Rejection::NotClosed { fact: site, edge })?].2;
                visit(Link::Call {
                    caller,
                    site,
                    push: edge,
                    callee,
                    entry: walker.follow(site, edge, callee)?,
                })?;
                for &exit in &exits[first_exit[callee.index()]..first_exit[callee.index() + 1]] {
                    step()?;
                    for &pop in machine.pops_of(self.state(exit), symbol) {
                        step()?;
                        if walker.fire(exit, pop) {
                            let to = walker.follow(exit, pop, caller)?;
                            visit(Link::Return { caller, site, push: edge, exit, pop, to })?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
