//! Integers extended with ω, and how both are written in JSON.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Add;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Int, NumberError};

/// An integer, or ω, which is above all of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// An ordinary number.
    Finite(Int),
    /// Larger than any number.
    Omega,
}

impl Value {
    /// The number 0.
    pub const ZERO: Value = Value::Finite(Int::ZERO);
    /// The number 1.
    pub const ONE: Value = Value::Finite(Int::ONE);

    /// The number, unless this is ω.
    #[inline]
    pub fn finite(&self) -> Option<&Int> {
        match self {
            Value::Finite(number) => Some(number),
            Value::Omega => None,
        }
    }

    /// Whether this is ω.
    #[inline]
    pub fn is_omega(&self) -> bool {
        matches!(self, Value::Omega)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.finite().is_some_and(Int::is_zero)
    }

    /// Whether this is `number` or more.
    #[inline]
    pub fn at_least(&self, number: &Int) -> bool {
        self.finite().is_none_or(|own| own >= number)
    }
}

impl From<Int> for Value {
    #[inline]
    fn from(number: Int) -> Value {
        Value::Finite(number)
    }
}

impl Add<&Int> for &Value {
    type Output = Value;
    #[inline]
    fn add(self, other: &Int) -> Value {
        self.finite().map_or(Value::Omega, |own| Value::Finite(own + other))
    }
}

impl Add<&Value> for &Value {
    type Output = Value;
    #[inline]
    fn add(self, other: &Value) -> Value {
        other.finite().map_or(Value::Omega, |other| self + other)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Finite(number) => fmt::Display::fmt(number, out),
            Value::Omega => out.pad("omega"),
        }
    }
}

impl FromStr for Value {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Value, NumberError> {
        if text == "omega" { Ok(Value::Omega) } else { text.parse().map(Value::Finite) }
    }
}

struct Decimal<T>(PhantomData<T>);

impl<T: FromStr<Err = NumberError>> de::Visitor<'_> for Decimal<T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number written as a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }
}

macro_rules! as_string {
    ($($number:ty)*) => {$(
        impl Serialize for $number {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $number {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str(Decimal(PhantomData))
            }
        }
    )*};
}
as_string!(Int Value);
