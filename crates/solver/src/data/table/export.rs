//! Turns a closed table into the table of a certificate: its live facts, in the contexts that live
//! facts call.

use pvas_certificate::{self as certificate, TableBuilder};
use pvas_model::CounterId;

use super::{ContextId, Table};
use crate::data::derivation::Id;
use crate::data::lists::Lists;
use crate::race::{Halt, Lane, Work};

/// A certificate's table, with the way back to the solver's.
pub(crate) struct Export {
    pub table: certificate::Table,
    /// The solver's id of each fact and each context.
    pub facts: Vec<Id>,
    pub contexts: Vec<ContextId>,
}

impl Table<'_> {
    pub fn export(&self, lane: &mut Lane<'_>) -> Work<Export> {
        let live = || self.calls.iter().filter(|call| self.store.fact(call.push.site).is_alive());
        let caller = |site: Id| self.store.fact(site).context.index();
        let by_caller = Lists::new(self.contexts.len(), || {
            live()
                .map(|call| (caller(call.push.site), (call.push.site, call.push.edge, call.callee)))
        });
        lane.tick(self.calls.len())?;
        let mut numbers = vec![None; self.contexts.len()];
        numbers[0] = Some(certificate::ContextId(0));
        let mut contexts = vec![ContextId(0)];
        let mut next = 0;
        while let Some(&context) = contexts.get(next) {
            next += 1;
            lane.tick(2)?;
            let callees = by_caller.get(context.index()).iter().map(|call| call.2);
            contexts.extend(callees.filter(|callee| {
                numbers[callee.index()].replace(certificate::ContextId(0)).is_none()
            }));
        }
        // In the order of the model's rules, whoever walks the table reads the machine in order too.
        contexts[1..].sort_by_cached_key(|&context| {
            self.machine.moves(self.store.fact(self.entry(context)).state).first()
        });
        for (number, context) in contexts.iter().enumerate() {
            numbers[context.index()] = Some(certificate::ContextId::new(number));
        }

        let (mut builder, mut facts, mut calls) = (TableBuilder::default(), Vec::new(), Vec::new());
        for &context in &contexts {
            builder.context();
            let first = facts.len();
            facts.extend(self.store.live(context));
            let order = |id: &Id| (self.store.fact(*id).state, *id);
            facts[first..].sort_unstable_by_key(order);
            for &id in &facts[first..] {
                lane.tick(4 + self.machine.dimension() / 2)?;
                builder.fact(
                    self.store.fact(id).state,
                    self.machine.counters().map(|counter| (counter, self.value(id, counter))),
                );
            }
            for &(site, edge, callee) in by_caller.get(context.index()) {
                let callee = numbers[callee.index()].expect("every callee is numbered");
                let site = first + facts[first..].partition_point(|id| order(id) < order(&site));
                calls.push(certificate::Call(certificate::FactId::new(site), edge, callee));
            }
        }
        calls.sort_unstable();
        let mut table = builder.finish().map_err(|_too_large| Halt)?;
        table.calls = calls;
        table.exact = self.store.exact.iter().map(|&at| CounterId::new(at)).collect();
        for (number, &fact) in facts.iter().enumerate() {
            for &at in &self.store.exact {
                if let Some(floor) = self.store.row(fact)[at].floor() {
                    table
                        .set_floor(certificate::FactId::new(number), CounterId::new(at), floor)
                        .map_err(|_| Halt)?;
                }
            }
        }
        Ok(Export { table, facts, contexts })
    }
}
