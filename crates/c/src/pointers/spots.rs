//! Where in an object a pointer may be, and which bytes an access through it may touch.
//!
//! Members of a struct are told apart; elements of an array are not. A pointer into an array is
//! taken to stay there, except where it moves as `container_of` moves it.

use crate::interval::gcd;
use crate::ir::{Operand, Step};

/// A size or an end that is not known.
pub(super) const ENDLESS: u64 = 1 << 60;

/// The offsets `offset + k * stride` that lie in `start..end`; with a stride of 0, just `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    pub object: u32,
    pub offset: u64,
    start: u64,
    end: u64,
    stride: u64,
}

/// The `size` bytes at each `first + k * stride`, as far as they lie before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Region {
    pub object: u32,
    pub first: u64,
    end: u64,
    stride: u64,
    size: u64,
}

fn common(a: u64, b: u64) -> u64 {
    gcd(a.into(), b.into()) as u64
}

impl Spot {
    pub fn at(object: u32, offset: u64) -> Spot {
        Spot { object, offset, start: 0, end: 0, stride: 0 }
    }

    pub fn anywhere(object: u32) -> Spot {
        Spot { object, offset: 0, start: 0, end: ENDLESS, stride: 1 }
    }

    /// The spot after any number of steps of `size` bytes.
    fn strided(self, size: u64) -> Spot {
        let (start, end) = if self.stride == 0 { (0, ENDLESS) } else { (self.start, self.end) };
        let stride = common(self.stride, size);
        Spot { offset: start + (self.offset - start) % stride, start, end, stride, ..self }
    }

    /// The spot after one step, in an object of `limit` bytes. Unless `precise`, a step by a
    /// constant is taken to repeat.
    pub fn after(self, step: Step, limit: u64, precise: bool) -> Spot {
        let anywhere = Spot::anywhere(self.object);
        let shifted = |by: i128| match u64::try_from(i128::from(self.offset) + by) {
            Ok(offset) if offset <= limit && offset < ENDLESS / 2 => Spot { offset, ..self },
            _ => anywhere,
        };
        let Step::Element { index, size, count } = step else {
            let Step::Member(field) = step else { return anywhere };
            return match self.stride {
                0 => shifted(field.offset.into()),
                _ if field.struct_size > self.end - self.start => anywhere,
                _ => Spot { offset: self.offset + field.offset, ..self }.strided(0),
            };
        };
        let index = if let Operand::Number(index) = index { Some(index) } else { None };
        match (count, index) {
            _ if size == 0 => self,
            (Some(count @ 2..), Some(index)) if !(0..=count.into()).contains(&index) => anywhere,
            (Some(count), _) if self.stride == 0 => {
                // An array of one element or none may be longer than it says.
                let end = if count <= 1 { limit } else { self.offset + count * size };
                let is_alone = end <= self.offset + size && index == Some(0);
                let end = end.max(self.offset + size);
                if is_alone { self } else { Spot { start: self.offset, end, stride: size, ..self } }
            }
            (None, Some(0)) => self,
            (None, Some(index)) if self.stride == 0 && precise && index.abs() > 1 => {
                shifted(index * i128::from(size))
            }
            (None, Some(..=-2)) if size == 1 => anywhere,
            (None, _) if self.stride > 0 && size > self.end - self.start => anywhere,
            _ => self.strided(size),
        }
    }

    /// The bytes of an access that begins `offset` bytes after the spot.
    pub fn region(self, offset: u64, size: u64) -> Region {
        let (object, stride, first) = (self.object, self.stride, self.offset + offset);
        if stride == 0 {
            return Region { object, first, end: first + size, stride, size };
        }
        let end = if size >= ENDLESS { self.end } else { self.end.max(first + size) };
        Region { object, first: self.start + (first - self.start) % stride, end, stride, size }
    }

    /// The bytes that code can get at if it is given the pointer.
    pub fn within_reach(self) -> Region {
        let Spot { object, start: first, end, .. } =
            if self.stride == 0 { Spot::anywhere(self.object) } else { self };
        Region { object, first, end, stride: 1, size: 1 }
    }
}

impl Region {
    pub fn is_whole(&self) -> bool {
        *self == Spot::anywhere(self.object).within_reach()
    }

    pub fn overlaps(&self, other: &Region) -> bool {
        if self.object != other.object || self.end <= other.first || other.end <= self.first {
            return false;
        }
        let stride = common(self.stride, other.stride);
        stride == 0 || {
            let gap = (other.first % stride + stride - self.first % stride) % stride;
            gap < self.size || stride - gap < other.size
        }
    }
}
