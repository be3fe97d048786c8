//! What is known of one value.
//!
//! A value of `w` bits is described by a whole number that equals it modulo 2^w, so sums need no
//! care. Whatever depends on the sign goes through [`Value::view`], which gives up all that it
//! knows if the number may have wrapped.

use std::collections::BTreeSet;

use crate::interval::{HUGE, Interval};
use crate::ir::{At, Operator, Shape, VariableId};

/// The greatest factor in a link.
const MAX_FACTOR: i128 = 1 << 16;

/// How a number `x` follows from the function's input `s`: `own * x - of_input * s` is in `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub input: usize,
    own: i32,
    of_input: i32,
    pub offset: Interval,
}

/// What a pointer is a fixed distance from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Base {
    Variable(VariableId),
    /// The value that an input had when the function was entered.
    Input(usize),
    /// A local variable.
    Frame(At),
    /// The pointer that an instruction saw when it last ran.
    Seen(At),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value {
    pub range: Interval,
    pub nonzero: bool,
    pub link: Option<Link>,
    /// Where the value points, unless it is null.
    pub target: Option<(Base, i64)>,
    /// Values with one name are equal.
    pub name: Option<At>,
}

/// The numbers that the counter is compared with. Widening stops at them.
pub(super) type Marks = BTreeSet<i128>;

/// The interval that takes the place of `old` when it has had to grow to `new` too often.
pub(super) fn widened(old: Interval, new: Interval, marks: Option<&Marks>) -> Interval {
    let widths: &[u32] = if marks.is_some() { &[7, 8, 15, 16, 31, 32, 63, 64] } else { &[31, 63] };
    let ends = || widths.iter().flat_map(|bits| [-(1i128 << bits), (1 << bits) - 1]);
    let stops = || ends().chain([-1, 0, 1]).chain(marks.into_iter().flatten().copied());
    let low = stops().filter(|&it| it <= new.low).max().unwrap_or(-HUGE);
    let high = stops().filter(|&it| it >= new.high).min().unwrap_or(HUGE);
    Interval {
        low: if new.low < old.low { low } else { old.low },
        high: if new.high > old.high { high } else { old.high },
    }
}

impl Link {
    pub(super) fn same(input: usize) -> Link {
        Link { input, own: 1, of_input: 1, offset: Interval::ZERO }
    }

    fn new(input: usize, own: i128, of_input: i128, offset: Interval) -> Option<Link> {
        let factor = |it: i128| (1..=MAX_FACTOR).contains(&it).then_some(it as i32);
        let link = Link { input, own: factor(own)?, of_input: factor(of_input)?, offset };
        let is_finite = Interval::new(-(1 << 80), 1 << 80).contains(offset);
        (link.is_shift() || is_finite).then_some(link)
    }

    /// Whether the number is the input plus the offset.
    pub fn is_shift(&self) -> bool {
        self.own == 1 && self.of_input == 1
    }

    /// Whether the number is a fraction or a multiple of the input.
    pub fn scales(&self) -> bool {
        self.own != self.of_input
    }

    /// The numbers that go with these inputs.
    pub fn image(&self, inputs: Interval) -> Option<Interval> {
        (inputs.times(self.of_input.into()) + self.offset).over(self.own.into())
    }

    /// The inputs that go with these numbers.
    pub(super) fn origin(&self, numbers: Interval) -> Option<Interval> {
        (numbers.times(self.own.into()) - self.offset).over(self.of_input.into())
    }

    /// The link of a number that follows by `next` from this link's number.
    pub(super) fn then(self, next: Link) -> Option<Link> {
        let [a, b, c, d] = [self.own, self.of_input, next.own, next.of_input].map(i128::from);
        Link::new(self.input, a * c, b * d, next.offset.times(a) + self.offset.times(d))
    }

    fn plus(self, offset: Interval) -> Option<Link> {
        let is_small = Interval::new(-(1 << 65), 1 << 65).contains(offset);
        self.then(Link { offset, ..Link::same(0) }).filter(|_| is_small)
    }

