//! The search through the cases of one condition.
//!
//! It solves the state equation under the atoms that it has chosen, and chooses more only where the
//! solution breaks the formula. A solution that meets the formula is tried as a run. If that fails,
//! it is held against earlier proofs, traps, siphons, and the need for whole numbers.

use pvas_certificate::{Argument, Cases, Ground, Knowledge, Literal, Proof};
use pvas_model::{EdgeId, Int};
use rustc_hash::FxHashSet;

use super::clauses::Clauses;
use super::equation::{Equation, Verdict};
use super::lattice::remainders;
use super::replay::replay;
use super::sets::{Arcs, ZERO, siphon};
use crate::data::game::{Effect, Game, Node, Walker};
use crate::query::agenda::{Agenda, Goal, formula};
use crate::race::{Lane, Work};

/// The most places among which pairs are looked at.
const MOST_PAIRED: usize = 400;
/// The most clauses about pairs that one solution adds.
const MOST_PAIRS: usize = 16;

/// How a turn of a [`Prover`] ends.
#[derive(PartialEq, Eq)]
pub(super) enum End {
    Paused,
    Reached,
    /// No case is left, though some may have been given up and not refuted.
    Exhausted,
    Failed,
}

pub(super) struct Prover<'a> {
    net: &'a Game,
    walker: Walker<'a>,
    clauses: Clauses,
    equation: Equation<'a>,
    /// For each form of the formula, its variable.
    variables: Vec<usize>,
    gaps: Vec<f64>,
    lemmas: FxHashSet<Vec<Literal>>,
    /// The coordinates of the lattice, once they have been needed.
    remainders: Option<Vec<Vec<Effect>>>,
    /// A clause that the last solution broke.
    broken: Vec<Literal>,
    /// How much of the trail has been held against earlier proofs, and the demands in it.
    demands: Vec<(usize, Literal)>,
    solutions: usize,
    failures: usize,
    /// Whether the next solution is the least one, and is to be tried as a run.
    is_polished: bool,
    /// The work that went into trying solutions as runs, and all work.
    replayed: u64,
    spent: u64,
    /// How many cases were given up.
    pub surrenders: usize,
}

fn is_fraction(value: f64) -> bool {
    (value - value.round()).abs() > 10.0 * ZERO
}

impl<'a> Prover<'a> {
    pub fn new(net: &'a Game, goal: &Goal, lane: &Lane<'_>) -> Prover<'a> {
        let (formula, known) = (formula(goal, lane.task), lane.known());
        let is_live =
            (0..net.transition_count()).map(|it| !known.is_dead(EdgeId::new(it))).collect();
        let (mut equation, mut clauses) = (Equation::new(net, is_live), Clauses::default());
        let variables: Vec<usize> = formula.forms.iter().map(|it| equation.variable(it)).collect();
        clauses.grow(formula.nodes.len());
        clauses.work = 4 * net.effects.total() + 8 * net.transition_count();
        clauses.add(formula.outputs.clone(), Some(Ground::Gate));
        for (node, inputs) in formula.nodes.iter().zip(formula.inputs.iter()) {
            let atom = if let Node::Atom(form, least) = *node {
                Some((variables[form], least))
            } else {
                None
            };
            let own = equation.add_gate(atom);
            match node {
                Node::All => {
                    inputs.iter().for_each(|&it| clauses.add(vec![!own, it], Some(Ground::Gate)))
                }
                Node::Any => clauses.add([&[!own], inputs].concat(), Some(Ground::Gate)),
                Node::Atom(..) if equation.demand(own).is_some_and(|it| known.rules_out(&[it])) => {
                    clauses.add(vec![!own], Some(Ground::Known));
                }
                Node::Atom(..) => {}
            }
        }
        Prover {
            net,
            walker: Walker::new(net, formula, 0),
            clauses,
            equation,
            variables,
            gaps: Vec::new(),
            lemmas: FxHashSet::default(),
            remainders: None,
            broken: Vec::new(),
            demands: Vec::new(),
            solutions: 0,
            failures: 0,
            is_polished: false,
            replayed: 0,
            spent: 0,
            surrenders: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.clauses.bytes + 100 * self.net.effects.total()
    }

