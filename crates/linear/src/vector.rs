//! Dense vectors of whole numbers, with machine words on the hot path.

use pvas_model::Int;

pub(crate) type Vector = Vec<Int>;

/// The vector with `value` at one place.
pub(crate) fn axis(length: usize, at: usize, value: i32) -> Vector {
    let mut vector = vec![Int::ZERO; length];
    vector[at] = value.into();
    vector
}

pub(crate) fn negated(vector: &[Int]) -> Vector {
    vector.iter().map(|it| -it).collect()
}

pub(crate) fn dot(a: &[Int], b: &[Int]) -> Int {
    let small = a.iter().zip(b).try_fold(0i128, |sum, (x, y)| {
        sum.checked_add(i128::from(x.to_i64()?) * i128::from(y.to_i64()?))
    });
    small.map_or_else(|| a.iter().zip(b).map(|(x, y)| x * y).sum(), Int::from)
}

/// The greatest common divisor, or 0 if all are 0.
pub(crate) fn content<'a>(numbers: impl IntoIterator<Item = &'a Int>) -> Int {
    let mut divisor = Int::ZERO;
    for number in numbers.into_iter().filter(|it| !it.is_zero()) {
        divisor = divisor.gcd(number);
        if divisor == Int::ONE {
            break;
        }
    }
    divisor
}

/// The shortest whole vector of the same direction.
pub(crate) fn primitive(mut vector: Vector) -> Vector {
    let divisor = content(&vector);
    if divisor > Int::ONE {
        vector.iter_mut().filter(|it| !it.is_zero()).for_each(|it| *it = it.div_floor(&divisor));
    }
    vector
}

/// The direction of `a·x − b·y`.
pub(crate) fn difference(a: &Int, x: &[Int], b: &Int, y: &[Int]) -> Vector {
    primitive(x.iter().zip(y).map(|(x, y)| a * x - b * y).collect())
}

/// The binary digits of the largest number.
pub(crate) fn bits(vector: &[Int]) -> usize {
    vector.iter().map(Int::bits).max().unwrap_or(0) as usize
}

/// The work of one pass over a vector. Numbers beyond half a word soon leave machine arithmetic,
/// and the time for their common divisor is quadratic.
pub(crate) fn cost(vector: &[Int]) -> usize {
    let bits = bits(vector);
    vector.len() * if bits < 32 { 1 } else { 2 + bits / 16 } + bits * bits / 1024
}