    fn minus(self, other: Link) -> Option<Link> {
        let [a, b, c, d] = [self.own, self.of_input, other.own, other.of_input].map(i128::from);
        let offset = self.offset.times(c) - other.offset.times(a);
        Link::new(self.input, a * c, b * c - d * a, offset).filter(|_| self.input == other.input)
    }
}

impl From<Interval> for Value {
    fn from(range: Interval) -> Value {
        Value { range, ..Value::ANY }
    }
}

impl Value {
    pub const ANY: Value =
        Value { range: Interval::ALL, nonzero: false, link: None, target: None, name: None };

    pub fn number(number: i128) -> Value {
        // An operand is written within the range of its type, so only 0 has no bit set.
        Value { nonzero: number != 0, ..Interval::point(number).into() }
    }

    pub fn pointer(base: Base) -> Value {
        Value { nonzero: true, target: Some((base, 0)), ..Value::ANY }
    }

    /// Lets the instruction that reads the value name it, so that its copies are known as such.
    pub fn named(self, at: At, shape: Shape) -> Value {
        let target = self.target.or(shape.pointer.then_some((Base::Seen(at), 0)));
        let is_null = self.range == Interval::ZERO;
        Value { name: self.name.or(Some(at)), target: target.filter(|_| !is_null), ..self }
    }

    /// The same value, described by the number that it is in a signed or an unsigned type.
    pub fn view(self, bits: u8, signed: bool) -> Value {
        let all = Interval::of_type(bits, signed);
        let shift = Interval::point(-((self.range.low - all.low) >> bits << bits));
        let mut value = match self.range + shift {
            range if range == self.range && all.contains(range) => self,
            range if all.contains(range) => {
                Value { range, link: self.link.and_then(|it| it.plus(shift)), ..self }
            }
            _ => Value { range: all, link: None, ..self },
        };
        if value.nonzero && value.range != Interval::ZERO {
            value.range.low += i128::from(value.range.low == 0);
            value.range.high -= i128::from(value.range.high == 0);
        }
        value.nonzero |= !value.range.contains(Interval::ZERO);
        value
    }

    pub fn join(&self, other: &Value) -> Value {
        let alike = |(a, b): &(Link, Link)| Link { offset: b.offset, ..*a } == *b;
        let link = self.link.zip(other.link).filter(alike);
        let target = match (self.target, other.target) {
            (None, target) if self.range == Interval::ZERO => target,
            (target, None) if other.range == Interval::ZERO => target,
            (own, theirs) => own.filter(|_| own == theirs),
        };
        Value {
            range: self.range.hull(other.range),
            nonzero: self.nonzero && other.nonzero,
            link: link.map(|(a, b)| Link { offset: a.offset.hull(b.offset), ..a }),
            target,
            name: self.name.filter(|_| self.name == other.name),
        }
    }

    /// Makes `self`, which has grown from `old`, so large that it can grow only a few more times.
    pub fn widen(&mut self, old: &Value, marks: Option<&Marks>) {
        self.range = widened(old.range, self.range, marks);
        if let (Some(new), Some(old)) = (&mut self.link, old.link) {
            let Interval { low, high } = &mut new.offset;
            if *low < old.offset.low {
                *low = if *low >= 0 { 0 } else { -HUGE };
            }
            if *high > old.offset.high {
                *high = if *high <= 0 { 0 } else { HUGE };
            }
            self.link = Link::new(new.input, new.own.into(), new.of_input.into(), new.offset);
        }
    }