    /// Adds a clause if two demands on the trail exclude each other, and says so.
    fn has_clash(&mut self, known: &Knowledge) -> bool {
        let trail = &self.clauses.trail;
        let kept = self.demands.iter().take_while(|(at, it)| trail.get(*at) == Some(it)).count();
        self.demands.truncate(kept);
        let first = self.demands.last().map_or(0, |it| it.0 + 1);
        for (at, &literal) in trail.iter().enumerate().skip(first) {
            let Some(own) = self.equation.demand(literal) else { continue };
            self.clauses.work += self.demands.len().min(MOST_PAIRED);
            for &(_, other) in self.demands.iter().take(MOST_PAIRED) {
                let Some(theirs) = self.equation.demand(other).filter(|it| it.0 != own.0) else {
                    continue;
                };
                let mut both = [own.clone(), theirs];
                both.sort();
                if known.rules_out(&both) {
                    self.clauses.add(vec![!literal, !other], Some(Ground::Known));
                    return true;
                }
            }
            self.demands.push((at, literal));
        }
        false
    }

    /// An input to make true, of a true `Any` that the solution breaks.
    fn choose(&mut self) -> Option<Literal> {
        let (formula, clauses) = (&self.walker.formula, &mut self.clauses);
        formula.measure(|form| self.equation.program.value(self.variables[form]), &mut self.gaps);
        clauses.work += formula.size() + clauses.trail.len() / 4;
        let gap = |it: &Literal| self.gaps[it.0 as usize];
        let is_any = |it: &&Literal| matches!(formula.nodes.get(it.gate()), Some(Node::Any));
        let broken =
            clauses.trail.iter().filter(is_any).filter(|it| !it.is_negated() && gap(it) > 0.0);
        let options = broken.map(|it| &formula.inputs[it.gate()]);
        let options = options.filter(|inputs| !inputs.iter().any(|&it| clauses.is_true(it)));
        let heat = |inputs: &[Literal]| {
            let open = inputs.iter().filter(|&&it| clauses.is_open(it));
            let (sum, count) = open
                .fold((1e-9, 0.0), |(sum, count), &it| (sum + clauses.activity(it), count + 1.0));
            sum / (count * count)
        };
        let inputs = options.map(|it| (heat(it), it)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let (rng, noise) = (&mut self.walker.rng, if self.surrenders > 0 { 4.0 } else { 0.01 });
        let open = inputs.iter().filter(|&&it| clauses.is_open(it));
        open.map(|it| (gap(it) * (1.0 + noise * rng.f64()), *it))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|it| it.1)
    }

    /// Adds a clause that the solution breaks, unless it is there already.
    fn require(&mut self, clause: Vec<Literal>, ground: Ground) {
        self.broken.clone_from(&clause);
        if self.lemmas.insert(clause.clone()) {
            self.clauses.add(clause, Some(ground));
        }
    }

    fn at_least(&mut self, variables: &[usize], least: i64) -> Literal {
        let terms: Vec<Effect> = variables.iter().map(|&it| (it as u32, 1)).collect();
        self.equation.at_least(&terms, least, &mut self.clauses)
    }

    /// That one of these edges fires, unless there are none.
    fn fires(&mut self, edges: &[EdgeId]) -> Option<Literal> {
        let variables: Vec<usize> =
            edges.iter().map(|it| self.net.place_count() + it.index()).collect();
        (!edges.is_empty()).then(|| self.at_least(&variables, 1))
    }

