//! The basis rule: an upward-closed set that no run can enter.
//!
//! The set holds every configuration that meets an element, and no initial one. Take a first step
//! into it, which meets element b. Its edge is not dead, and raises a place that b names. The
//! configuration before it meets the edge's needs, and b less the edge's effects. The rule checks
//! that those demands imply an element, or that earlier proofs refute them. So there is no such
//! step.

use pvas_model::{CounterId, EdgeId, Int, Machine, Target};
use serde::{Deserialize, Serialize};

use super::lemmas::Refuter;
use super::{Demand, Lemma, Place, Subsets, arcs, demands, excluded, initial};
use crate::rejection::{across, require};
use crate::subject::poll;
use crate::{Finding, Knowledge, Quantity, Rejection, Subject, Upper};

/// The least elements of an upward-closed set of unreachable configurations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Basis {
    /// No run meets any of these.
    pub elements: Vec<Target>,
    /// Edges whose needs lie in the set, or are refuted by earlier proofs. They never fire.
    pub dead: Vec<EdgeId>,
}

/// Whether every configuration that meets `strong` meets `weak`.
fn implies(strong: &[Demand], weak: &[Demand]) -> bool {
    let mut rest = strong.iter();
    weak.iter().all(|(place, least)| rest.any(|own| own.0 == *place && own.1 >= *least))
}

/// Fills `before` with what a configuration must meet for `edge` to lead from it to `after`.
fn regress(machine: &Machine, edge: EdgeId, after: &[Demand], before: &mut Vec<Demand>) {
    before.clear();
    let mut rest = after.iter().peekable();
    for arc in arcs(machine, edge) {
        before.extend(std::iter::from_fn(|| rest.next_if(|it| it.0 < arc.place)).cloned());
        let least = match rest.next_if(|it| it.0 == arc.place) {
            Some((_, least)) => arc.need.max(least - &arc.effect),
            None => arc.need,
        };
        before.extend(least.is_positive().then_some((arc.place, least)));
    }
    before.extend(rest.cloned());
}

impl Basis {
    pub(crate) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Finding, Rejection> {
        let machine = subject.machine;
        require(
            self.elements.iter().all(|it| it.fits(machine.state_count(), machine.dimension())),
            "an element of a basis is not a target of this model",
        )?;
        let elements: Vec<Vec<Demand>> =
            self.elements.iter().map(|element| demands(machine, element)).collect();
        let mut index: Subsets<Place, Int> = Subsets::default();
        for (name, element) in elements.iter().enumerate() {
            poll(subject.interrupt, name)?;
            if element.iter().all(|(place, least)| initial(machine, *place).at_least(least)) {
                return Err(Rejection::NotInitial);
            }
            index.insert(element, name);
        }
        let mut refuter = Refuter::new(subject, known);
        let mut is_out = |demands: &[Demand]| {
            refuter.refutes_at_a_glance(demands)
                || index.below(demands, |name| implies(demands, &elements[name])).is_some()
                || refuter.outweighs(demands)
        };
        let raising = &known.lemmas.incidence(machine).raising;
        let (mut before, mut steps) = (Vec::new(), 0);
        for element in &elements {
            for &edge in element.iter().flat_map(|(place, _)| &raising[*place]) {
                steps += 1;
                poll(subject.interrupt, steps)?;
                if !known.lemmas.is_dead(edge) {
                    regress(machine, edge, element, &mut before);
                    across(edge, "elements", implies(&before, element) || is_out(&before))?;
                }
            }
        }
        for (step, &edge) in self.dead.iter().enumerate() {
            poll(subject.interrupt, step)?;
            require(
                edge.index() < machine.edge_count(),
                "a basis names an edge that the model lacks",
            )?;
            regress(machine, edge, &[], &mut before);
            across(edge, "claims of dead edges", is_out(&before))?;
        }
        let bound = |element: &Vec<Demand>| match &element[..] {
            [(place, least)] if *place < machine.dimension() => {
                Some((Quantity::Counter(CounterId::new(*place)), Upper::AtMost(least - Int::ONE)))
            }
            _ => None,
        };
        Ok(Finding {
            upper: elements.iter().filter_map(bound).collect(),
            excluded: excluded(subject, is_out)?,
            lemma: Lemma { dead: self.dead.clone(), ..Lemma::default() },
            ..Finding::default()
        })
    }
}
