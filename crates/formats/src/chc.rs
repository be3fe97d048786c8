//! The writer for Horn clauses in SMT-LIB, which are satisfiable just when no target is coverable.
//!
//! In the least model, `reach.q(x)` holds if a run reaches state `q` with counters `x`, and
//! `summary.e.q(x, y)` holds if a run leads from `e` with `x` to `q` with `y`, ending at the stack
//! height at which it began and never going below it. Both are extended by a step that keeps the
//! stack, or by a push, a summary and the matching pop; only `reach` is extended by a push alone.
//! Predicates that are empty even with the counters ignored are left out.

use std::borrow::Cow;

use pvas_model::{EdgeId, Int, Machine, StackOp, StateId, System};

use crate::limits::MAX_FILE_BYTES;
use crate::names::Set;
use crate::spelling::{Alphabet, counter_names};
use crate::{Format, WriteError};

/// A predicate: a summary from `entry`, or without one, reachability.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Predicate {
    entry: Option<StateId>,
    state: StateId,
}

/// The conditions of a clause so far, and the counters' values after them, as terms.
struct Body {
    variables: Vec<String>,
    conditions: Vec<String>,
    /// The values with which the summary in the head begins; none for reachability.
    first: Vec<String>,
    values: Vec<String>,
}

struct Writer<'a> {
    machine: Machine,
    counters: Vec<Cow<'a, str>>,
    states: Vec<Cow<'a, str>>,
    /// The predicates in the order of their discovery.
    predicates: Vec<Predicate>,
    known: Set<Predicate>,
    clauses: String,
    /// How many pairs of a push and a possible return have been looked at.
    pairs: usize,
}

pub(crate) fn write(system: &System) -> Result<String, WriteError> {
    if system.targets.is_empty() {
        return Err(WriteError::NoTarget(Format::Chc));
    }
    let machine = Machine::new(system)?;
    let states = (0..machine.state_count()).map(|index| match system.states.get(index) {
        Some(name) => name.as_str().into(),
        None => format!("pushing{index}").into(),
    });
    let mut writer = Writer {
        counters: Alphabet::IDENTIFIERS.spell(counter_names(system)),
        states: Alphabet::IDENTIFIERS.spell(states),
        machine,
        predicates: Vec::new(),
        known: Set::default(),
        clauses: String::new(),
        pairs: 0,
    };
    writer.initial(system);
    writer.saturate()?;
    writer.queries(system)?;

    let mut out = String::from("; sat: no target is coverable. unsat: one is.\n(set-logic HORN)\n");
    for &predicate in &writer.predicates {
        let arity = writer.counters.len() * if predicate.entry.is_some() { 2 } else { 1 };
        let sorts = vec!["Int"; arity].join(" ");
        out += &format!("(declare-fun {} ({sorts}) Bool)\n", writer.name(predicate));
    }
    Ok(out + &writer.clauses + "(check-sat)\n")
}

fn number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

