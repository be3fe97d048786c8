//! The types of finite data, and their values as people read them.

use std::fmt;
use std::sync::Arc;

use pvas_model::Int;

use crate::graph::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    /// An integer without a declared range.
    Int,
    Range(i64, i64),
    /// One of the program's `enumerations`, which may lack values between its ends.
    Enum {
        least: i64,
        greatest: i64,
        index: usize,
    },
}

impl Type {
    /// The values from the least to the greatest, if the type has those.
    pub fn values(self) -> Option<std::ops::RangeInclusive<i64>> {
        match self {
            Type::Bool => Some(0..=1),
            Type::Int => None,
            Type::Range(least, greatest) | Type::Enum { least, greatest, .. } => {
                Some(least..=greatest)
            }
        }
    }

    /// Whether the type has more than `count` values.
    pub fn is_wider(self, count: u64) -> bool {
        self.values().is_none_or(|all| all.start().abs_diff(*all.end()) >= count)
    }

    /// `value` as it is stored, if it lies between the ends of the type.
    pub fn admit(self, value: &Int) -> Option<i64> {
        value.to_i64().filter(|value| self.values().is_none_or(|all| all.contains(value)))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("bool"),
            Type::Int => f.write_str("int"),
            Type::Range(least, greatest) | Type::Enum { least, greatest, .. } => {
                write!(f, "{least}..{greatest}")
            }
        }
    }
}

/// A finite value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datum {
    /// The value of a `bool`.
    Bool(bool),
    /// A value of a range.
    Int(i64),
    /// A value of an `enum`, with its name.
    Named(i64, Arc<str>),
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Datum::Bool(value) => value.fmt(f),
            Datum::Int(value) => value.fmt(f),
            Datum::Named(_, name) => name.fmt(f),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    /// Each value with its first name, in increasing order.
    pub members: Vec<(i64, Arc<str>)>,
}

impl Program {
    /// The values and names of `ty`, if it is an `enum`.
    pub fn members(&self, ty: Type) -> Option<&[(i64, Arc<str>)]> {
        let Type::Enum { index, .. } = ty else { return None };
        Some(&self.enumerations[index].members)
    }

    fn name(&self, ty: Type, value: i64) -> Option<&Arc<str>> {
        let members = self.members(ty)?;
        members.binary_search_by_key(&value, |member| member.0).ok().map(|at| &members[at].1)
    }

    /// Whether a constant of type `ty` can have this value.
    pub fn admits(&self, ty: Type, value: &Int) -> bool {
        match ty {
            Type::Int => true,
            Type::Enum { .. } => value.to_i64().is_some_and(|it| self.name(ty, it).is_some()),
            _ => ty.admit(value).is_some(),
        }
    }

    /// The values of a range or an `enum`, for a message.
    pub fn describe(&self, ty: Type) -> String {
        const LISTED: usize = 6;
        let Some(members) = self.members(ty) else { return ty.to_string() };
        let names: Vec<&str> = members.iter().take(LISTED).map(|it| &*it.1).collect();
        format!("{{{}{}}}", names.join(", "), if members.len() > LISTED { ", ..." } else { "" })
    }

    pub fn datum(&self, ty: Type, value: i64) -> Datum {
        match self.name(ty, value) {
            Some(name) => Datum::Named(value, name.clone()),
            None if ty == Type::Bool => Datum::Bool(value != 0),
            None => Datum::Int(value),
        }
    }
}
