//! An exact dual simplex for programs with few variables and numbers of any size.
//!
//! The dictionary holds whole numbers over one common denominator, the last pivot. Each entry is a
//! minor of the program's matrix, so every division is exact. Bland's rule ensures an end.

use pvas_model::Int;

use crate::race::{Lane, Work};

/// A basic variable: `(constant + terms · nonbasic variables) / denominator`.
struct Row {
    variable: usize,
    constant: Int,
    terms: Vec<Int>,
}

/// Whole numbers `y >= least` with `row · y <= bound` for each row, if there are any.
///
/// No `least` may be negative and no bound positive, so that a multiple of a solution is one too.
/// The result is the least whole multiple of a rational solution with the least sum.
pub(crate) fn small_weights(
    rows: &[(Vec<Int>, Int)],
    least: &[Int],
    lane: &mut Lane<'_>,
) -> Work<Option<Vec<Int>>> {
    let width = least.len();
    let dot = |row: &[Int], y: &[Int]| row.iter().zip(y).map(|(a, b)| a * b).sum::<Int>();
    // Variables below `width` are `y - least`, and the others are the rows' slacks.
    let slack = |(at, (row, bound)): (usize, &(Vec<Int>, Int))| Row {
        variable: width + at,
        constant: bound - dot(row, least),
        terms: row.iter().map(|entry| -entry).collect(),
    };
    let mut basic: Vec<Row> = rows.iter().enumerate().map(slack).collect();
    let mut cost = Row { variable: usize::MAX, constant: Int::ZERO, terms: vec![Int::ONE; width] };
    let mut nonbasic: Vec<usize> = (0..width).collect();
    let mut denominator = Int::ONE;
    while let Some(leaving) = (0..basic.len())
        .filter(|&at| basic[at].constant.is_negative())
        .min_by_key(|&at| basic[at].variable)
    {
        let mut row = basic.swap_remove(leaving);
        let by_ratio = |&a: &usize, &b: &usize| {
            (&cost.terms[a] * &row.terms[b], nonbasic[a])
                .cmp(&(&cost.terms[b] * &row.terms[a], nonbasic[b]))
        };
        let raising = (0..width).filter(|&at| row.terms[at].is_positive());
        let Some(entering) = raising.min_by(by_ratio) else { return Ok(None) };
        let pivot = row.terms[entering].clone();
        for other in basic.iter_mut().chain([&mut cost]) {
            lane.tick((width + 1) * (2 + pivot.bits() as usize / 4))?;
            let factor = other.terms[entering].clone();
            let eliminate = |own: &mut Int, theirs: &Int| {
                *own = (&*own * &pivot - &factor * theirs).div_floor(&denominator);
            };
            eliminate(&mut other.constant, &row.constant);
            other.terms.iter_mut().zip(&row.terms).for_each(|(own, it)| eliminate(own, it));
            other.terms[entering] = factor;
        }
        row.terms.iter_mut().chain([&mut row.constant]).for_each(|entry| *entry = -&*entry);
        row.terms[entering] = std::mem::replace(&mut denominator, pivot);
        std::mem::swap(&mut row.variable, &mut nonbasic[entering]);
        basic.push(row);
    }
    let mut y: Vec<Int> = least.iter().map(|least| least * &denominator).collect();
    for row in basic.iter().filter(|row| row.variable < width) {
        y[row.variable] += &row.constant;
    }
    let common = y.iter().fold(denominator, |common, entry| common.gcd(entry));
    y.iter_mut().for_each(|entry| *entry = entry.div_floor(&common));
    let holds = rows.iter().all(|(row, bound)| dot(row, &y) <= *bound)
        && y.iter().zip(least).all(|(entry, least)| entry >= least);
    Ok(holds.then_some(y))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::lp::with_lane;

    fn ints(numbers: &[i128]) -> Vec<Int> {
        numbers.iter().map(|&number| number.into()).collect()
    }

    #[test]
    fn solves_with_huge_entries() {
        let huge = 10i128.pow(30);
        let rows = [(ints(&[-3, huge]), Int::ZERO), (ints(&[3, -huge]), Int::ZERO)];
        let found = with_lane(|lane| small_weights(&rows, &ints(&[1, 1]), lane));
        assert_eq!(found, Some(ints(&[huge, 3])));
    }

    #[test]
    fn finds_a_solution_whenever_trying_small_numbers_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut solved = 0;
        for _ in 0..300 {
            let rows: Vec<([i128; 3], i128)> = (0..rng.usize(..6))
                .map(|_| ([(); 3].map(|()| rng.i128(-3..=3)), rng.i128(-1..=0)))
                .collect();
            let least = [(); 3].map(|()| rng.i128(0..=1));
            let fits = |y: [i128; 3]| {
                (0..3).all(|at| y[at] >= least[at])
                    && rows.iter().all(|(a, b)| a[0] * y[0] + a[1] * y[1] + a[2] * y[2] <= *b)
            };
            let exact: Vec<_> = rows.iter().map(|(a, b)| (ints(a), Int::from(*b))).collect();
            match with_lane(|lane| small_weights(&exact, &ints(&least), lane)) {
                Some(y) => {
                    assert!(fits([0, 1, 2].map(|at| y[at].to_i64().unwrap().into())));
                    solved += 1;
                }
                None => assert!(!(0..1000).any(|n| fits([n % 10, n / 10 % 10, n / 100]))),
            }
        }
        assert!((100..280).contains(&solved), "{solved}");
    }
}