    fn require_set(&mut self, ground: Option<Ground>) -> bool {
        let clause = match &ground {
            Some(Ground::Trap(places, takers, givers)) => [
                self.fires(givers).map(|it| !it),
                Some(self.at_least(places, 1)),
                self.fires(takers),
            ],
            Some(Ground::Siphon(_, feeders, users)) => {
                [self.fires(feeders), self.fires(users).map(|it| !it), None]
            }
            _ => return false,
        };
        ground.into_iter().for_each(|it| self.require(clause.into_iter().flatten().collect(), it));
        true
    }

    /// Requires the bounds, or else the pairs, that the solution breaks. Returns whether it does.
    fn require_known(&mut self, known: &Knowledge, pairs: bool) -> bool {
        let tokens = |place: usize| (place, (self.equation.tokens(place) - ZERO).ceil() as i64);
        let marked: Vec<_> =
            (0..self.net.place_count()).map(tokens).filter(|it| it.1 > 0).collect();
        let mut found: Vec<Vec<(usize, i64)>> = Vec::new();
        for (at, &(place, tokens)) in marked.iter().enumerate() {
            let is_out = |least: i64| known.rules_out(&[(place, least.into())]);
            if !pairs && is_out(tokens) {
                let (mut low, mut high) = (0, tokens);
                while high - low > 1 {
                    let middle = low + (high - low) / 2;
                    if is_out(middle) { high = middle } else { low = middle }
                }
                found.push(vec![(place, high)]);
            } else if pairs && at < MOST_PAIRED && found.len() < MOST_PAIRS {
                let clashes =
                    |it: &&(usize, i64)| known.rules_out(&[(it.0, Int::ONE), (place, Int::ONE)]);
                found.extend(
                    marked[..at].iter().find(clashes).map(|it| vec![(it.0, 1), (place, 1)]),
                );
                self.clauses.work += 2 * at;
            }
        }
        self.clauses.work += self.net.place_count() / 2 + 2 * marked.len();
        for demands in &found {
            let clause =
                demands.iter().map(|&(place, least)| !self.at_least(&[place], least)).collect();
            self.require(clause, Ground::Known);
        }
        !found.is_empty()
    }

