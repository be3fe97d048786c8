//! The state equation: a reachable marking is the initial one plus some firings' effects.
//!
//! Over the rationals this is a linear program. Its dual solutions are weights under which no
//! transition raises the sum of the tokens; each is made whole and tested exactly before any use.

use rustc_hash::FxHashSet;

use super::net::{Cell, Net, Place, Tokens, Transition};
use crate::data::lists::Lists;
use crate::data::lp::{Maximum, Program, Solution, whole_multiple};
use crate::race::{Lane, Work};

/// Weights under which no live transition raises the sum of the tokens.
pub(crate) struct Invariant {
    pub weights: Vec<Cell>,
    /// The initial sum.
    pub bound: i128,
}

/// What the equation says about the greatest sum of some places.
pub(crate) enum Ceiling {
    /// This invariant weighs them all, and bounds their sum as well as any can.
    Proved(Invariant),
    /// No invariant weighs any of these places.
    Absent(Vec<Place>),
    Unknown,
}

/// What the equation says about reaching a goal.
pub(crate) enum Reach {
    /// It has a solution; see [`Equation::firings`].
    Possible,
    /// The goal weighs more than the marking from which it was to be reached.
    Refuted(Invariant),
    Unknown,
}

/// One equation answers either [`Equation::ceiling`] or [`Equation::reach`], many times over.
pub(crate) struct Equation<'a> {
    net: &'a Net,
    /// One live transition for each effect.
    columns: Vec<Transition>,
    is_column: Vec<bool>,
    program: Program,
    /// A number for each place.
    scratch: Vec<f64>,
}

impl<'a> Equation<'a> {
    pub fn new(net: &'a Net, is_live: impl Fn(Transition) -> bool) -> Equation<'a> {
        let mut seen = FxHashSet::default();
        let is_column: Vec<bool> =
            net.transitions().map(|it| is_live(it) && seen.insert(net.effects(it))).collect();
        let columns: Vec<Transition> =
            net.transitions().filter(|it| is_column[it.index()]).collect();
        let mut matrix = Lists::default();
        for &transition in &columns {
            matrix.push(net.effects(transition).iter().map(|&(place, it)| (place.0, -it as f64)));
        }
        let initial: Vec<f64> = net.initial.iter().map(|&tokens| tokens as f64).collect();
        Equation {
            net,
            columns,
            is_column,
            program: Program::new(matrix, initial.clone()),
            scratch: initial,
        }
    }

    /// The work so far.
    pub fn work(&self) -> usize {
        self.program.work
    }

    pub fn ceiling(&mut self, places: &[Place], lane: &mut Lane<'_>) -> Work<Ceiling> {
        self.scratch.fill(0.0);
        places.iter().for_each(|place| self.scratch[place.index()] = 1.0);
        Ok(match self.program.maximise(&self.scratch, lane)? {
            Maximum::Dual(weights) => {
                self.invariant(&weights).map_or(Ceiling::Unknown, Ceiling::Proved)
            }
            Maximum::Ray(rows) => Ceiling::Absent(rows.into_iter().map(Place::new).collect()),
            Maximum::Failed => Ceiling::Unknown,
        })
    }

    /// The marking of the last solution, rounded down.
    pub fn marking(&self) -> impl Iterator<Item = Cell> {
        self.program.slacks().map(|(row, tokens)| (Place::new(row), (tokens + 1e-3) as Tokens))
    }

    pub fn reach(
        &mut self,
        marking: &[Tokens],
        goal: &[Cell],
        budget: usize,
        lane: &mut Lane<'_>,
    ) -> Work<Reach> {
        self.scratch.iter_mut().zip(marking).for_each(|(entry, &tokens)| *entry = tokens as f64);
        goal.iter().for_each(|&(place, least)| self.scratch[place.index()] -= least as f64);
        Ok(match self.program.solve(&self.scratch, budget, lane)? {
            Solution::Found => Reach::Possible,
            Solution::Refuted(weights) => {
                self.invariant(&weights).map_or(Reach::Unknown, Reach::Refuted)
            }
            Solution::Failed => Reach::Unknown,
        })
    }

    /// How often the last solution fires each transition.
    pub fn firings(&self) -> impl Iterator<Item = (Transition, f64)> {
        self.program.columns_in_use().map(|(column, times)| (self.columns[column], times))
    }

    fn invariant(&self, proposal: &[f64]) -> Option<Invariant> {
        Invariant::confirm(self.net, proposal, |transition| self.is_column[transition.index()])
    }
}

impl Invariant {
    /// The whole weights that `proposal` stands for, if no transition that `counts` raises their sum.
    pub fn confirm(
        net: &Net,
        proposal: &[f64],
        counts: impl Fn(Transition) -> bool,
    ) -> Option<Invariant> {
        let whole = whole_multiple(proposal)?;
        let weights: Vec<Cell> = whole.into_iter().map(|(at, it)| (Place::new(at), it)).collect();
        let mut dense = vec![0; proposal.len()];
        weights.iter().for_each(|&(place, weight)| dense[place.index()] = weight);
        let mut raising = weights.iter().flat_map(|&(place, _)| net.raising(place));
        let holds = raising
            .all(|&it| !counts(it) || weigh(&dense, net.effects(it)).is_some_and(|sum| sum <= 0));
        Some(Invariant { bound: weigh(&net.initial, &weights).filter(|_| holds)?, weights })
    }
}

fn weigh(dense: &[Tokens], cells: &[Cell]) -> Option<i128> {
    let product = |&(place, it): &Cell| i128::from(dense[place.index()]) * i128::from(it);
    cells.iter().map(product).try_fold(0i128, i128::checked_add)
}
