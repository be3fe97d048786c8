//! What a piece of a run does to one counter, and how pieces compose.
//!
//! Finite fields are exact. With ω-loops inside, a transfer stands for a family of runs: an
//! effect of ω says that members of the family end as high as one likes, and a need of ω that
//! they do so provided that they begin high enough. Such a value cannot pass a test from above.

use pvas_model::{CounterId, EdgeId, Int, Update, Value};

use crate::Rejection;
use crate::rejection::MAX_TOTAL_BITS;

/// The most binary digits in a computed number, so that nested counts cannot exhaust memory.
const MAX_BITS: u64 = 130_000;

/// The effect of a piece of a run on one counter, and the values from which it can be run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// The least value at the beginning.
    pub need: Value,
    /// The greatest value at the beginning, and the edge whose test sets it.
    pub limit: Option<(Int, EdgeId)>,
    /// The last edge that resets the counter.
    pub reset: Option<EdgeId>,
    /// What is added to the first value; after a reset, the last value itself.
    pub effect: Value,
    /// The most by which the counter rises above its first value, before any reset.
    pub peak: Value,
}

impl Transfer {
    /// The transfer of the empty run.
    pub const IDENTITY: Transfer = Transfer {
        need: Value::ZERO,
        limit: None,
        reset: None,
        effect: Value::ZERO,
        peak: Value::ZERO,
    };

    pub(super) fn of_update(update: &Update, edge: EdgeId) -> Transfer {
        let rise = if update.reset { Int::ZERO } else { update.effect.clone().max(Int::ZERO) };
        Transfer {
            need: update.need.clone().into(),
            limit: update.limit.clone().map(|limit| (limit, edge)),
            reset: update.reset.then_some(edge),
            effect: update.effect.clone().into(),
            peak: rise.into(),
        }
    }

    /// The value after the piece, from `value` before it.
    pub fn apply(&self, counter: CounterId, value: &Value) -> Result<Value, Rejection> {
        if let Some((limit, edge)) = &self.limit
            && value.finite().is_none_or(|value| value > limit)
        {
            return Err(Rejection::Blocked { edge: *edge, counter });
        }
        if *value < self.need {
            return Err(Rejection::Starved(counter));
        }
        Ok(if self.reset.is_some() { self.effect.clone() } else { value + &self.effect })
    }

    /// Extends this piece by `next`.
    pub(super) fn then(&mut self, next: &Transfer, counter: CounterId) -> Result<(), Rejection> {
        match (self.reset, &self.effect) {
            (None, Value::Finite(shift)) => {
                let back = -shift;
                self.need = (&next.need + &back).max(self.need.clone());
                if let Some((limit, edge)) = &next.limit {
                    self.limit = self.limit.take().into_iter().chain([(limit + back, *edge)]).min();
                }
                self.peak = (&next.peak + shift).max(self.peak.clone());
                self.effect =
                    if next.reset.is_some() { next.effect.clone() } else { &next.effect + shift };
            }
            // The value between the pieces does not depend on the first one.
            (reset, between) => {
                self.effect =
                    next.apply(counter, between).map_err(|fault| match (fault, reset) {
                        (Rejection::Starved(_), Some(edge)) => Rejection::Blocked { edge, counter },
                        (fault, _) => fault,
                    })?;
            }
        }
        self.reset = next.reset.or(self.reset);
        Ok(())
    }

    /// This piece `times` times, for a count of at least 1.
    fn repeated(&self, times: &Int, counter: CounterId) -> Result<Transfer, Rejection> {
        // The values that later rounds meet are linear in the round, or constant from the second
        // round on. So only the first and the last round can fail or hold the peak.
        let mut all = self.clone();
        if *times > Int::ONE {
            if let (None, Value::Finite(effect)) = (self.reset, &self.effect) {
                all.effect = (effect * (times - Int::ONE)).into();
            }
            all.then(self, counter)?;
        }
        Ok(all)
    }

    /// `down` repeated, `body`, and `up` repeated.
    pub(super) fn of_loop(
        parts: [&Transfer; 3],
        times: &Value,
        counter: CounterId,
    ) -> Result<Transfer, Rejection> {
        let [down, body, up] = parts;
        let with = |times: &Int| {
            let mut all = down.repeated(times, counter)?;
            all.then(body, counter)?;
            all.then(&up.repeated(times, counter)?, counter)?;
            Ok::<Transfer, Rejection>(all)
        };
        let Value::Omega = times else {
            return with(times.finite().unwrap_or(&Int::ONE));
        };
        // Each field and each test is a maximum or minimum of functions a + b·n with whole a and
        // b, where |a| is at most twice the sum below. Past all their crossings each is linear,
        // so two consecutive counts show which fields stay the same and which grow for ever.
        let sum: Int = parts.iter().flat_map(|part| part.numbers()).map(Int::abs).sum();
        let large = (sum + Int::ONE) * Int::from(8);
        let (first, second) = (with(&large)?, with(&(large + Int::ONE))?);
        if let Some((_, edge)) = second.limit.as_ref().filter(|_| first.limit != second.limit) {
            return Err(Rejection::Blocked { edge: *edge, counter });
        }
        // An effect that falls for ever comes with a need that grows for ever.
        let settle =
            |first: Value, second: Value| if first == second { first } else { Value::Omega };
        Ok(Transfer {
            need: settle(first.need, second.need),
            effect: settle(first.effect, second.effect),
            peak: settle(first.peak, second.peak),
            ..first
        })
    }

    fn numbers(&self) -> impl Iterator<Item = &Int> {
        let values = [&self.need, &self.effect, &self.peak].into_iter().filter_map(Value::finite);
        values.chain(self.limit.as_ref().map(|(limit, _)| limit))
    }

    /// Adds the digits of its large numbers to `total`, and rejects what has outgrown a limit.
    pub(super) fn check_size(&self, total: &mut u64) -> Result<(), Rejection> {
        for bits in self.numbers().map(Int::bits).filter(|&bits| bits > 64) {
            *total += bits;
            if bits > MAX_BITS || *total > MAX_TOTAL_BITS {
                return Err(Rejection::TooLarge);
            }
        }
        Ok(())
    }
}