    /// Splits on one of the checker's variables whose value is no whole number, if there is one.
    fn split(&mut self, variables: std::ops::Range<usize>) -> bool {
        let value = |at: usize| match at.checked_sub(self.net.place_count()) {
            None => self.equation.tokens(at),
            Some(edge) => self.equation.program.value(edge),
        };
        let broken = variables.map(|at| (at, value(at))).filter(|it| is_fraction(it.1));
        let Some((variable, value)) = broken.min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return false;
        };
        let above = self.at_least(&[variable], value.ceil() as i64);
        self.broken = if variable < self.net.place_count() && value < 0.5 {
            vec![!above, above]
        } else {
            vec![above, !above]
        };
        true
    }

    /// Splits on a coordinate of the lattice, if the solution's marking lies outside it.
    fn split_remainder(&mut self) -> bool {
        let Prover { net, equation, clauses, .. } = self;
        if !(0..net.edge_count).any(|edge| is_fraction(equation.program.value(edge))) {
            return false;
        }
        let forms = self.remainders.get_or_insert_with(|| {
            let (forms, work) = remainders(net, &equation.is_live);
            clauses.work += work;
            forms
        });
        let term = |&(at, weight): &Effect| {
            weight as f64 * equation.program.value(at as usize - net.place_count())
        };
        clauses.work += forms.iter().map(Vec::len).sum::<usize>();
        let mut values = forms.iter().map(|form| (form, form.iter().map(term).sum::<f64>()));
        let Some((form, value)) = values.find(|it| is_fraction(it.1) && it.1.abs() < 1e12) else {
            return false;
        };
        let above = equation.at_least(form, value.ceil() as i64, clauses);
        self.broken = vec![above, !above];
        true
    }

    /// Cuts off the solution, if no run can have it for a reason that the checker knows.
    fn refine(&mut self, arcs: &Arcs, known: &Knowledge) -> bool {
        let (net, places) = (self.net, self.net.place_count());
        self.clauses.work += 2 * arcs.size();
        self.require_known(known, false)
            || self.require_set(arcs.trap(net, &self.equation, false))
            || self.require_known(known, true)
            || self.split(0..places)
            || self.split_remainder()
            || self.require_set(siphon(net, &self.equation))
            || self.require_set(arcs.trap(net, &self.equation, true))
            || self.split(places..places + net.edge_count)
    }

    /// Tries the solution as a run, and hands that in. Returns whether it meets the goal.
    fn try_run(&mut self, agenda: &Agenda<'_>, tries: usize, lane: &mut Lane<'_>) -> Work<bool> {
        let (began, program) = (lane.spent(), &self.equation.program);
        let counts: Vec<f64> =
            (0..self.net.transition_count()).map(|it| program.value(it)).collect();
        let is_met = self.net.is_exact && replay(&mut self.walker, &counts, tries, lane)?;
        self.replayed += lane.spent() - began;
        Ok(is_met && agenda.report_aim(self.walker.path.clone(), &self.walker.formula, lane)?)
    }

    /// Works until the lane has spent so much more.
    pub fn work(
        &mut self,
        agenda: &Agenda<'_>,
        arcs: &Arcs,
        budget: u64,
        lane: &mut Lane<'_>,
    ) -> Work<End> {
        let began = lane.spent();
        let until = began.saturating_add(budget);
        while lane.spent() < until {
            lane.tick(std::mem::take(&mut self.clauses.work) + 20)?;
            if self.clauses.settle().is_err() {
                return Ok(End::Exhausted);
            } else if self.has_clash(&lane.known()) {
                continue;
            }
            let broken = std::mem::take(&mut self.broken);
            if !broken.iter().any(|&it| self.clauses.is_true(it))
                && let Some(&literal) = broken.iter().find(|&&it| self.clauses.is_open(it))
            {
                self.clauses.decide(literal);
                continue;
            }
            match self.equation.solve(&mut self.clauses, until, lane)? {
                Verdict::Conflict | Verdict::Paused => continue,
                Verdict::Failed if self.failures > 20 => return Ok(End::Failed),
                Verdict::Failed => {
                    self.failures += 1;
                    self.equation.program.restart(self.failures);
                    self.clauses.back_to(0);
                    continue;
                }
                Verdict::Solved => {}
            }
            if let Some(literal) = self.choose() {
                self.clauses.decide(literal);
                continue;
            }
            self.solutions += 1;
            let is_cheap = 4 * self.replayed <= self.spent + lane.spent() - began;
            if (std::mem::take(&mut self.is_polished) || is_cheap)
                && self.try_run(agenda, 2, lane)?
            {
                return Ok(End::Reached);
            } else if self.solutions.is_power_of_two() && self.equation.program.is_shifted {
                self.equation.program.restart(self.surrenders);
                self.is_polished = true;
            } else if !self.refine(arcs, &lane.known()) {
                if self.try_run(agenda, 12, lane)? {
                    return Ok(End::Reached);
                }
                // The case stays open, so there will be no proof. Another may have a run.
                self.surrenders += 1;
                self.clauses.add(self.clauses.decisions().map(|it| !it).collect(), None);
                self.clauses.back_to(0);
            }
        }
        self.spent += lane.spent() - began;
        Ok(End::Paused)
    }

    /// The proof, once no case is left, unless it rests on one that was given up.
    pub fn into_proof(self, goal: Goal) -> Option<Proof> {
        let (clauses, mut atoms) = (self.clauses.into_proof()?, self.equation.further);
        let first = self.walker.formula.nodes.len();
        let used: FxHashSet<usize> =
            clauses.iter().flat_map(|it| &it.0).map(|it| it.gate()).collect();
        atoms
            .iter_mut()
            .zip(first..)
            .filter(|it| !used.contains(&it.1))
            .for_each(|it| *it.0 = Default::default());
        Some(Proof::Query(Argument::Cases(Cases { goal, atoms, clauses })))
    }
}
