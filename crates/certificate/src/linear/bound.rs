//! Formulas as constraints.

use pvas_model::{CounterId, Int, Machine};

use crate::rejection::require;
use crate::{Formula, Linear, Rejection};

impl Formula {
    /// Polyhedra whose union is where `value` is at most the formula, if the initial value of
    /// counter `c` is variable `first + c`. It rejects a formula that is not well formed.
    pub fn at_least(
        &self,
        value: &Linear,
        first: usize,
        varied: &[CounterId],
    ) -> Result<Vec<Vec<Linear>>, Rejection> {
        let is_varied = |(variable, _): &(usize, Int)| {
            varied.binary_search_by_key(variable, |counter| counter.index()).is_ok()
        };
        let fits = |(form, divisor): &(Linear, Int)| {
            divisor.is_positive() && form.terms().iter().all(is_varied)
        };
        let filled = |terms: &Vec<_>| !terms.is_empty() && terms.iter().all(fits);
        require(!self.0.is_empty() && self.0.iter().all(filled), "a formula is malformed")?;
        let below = |(form, divisor): &(Linear, Int)| {
            &form.substitute(|counter| Linear::variable(first + counter)) - &(value * divisor)
        };
        Ok(self.0.iter().map(|terms| terms.iter().map(below).collect()).collect())
    }
}

/// Rejects a list of varied counters that is out of order or out of range.
pub(super) fn check_varied(varied: &[CounterId], machine: &Machine) -> Result<(), Rejection> {
    let in_range = varied.last().is_none_or(|last| last.index() < machine.dimension());
    require(in_range && varied.is_sorted_by(|a, b| a < b), "the varied counters are out of order")
}
