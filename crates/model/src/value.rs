//! Integers extended with ω, and how both are written in JSON.

use std::fmt;
use std::ops::Add;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Int, MAX_DIGITS, NumberError};

/// An integer, or ω, which is above all of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(with = "String", extend("pattern" = "^([+-]?[0-9]+|omega)$")))]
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

/// The most digits of a number in JSON: room for products of the longest numbers in a model.
const JSON_DIGITS: usize = 4 * MAX_DIGITS;

struct Decimal;

impl de::Visitor<'_> for Decimal {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number written as a string")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        if text == "omega" {
            return Ok(Value::Omega);
        }
        Int::parse(text, JSON_DIGITS).map(Value::Finite).map_err(|error| match error {
            NumberError::TooLong => E::custom(format!("a number has over {JSON_DIGITS} digits")),
            NumberError::Malformed => E::custom(error),
        })
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Serialize for Int {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_str(Decimal)
    }
}

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Int, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Finite(number) => Ok(number),
            Value::Omega => Err(de::Error::custom("expected a finite number")),
        }
    }
}
