//! The weights rule: a weighted sum of the places never rises above its initial value.
//!
//! No weight is negative, so a configuration weighs at least as much as any needs that it meets.
//! Take a first step that raises the sum. Its edge is not dead, has a positive weighted effect, and
//! has needs that weigh no more than the initial sum. The rule checks that there is no such edge.

use std::sync::Arc;

use pvas_model::{CounterId, EdgeId, Int, StateId};
use serde::{Deserialize, Serialize};

use super::{Lemma, Place, arcs, excluded, initial, places};
use crate::rejection::{across, require};
use crate::subject::poll;
use crate::{Finding, Knowledge, Quantity, Rejection, Subject, Upper};

/// Weights under which no step raises the sum of the counters and the current state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Weights {
    /// The counters of positive weight, in order.
    pub counters: Vec<(CounterId, Int)>,
    /// The states of positive weight, in order.
    pub states: Vec<(StateId, Int)>,
}

/// A weighted sum of places, and a bound on it.
#[derive(Debug)]
pub(super) struct Sum {
    places: Vec<Place>,
    weights: Vec<Int>,
    pub bound: Int,
}

impl Sum {
    pub fn terms(&self) -> impl Iterator<Item = (Place, &Int)> {
        self.places.iter().copied().zip(&self.weights)
    }

    fn weigh(&self, place: Place, amount: &Int) -> Int {
        self.places.binary_search(&place).map_or(Int::ZERO, |at| &self.weights[at] * amount)
    }
}

impl Weights {
    fn sum(&self, subject: &Subject<'_>) -> Result<Sum, Rejection> {
        let (counters, states) = (self.counters.iter(), self.states.iter());
        let places = places(
            subject.machine,
            counters.clone().map(|it| it.0),
            states.clone().map(|it| it.0),
        )?;
        let weights: Vec<Int> =
            counters.map(|it| &it.1).chain(states.map(|it| &it.1)).cloned().collect();
        require(weights.iter().all(Int::is_positive), "a weight is not positive")?;
        let mut bound = Int::ZERO;
        for (&place, weight) in places.iter().zip(&weights) {
            let value = initial(subject.machine, place);
            bound += &(weight * value.finite().ok_or(Rejection::NotInitial)?);
        }
        Ok(Sum { places, weights, bound })
    }

    pub(crate) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Finding, Rejection> {
        let (machine, sum) = (subject.machine, self.sum(subject)?);
        let incidence = known.lemmas.incidence(machine);
        let at = |&place: &Place| incidence.raising[place].iter().chain(&incidence.needing[place]);
        let mut touched: Vec<EdgeId> = sum.places.iter().flat_map(at).copied().collect();
        touched.sort_unstable();
        touched.dedup();
        let mut finding = Finding::default();
        // If no edge at all raises the sum, the initial values play no part.
        let mut structural = true;
        for (step, edge) in touched.into_iter().enumerate() {
            poll(subject.interrupt, step)?;
            let (mut need, mut effect) = (Int::ZERO, Int::ZERO);
            for arc in arcs(machine, edge) {
                need += &sum.weigh(arc.place, &arc.need);
                effect += &sum.weigh(arc.place, &arc.effect);
            }
            structural &= !effect.is_positive();
            if need > sum.bound {
                finding.lemma.dead.push(edge);
            } else {
                across(edge, "weights", !effect.is_positive() || known.lemmas.is_dead(edge))?;
            }
        }
        for (counter, weight) in &self.counters {
            let quantity = Quantity::Counter(*counter);
            finding.upper.push((quantity, Upper::AtMost(sum.bound.div_floor(weight))));
            finding.from_any_value.extend(structural.then_some(quantity));
        }
        finding.excluded = excluded(subject, |demands| {
            demands.iter().map(|(place, least)| sum.weigh(*place, least)).sum::<Int>() > sum.bound
        })?;
        finding.lemma = Lemma { sum: Some(Arc::new(sum)), ..finding.lemma };
        Ok(finding)
    }
}
