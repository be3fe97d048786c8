//! A table of polyhedra in a few sentences: what always holds, what holds where a run would have
//! to go wrong, and what a call does.
//!
//! The table's own constraints suggest which sums to speak of. A limit on one is told only if it
//! follows from every fact that the sentence covers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pvas_certificate::{Fact, Linear, Moment, Part, Polyhedra, Quantity};
use pvas_model::{CounterId, EdgeId, Int, Machine, StackOp, StateId, Target};
use rustc_hash::FxHashSet;

use crate::formula::{form, quotient, relation};
use crate::names::Names;
use crate::range::{Ranger, reduced};
use crate::text::{counted, list, plain};

/// The most sums that are tried for one sentence, and the most terms in one.
const MOST_SUMS: usize = 12;
const MOST_TERMS: usize = 5;
/// The most sentences of one kind.
const MOST_ALIKE: usize = 2;
/// The most constraints of a fact that are spelt out.
const MOST_CONSTRAINTS: usize = 12;

type Facts<'a> = Vec<&'a [Linear]>;

pub(crate) struct Reader<'a, 'm> {
    names: &'a Names<'m>,
    machine: &'a Machine,
    table: &'a Polyhedra,
    ranger: Ranger,
}

/// The items without repeats, the most frequent first.
fn commonest(sums: impl Iterator<Item = Linear>) -> Vec<Linear> {
    let mut counts: BTreeMap<Vec<(usize, Int)>, usize> = BTreeMap::new();
    sums.for_each(|sum| *counts.entry(sum.terms().into()).or_default() += 1);
    let mut all = Vec::from_iter(counts);
    all.sort_by_key(|(terms, count)| (Reverse(*count), terms.len()));
    all.into_iter().take(MOST_SUMS).map(|(terms, _)| Linear::new(terms, Int::ZERO)).collect()
}

impl<'a, 'm> Reader<'a, 'm> {
    pub fn new(names: &'a Names<'m>, machine: &'a Machine, table: &'a Polyhedra) -> Self {
        Reader { names, machine, table, ranger: Ranger::default() }
    }

    fn meaning(&self, variable: usize) -> (Moment, Quantity) {
        Moment::of(variable, self.machine.dimension())
    }

    fn name(&self, variable: usize) -> String {
        let (moment, of) = self.meaning(variable);
        match moment {
            Moment::Now => self.names.quantity(of),
            Moment::Entry => format!("{} on entry", self.names.quantity(of)),
            Moment::Initial => format!("initial {}", self.names.quantity(of)),
        }
    }

    /// The terms of `row` that `keep` accepts, each at the moment that it gives.
    fn part(&self, row: &Linear, keep: impl Fn(Moment, Quantity) -> Option<Moment>) -> Linear {
        let term = |(variable, factor): &(usize, Int)| {
            let (moment, of) = self.meaning(*variable);
            Some((keep(moment, of)?.variable(of, self.machine.dimension()), factor.clone()))
        };
        Linear::new(row.terms().iter().filter_map(term).collect(), Int::ZERO)
    }

    /// The sum with coprime factors of which the first is positive, if it is fit to be read.
    fn legible(&self, sum: &Linear) -> Option<Linear> {
        let is_shown = |(variable, _): &(usize, Int)| match self.meaning(*variable).1 {
            Quantity::Counter(id) => self.names.is_shown(id),
            Quantity::Height => self.names.model.grammar.is_none(),
        };
        let (first, factor) = sum.terms().first()?;
        let sign = Int::from(if factor.is_negative() { -1 } else { 1 });
        let is_fit = self.meaning(*first).0 == Moment::Now
            && sum.terms().len() <= MOST_TERMS
            && sum.terms().iter().all(is_shown);
        is_fit.then(|| reduced(&(sum * &sign)))
    }

    fn reached(&self) -> impl Iterator<Item = &'a Fact> + use<'a> {
        self.table.contexts[..self.table.reached].iter().flat_map(|context| &context.facts)
    }

