//! Bounds on places from the state equation.

use super::lemmas::Lemmas;
use crate::data::petri::{Ceiling, Invariant, OMEGA, Place};
use crate::race::{Lane, Work};

/// Hands in one invariant that weighs every place which any does, if one of them lacks a bound.
pub(super) fn weigh_all(lemmas: &mut Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
    let gaps = net.gaps(&lane.known());
    let wanted =
        |place: &Place| gaps[place.index()].upper == OMEGA && gaps[place.index()].lower < OMEGA;
    if !net.places().any(|place| wanted(&place)) {
        return Ok(());
    }
    let mut places: Vec<Place> = net.counter_places().collect();
    if let Some(invariant) =
        Invariant::confirm(net, &vec![1.0; net.place_count()], |it| lemmas.is_live(it))
    {
        return lemmas.add(invariant, lane);
    }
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
pub(super) fn weigh_each(lemmas: &mut Lemmas<'_>, lane: &mut Lane<'_>) -> Work {
    let net = lemmas.net;
    let mut equation = lemmas.equation();
    // What solutions of the equation have put on each place. No invariant proves less.
    let mut attained = net.initial.clone();
    let places = net.open_places(&lane.known());
    for place in places {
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