    /// The result of an operator on values of `bits`. With `exact`, no signed overflow occurs.
    pub fn compute(operator: Operator, a: Value, b: Value, bits: u8, exact: bool) -> Value {
        let (a, b) = if exact { (a.view(bits, true), b.view(bits, true)) } else { (a, b) };
        let constant = b.view(bits, false).range.single();
        let power = constant.filter(|&it| it < bits.into()).map(|it| Value::number(1 << it));
        let (left, right) = (a.view(bits, false).range, b.view(bits, false).range);
        let result = match operator {
            Operator::Add => {
                let link = a.link.and_then(|it| it.plus(b.range));
                Value {
                    link: link.or(b.link.and_then(|it| it.plus(a.range))),
                    ..(a.range + b.range).into()
                }
            }
            Operator::Subtract => {
                let both = a.link.zip(b.link).and_then(|(a, b)| a.minus(b));
                Value {
                    link: both.or(a.link.and_then(|it| it.plus(-b.range))),
                    ..(a.range - b.range).into()
                }
            }
            Operator::Multiply => product(a.view(bits, true), b.view(bits, true)),
            Operator::ShiftLeft => power.map_or(Value::ANY, |it| product(a.view(bits, true), it)),
            Operator::Divide { signed } => {
                quotient(a.view(bits, signed), b.view(bits, signed), false)
            }
            Operator::ShiftRight { signed } => {
                power.map_or(Value::ANY, |it| quotient(a.view(bits, signed), it, true))
            }
            Operator::Remainder { signed } => match b.view(bits, signed).range {
                Interval { low: 1.., high } if a.view(bits, signed).range.low >= 0 => {
                    Interval::new(0, high - 1).into()
                }
                Interval { low: 1.., high } => Interval::new(1 - high, high - 1).into(),
                _ => Value::ANY,
            },
            Operator::And | Operator::Or | Operator::Xor => {
                match (operator, left.single(), constant) {
                    (Operator::And, Some(a), Some(b)) => Value::number(a & b),
                    (Operator::Or, Some(a), Some(b)) => Value::number(a | b),
                    (Operator::Xor, Some(a), Some(b)) => Value::number(a ^ b),
                    (Operator::And, _, Some(mask))
                        if mask & (mask + 1) == 0 && left.high <= mask =>
                    {
                        Value { name: None, ..a.view(bits, false) }
                    }
                    (Operator::And, ..) => Interval::new(0, left.high.min(right.high)).into(),
                    _ => {
                        let nonzero = operator == Operator::Or && left.low.max(right.low) > 0;
                        let above = (left.high.max(right.high) as u128 + 1).next_power_of_two();
                        Value { nonzero, ..Interval::new(0, above as i128 - 1).into() }
                    }
                }
            }
        };
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        match result.range.meet(Interval::of_type(bits, true)) {
            Some(range) if exact && is_sum => Value { range, ..result },
            _ => result,
        }
    }
}

fn product(a: Value, b: Value) -> Value {
    let ends = |it: Value| [it.range.low, it.range.high];
    let products = ends(a).map(|x| ends(b).map(|y| x.saturating_mul(y)));
    let range = products.iter().flatten().map(|&it| Interval::point(it)).reduce(Interval::hull);
    // A product that is cut off at infinity would pass for a number that it is not.
    let Some(range) = range.filter(|it| it.low > -HUGE && it.high < HUGE) else {
        return Value::ANY;
    };
    let by = b.range.single().and_then(|it| Link::new(0, 1, it, Interval::ZERO));
    Value { link: a.link.zip(by).and_then(|(link, by)| link.then(by)), ..range.into() }
}

/// Rounds towards 0, or with `down` always down.
fn quotient(a: Value, b: Value, down: bool) -> Value {
    let Interval { low, high } = a.range;
    let Some(divisor @ 1..) = b.range.single() else {
        return if low >= 0 && b.range.low >= 0 {
            Interval::new(0, high).into()
        } else {
            Value::ANY
        };
    };
    let divide = |it: i128| if down { it.div_euclid(divisor) } else { it / divisor };
    let lost = Interval::new(1 - divisor, if down || low >= 0 { 0 } else { divisor - 1 });
    let link = a.link.zip(Link::new(0, divisor, 1, lost)).and_then(|(link, by)| link.then(by));
    Value { link, ..Interval::new(divide(low), divide(high)).into() }
}
