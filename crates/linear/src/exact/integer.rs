//! Whole solutions, by cuts and branches. Each search has a limit on its tree, and may give up.

use pvas_certificate::{Linear, Refutation};
use pvas_model::Int;

use super::simplex::{Point, Tableau};
use crate::{Meter, Work};

/// The deepest nest of splits.
const DEPTH: usize = 18;
/// The most splits in a search for a refutation, and in one for an optimum.
const SPLITS: [usize; 2] = [96, 300];

/// What a search for a whole solution found.
pub(super) enum Solved {
    Refuted(Refutation),
    Found(Point),
    GaveUp,
}

pub(super) fn solve(tableau: Tableau, meter: &mut Meter<'_>) -> Work<Solved> {
    descend(tableau, 0, &mut SPLITS[0].clone(), meter)
}

fn descend(
    mut tableau: Tableau,
    depth: usize,
    splits: &mut usize,
    meter: &mut Meter<'_>,
) -> Work<Solved> {
    if let Err(refutation) = tableau.restore(meter)? {
        return Ok(Solved::Refuted(refutation));
    }
    let Some(form) = tableau.split(depth) else { return Ok(Solved::Found(tableau.point())) };
    if depth == DEPTH || *splits == 0 {
        return Ok(Solved::GaveUp);
    }
    *splits -= 1;
    let first = match descend(tableau.with(form.clone()), depth + 1, splits, meter)? {
        found @ Solved::Found(_) => return Ok(found),
        first => first,
    };
    tableau.add(form.negation());
    Ok(match (first, descend(tableau, depth + 1, splits, meter)?) {
        (Solved::Refuted(first), Solved::Refuted(second)) => {
            Solved::Refuted(Refutation::Split(form, Box::new([first, second])))
        }
        (_, found @ Solved::Found(_)) => found,
        _ => Solved::GaveUp,
    })
}

/// The best that a search for a whole optimum found.
pub(crate) enum Optimum {
    /// A solution. If the search gave up, there may be better ones.
    At(Point),
    /// A solution, and a direction in which solutions get better for ever.
    Endless(Point, Point),
    /// No solution that reaches the least value asked for.
    None,
}

/// A solution with the greatest value of `objective`, which must reach `least` if that is given.
pub(crate) fn maximize(
    constraints: &[Linear],
    objective: &Linear,
    least: Option<&Int>,
    meter: &mut Meter<'_>,
) -> Work<Optimum> {
    let mut root = Tableau::new(constraints, [objective].into_iter());
    if root.restore(meter)?.is_err() {
        return Ok(Optimum::None);
    }
    let feasible = root.clone();
    let direction = root.climb(objective, meter)?;
    if direction.is_some() {
        root = feasible;
    }
    let least = least.filter(|_| direction.is_none());
    // Best first; among equals the newest, which is the deepest.
    let (mut open, mut best) = (vec![(root, 0)], None::<(Int, Point)>);
    for _ in 0..SPLITS[1] {
        let Some(at) = (0..open.len()).max_by_key(|&at| open[at].0.value()) else { break };
        let (tableau, depth) = open.remove(at);
        let floor = best.as_ref().map(|(value, _)| value + Int::ONE).or(least.cloned());
        if Some(tableau.value()) < floor {
            break;
        }
        // Plain branches come upon whole points soonest, and cuts stop them from drifting.
        let form = tableau.split(if depth % 4 == 3 { 0 } else { 2 });
        for side in form.iter().flat_map(|form| [form.negation(), form.clone()]) {
            let mut child = tableau.with(side);
            if child.restore(meter)?.is_ok() && Some(child.value()) >= floor {
                let is_better = best.as_ref().is_none_or(|(value, _)| child.value() > *value);
                match child.split(2) {
                    None if is_better => best = Some((child.value(), child.point())),
                    None => {}
                    Some(_) => open.push((child, depth + 1)),
                }
            }
        }
        if form.is_none() {
            best = Some((tableau.value(), tableau.point()));
        }
    }
    Ok(match (best, direction) {
        (Some((_, point)), Some(direction)) => Optimum::Endless(point, direction),
        (Some((_, point)), None) => Optimum::At(point),
        (None, _) => Optimum::None,
    })
}

/// A number, `least` or more, that `objective` can be shown not to pass.
pub(crate) fn upper_bound(
    constraints: &[Linear],
    objective: &Linear,
    least: &Int,
    meter: &mut Meter<'_>,
) -> Work<Option<Int>> {
    let mut tableau = Tableau::new(constraints, [objective].into_iter());
    if tableau.restore(meter)?.is_err() {
        return Ok(Some(least.clone()));
    }
    let feasible = tableau.clone();
    if tableau.climb(objective, meter)?.is_some() {
        return Ok(None);
    }
    // Rounding can only take a few off.
    let mut most = tableau.value();
    for _ in 0..16 {
        let reaching = feasible.with(objective.clone() - &most);
        if most <= *least || !matches!(solve(reaching, meter)?, Solved::Refuted(_)) {
            break;
        }
        most -= &Int::ONE;
    }
    Ok(Some(most.max(least.clone())))
}
