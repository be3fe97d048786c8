//! What the ranking and flow rules share: a weighted sum of the counters, and its displacements.
//!
//! The displacement of a fact bounds from above the effect of every well-matched run from an entry
//! of its context to the fact. That follows by induction on the run from one inequality a link.

use pvas_model::{EdgeId, Int, Machine, Value};

use crate::rejection::{MAX_TOTAL_BITS, across, require};
use crate::{FactId, Link, Rejection, Table};

/// The one-counter machine of a weighted sum, with a displacement for each fact of a table.
pub(crate) struct Displaced<'a> {
    pub machine: Machine,
    displacements: &'a [Value],
}

impl<'a> Displaced<'a> {
    pub fn new(
        machine: &Machine,
        weights: &[Int],
        table: &Table,
        displacements: &'a [Value],
    ) -> Result<Self, Rejection> {
        require(weights.len() == machine.dimension(), "it needs one weight for each counter")?;
        require(!weights.iter().any(Int::is_negative), "a weight is negative")?;
        require(
            displacements.len() == table.fact_count(),
            "it needs one displacement for each fact",
        )?;
        require(table.exact.is_empty(), "a weighted sum cannot be exact")?;
        let products = machine.edges().flat_map(|(id, _)| machine.updates(id));
        let bits =
            products.map(|update| weights[update.counter.index()].bits()).filter(|&bits| bits > 64);
        if bits.sum::<u64>() > MAX_TOTAL_BITS {
            return Err(Rejection::TooLarge);
        }
        Ok(Displaced { machine: machine.weighted(weights), displacements })
    }

    pub fn of(&self, fact: FactId) -> &Value {
        &self.displacements[fact.index()]
    }

    pub fn effect(&self, edge: EdgeId) -> &Int {
        static ZERO: Int = Int::ZERO;
        self.machine.updates(edge).first().map_or(&ZERO, |update| &update.effect)
    }

    /// A bound on the effect of a whole call.
    pub fn of_call(&self, push: EdgeId, exit: FactId, pop: EdgeId) -> Value {
        self.of(exit) + &(self.effect(push) + self.effect(pop))
    }

    /// Checks the inequality of one link.
    pub fn check(&self, link: Link) -> Result<(), Rejection> {
        let (edge, to, least) = match link {
            Link::Start { fact } => {
                return require(
                    *self.of(fact) >= Value::ZERO,
                    "the first displacement is negative",
                );
            }
            Link::Step { from, edge, to } => (edge, to, self.of(from) + self.effect(edge)),
            Link::Call { push, entry, .. } => (push, entry, Value::ZERO),
            Link::Return { site, push, exit, pop, to, .. } => {
                (pop, to, self.of(site) + &self.of_call(push, exit, pop))
            }
        };
        across(edge, "displacements", *self.of(to) >= least)
    }
}
