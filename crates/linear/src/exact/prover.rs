//! Finds the refutations that the checker's kernel reads.

use pvas_certificate::{Judge, Linear, Refutation, Rejection, Schemes, Subject};

use super::integer::{Solved, solve};
use super::simplex::{Point, Tableau};
use crate::{Meter, Work};

/// The deepest nest of cases that tell goals apart. With the splits below it must pass the kernel.
const CASES: usize = 16;

/// Why an implication has no refutation.
#[derive(Clone, Debug)]
pub enum Unproved {
    /// This point meets the premises and no goal.
    Against(Point),
    /// The search gave up, or the rule rejects the proof whatever its refutations.
    GaveUp,
}

/// Shows that natural numbers which meet all `premises` lie in one of `goals`.
pub fn prove(
    premises: &[Linear],
    goals: &[Vec<Linear>],
    meter: &mut Meter<'_>,
) -> Work<Result<Refutation, Unproved>> {
    meter(20 * (premises.len() + goals.iter().map(Vec::len).sum::<usize>()))?;
    cover(Tableau::new(premises, goals.iter().flatten()), goals, 0, meter)
}

fn cover(
    mut tableau: Tableau,
    goals: &[Vec<Linear>],
    depth: usize,
    meter: &mut Meter<'_>,
) -> Work<Result<Refutation, Unproved>> {
    if let Err(refutation) = tableau.restore(meter)? {
        return Ok(Ok(refutation));
    }
    // A whole point names the goals that are worth a try.
    let point = match solve(tableau.clone(), meter)? {
        Solved::Refuted(refutation) => return Ok(Ok(refutation)),
        Solved::Found(point) => Some(point),
        Solved::GaveUp => None,
    };
    let mut border = None;
    for (position, goal) in goals.iter().enumerate() {
        if point.as_ref().is_some_and(|point| !goal.iter().all(|it| point.meets(it))) {
            continue;
        }
        let mut parts = Vec::new();
        for constraint in goal {
            match solve(tableau.with(constraint.negation()), meter)? {
                Solved::Refuted(part) => parts.push(part),
                Solved::Found(other)
                    if !goals.iter().any(|it| it.iter().all(|it| other.meets(it))) =>
                {
                    return Ok(Err(Unproved::Against(other)));
                }
                Solved::Found(_) => {
                    border = border.or(Some(constraint));
                    break;
                }
                Solved::GaveUp => break,
            }
        }
        if parts.len() == goal.len() {
            return Ok(Ok(Refutation::Within(position, parts)));
        }
    }
    let (Some(border), Some(_), true) = (border, &point, depth < CASES) else {
        let outside = point.filter(|it| !goals.iter().any(|goal| goal.iter().all(|c| it.meets(c))));
        return Ok(Err(outside.map_or(Unproved::GaveUp, Unproved::Against)));
    };
    let inside = match cover(tableau.with(border.clone()), goals, depth + 1, meter)? {
        Ok(inside) => inside,
        unproved => return Ok(unproved),
    };
    let outside = cover(tableau.with(border.negation()), goals, depth + 1, meter)?;
    Ok(outside.map(|outside| Refutation::Split(border.clone(), Box::new([inside, outside]))))
}

/// The refutations for all implications that `rule` puts to its judge.
pub fn refutations<T>(
    rule: impl FnOnce(&mut Judge<'_>) -> Result<T, Rejection>,
    meter: &mut Meter<'_>,
) -> Work<Result<Vec<Refutation>, Unproved>> {
    let (mut found, mut failure) = (Vec::new(), Ok(Unproved::GaveUp));
    let derived = rule(&mut |_, premises, goals| {
        match prove(&premises, goals, meter) {
            Ok(Ok(refutation)) => {
                found.push(refutation);
                return Ok(());
            }
            Ok(Err(unproved)) => failure = Ok(unproved),
            Err(spent) => failure = Err(spent),
        }
        Err(Rejection::Interrupted)
    });
    if derived.is_ok() { Ok(Ok(found)) } else { failure.map(Err) }
}

/// The proof with its refutations filled in.
pub fn prove_schemes(
    schemes: Schemes,
    subject: &Subject<'_>,
    meter: &mut Meter<'_>,
) -> Work<Result<Schemes, Unproved>> {
    let found = refutations(|judge| schemes.derive(subject, judge), meter)?;
    Ok(found.map(|refutations| Schemes { refutations, ..schemes }))
}
