//! The state equation under the atoms that are true at the moment.

use pvas_certificate::{Ground, Linear, Literal, Refutation};
use pvas_model::Int;
use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use crate::data::game::{Effect, Game};
use crate::data::lp::{Bounded, Feasibility, whole_multiple};
use crate::race::{Lane, Work};

/// What [`Equation::solve`] has come to.
pub(super) enum Verdict {
    Solved,
    /// It has added a clause that is false.
    Conflict,
    Paused,
    /// Rounding errors got in the way.
    Failed,
}

/// Terms have the checker's variables: the places, and then the edges. The program has the
/// transitions, then the places, and then one variable for each other form.
pub(super) struct Equation<'a> {
    net: &'a Game,
    pub is_live: Vec<bool>,
    pub program: Bounded,
    variables: FxHashMap<Vec<Effect>, usize>,
    /// For each gate that is an atom, its variable and the least value of that.
    pub atoms: Vec<Option<(usize, i64)>>,
    gates: FxHashMap<(usize, i64), Literal>,
    /// The atoms that the formula does not have.
    pub further: Vec<Linear>,
    /// For each variable, the literals behind its two bounds.
    reasons: Vec<[Option<Literal>; 2]>,
    /// Each change of a bound: the position on the trail, the variable, the side, and what was.
    changes: Vec<(usize, usize, usize, f64, Option<Literal>)>,
    /// How much of the trail the bounds reflect.
    synced: usize,
}