    /// The facts that hold every configuration in these states, each once.
    fn facts(&self, is_there: impl Fn(StateId) -> bool) -> Facts<'a> {
        let mut seen = FxHashSet::default();
        let there = self.reached().filter(|fact| is_there(fact.0));
        there.map(|fact| &fact.1[..]).filter(|&rows| seen.insert(rows)).collect()
    }

    /// The sums of several present values that these facts speak of.
    fn sums(&self, facts: &Facts) -> Vec<Linear> {
        let is_varied = !self.table.varied.is_empty();
        let of_row = |row| {
            [Moment::Now, Moment::Entry].map(|present| {
                self.part(row, |moment, _| match moment {
                    Moment::Initial => is_varied.then_some(moment),
                    _ => (moment == present).then_some(Moment::Now),
                })
            })
        };
        let all = facts.iter().copied().flatten().flat_map(of_row);
        let is_joint =
            |sum: &Linear| sum.terms().get(1).is_some_and(|it| self.meaning(it.0).0 == Moment::Now);
        commonest(all.filter_map(|sum| self.legible(&sum)).filter(is_joint))
    }

    /// The limits of `sum` on these facts, and whether they meet.
    fn limits(&self, sum: &Linear, facts: &Facts) -> Option<(bool, String)> {
        let is_signed = sum.terms().iter().any(|(_, factor)| factor.is_negative());
        let (least, most) = (self.ranger.least(sum, facts), self.ranger.most(sum, facts));
        let (sign, limit) = match (least, most) {
            (Some(least), Some(most)) if least == most => ("=", most),
            (Some(least), Some(most)) if is_signed && least.abs() < most.abs() => (">=", least),
            (_, Some(most)) => ("<=", most),
            (Some(least), None) if is_signed || least.is_positive() => (">=", least),
            _ => return None,
        };
        if sign == ">=" && is_signed {
            let opposite = sum * &Int::from(-1);
            return Some((false, relation(&opposite, "<=", &-limit, &|at| self.name(at))));
        }
        Some((sign == "=", relation(sum, sign, &limit, &|at| self.name(at))))
    }

    /// Sentences on a part, or on the targets; none if the table does not bear on that.
    pub fn sentences(&self, part: Option<Part>, targets: &[Target]) -> Vec<String> {
        let is_asked = |of: Quantity| match part {
            Some(Part::Stack) => of == Quantity::Height,
            Some(Part::Counters) => of != Quantity::Height,
            _ => true,
        };
        let bears = match part {
            None => !self.table.excluded.is_empty(),
            Some(_) => self.table.bounds.iter().any(|(of, _)| is_asked(*of)),
        };
        if !bears {
            return Vec::new();
        }
        let mut all = self.invariants(&is_asked);
        if part.is_none() {
            let targets = self.table.excluded.iter().map(|&at| &targets[at]);
            all.extend(self.barriers(targets.collect(), &all));
        }
        all.extend((part != Some(Part::Stack)).then(|| self.summaries()).into_iter().flatten());
        if all.is_empty() && part != Some(Part::System) {
            let facts = counted(self.reached().count(), "linear invariant");
            all.push(format!("every run stays within a table of {facts}"));
        }
        all
    }

    /// Relations that hold in every configuration, or else at every call; equations first.
    fn invariants(&self, is_asked: &dyn Fn(Quantity) -> bool) -> Vec<String> {
        let own = self.names.system.states.len();
        let pushes = self.machine.edges().filter(|(_, edge)| matches!(edge.op, StackOp::Push(_)));
        let entries: FxHashSet<StateId> = pushes.map(|(_, edge)| edge.to).collect();
        let everywhere = self.facts(|state| state.index() < own);
        let scopes = [
            (&everywhere, "throughout"),
            (&self.facts(|state| entries.contains(&state)), "at every call"),
        ];
        let sentence = |sum: &Linear| {
            let said = scopes.iter().enumerate().filter_map(|(at, (facts, scope))| {
                let (is_equation, text) = self.limits(sum, facts)?;
                Some(((!is_equation, at), format!("{text} {scope}")))
            });
            said.min().map(|(rank, text)| (rank, text, sum.clone()))
        };
        let mut sums = self.sums(&everywhere);
        sums.retain(|sum| sum.terms().iter().any(|(at, _)| is_asked(self.meaning(*at).1)));
        let mut found: Vec<_> = sums.iter().filter_map(sentence).collect();
        let size = |sum: &Linear| sum.terms().iter().map(|it| it.1.bits().div_ceil(4)).max();
        found.sort_by_key(|(rank, _, sum)| (size(sum), *rank));
        // A second limit on the same values is seldom worth its line.
        let mut told = FxHashSet::default();
        found.retain(|((is_limit, _), _, sum)| {
            let known = told.len();
            told.extend(sum.terms().iter().map(|(variable, _)| *variable));
            !is_limit || told.len() > known
        });
        found.into_iter().take(MOST_ALIKE).map(|(_, text, _)| text).collect()
    }

    /// What holds in the last states that runs reach on the way to the targets, unless it is `told`.
    fn barriers(&self, targets: Vec<&Target>, told: &[String]) -> Vec<String> {
        let reached: FxHashSet<StateId> = self.reached().map(|fact| fact.0).collect();
        let mut entering = vec![Vec::new(); self.machine.state_count()];
        self.machine.edges().for_each(|(id, edge)| entering[edge.to.index()].push(id));
        let demands = |it: &Target| it.at_least.iter().map(|(id, _)| *id).collect();
        let mut pending: Vec<(Option<StateId>, Vec<CounterId>)> =
            targets.iter().rev().map(|target| (target.state, demands(target))).collect();
        let mut found = Vec::new();
        let mut tries = 0..MOST_SUMS;
        while let Some((state, tested)) = pending.pop().filter(|_| found.len() < MOST_ALIKE) {
            if let Some(state) = state.filter(|state| !reached.contains(state)) {
                pending.extend(std::mem::take(&mut entering[state.index()]).into_iter().map(
                    |id| {
                        let guards = self.machine.updates(id).iter();
                        let guards =
                            guards.filter(|it| it.need.is_positive() || it.limit.is_some());
                        (Some(self.machine.edge(id).from), guards.map(|it| it.counter).collect())
                    },
                ));
                continue;
            }
            if tested.is_empty() || tries.next().is_none() {
                continue;
            }
            let facts = self.facts(|own| state.is_none_or(|state| state == own));
            let covers =
                |sum: &Linear| tested.iter().all(|id| !sum.coefficient(id.index()).is_zero());
            let joint = self.sums(&facts).into_iter().filter(|sum| tested.len() > 1 && covers(sum));
            let single = tested.iter().filter_map(|id| self.legible(&Linear::variable(id.index())));
            let Some((_, text)) = joint.chain(single).find_map(|sum| self.limits(&sum, &facts))
            else {
                continue;
            };
            let sentence = match state.filter(|_| !self.names.is_net()) {
                Some(state) => format!("{text} at {}", self.names.place(state)),
                None => format!("{text} throughout"),
            };
            if !told.contains(&format!("{text} throughout")) && !found.contains(&sentence) {
                found.push(sentence);
            }
        }
        found
    }

    /// What a push calls: a procedure, a nonterminal, or whatever runs until its symbol is popped.
    fn callee(&self, push: EdgeId) -> Option<String> {
        let edge = self.machine.edge(push);
        let StackOp::Push(symbol) = edge.op else { return None };
        Some(plain(&match self.names.program {
            Some(map) => format!("a call of {}", map.frame(edge.to)?.procedure),
            None if self.names.model.grammar.is_some() => self.names.symbol(symbol),
            None => format!("the run from a push of {} to its pop", self.names.symbol(symbol)),
        }))
    }

    /// What calls do to the counters, from their entry to their return.
    fn summaries(&self) -> Vec<String> {
        let contexts = &self.table.contexts;
        let calls = contexts[..self.table.reached].iter().flat_map(|context| &context.calls);
        let mut exits: BTreeMap<String, Facts> = BTreeMap::new();
        // The checker has looked only at the calls that a fact can make.
        for call in calls.filter(|call| call.edge.index() < self.machine.edge_count()) {
            let (StackOp::Push(symbol), Some(callee)) =
                (self.machine.edge(call.edge).op, self.callee(call.edge))
            else {
                continue;
            };
            let facts = contexts[call.summary].facts.iter();
            let last = facts.filter(|fact| !self.machine.pops_of(fact.0, symbol).is_empty());
            exits.entry(callee).or_default().extend(last.map(|fact| &fact.1[..]));
        }
        let sentence = |(callee, mut exits): (String, Facts)| {
            let mut seen = FxHashSet::default();
            exits.retain(|&rows| seen.insert(rows));
            let is_kept = |moment, of| moment != Moment::Initial && of != Quantity::Height;
            let rows = exits.iter().copied().flatten();
            let sums = rows.map(|row| self.part(row, |at, of| is_kept(at, of).then_some(at)));
            let sums = commonest(sums.filter_map(|sum| self.legible(&sum)));
            let effect = |sum: &Linear| Some((self.effect(sum, &exits)?, sum.terms()[0].0));
            let mut effects = Vec::from_iter(sums.iter().filter_map(effect));
            effects.sort();
            let mut told = FxHashSet::default();
            effects.retain(|(_, first)| told.insert(*first));
            let effects = Vec::from_iter(effects.into_iter().take(MOST_ALIKE).map(|it| it.0.1));
            (!effects.is_empty()).then(|| format!("{callee} {}", effects.join(", and ")))
        };
        exits.into_iter().filter_map(sentence).take(MOST_ALIKE).collect()
    }

    /// `takes x to at most 2*x + 2`, for a sum of values on return and on entry, after its rank.
    fn effect(&self, sum: &Linear, exits: &Facts) -> Option<((bool, Int), String)> {
        let [after, before] = [Moment::Now, Moment::Entry]
            .map(|wanted| self.part(sum, |moment, _| (moment == wanted).then_some(Moment::Now)));
        before.terms().first()?;
        let (least, most) = (self.ranger.least(sum, exits), self.ranger.most(sum, exits)?);
        let (name, subject) = (|at| self.name(at), reduced(&after));
        let divisor = after.terms()[0].1.div_floor(&subject.terms()[0].1);
        let (is_exact, result) =
            (least.as_ref() == Some(&most), &Linear::from(most.clone()) - &before);
        let (is_kept, subject) = (result == after, form(&subject, &name));
        let text = match (is_kept, is_exact) {
            (true, true) => format!("leaves {subject} as it was"),
            (true, false) => format!("does not raise {subject}"),
            (false, true) => format!("takes {subject} to {}", quotient(&result, &divisor, &name)),
            (false, false) => {
                format!("takes {subject} to at most {}", quotient(&result, &divisor, &name))
            }
        };
        Some(((is_kept && after.terms().len() == 1, most.abs()), text))
    }

    /// The facts that hold every configuration, each as one formula.
    pub fn formulas(&self) -> impl Iterator<Item = String> {
        let own = self.reached().filter(|fact| fact.0.index() < self.names.system.states.len());
        let mut own = Vec::from_iter(own);
        own.sort_by_key(|fact| fact.0);
        own.into_iter().map(|Fact(state, rows)| {
            let constraint = |row: &Linear| {
                let is_equation = rows.contains(&(row * &Int::from(-1)));
                let (sign, flip) = match row.terms().first()?.1.is_negative() {
                    true => (if is_equation { "=" } else { "≤" }, Int::from(-1)),
                    false if is_equation => return None,
                    false => ("≥", Int::ONE),
                };
                let (limit, row) = (-(&row.constant * &flip), row * &flip);
                Some(relation(&(row + &limit), sign, &limit, &|at| self.name(at)))
            };
            let all = list(rows.iter().filter_map(constraint), MOST_CONSTRAINTS);
            let all = if all.is_empty() { "any values".into() } else { all };
            if self.names.is_net() { all } else { format!("{}: {all}", self.names.place(*state)) }
        })
    }
}
