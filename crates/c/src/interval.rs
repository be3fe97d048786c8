//! Intervals of whole numbers.

use std::ops::{Add, Neg, Sub};

/// Stands for infinity. No machine word comes near it, nor does any sum that a run has time for.
pub(crate) const HUGE: i128 = 1 << 100;

/// The numbers from `low` to `high`, of which there is at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Interval {
    pub low: i128,
    pub high: i128,
}

pub(crate) fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Interval {
    pub const ALL: Interval = Interval { low: -HUGE, high: HUGE };
    pub const ZERO: Interval = Interval { low: 0, high: 0 };

    pub fn new(low: i128, high: i128) -> Interval {
        Interval { low: low.clamp(-HUGE, HUGE), high: high.clamp(-HUGE, HUGE) }
    }

    pub fn point(number: i128) -> Interval {
        Interval::new(number, number)
    }

    /// The values of a type.
    pub fn of_type(bits: u8, signed: bool) -> Interval {
        let low = if signed { -(1i128 << bits) / 2 } else { 0 };
        Interval { low, high: low + (1 << bits) - 1 }
    }

    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn meet(self, other: Interval) -> Option<Interval> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Interval { low, high })
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Multiplies by a positive number.
    pub fn times(self, factor: i128) -> Interval {
        Interval::new(self.low.saturating_mul(factor), self.high.saturating_mul(factor))
    }

    /// The numbers whose multiple by a positive `factor` is in the interval.
    pub fn over(self, factor: i128) -> Option<Interval> {
        let inward = |end: i128| if end >= HUGE / 2 { HUGE } else { end.div_euclid(factor) };
        Interval::ALL.meet(Interval { low: -inward(-self.low), high: inward(self.high) })
    }

    /// Whether only the width of a type ends the interval, which is then no limit in practice.
    pub fn is_open(self) -> bool {
        const NEAR: i128 = 1 << 16;
        let is_extreme = |end: i128| {
            end.abs() > 1 << 64
                || [31, 32, 63, 64].iter().any(|it| (end.abs() - (1 << it)).abs() < NEAR)
        };
        self.high - self.low > 2 * NEAR && (is_extreme(self.low) || is_extreme(self.high))
    }
}

impl Add for Interval {
    type Output = Interval;
    fn add(self, other: Interval) -> Interval {
        Interval::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }
}

impl Sub for Interval {
    type Output = Interval;
    fn sub(self, other: Interval) -> Interval {
        self + -other
    }
}