impl<'a> Equation<'a> {
    pub fn new(net: &'a Game, is_live: Vec<bool>) -> Equation<'a> {
        let mut program = Bounded::new(net.transition_count());
        for (arcs, &tokens) in net.changing.iter().zip(&net.initial) {
            let live = arcs.iter().filter(|arc| is_live[arc.0 as usize]);
            let variable = program.add_row(tokens as f64, live.map(|arc| (arc.0, arc.1 as f64)));
            program.bounds[variable][0] = 0.0;
        }
        let reasons = vec![[None; 2]; program.bounds.len()];
        let (variables, atoms, gates, further, changes) = Default::default();
        Equation {
            net,
            is_live,
            program,
            variables,
            atoms,
            gates,
            further,
            reasons,
            changes,
            synced: 0,
        }
    }

    /// The tokens on a place in the last solution.
    #[inline]
    pub fn tokens(&self, place: usize) -> f64 {
        self.program.value(self.net.transition_count() + place)
    }

    /// The program's variable for a form.
    pub fn variable(&mut self, terms: &[Effect]) -> usize {
        let (net, places) = (self.net, self.net.place_count() as u32);
        match *terms {
            [(place, 1)] if place < places => return net.transition_count() + place as usize,
            [(edge, 1)] => return (edge - places) as usize,
            _ => {}
        }
        *self.variables.entry(terms.to_vec()).or_insert_with(|| {
            let (mut constant, mut entries) = (0.0, std::collections::BTreeMap::<u32, f64>::new());
            for &(at, weight) in terms {
                let own = [(at.saturating_sub(places), 1)];
                let arcs = if at < places { &net.changing[at as usize] } else { &own[..] };
                constant +=
                    net.initial.get(at as usize).map_or(0.0, |&it| it as f64 * weight as f64);
                for arc in arcs.iter().filter(|arc| self.is_live[arc.0 as usize]) {
                    *entries.entry(arc.0).or_default() += arc.1 as f64 * weight as f64;
                }
            }
            self.reasons.push([None; 2]);
            self.program.add_row(constant, entries.into_iter().filter(|it| it.1 != 0.0))
        })
    }

    /// Adds the next gate of the formula.
    pub fn add_gate(&mut self, atom: Option<(usize, i64)>) -> Literal {
        let literal = Literal::new(self.atoms.len());
        self.gates.extend(atom.map(|atom| (atom, literal)));
        self.atoms.push(atom);
        literal
    }

    /// The literal that says that these terms, in order, add up to at least `least`.
    pub fn at_least(&mut self, terms: &[Effect], least: i64, clauses: &mut Clauses) -> Literal {
        let atom = (self.variable(terms), least);
        self.gates.get(&atom).copied().unwrap_or_else(|| {
            let terms = terms.iter().map(|&(at, weight)| (at as usize, weight.into())).collect();
            self.further.push(Linear::new(terms, (-least).into()));
            clauses.grow(self.atoms.len() + 1);
            self.add_gate(Some(atom))
        })
    }

    /// The place that a literal wants tokens on, and how many.
    pub fn demand(&self, literal: Literal) -> Option<(usize, Int)> {
        let (variable, least) = self.atoms[literal.gate()].filter(|_| !literal.is_negated())?;
        let place = variable.checked_sub(self.net.transition_count())?;
        (place < self.net.place_count()).then(|| (place, least.into()))
    }

    /// Brings the bounds up to date with the trail. Returns a variable whose bounds cross.
    fn sync(&mut self, clauses: &mut Clauses) -> Option<usize> {
        self.synced = self.synced.min(clauses.kept);
        clauses.kept = usize::MAX;
        while let Some((_, variable, side, bound, reason)) =
            self.changes.pop_if(|it| it.0 >= self.synced)
        {
            (self.program.bounds[variable][side], self.reasons[variable][side]) = (bound, reason);
        }
        while let Some(&literal) = clauses.trail.get(self.synced) {
            if let Some((variable, least)) = self.atoms[literal.gate()] {
                let (side, bounds) =
                    (usize::from(literal.is_negated()), &mut self.program.bounds[variable]);
                let bound = (least - side as i64) as f64;
                if if side == 0 { bound > bounds[0] } else { bound < bounds[1] } {
                    let reason = self.reasons[variable][side].replace(literal);
                    self.changes.push((self.synced, variable, side, bounds[side], reason));
                    bounds[side] = bound;
                    if bounds[0] > bounds[1] {
                        return Some(variable);
                    }
                }
            }
            self.synced += 1;
        }
        None
    }

    /// Adds the clause that some bounds cannot all hold, unless their multipliers are too blurred.
    fn explain(&self, mut bounds: Vec<(usize, f64)>, clauses: &mut Clauses) -> Option<()> {
        let reason = |&(variable, by): &(usize, f64)| self.reasons[variable][usize::from(by < 0.0)];
        let width = self.net.transition_count();
        bounds.retain(|it| it.0 >= width || reason(it).is_some());
        bounds.sort_by_key(|it| reason(it).is_none());
        let whole = whole_multiple(&bounds.iter().map(|it| it.1.abs()).collect::<Vec<_>>())?;
        let clause = bounds.iter().filter_map(reason).map(|it| !it).collect();
        let places =
            bounds.iter().filter(|it| reason(it).is_none()).map(|it| it.0 - width).collect();
        let sum = Refutation::Sum(whole.into_iter().map(|(at, by)| (at, by.into())).collect());
        clauses.bytes += 32 * bounds.len();
        clauses.work += 4 * bounds.len();
        clauses.add(clause, Some(Ground::Equation(places, sum)));
        Some(())
    }

    pub fn solve(
        &mut self,
        clauses: &mut Clauses,
        until: u64,
        lane: &mut Lane<'_>,
    ) -> Work<Verdict> {
        let bounds = match self.sync(clauses) {
            Some(variable) => vec![(variable, 1.0), (variable, -1.0)],
            None => match self.program.solve(until, lane)? {
                Feasibility::Found => return Ok(Verdict::Solved),
                Feasibility::Paused => return Ok(Verdict::Paused),
                Feasibility::Conflict(bounds) => bounds,
            },
        };
        Ok(self.explain(bounds, clauses).map_or(Verdict::Failed, |()| Verdict::Conflict))
    }
}
