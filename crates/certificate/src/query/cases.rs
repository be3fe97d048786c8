//! The cases rule: no run ends in a condition.
//!
//! Take a run that does, in a machine without resets. Give each variable a natural number: first
//! the tokens on each place at the run's end, then how often it fires each edge, and then by how
//! much each counter begins above its least initial value. That makes each gate of the condition's
//! [`Circuit`] true or false, and so each further atom of the proof. The proof lists clauses, each
//! with a [`Ground`] on which one of its literals is true. The last clause is empty.

use std::cell::OnceCell;
use std::sync::Arc;

use pvas_model::{Condition, CounterId, EdgeId, Int, Machine};
use serde::{Deserialize, Serialize};

use super::{Circuit, Gate, Literal, Thesis, check_form};
use crate::net::{Place, arcs, initial, place_count};
use crate::rejection::require;
use crate::subject::poll;
use crate::{Knowledge, Linear, Refutation, Rejection, Subject};

/// Clauses that leave no case of a condition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Cases {
    /// The condition.
    pub goal: Arc<Condition>,
    /// The gates that follow those of the condition.
    pub atoms: Vec<Linear>,
    /// The clauses.
    pub clauses: Vec<(Vec<Literal>, Ground)>,
}

/// Why a clause holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Ground {
    /// It is the circuit's output, or it says what follows if its first literal's gate is true.
    Gate,
    /// If its literals are false, these earlier clauses force one literal each, until one fails.
    Chain(Vec<usize>),
    /// If its literals are false, some places hold more than earlier proofs allow.
    Known,
    /// The state equation. The premises are that each literal is false, and then that none of these
    /// places is negative, with each place replaced by its initial value and the edges' effects.
    Equation(Vec<Place>, Refutation),
    /// Places, *takers* and *givers*. A giver leaves a token on the places, and only a taker can
    /// empty them. So they end with a token, or a taker fires, or no giver does. With no givers
    /// the third case is left out, and the places must begin with a token.
    Trap(Vec<Place>, Vec<EdgeId>, Vec<EdgeId>),
    /// Places, *feeders* and *users*. A user needs more than the initial value of one of the
    /// places, and so does every edge that raises one, but for the feeders. So a feeder fires, or
    /// no user does.
    Siphon(Vec<Place>, Vec<EdgeId>, Vec<EdgeId>),
}

struct Checker<'a> {
    machine: &'a Machine,
    known: &'a Knowledge,
    gates: Vec<Gate>,
    output: Literal,
    /// The right side of the state equation for each place.
    equation: OnceCell<Vec<Linear>>,
    /// For each literal, the last clause for whose chain it was false.
    false_for: Vec<usize>,
}

fn is_among<T: Ord>(list: &[T], item: T) -> bool {
    list.binary_search(&item).is_ok()
}

/// That these variables are not all 0.
fn some(variables: impl Iterator<Item = usize>) -> Linear {
    Linear::new(variables.map(|it| (it, Int::ONE)).collect(), (-1).into())
}

