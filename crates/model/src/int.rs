//! Integers of any size. Every value that fits a machine word is stored as one, so equal numbers
//! have equal representations.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// The most decimal digits that a written number may have.
pub const MAX_DIGITS: usize = 10_000;

/// An integer of any size.
///
/// ```
/// # use pvas_model::Int;
/// let big: Int = "100000000000000000000".parse().unwrap();
/// assert_eq!((&big * &big).to_string().len(), 41);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "String", extend("pattern" = "^[+-]?[0-9]+$")))]
#[cfg_attr(feature = "schema", schemars(description = "An integer of any size."))]
pub struct Int(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

/// Why a text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// Something other than a sign and decimal digits.
    #[error("expected a whole number in decimal digits")]
    Malformed,
    /// More digits than the limit allows.
    #[error("a number may have at most {MAX_DIGITS} digits")]
    TooLong,
}

impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Repr::Small(1));

    fn from_big(big: BigInt) -> Int {
        Int(big.to_i64().map_or_else(|| Repr::Big(Arc::new(big)), Repr::Small))
    }

    /// Reads a sign and at most `max_digits` decimal digits.
    pub(crate) fn parse(text: &str, max_digits: usize) -> Result<Int, NumberError> {
        if let Ok(small) = text.parse::<i64>() {
            return Ok(Int(Repr::Small(small)));
        }
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(NumberError::Malformed);
        }
        if digits.len() > max_digits {
            return Err(NumberError::TooLong);
        }
        text.parse().map(Int::from_big).map_err(|_| NumberError::Malformed)
    }

    fn big(&self) -> Cow<'_, BigInt> {
        match &self.0 {
            Repr::Small(small) => Cow::Owned(BigInt::from(*small)),
            Repr::Big(big) => Cow::Borrowed(big),
        }
    }

    /// The number as a machine word, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    /// The nearest floating-point number, or an infinity.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(small) => *small as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// Whether the number is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether the number is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(small) => *small < 0,
            Repr::Big(big) => big.sign() == Sign::Minus,
        }
    }

    /// Whether the number is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The absolute value.
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The number of binary digits in the absolute value.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(small) => u64::from(64 - small.unsigned_abs().leading_zeros()),
            Repr::Big(big) => big.bits(),
        }
    }

    /// The quotient, rounded down. Panics if `divisor` is 0.
    pub fn div_floor(&self, divisor: &Int) -> Int {
        match (&self.0, &divisor.0) {
            (Repr::Small(a), Repr::Small(b)) if *b > 0 => Int::from(a.div_euclid(*b)),
            _ => Int::from_big(self.big().div_floor(&divisor.big())),
        }
    }

    /// The quotient, rounded up. Panics if `divisor` is 0.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// The greatest common divisor, which is never negative.
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => Int::from(a.unsigned_abs().gcd(&b.unsigned_abs())),
            _ => Int::from_big(self.big().gcd(&other.big())),
        }
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

macro_rules! from_primitive {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Int {
            #[inline]
            #[allow(clippy::unnecessary_fallible_conversions)]
            fn from(number: $primitive) -> Int {
                i64::try_from(number)
                    .map_or_else(|_| Int::from_big(number.into()), |small| Int(Repr::Small(small)))
            }
        }
    )*};
}
from_primitive!(i32 u32 i64 u64 usize i128);

macro_rules! operator {
    ($name:ident $method:ident $checked:ident) => {
        impl $name<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                #[cold]
                fn slow(a: &Int, b: &Int) -> Int {
                    Int::from_big($name::$method(&*a.big(), &*b.big()))
                }
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Int(Repr::Small(result));
                }
                slow(self, other)
            }
        }
        operator!(@owned $name $method Int, Int);
        operator!(@owned $name $method Int, &Int);
        operator!(@owned $name $method &Int, Int);
    };
    (@owned $name:ident $method:ident $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, other: $right) -> Int {
                <&Int as $name<&Int>>::$method(&self, &other)
            }
        }
    };
}
operator!(Add add checked_add);
operator!(Sub sub checked_sub);
operator!(Mul mul checked_mul);

impl AddAssign<&Int> for Int {
    #[inline]
    fn add_assign(&mut self, other: &Int) {
        *self = &*self + other;
    }
}

impl SubAssign<&Int> for Int {
    #[inline]
    fn sub_assign(&mut self, other: &Int) {
        *self = &*self - other;
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl std::iter::Sum for Int {
    fn sum<I: Iterator<Item = Int>>(terms: I) -> Int {
        terms.fold(Int::ZERO, |sum, term| sum + term)
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Small(_)) => a.sign().cmp(&Sign::NoSign),
            (Repr::Small(_), Repr::Big(b)) => Sign::NoSign.cmp(&b.sign()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Int {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Int, NumberError> {
        Int::parse(text, MAX_DIGITS)
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => fmt::Display::fmt(small, out),
            Repr::Big(big) => fmt::Display::fmt(big, out),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_wide_integers_around_the_word_boundary() {
        let edges = [0, 1, 7, 1 << 31, i128::from(i64::MAX), 1 << 63, (1 << 63) + 1];
        let numbers: Vec<i128> = edges.iter().flat_map(|&n| [n, -n]).collect();
        for &a in &numbers {
            for &b in &numbers {
                let (x, y) = (Int::from(a), Int::from(b));
                assert_eq!(&x + &y, Int::from(a + b));
                assert_eq!(&x - &y, Int::from(a - b));
                assert_eq!(&x * &y, Int::from(a * b));
                assert_eq!(x.cmp(&y), a.cmp(&b));
                assert_eq!(x.gcd(&y), Int::from(a.gcd(&b)));
                if b != 0 {
                    assert_eq!(x.div_floor(&y), Int::from(Integer::div_floor(&a, &b)));
                    assert_eq!(x.div_ceil(&y), Int::from(Integer::div_ceil(&a, &b)));
                }
            }
            assert_eq!(a.to_string().parse(), Ok(Int::from(a)));
        }
    }

    #[test]
    fn refuses_what_is_not_a_decimal_number() {
        for text in ["", "-", "1_000", "1.0", "--1", " 1", "0x10"] {
            assert_eq!(text.parse::<Int>(), Err(NumberError::Malformed), "{text:?}");
        }
        assert_eq!("9".repeat(MAX_DIGITS + 1).parse::<Int>(), Err(NumberError::TooLong));
    }
}
