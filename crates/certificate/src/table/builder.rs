//! Builds a [`Table`] fact by fact.

use pvas_model::{CounterId, StateId, Value};

use super::cells::{Cell, Codes, direct_code};
use super::{ContextId, FactId, Table};
use crate::Rejection;
use crate::rejection::require;

/// The most facts, and the most values, in one table.
const CAPACITY: usize = 1_000_000_000;

/// Collects facts, context by context; within a context, in the order of their states.
#[derive(Debug)]
pub struct TableBuilder {
    table: Table,
    /// The cells that wait for the code of a large number.
    large: Vec<(usize, Value)>,
}

impl Default for TableBuilder {
    fn default() -> TableBuilder {
        let table = Table {
            exact: Vec::new(),
            retired: Vec::new(),
            calls: Vec::new(),
            contexts: Vec::new(),
            states: Vec::new(),
            rows: vec![0],
            cells: Vec::new(),
            codes: Codes::default(),
        };
        TableBuilder { table, large: Vec::new() }
    }
}

impl TableBuilder {
    /// Begins the next context. The first one must cover the initial configuration.
    pub fn context(&mut self) -> ContextId {
        self.table.contexts.push(FactId::new(self.table.fact_count()).0);
        ContextId::new(self.table.contexts.len() - 1)
    }

    /// Adds a fact to the current context. Values come in the counters' order; zeros may be left out.
    pub fn fact(
        &mut self,
        state: StateId,
        values: impl IntoIterator<Item = (CounterId, Value)>,
    ) -> FactId {
        let table = &mut self.table;
        for (counter, value) in values {
            match direct_code(&value) {
                Some(0) => {}
                Some(code) => table.cells.push(Cell { counter, code }),
                None => {
                    self.large.push((table.cells.len(), value));
                    table.cells.push(Cell { counter, code: 0 });
                }
            }
        }
        table.rows.push(u32::try_from(table.cells.len()).unwrap_or(u32::MAX));
        table.states.push(state);
        FactId::new(table.fact_count() - 1)
    }

    /// The table, with no calls yet.
    pub fn finish(mut self) -> Result<Table, Rejection> {
        require(self.table.contexts.first() == Some(&0), "a table has no first context")?;
        require(
            self.table.cells.len().max(self.table.fact_count()) <= CAPACITY,
            "a table is too large",
        )?;
        require(
            self.large.iter().all(|(_, value)| *value >= Value::ZERO),
            "a fact has a negative value",
        )?;
        self.context();
        let mut table = self.table;
        table.codes.0 =
            self.large.iter().filter_map(|(_, value)| value.finite().cloned()).collect();
        table.codes.0.sort_unstable();
        table.codes.0.dedup();
        for (at, value) in self.large {
            table.cells[at].code = table.codes.encode(&value);
        }
        Ok(table)
    }
}
