//! Counter values as 32-bit codes, so that large tables stay small and compare quickly.
//!
//! A small number is its own code. The large numbers of one table are sorted and get the odd codes
//! above those; a large number that the table lacks gets the even code between its neighbours.
//! So the code of any number compares with a stored code just as the numbers do.
//!
//! On an exact counter, ω stands for every value from some *floor* up. The codes at the very top
//! count the floors downward, so that a lower floor, which covers more, has a greater code.

use pvas_model::{CounterId, Int, Value};

/// The first code that is not a number itself.
pub(super) const LARGE: u32 = 1 << 31;
/// The code of ω.
const OMEGA: u32 = u32::MAX;
/// The highest floor of an ω.
pub(super) const MAX_FLOOR: u32 = 1 << 20;

/// This floor, or the highest that a table can hold if that is less.
pub fn clipped_floor(floor: &Int) -> u32 {
    let small = floor.to_i64().and_then(|floor| u32::try_from(floor).ok());
    small.map_or(MAX_FLOOR, |floor| floor.min(MAX_FLOOR))
}

/// The code of ω with this floor, once it is clipped.
pub(super) fn omega_from(floor: &Int) -> u32 {
    OMEGA - clipped_floor(floor)
}

/// The floor of a code, if it is an ω.
#[inline]
pub(super) fn floor_of(code: u32) -> Option<u32> {
    Some(OMEGA - code).filter(|&floor| floor <= MAX_FLOOR)
}

/// One value other than 0. A row lists cells in the counters' order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cell {
    pub counter: CounterId,
    pub code: u32,
}

/// The large numbers of a table, in increasing order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Codes(pub Vec<Int>);

/// The code of a value that needs no list: ω, or a small natural number.
#[inline]
pub(super) fn direct_code(value: &Value) -> Option<u32> {
    match value {
        Value::Omega => Some(OMEGA),
        Value::Finite(number) => u32::try_from(number.to_i64()?).ok().filter(|&code| code < LARGE),
    }
}

impl Codes {
    /// The code of a value that is not negative.
    #[inline]
    pub fn encode(&self, value: &Value) -> u32 {
        direct_code(value).unwrap_or_else(|| {
            let offset = match self.0.binary_search_by(|number| Some(number).cmp(&value.finite())) {
                Ok(at) => 2 * at + 1,
                Err(at) => 2 * at,
            };
            LARGE + u32::try_from(offset).expect("the builder limits the number of cells")
        })
    }

    /// The value of a stored code.
    #[inline]
    pub fn decode(&self, code: u32) -> Value {
        match code {
            _ if floor_of(code).is_some() => Value::Omega,
            LARGE.. => self.0[(code - LARGE) as usize / 2].clone().into(),
            _ => Int::from(code).into(),
        }
    }
}

#[inline]
pub(super) fn code_of(row: &[Cell], counter: CounterId) -> u32 {
    row.binary_search_by_key(&counter, |cell| cell.counter).map_or(0, |at| row[at].code)
}

/// Whether `upper` is at least `lower` everywhere, and equal or ω from no higher a floor on the
/// `exact` counters.
#[inline]
pub(super) fn covers(upper: &[Cell], lower: &[Cell], exact: &[bool]) -> bool {
    let mut wanted = lower.iter().peekable();
    for cell in upper {
        if wanted.peek().is_some_and(|next| next.counter < cell.counter) {
            return false;
        }
        let code = wanted.next_if(|next| next.counter == cell.counter).map_or(0, |next| next.code);
        let spans = || floor_of(cell.code).is_some_and(|floor| floor <= code);
        if cell.code < code || (cell.code > code && exact[cell.counter.index()] && !spans()) {
            return false;
        }
    }
    wanted.next().is_none()
}
