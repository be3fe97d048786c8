//! The siphon rule: some places never rise above their initial values.
//!
//! Every edge that raises one of these places needs more than the initial value of one of them.
//! The first step to raise one would therefore not be enabled. So there is no such step, and
//! every edge with such a need is dead.

use pvas_model::{CounterId, Int, StateId};
use serde::{Deserialize, Serialize};

use super::{Lemma, Place, arcs, excluded, initial, place_count, places};
use crate::rejection::across;
use crate::subject::poll;
use crate::{Finding, Knowledge, Quantity, Rejection, Subject, Upper};

/// Counters that no run raises, and states that no run enters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Siphon {
    /// The counters, in order.
    pub counters: Vec<CounterId>,
    /// The states, in order.
    pub states: Vec<StateId>,
}

impl Siphon {
    pub(crate) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Finding, Rejection> {
        let machine = subject.machine;
        let mut ceilings: Vec<Option<Int>> = vec![None; place_count(machine)];
        for place in places(machine, self.counters.iter().copied(), self.states.iter().copied())? {
            let value = initial(machine, place);
            ceilings[place] = Some(value.finite().ok_or(Rejection::NotInitial)?.clone());
        }
        let is_above =
            |place: Place, least: &Int| ceilings[place].as_ref().is_some_and(|it| least > it);
        let mut lemma = Lemma::default();
        for (step, edge) in known.lemmas.live(machine).enumerate() {
            poll(subject.interrupt, step)?;
            if arcs(machine, edge).any(|arc| is_above(arc.place, &arc.need)) {
                lemma.dead.push(edge);
            } else {
                let mut raised = arcs(machine, edge).filter(|arc| arc.effect.is_positive());
                across(edge, "ceilings", raised.all(|arc| ceilings[arc.place].is_none()))?;
            }
        }
        let bound = |&counter: &CounterId| {
            (Quantity::Counter(counter), Upper::AtMost(machine.least_initial(counter).clone()))
        };
        Ok(Finding {
            upper: self.counters.iter().map(bound).collect(),
            excluded: excluded(subject, |demands| {
                demands.iter().any(|(place, least)| is_above(*place, least))
            })?,
            lemma,
            ..Finding::default()
        })
    }
}
