//! How far a linear form can go on some polyhedra, by Fourier–Motzkin elimination.
//!
//! Each derived row follows from the given ones for natural numbers, and rows may be dropped at
//! will. So a limit that is found is true, and the work can be capped.

use std::cell::Cell;
use std::collections::BTreeMap;

use pvas_certificate::Linear;
use pvas_model::Int;

/// The variable that stands for the form.
const VALUE: usize = usize::MAX;
/// The most rows that are kept at a time, and that are looked at for one proof.
const MOST_ROWS: usize = 64;
const MOST_WORK: usize = 400_000;

/// The constraint with coprime coefficients that the same whole numbers meet.
pub(crate) fn reduced(row: &Linear) -> Linear {
    let divisor =
        row.terms().iter().fold(Int::ZERO, |gcd, (_, factor)| gcd.gcd(factor)).max(Int::ONE);
    let terms =
        row.terms().iter().map(|(variable, factor)| (*variable, factor.div_floor(&divisor)));
    Linear::new(terms.collect(), row.constant.div_floor(&divisor))
}

/// Finds limits, until its work is spent.
#[derive(Default)]
pub(crate) struct Ranger {
    work: Cell<usize>,
}

impl Ranger {
    /// A number that `form` does not pass on any of the polyhedra, of which there must be some.
    pub fn most(&self, form: &Linear, polyhedra: &[&[Linear]]) -> Option<Int> {
        polyhedra.iter().try_fold(None, |most, rows| Some(most.max(Some(self.on(form, rows)?))))?
    }

    /// A number that `form` does not go below.
    pub fn least(&self, form: &Linear, polyhedra: &[&[Linear]]) -> Option<Int> {
        self.most(&(form * &Int::from(-1)), polyhedra).map(|most| -most)
    }

    fn on(&self, form: &Linear, rows: &[Linear]) -> Option<Int> {
        let mut rows = [&[form - &Linear::variable(VALUE)], rows].concat();
        loop {
            self.work.set(self.work.get() + rows.len());
            if self.work.get() > MOST_WORK {
                return None;
            }
            rows.sort_by(|a, b| {
                let key = |it: &Linear| (it.coefficient(VALUE).is_zero(), it.terms().len());
                (key(a), a.terms(), &a.constant).cmp(&(key(b), b.terms(), &b.constant))
            });
            rows.dedup_by(|later, first| later.terms() == first.terms());
            rows.truncate(MOST_ROWS);
            let mut signs: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
            for (variable, factor) in rows.iter().flat_map(Linear::terms) {
                signs.entry(*variable).or_insert([1, 0])[usize::from(factor.is_negative())] += 1;
            }
            signs.remove(&VALUE)?;
            let Some((&next, _)) = signs.iter().min_by_key(|(_, [up, down])| up * down) else {
                return Some(rows[0].constant.clone());
            };
            rows.push(Linear::variable(next));
            rows = eliminate(&rows, next);
        }
    }
}

fn eliminate(rows: &[Linear], variable: usize) -> Vec<Linear> {
    let with =
        |test: fn(&Int) -> bool| rows.iter().filter(move |it| test(&it.coefficient(variable)));
    let mut kept: Vec<Linear> = with(Int::is_zero).cloned().collect();
    for up in with(Int::is_positive) {
        for down in with(Int::is_negative) {
            let weights = [-down.coefficient(variable), up.coefficient(variable)];
            kept.push(reduced(&Linear::sum(weights.iter().zip([up, down]))));
        }
    }
    kept.retain(|row| {
        row.terms().iter().any(|(_, factor)| factor.is_negative()) || row.constant.is_negative()
    });
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_never_passed_and_is_mostly_reached() {
        let (mut rng, mut cases, mut reached) = (fastrand::Rng::with_seed(1), 0, 0);
        let mut form = |constants: std::ops::Range<i32>| {
            Linear::new(
                (0..3).map(|at| (at, rng.i32(-2..=2).into())).collect(),
                rng.i32(constants).into(),
            )
        };
        let side = |at| &Linear::from(Int::from(5)) - &Linear::variable(at);
        for _ in 0..300 {
            let rows = [side(0), side(1), side(2), form(-3..6), form(-3..6), form(-3..6)];
            let goal = form(0..3);
            let at = |form: &Linear, point: u32| {
                form.evaluate(|at| (point / 6u32.pow(at as u32) % 6).into())
            };
            let inside =
                (0..216).filter(|&point| rows.iter().all(|row| !at(row, point).is_negative()));
            let Some(greatest) = inside.map(|point| at(&goal, point)).max() else { continue };
            let limit = Ranger::default().most(&goal, &[&rows]).unwrap();
            assert!(limit >= greatest, "{goal:?} on {rows:?}");
            (cases, reached) = (cases + 1, reached + usize::from(limit == greatest));
        }
        assert!(cases > 100 && 10 * reached > 8 * cases, "{reached} of {cases}");
        assert_eq!(Ranger::default().most(&Linear::variable(1), &[&[side(0)]]), None);
    }
}
