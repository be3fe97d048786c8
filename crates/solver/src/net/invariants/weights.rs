//! Bounds on places from the state equation.

use std::collections::VecDeque;

use super::lemmas::Lemmas;
use crate::data::petri::{Ceiling, Invariant, OMEGA, Place, Transition};
use crate::race::{Lane, Work};

/// With more places, the simplex is slow enough for rougher weights to be worth a try.
const MANY_PLACES: usize = 2000;
/// How often, on average, each transition may be looked at for them.
const LOOKS: usize = 12;

/// Weights that begin at 1. Where a transition raises the sum, one of its inputs gets heavier: the
/// one that has done so least often. If that does not settle, they are no invariant.
fn rough_weights(lemmas: &Lemmas<'_>, lane: &mut Lane<'_>) -> Work<Vec<f64>> {
    let net = lemmas.net;
    let (mut weights, mut raises) = (vec![1.0; net.place_count()], vec![0u32; net.place_count()]);
    let mut waiting: VecDeque<Transition> = net.transitions().collect();
    let mut is_waiting = vec![true; waiting.len()];
    let looks = if net.place_count() > MANY_PLACES { LOOKS * waiting.len() } else { 0 };
    for _ in 0..looks {
        let Some(transition) = waiting.pop_front() else { break };
        is_waiting[transition.index()] = false;
        let effects = net.effects(transition);
        let excess: f64 =
            effects.iter().map(|&(place, it)| weights[place.index()] * it as f64).sum();
        if excess > 0.0 && lemmas.is_live(transition) {
            let inputs = effects.iter().filter(|cell| cell.1 < 0);
            let input =
                inputs.min_by_key(|cell| (raises[cell.0.index()], net.raising(cell.0).len()));
            let Some(&(place, effect)) = input.filter(|_| excess < 1e9) else { break };
            weights[place.index()] += (excess / -effect as f64).ceil();
            raises[place.index()] += 1;
            let raising = net.raising(place).iter();
            waiting
                .extend(raising.filter(|it| !std::mem::replace(&mut is_waiting[it.index()], true)));
        }
        lane.tick(1 + effects.len() / 2)?;
    }
    Ok(weights)
}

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
        Invariant::confirm(net, &rough_weights(lemmas, lane)?, |it| lemmas.is_live(it))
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
