//! The strategy that works from above: invariants first, then backward search pruned by them.

use std::cmp::Reverse;

use pvas_certificate::Proof;

use super::Task;
use super::backward::{Backward, Verdict, distances};
use super::equation::Ceiling;
use super::lemmas::Lemmas;
use super::model::{Net, OMEGA, Place};
use super::steps::{Accelerations, Step};
use crate::race::{Lane, Work};

/// The work that a backward search for one place's bound gets in the first round.
const FIRST_BUDGET: usize = 1 << 13;

fn begin<'a>(net: &'a Net, lane: &mut Lane<'_>) -> Work<Lemmas<'a>> {
    if let Some(siphon) = &net.siphon {
        lane.submit(Proof::Siphon(siphon.clone()))?;
    }
    Ok(Lemmas::new(net, lane))
}

/// Proves every place bounded, if it can.
pub(super) fn check(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let mut lemmas = begin(&task.net, lane)?;
    weigh_all(&mut lemmas, lane)?;
    lemmas.add_pairs(lane)?;
    let mut dead = 0;
    while dead < lemmas.dead_count() {
        dead = lemmas.dead_count();
        weigh_all(&mut lemmas, lane)?;
    }
    Ok(())
}

/// Lowers the bound on each place.
pub(super) fn bounds(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let mut lemmas = begin(&task.net, lane)?;
    lemmas.add_pairs(lane)?;
    weigh_all(&mut lemmas, lane)?;
    loop {
        let dead = lemmas.dead_count();
        weigh_each(&mut lemmas, lane)?;
        if dead == lemmas.dead_count() {
            return close_gaps(&mut lemmas, lane);
        }
    }
}

/// Decides whether a target can be covered.
pub(super) fn cover(task: &Task<'_>, lane: &mut Lane<'_>) -> Work {
    let net = &task.net;
    let mut lemmas = begin(net, lane)?;
    let mut budget = 10_000_000;
    for (_, goal) in &net.goals {
        let is_refuted = lemmas.refute_by_weight(goal, &mut 0)
            || lemmas.refute_by_equation(goal, &mut budget, lane)?;
        if !is_refuted || budget <= 0 {
            break;
        }
    }
    lemmas.add_pairs(lane)?;
    let distances = distances(net);
    let mut backward = Backward::new(net, &distances);
    for (position, goal) in &net.goals {
        backward.add_goal(*position, goal, &mut lemmas);
        lane.tick(20)?;
    }
    match backward.search(&mut lemmas, usize::MAX, lane)? {
        Verdict::Reached(position, path) => {
            let steps: Vec<Step> = path.into_iter().map(Step::Fire).collect();
            task.submit_cover(&Accelerations::default().run(net, &steps), position, lane)
        }
        Verdict::Unreachable(basis) => lane.submit(Proof::Basis(basis)).map(drop),
        Verdict::Open => Ok(()),
    }
}

/// Hands in one invariant for all unbounded-looking places that any invariant weighs.
fn weigh_all(lemmas: &mut Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
    let gaps = net.gaps(&lane.known());
    let wanted =
        |place: &Place| gaps[place.index()].upper == OMEGA && gaps[place.index()].lower < OMEGA;
    if !net.places().any(|place| wanted(&place)) {
        return Ok(());
    }
    let mut places: Vec<Place> = net.counter_places().collect();
    let mut equation = lemmas.equation();
    while places.iter().any(wanted) {
        match equation.ceiling(&places, lane)? {
            Ceiling::Proved(invariant) => return lemmas.add(invariant, lane),
            Ceiling::Absent(mut growing) => {
                growing.sort_unstable();
                let count = places.len();
                places.retain(|place| growing.binary_search(place).is_err());
                if places.len() == count {
                    break;
                }
            }
            Ceiling::Unknown => break,
        }
    }
    Ok(())
}

/// Hands in the best invariant for each place whose bound one can lower.
fn weigh_each(lemmas: &mut Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
    let mut equation = lemmas.equation();
    // What solutions of the equation have put on each place. No invariant proves less.
    let mut attained = net.initial.clone();
    for place in open_places(net, lane) {
        let gap = net.gap(&lane.known(), place);
        if !gap.is_open() || attained[place.index()] >= gap.upper {
            continue;
        }
        match equation.ceiling(&[place], lane)? {
            Ceiling::Proved(invariant) => {
                let own = invariant.weights.iter().find(|cell| cell.0 == place);
                if own.is_some_and(|cell| invariant.bound / i128::from(cell.1) < gap.upper.into()) {
                    lemmas.add(invariant, lane)?;
                }
                for (other, tokens) in equation.marking() {
                    attained[other.index()] = tokens.max(attained[other.index()]);
                }
            }
            Ceiling::Absent(growing) => growing.iter().for_each(|it| attained[it.index()] = OMEGA),
            Ceiling::Unknown => {}
        }
    }
    Ok(())
}

/// The places whose greatest value is not known, those with the highest bound first.
fn open_places(net: &Net, lane: &Lane<'_>) -> Vec<Place> {
    let gaps = net.gaps(&lane.known());
    let mut places: Vec<Place> = net.places().filter(|it| gaps[it.index()].is_open()).collect();
    places.sort_by_key(|place| Reverse(gaps[place.index()].upper));
    places
}

/// Asks of each place whether it can hold one token more than it is known to, in rounds of
/// growing budgets.
fn close_gaps(lemmas: &mut Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
    let distances = distances(net);
    // The places whose witness the real machine does not follow.
    let mut blocked = vec![false; net.place_count()];
    let mut budget = FIRST_BUDGET;
    loop {
        let mut places = open_places(net, lane);
        places.retain(|place| !blocked[place.index()]);
        if places.is_empty() {
            return Ok(());
        }
        let top = net.gaps(&lane.known()).iter().map(|gap| gap.lower).max().unwrap_or(0);
        let mut is_settled = false;
        for place in places {
            let gap = net.gap(&lane.known(), place);
            if !gap.is_open() {
                continue;
            }
            lemmas.read_bounds(lane);
            lane.tick(net.place_count())?;
            let mut backward = Backward::new(net, &distances);
            backward.add_goal(0, &[(place, gap.lower + 1)], lemmas);
            // The greatest value in any place matters most.
            let share = if gap.upper > top { budget } else { budget / 8 };
            match backward.search(lemmas, share, lane)? {
                Verdict::Reached(_, path) => {
                    let steps: Vec<Step> = path.into_iter().map(Step::Fire).collect();
                    lane.submit(Proof::Run(Accelerations::default().run(net, &steps)))?;
                }
                Verdict::Unreachable(mut basis) => {
                    basis.elements.push(net.target(&[(place, gap.lower + 1)]));
                    basis.elements.dedup();
                    is_settled |= lane.submit(Proof::Basis(basis))?;
                }
                Verdict::Open => continue,
            }
            blocked[place.index()] = net.gap(&lane.known(), place) == gap;
        }
        if !is_settled {
            budget = budget.saturating_mul(2);
        }
    }
}