impl Writer<'_> {
    fn name(&self, Predicate { entry, state }: Predicate) -> String {
        let state = &self.states[state.index()];
        match entry {
            Some(entry) => format!("summary.{}.{state}", self.states[entry.index()]),
            None => format!("reach.{state}"),
        }
    }

    fn atom(&self, predicate: Predicate, first: &[String], last: &[String]) -> String {
        let name = self.name(predicate);
        if last.is_empty() {
            name
        } else {
            format!("({name} {})", [first, last].concat().join(" "))
        }
    }

    /// One variable for each counter.
    fn variables(&self, version: u32) -> Vec<String> {
        self.counters.iter().map(|name| format!("{name}.{version}")).collect()
    }

    /// A body that assumes nothing, or `premise`.
    fn body(&self, premise: Option<Predicate>) -> Body {
        let first = premise.and_then(|it| it.entry).map_or(Vec::new(), |_| self.variables(0));
        let values = self.variables(1);
        let conditions = premise.iter().map(|&it| self.atom(it, &first, &values)).collect();
        Body { variables: [&first[..], &values].concat(), conditions, first, values }
    }

    fn step(&self, body: &mut Body, edge: EdgeId) {
        for update in self.machine.updates(edge) {
            let (value, effect) = (&mut body.values[update.counter.index()], &update.effect);
            if update.need.is_positive() {
                body.conditions.push(format!("(>= {value} {})", update.need));
            }
            if let Some(limit) = &update.limit {
                body.conditions.push(format!("(<= {value} {})", number(limit)));
            }
            if update.reset {
                *value = number(effect);
            } else if !effect.is_zero() {
                *value = format!(
                    "({} {value} {})",
                    if effect.is_negative() { '-' } else { '+' },
                    effect.abs()
                );
            }
        }
    }

    /// Writes the clause that `body` implies `head`, or without one, that it is impossible.
    fn clause(&mut self, body: Body, head: Option<Predicate>) {
        self.predicates.extend(head.filter(|&head| self.known.insert(head)));
        let head = head.map_or("false".into(), |head| self.atom(head, &body.first, &body.values));
        let mut clause = match &body.conditions[..] {
            [] => head,
            [only] => format!("(=> {only} {head})"),
            all => format!("(=> (and {}) {head})", all.join(" ")),
        };
        if !body.variables.is_empty() {
            clause = format!("(forall (({} Int)) {clause})", body.variables.join(" Int) ("));
        }
        self.clauses += &format!("(assert {clause})\n");
    }

    fn check_size(&self) -> Result<(), WriteError> {
        if self.clauses.len().max(self.pairs) <= MAX_FILE_BYTES / 2 {
            return Ok(());
        }
        let what = format!("a model this large in {} MiB", MAX_FILE_BYTES >> 21);
        Err(WriteError::Inexpressible { format: Format::Chc, what })
    }

    fn initial(&mut self, system: &System) {
        let mut body = self.body(None);
        for (counter, value) in system.counters.iter().zip(&body.values) {
            let sign = if counter.open { ">=" } else { "=" };
            body.conditions.push(format!("({sign} {value} {})", counter.initial));
        }
        self.clause(body, Some(Predicate { entry: None, state: self.machine.start() }));
    }

    /// Writes the clauses that extend each predicate. A call and a return are matched when the
    /// later of the two is found, so each pair is written once.
    fn saturate(&mut self) -> Result<(), WriteError> {
        let mut calls: Vec<Vec<(Predicate, EdgeId)>> = vec![Vec::new(); self.states.len()];
        let mut exits: Vec<Vec<Predicate>> = vec![Vec::new(); self.states.len()];
        let mut next = 0;
        while let Some(&from) = self.predicates.get(next) {
            next += 1;
            if let Some(entry) = from.entry.filter(|_| !self.machine.pops(from.state).is_empty()) {
                exits[entry.index()].push(from);
                for &(caller, push) in &calls[entry.index()] {
                    self.returns(caller, push, from)?;
                }
            }
            for edge in self.machine.moves(from.state).to_vec() {
                let (to, pushes) =
                    (self.machine.edge(edge).to, self.machine.edge(edge).op != StackOp::Keep);
                if !pushes || from.entry.is_none() {
                    let mut body = self.body(Some(from));
                    self.step(&mut body, edge);
                    self.clause(body, Some(Predicate { state: to, ..from }));
                }
                if pushes {
                    if calls[to.index()].is_empty() {
                        self.empty_summary(to);
                    }
                    calls[to.index()].push((from, edge));
                    for &exit in &exits[to.index()] {
                        self.returns(from, edge, exit)?;
                    }
                }
                self.check_size()?;
            }
        }
        Ok(())
    }

    fn empty_summary(&mut self, entry: StateId) {
        let mut body = self.body(None);
        body.first.clone_from(&body.values);
        body.conditions.extend(body.values.iter().map(|value| format!("(>= {value} 0)")));
        self.clause(body, Some(Predicate { entry: Some(entry), state: entry }));
    }

    fn returns(
        &mut self,
        caller: Predicate,
        push: EdgeId,
        callee: Predicate,
    ) -> Result<(), WriteError> {
        let StackOp::Push(symbol) = self.machine.edge(push).op else { return Ok(()) };
        self.pairs += 1;
        for pop in self.machine.pops_of(callee.state, symbol).to_vec() {
            let mut body = self.body(Some(caller));
            self.step(&mut body, push);
            let results = self.variables(2);
            body.conditions.push(self.atom(callee, &body.values, &results));
            body.variables.extend_from_slice(&results);
            body.values = results;
            self.step(&mut body, pop);
            self.clause(body, Some(Predicate { state: self.machine.edge(pop).to, ..caller }));
            self.check_size()?;
        }
        self.check_size()
    }

    fn queries(&mut self, system: &System) -> Result<(), WriteError> {
        let reach = |state| Predicate { entry: None, state };
        let all = (0..system.states.len()).map(|state| reach(StateId::new(state)));
        let reached: Vec<Predicate> = all.filter(|it| self.known.contains(it)).collect();
        for target in &system.targets {
            let own = target.state.map(reach).filter(|it| self.known.contains(it));
            for &premise in if target.state.is_some() { own.as_slice() } else { &reached } {
                let mut body = self.body(Some(premise));
                for (counter, least) in &target.at_least {
                    body.conditions.push(format!("(>= {} {least})", body.values[counter.index()]));
                }
                self.clause(body, None);
                self.check_size()?;
            }
        }
        Ok(())
    }
}
