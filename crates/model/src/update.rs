//! What one rule does to the counters.

use crate::{CounterId, Int, Value};

/// What a rule does to one counter.
///
/// The rule can fire when `need <= value <= limit`. The new value is `value + effect`, or
/// `effect` alone after a reset; `need` is large enough that it is never negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    /// The counter.
    pub counter: CounterId,
    /// The least value with which the rule fires.
    pub need: Int,
    /// The greatest value with which the rule fires: a zero test or an inhibitor arc.
    pub limit: Option<Int>,
    /// Whether the counter is set to 0 before `effect` is added.
    pub reset: bool,
    /// What is added.
    pub effect: Int,
}

impl Update {
    /// An update without a test from above or a reset.
    pub fn plain(counter: CounterId, need: Int, effect: Int) -> Update {
        Update { counter, need, limit: None, reset: false, effect }
    }

    /// Whether there is neither a test from above nor a reset.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.limit.is_none() && !self.reset
    }

    /// The most that the update can add to the counter; without a reset, just what it adds.
    #[inline]
    pub fn greatest_effect(&self) -> Int {
        if self.reset { &self.effect - &self.need } else { self.effect.clone() }
    }

    /// Whether the rule can fire with this value.
    #[inline]
    pub fn admits(&self, value: &Int) -> bool {
        *value >= self.need && self.limit.as_ref().is_none_or(|limit| value <= limit)
    }

    /// The value after firing.
    #[inline]
    pub fn apply(&self, value: &Value) -> Value {
        if self.reset { self.effect.clone().into() } else { value + &self.effect }
    }
}

/// Collects the parts of a rule in any order. Whatever the order, the rule tests its guards,
/// takes its decrements, resets, and then adds. Amounts are never negative.
///
/// ```
/// # use pvas_model::{CounterId, Update, Updates};
/// let x = CounterId(0);
/// let mut parts = Updates::default();
/// parts.add(x, 5.into()).take(x, 2.into()).at_least(x, 1.into());
/// assert_eq!(parts.finish(), [Update::plain(x, 2.into(), 3.into())]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Updates(Vec<(CounterId, Part)>);

#[derive(Clone, Debug)]
enum Part {
    AtLeast(Int),
    AtMost(Int),
    Take(Int),
    Reset,
    Add(Int),
}

impl Updates {
    fn with(&mut self, counter: CounterId, part: Part) -> &mut Updates {
        self.0.push((counter, part));
        self
    }

    /// A guard `counter >= amount`, which takes nothing away.
    pub fn at_least(&mut self, counter: CounterId, amount: Int) -> &mut Updates {
        self.with(counter, Part::AtLeast(amount))
    }

    /// A guard `counter <= amount`. With a negative amount the rule never fires.
    pub fn at_most(&mut self, counter: CounterId, amount: Int) -> &mut Updates {
        self.with(counter, Part::AtMost(amount))
    }

    /// A decrement. Several add up.
    pub fn take(&mut self, counter: CounterId, amount: Int) -> &mut Updates {
        self.with(counter, Part::Take(amount))
    }

    /// A reset to 0.
    pub fn reset(&mut self, counter: CounterId) -> &mut Updates {
        self.with(counter, Part::Reset)
    }

    /// An increment. Several add up.
    pub fn add(&mut self, counter: CounterId, amount: Int) -> &mut Updates {
        self.with(counter, Part::Add(amount))
    }

    /// A decrement or an increment, by the sign of `amount`.
    pub fn change(&mut self, counter: CounterId, amount: Int) -> &mut Updates {
        if amount.is_negative() { self.take(counter, -amount) } else { self.add(counter, amount) }
    }

    /// One update for each counter that is tested or changed, in the counters' order. The
    /// collector is left empty.
    pub fn finish(&mut self) -> Vec<Update> {
        self.0.sort_by_key(|(counter, _)| *counter);
        let by_counter = || self.0.chunk_by(|a, b| a.0 == b.0);
        let mut updates = Vec::with_capacity(by_counter().count());
        updates.extend(by_counter().filter_map(merge));
        self.0.clear();
        updates
    }
}

fn merge(parts: &[(CounterId, Part)]) -> Option<Update> {
    let mut update = Update::plain(parts[0].0, Int::ZERO, Int::ZERO);
    let mut taken = Int::ZERO;
    for (_, part) in parts {
        match part {
            Part::AtLeast(amount) => update.need = update.need.max(amount.clone()),
            Part::AtMost(amount) => {
                update.limit = update.limit.into_iter().chain([amount.clone()]).min();
            }
            Part::Take(amount) => taken += amount,
            Part::Reset => update.reset = true,
            Part::Add(amount) => update.effect += amount,
        }
    }
    if !update.reset {
        update.effect -= &taken;
    }
    update.need = update.need.max(taken);
    let idle = update.is_plain() && update.need.is_zero() && update.effect.is_zero();
    (!idle).then_some(update)
}
