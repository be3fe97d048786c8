//! Comparing and shortening formulas in the initial values.

use pvas_certificate::{Formula, Linear};
use pvas_model::{CounterId, Int};

use crate::exact::prove;
use crate::{Meter, Work};

/// Whether `a` can be shown to be at most `b`, wherever it is not negative.
pub fn is_at_most(
    a: &Formula,
    b: &Formula,
    varied: &[CounterId],
    meter: &mut Meter<'_>,
) -> Work<bool> {
    let regions = |formula: &Formula| formula.at_least(&Linear::variable(0), 1, varied);
    let (Ok(below), Ok(goals)) = (regions(a), regions(b)) else { return Ok(false) };
    for premises in below {
        if prove(&premises, &goals, meter)?.is_err() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The formula without the parts that change its value nowhere, unless it is negative there.
pub(crate) fn simplified(
    Formula(mut minima): Formula,
    varied: &[CounterId],
    meter: &mut Meter<'_>,
) -> Work<Formula> {
    let size =
        |terms: &Vec<(Linear, Int)>| terms.iter().map(|it| it.0.terms().len() + 1).sum::<usize>();
    let mut seen = rustc_hash::FxHashSet::default();
    minima.retain(|terms| seen.insert(terms.clone()));
    minima.sort_by_key(size);
    for at in (0..minima.len()).rev() {
        let own = Formula(vec![minima.remove(at)]);
        if !is_at_most(&own, &Formula(minima.clone()), varied, meter)? {
            minima.splice(at..at, own.0);
        }
    }
    for at in 0..minima.len() {
        for term in (0..minima[at].len()).rev() {
            let mut fewer = minima[at].clone();
            fewer.remove(term);
            if is_at_most(&Formula(vec![fewer.clone()]), &Formula(minima.clone()), varied, meter)? {
                minima[at] = fewer;
            }
        }
    }
    Ok(if minima.is_empty() { Int::ZERO.into() } else { Formula(minima) })
}
