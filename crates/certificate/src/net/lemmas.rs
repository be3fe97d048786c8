//! What earlier invariants leave to later ones: dead edges, and demands that cannot be met.

use std::sync::{Arc, OnceLock};

use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp};

use super::pairs::Relation;
use super::weights::Sum;
use super::{Demand, Place, arcs, place_count};
use crate::{Knowledge, Quantity, Subject, Upper};

/// What one invariant says about every reachable configuration, observed or not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lemma {
    /// Edges that never fire.
    pub(super) dead: Vec<EdgeId>,
    pub(super) sum: Option<Arc<Sum>>,
    pub(super) relation: Option<Arc<Relation>>,
}

/// The edges at each place, but for pops in a machine that never pushes.
#[derive(Debug)]
pub(crate) struct Incidence {
    pub raising: Vec<Vec<EdgeId>>,
    pub needing: Vec<Vec<EdgeId>>,
    /// All those edges.
    pub edges: Vec<EdgeId>,
}

/// The lemmas so far about one machine.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lemmas {
    dead: Vec<bool>,
    sums: Vec<Arc<Sum>>,
    relations: Vec<Arc<Relation>>,
    incidence: Arc<OnceLock<Incidence>>,
}

impl Lemmas {
    pub fn absorb(&mut self, lemma: Lemma) {
        lemma.dead.into_iter().for_each(|edge| self.bury(edge));
        self.sums.extend(lemma.sum);
        self.relations.extend(lemma.relation);
    }

    /// Notes that an edge never fires.
    pub fn bury(&mut self, edge: EdgeId) {
        self.dead.resize(self.dead.len().max(edge.index() + 1), false);
        self.dead[edge.index()] = true;
    }

    pub(super) fn is_dead(&self, edge: EdgeId) -> bool {
        self.dead.get(edge.index()) == Some(&true)
    }

    pub(crate) fn incidence(&self, machine: &Machine) -> &Incidence {
        self.incidence.get_or_init(|| {
            let has_stack = machine.has_stack();
            let edges = machine.edges().filter(|(_, edge)| has_stack || edge.op == StackOp::Keep);
            let edges: Vec<EdgeId> = edges.map(|(id, _)| id).collect();
            let mut raising = vec![Vec::new(); place_count(machine)];
            let mut needing = raising.clone();
            for &edge in &edges {
                for arc in arcs(machine, edge) {
                    raising[arc.place].extend(arc.effect.is_positive().then_some(edge));
                    needing[arc.place].extend(arc.need.is_positive().then_some(edge));
                }
            }
            Incidence { raising, needing, edges }
        })
    }

    /// The edges that are not known to be dead.
    pub(crate) fn live(&self, machine: &Machine) -> impl Iterator<Item = EdgeId> {
        self.incidence(machine).edges.iter().copied().filter(|&edge| !self.is_dead(edge))
    }
}

impl Knowledge {
    /// Whether the edge is known never to fire.
    pub fn is_dead(&self, edge: EdgeId) -> bool {
        self.lemmas.is_dead(edge)
    }

    /// Whether these least values name two states, pass a bound, or name a pair that is never
    /// marked. They must be positive, and in the order of their places: counters, and then states.
    pub fn rules_out(&self, demands: &[(usize, Int)]) -> bool {
        let dimension = self.position(Quantity::Height);
        let (counters, states) =
            demands.split_at(demands.partition_point(|(place, _)| *place < dimension));
        let too_high = |(place, least): &Demand| {
            let upper = self.upper(Quantity::Counter(CounterId::new(*place)));
            matches!(upper, Upper::AtMost(most) if least > most)
        };
        states.len() > 1
            || self.lemmas.relations.iter().any(|relation| relation.refutes(demands))
            || (self.observed_initially && counters.iter().any(too_high))
    }
}

/// Holds demands against all that is known.
pub(super) struct Refuter<'a> {
    known: &'a Knowledge,
    /// For each place, the sums that weigh it, with its weight.
    weighing: Vec<Vec<(usize, &'a Int)>>,
    /// Zero for each sum, between calls.
    totals: Vec<Int>,
}

impl<'a> Refuter<'a> {
    pub fn new(subject: &Subject<'_>, known: &'a Knowledge) -> Refuter<'a> {
        let mut weighing = vec![Vec::new(); place_count(subject.machine)];
        for (position, sum) in known.lemmas.sums.iter().enumerate() {
            sum.terms().for_each(|(place, weight)| weighing[place].push((position, weight)));
        }
        Refuter { known, weighing, totals: vec![Int::ZERO; known.lemmas.sums.len()] }
    }

    /// Whether the demands name two states, pass a bound, or name a pair that is never marked.
    pub fn refutes_at_a_glance(&self, demands: &[Demand]) -> bool {
        self.known.rules_out(demands)
    }

    /// Whether the demands weigh more than the bound of some sum.
    pub fn outweighs(&mut self, demands: &[Demand]) -> bool {
        let mut refuted = false;
        for (place, least) in demands {
            for &(sum, weight) in &self.weighing[*place] {
                self.totals[sum] += &(weight * least);
                refuted |= self.totals[sum] > self.known.lemmas.sums[sum].bound;
            }
        }
        let touched = |(place, _): &(Place, Int)| &self.weighing[*place];
        demands.iter().flat_map(touched).for_each(|&(sum, _)| self.totals[sum] = Int::ZERO);
        refuted
    }
}
