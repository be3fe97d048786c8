//! What a stretch of leaves does to a value, whatever the value.
//!
//! In a flow tree a value only ever gains terminals and loses amounts, and once it would be
//! negative it is -∞ for good. So a stretch maps every value from some need up to that value plus
//! a constant, and all others to -∞. Such maps compose, and have closed forms for their powers.

use pvas_model::{Int, Value};

/// A summary of a word of terminals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word {
    /// The sum of its terminals.
    pub sum: Int,
    /// Their number, or `u64::MAX` if there are more.
    pub length: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub word: Word,
    /// The least value that stays natural; ω if none does.
    pub need: Value,
    /// How much is lost besides.
    lost: Int,
}

/// `count` times `times`, or `u64::MAX` if that is more.
pub(super) fn scaled(count: u64, times: &Int) -> u64 {
    count.saturating_mul(times.to_i64().map_or(u64::MAX, i64::unsigned_abs))
}

impl Span {
    pub const EMPTY: Span =
        Span { word: Word { sum: Int::ZERO, length: 0 }, need: Value::ZERO, lost: Int::ZERO };

    pub fn terminal(amount: &Int) -> Span {
        let need = (-amount).max(Int::ZERO).into();
        Span { word: Word { sum: amount.clone(), length: 1 }, need, lost: Int::ZERO }
    }

    /// The loss of a natural amount, or with ω the drop to -∞.
    pub fn loss(amount: &Value) -> Span {
        let lost = amount.finite().cloned().unwrap_or_default();
        Span { word: Word::default(), need: amount.clone(), lost }
    }

    pub fn then(&self, next: &Span) -> Span {
        Span {
            word: Word {
                sum: &self.word.sum + &next.word.sum,
                length: self.word.length.saturating_add(next.word.length),
            },
            need: (&next.need + &(&self.lost - &self.word.sum)).max(self.need.clone()),
            lost: &self.lost + &next.lost,
        }
    }

    /// This stretch `times` times, for a count of at least 1.
    pub fn repeated(&self, times: &Int) -> Span {
        let fall = (&self.lost - &self.word.sum).max(Int::ZERO);
        Span {
            word: Word { sum: &self.word.sum * times, length: scaled(self.word.length, times) },
            need: &self.need + &(fall * (times - Int::ONE)),
            lost: &self.lost * times,
        }
    }

    /// The value after the stretch. `None` is -∞.
    pub fn apply(&self, value: Option<&Int>) -> Option<Int> {
        let need = self.need.finite()?;
        value.filter(|value| *value >= need).map(|value| value + &self.word.sum - &self.lost)
    }

    /// The binary digits that its numbers take.
    pub fn bits(&self) -> u64 {
        self.word.sum.bits() + self.need.finite().map_or(0, Int::bits)
    }
}