impl Checker<'_> {
    /// What a literal says, if its gate is an atom.
    fn constraint(&self, literal: Literal) -> Option<Linear> {
        let Gate::Atom(form) = &self.gates[literal.gate()] else { return None };
        Some(if literal.is_negated() { form.negation() } else { form.clone() })
    }

    fn fires(&self, edges: &[EdgeId]) -> Linear {
        some(edges.iter().map(|edge| place_count(self.machine) + edge.index()))
    }

    /// Whether the clause has each of these cases, other than those that are plainly false.
    fn has(&self, clause: &[Literal], cases: impl IntoIterator<Item = Linear>) -> bool {
        let own: Vec<Linear> = clause.iter().filter_map(|&it| self.constraint(it)).collect();
        cases.into_iter().all(|case| case == Int::from(-1).into() || own.contains(&case))
    }

    fn gate(&self, clause: &[Literal]) -> bool {
        let [first, rest @ ..] = clause else { return false };
        match &self.gates[first.gate()] {
            _ if *first == self.output => true,
            _ if !first.is_negated() => false,
            Gate::All(inputs) => rest.iter().any(|&it| is_among(inputs, it)),
            Gate::Any(inputs) => inputs == rest,
            Gate::Atom(_) => false,
        }
    }

    fn chain(
        &mut self,
        clause: &[Literal],
        links: &[usize],
        all: &[(Vec<Literal>, Ground)],
    ) -> bool {
        let now = all.len();
        clause.iter().for_each(|literal| self.false_for[literal.0 as usize] = now);
        for &link in links {
            let Some((literals, _)) = all.get(link) else { return false };
            let mut open = literals.iter().filter(|it| self.false_for[it.0 as usize] != now);
            let Some(&forced) = open.next() else { return true };
            if open.any(|&other| other != forced) {
                return false;
            }
            self.false_for[(!forced).0 as usize] = now;
        }
        false
    }

    fn known(&self, clause: &[Literal]) -> bool {
        let demand = |&literal: &Literal| match self.constraint(!literal)? {
            form if !form.constant.is_negative() => None,
            form => match form.terms() {
                [(place, weight)] if *weight == Int::ONE => Some((*place, -&form.constant)),
                _ => None,
            },
        };
        let mut demands: Vec<(Place, Int)> = clause.iter().filter_map(demand).collect();
        demands.retain(|(place, _)| *place < place_count(self.machine));
        demands.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        demands.dedup_by_key(|demand| demand.0);
        self.known.rules_out(&demands)
    }

    fn right_sides(&self) -> Vec<Linear> {
        let (machine, places) = (self.machine, place_count(self.machine));
        let mut terms = vec![Vec::new(); places];
        for edge in self.known.lemmas.live(machine) {
            arcs(machine, edge)
                .for_each(|it| terms[it.place].push((places + edge.index(), it.effect)));
        }
        let side = |(place, mut terms): (Place, Vec<_>)| match initial(machine, place).finite() {
            Some(first) => Linear::new(terms, first.clone()),
            None => {
                terms.push((places + machine.edge_count() + place, Int::ONE));
                Linear::new(terms, machine.least_initial(CounterId::new(place)).clone())
            }
        };
        terms.into_iter().enumerate().map(side).collect()
    }

    fn equation(&self, clause: &[Literal], places: &[Place], refutation: &Refutation) -> bool {
        let sides = self.equation.get_or_init(|| self.right_sides());
        let value = |variable: usize| match variable.checked_sub(sides.len()) {
            None => sides[variable].clone(),
            Some(at) if at < self.machine.edge_count() && self.known.is_dead(EdgeId::new(at)) => {
                Linear::default()
            }
            Some(_) => Linear::variable(variable),
        };
        let failures = clause.iter().map(|&it| Some(self.constraint(!it)?.substitute(value)));
        let premises = failures.chain(places.iter().map(|&place| sides.get(place).cloned()));
        premises.collect::<Option<_>>().is_some_and(|mut all| refutation.holds(&mut all, &[]))
    }

    /// Whether the lists of a trap or a siphon are the machine's, and in order.
    fn fit(&self, places: &[Place], edges: [&[EdgeId]; 2]) -> bool {
        let fits = |edges: &[EdgeId]| {
            edges.is_sorted_by(|a, b| a < b)
                && edges.last().is_none_or(|it| it.index() < self.machine.edge_count())
        };
        places.is_sorted_by(|a, b| a < b)
            && places.last().is_none_or(|&it| it < place_count(self.machine))
            && edges.into_iter().all(fits)
    }

    fn trap(&self, clause: &[Literal], places: &[Place], [takers, givers]: [&[EdgeId]; 2]) -> bool {
        let machine = self.machine;
        let gives = |edge: EdgeId| {
            arcs(machine, edge)
                .any(|it| is_among(places, it.place) && (it.need + it.effect).is_positive())
        };
        let begins_marked = |&place: &Place| match place < machine.dimension() {
            true => machine.least_initial(CounterId::new(place)).is_positive(),
            false => !initial(machine, place).is_zero(),
        };
        let incidence = self.known.lemmas.incidence(machine);
        let mut needing = places.iter().flat_map(|&place| &incidence.needing[place]);
        let idle = (!givers.is_empty()).then(|| self.fires(givers).negation());
        needing.all(|&it| self.known.is_dead(it) || gives(it) || is_among(takers, it))
            && givers.iter().all(|&it| gives(it))
            && (!givers.is_empty() || places.iter().any(begins_marked))
            && self.has(
                clause,
                [some(places.iter().copied()), self.fires(takers)].into_iter().chain(idle),
            )
    }

    fn siphon(
        &self,
        clause: &[Literal],
        places: &[Place],
        [feeders, users]: [&[EdgeId]; 2],
    ) -> bool {
        let machine = self.machine;
        let waits = |edge: EdgeId| {
            let mut own = arcs(machine, edge).filter(|it| is_among(places, it.place));
            own.any(|it| !initial(machine, it.place).at_least(&it.need))
        };
        let incidence = self.known.lemmas.incidence(machine);
        let mut raising = places.iter().flat_map(|&place| &incidence.raising[place]);
        raising.all(|&it| self.known.is_dead(it) || waits(it) || is_among(feeders, it))
            && users.iter().all(|&it| waits(it))
            && self.has(clause, [self.fires(feeders), self.fires(users).negation()])
    }
}

impl Cases {
    pub(super) fn check(
        &self,
        subject: &Subject<'_>,
        known: &Knowledge,
    ) -> Result<Thesis, Rejection> {
        let (system, machine) = (subject.system, subject.machine);
        check_form(&self.goal, subject)?;
        let resets = system.rules.iter().flat_map(|rule| &rule.updates).any(|it| it.reset);
        require(!resets, "the state equation does not hold with resets")?;
        let mut circuit = Circuit::new(system, machine);
        let output = circuit.add(&self.goal);
        let mut gates = circuit.into_gates();
        gates.extend(self.atoms.iter().cloned().map(Gate::Atom));
        let false_for = vec![usize::MAX; 2 * gates.len()];
        let mut checker =
            Checker { machine, known, gates, output, equation: OnceCell::new(), false_for };
        for (position, (clause, ground)) in self.clauses.iter().enumerate() {
            poll(subject.interrupt, position)?;
            require(clause.iter().all(|it| it.gate() < checker.gates.len()), "no such gate")?;
            let holds = match ground {
                Ground::Gate => checker.gate(clause),
                Ground::Chain(links) => checker.chain(clause, links, &self.clauses[..position]),
                Ground::Known => checker.known(clause),
                Ground::Equation(places, refutation) => {
                    checker.equation(clause, places, refutation)
                }
                Ground::Trap(places, a, b) => {
                    checker.fit(places, [a, b]) && checker.trap(clause, places, [a, b])
                }
                Ground::Siphon(places, a, b) => {
                    checker.fit(places, [a, b]) && checker.siphon(clause, places, [a, b])
                }
            };
            if !holds {
                return Err(Rejection::Groundless(position));
            }
        }
        match self.clauses.last() {
            Some((clause, _)) if clause.is_empty() => Ok(Thesis::Unreachable(self.goal.clone())),
            _ => Err(Rejection::Unshown("its last clause is not empty")),
        }
    }
}
