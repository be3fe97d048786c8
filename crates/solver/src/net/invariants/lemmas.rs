//! The invariants that one strategy has proved, in the form in which it prunes with them.
//!
//! Whatever these refute, the checker refutes too: each was handed in before it was used.

use pvas_certificate::{Basis, Pairs, Proof};

use super::pairs;
use crate::data::petri::{Cell, Equation, Invariant, Net, Reach, Tokens, Transition, amount};
use crate::race::{Lane, Work};

/// The most work that the state equation earns with one success.
const REWARD: usize = 200_000;

pub(super) struct Lemmas<'a> {
    pub net: &'a Net,
    /// For each transition, whether it never fires.
    dead: Vec<bool>,
    /// A bound on each place.
    upper: Vec<Tokens>,
    pairs: Option<Pairs>,
    /// For each place, the invariants that weigh it, with its weight.
    weighing: Vec<Vec<(usize, Tokens)>>,
    /// For each invariant, its bound, and 0 between calls.
    sums: Vec<(i128, i128)>,
    equation: Option<Equation<'a>>,
    /// The work that the equation may still take.
    allowance: isize,
}

impl<'a> Lemmas<'a> {
    pub fn new(net: &'a Net, lane: &Lane<'_>) -> Lemmas<'a> {
        let mut lemmas = Lemmas {
            net,
            dead: vec![false; net.edges.len()],
            upper: Vec::new(),
            pairs: None,
            weighing: vec![Vec::new(); net.place_count()],
            sums: Vec::new(),
            equation: None,
            allowance: 0,
        };
        lemmas.read_bounds(lane);
        lemmas.grant(REWARD);
        lemmas
    }

    /// Takes over the upper bounds that any strategy has proved.
    pub fn read_bounds(&mut self, lane: &Lane<'_>) {
        let known = lane.known();
        self.upper = self.net.places().map(|place| self.net.gap(&known, place).upper).collect();
    }

    pub fn is_live(&self, transition: Transition) -> bool {
        !self.dead[transition.index()]
    }

    /// The number of transitions that are known to be dead.
    pub fn dead_count(&self) -> usize {
        self.dead.iter().filter(|&&dead| dead).count()
    }

    /// The state equation of the live transitions.
    pub fn equation(&self) -> Equation<'a> {
        Equation::new(self.net, |transition| self.is_live(transition))
    }

    /// Finds and hands in the pairs of tokens that can be there at once.
    pub fn add_pairs(&mut self, lane: &mut Lane<'_>) -> Work {
        let Some(pairs) = pairs::close(self.net, lane)? else { return Ok(()) };
        lane.submit(Proof::Pairs(pairs.clone()))?;
        for transition in self.net.transitions() {
            if !pairs::fits(&pairs, self.net.needs(transition)) {
                self.dead[transition.index()] = true;
                self.equation = None;
            }
        }
        self.pairs = Some(pairs);
        Ok(())
    }

    /// Hands in a basis that puts the needs of a transition out of reach.
    pub fn add_dead(&mut self, transition: Transition, basis: Basis, lane: &mut Lane<'_>) -> Work {
        lane.submit(Proof::Basis(Basis {
            dead: vec![self.net.edges[transition.index()]],
            ..basis
        }))?;
        self.dead[transition.index()] = true;
        self.equation = None;
        Ok(())
    }

    /// Hands in an invariant of the live transitions.
    pub fn add(&mut self, Invariant { weights, bound }: Invariant, lane: &mut Lane<'_>) -> Work {
        let net = self.net;
        lane.submit(net.weights(&weights))?;
        let weight = |place| amount(&weights, place);
        let mut work = 100;
        for &(place, own) in &weights {
            self.weighing[place.index()].push((self.sums.len(), own));
            for &(transition, _) in net.needing(place).iter().filter(|_| !net.clamped) {
                let needs = net.needs(transition).iter();
                let terms = needs.map(|&(place, it)| i128::from(weight(place)) * i128::from(it));
                self.dead[transition.index()] |= terms.fold(0, i128::saturating_add) > bound;
            }
            work += 10 + 20 * net.needing(place).len();
        }
        // With an initial value cut down, the true bound is higher.
        self.sums.push((if net.clamped { i128::MAX } else { bound }, 0));
        lane.tick(work)
    }

    /// Whether `cells` name two states, pass a bound, or name a pair that is never marked.
    #[inline]
    pub fn refute_at_a_glance(&self, cells: &[Cell]) -> bool {
        matches!(cells, [.., (place, _), _] if place.index() >= self.net.counters.len())
            || cells.iter().any(|&(place, least)| least > self.upper[place.index()])
            || self.pairs.as_ref().is_some_and(|pairs| !pairs::fits(pairs, cells))
    }

    /// Whether `cells` weigh more than some invariant's bound. Adds its effort to `work`.
    pub fn refute_by_weight(&mut self, cells: &[Cell], work: &mut usize) -> bool {
        let mut refuted = false;
        for &(place, least) in cells {
            *work += self.weighing[place.index()].len() / 3;
            for &(at, weight) in &self.weighing[place.index()] {
                let (bound, sum) = &mut self.sums[at];
                *sum = sum.saturating_add(i128::from(weight) * i128::from(least));
                refuted |= *sum > *bound;
            }
        }
        for &(at, _) in cells.iter().flat_map(|(place, _)| &self.weighing[place.index()]) {
            self.sums[at].1 = 0;
        }
        refuted
    }

    /// Lets the state equation take so much more work.
    pub fn grant(&mut self, work: usize) {
        self.allowance = self.allowance.saturating_add_unsigned(work);
    }

    /// Looks for a new invariant that refutes `cells`, and hands it in. The equation works only
    /// while its allowance lasts, and each success earns it more.
    pub fn refute_by_equation(&mut self, cells: &[Cell], lane: &mut Lane<'_>) -> Work<bool> {
        if self.allowance <= 0 {
            return Ok(false);
        }
        let mut equation = self.equation.take().unwrap_or_else(|| self.equation());
        let (before, budget) = (equation.work(), self.allowance.unsigned_abs().max(REWARD));
        let reach = equation.reach(&self.net.initial, cells, budget, lane)?;
        let work = equation.work() - before;
        self.allowance = self.allowance.saturating_sub_unsigned(work);
        self.equation = Some(equation);
        let Reach::Refuted(invariant) = reach else { return Ok(false) };
        self.grant(REWARD.min(30 * work));
        self.add(invariant, lane)?;
        Ok(self.refute_by_weight(cells, &mut 0))
    }
}
