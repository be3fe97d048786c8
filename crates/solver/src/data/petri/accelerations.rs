//! Paths of transitions and accelerations, and the runs that they stand for.
//!
//! An acceleration is a cycle repeated as often as one likes (Finkel, Haddad and Khmelnitsky). It
//! needs ω wherever the cycle loses tokens, and leaves ω wherever it gains some. That holds from
//! any marking with its needs, so one that was found on one branch serves all others.

use pvas_certificate::{Item, Node, NodeId, Run, Subsets};
use pvas_model::Value;
use rustc_hash::FxHashMap;

use super::net::{Cell, LIMIT, Net, OMEGA, Place, Tokens, Transition};
use crate::race::{Halt, Work};

pvas_model::index_type! {
    /// One of the [`Accelerations`].
    pub(crate) Pump
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Fire(Transition),
    Pump(Pump),
}

impl Step {
    pub fn pump(&self) -> Option<Pump> {
        if let Step::Pump(pump) = *self { Some(pump) } else { None }
    }
}

pub(crate) struct Acceleration {
    /// It names only earlier accelerations.
    pub cycle: Vec<Step>,
    pub needs: Vec<Cell>,
    /// ω at each place that gains.
    pub gains: Vec<Cell>,
    /// An earlier acceleration with the same needs.
    twin: Option<Pump>,
}

#[derive(Default)]
pub(crate) struct Accelerations {
    all: Vec<Acceleration>,
    by_needs: Subsets<Place, Tokens>,
}

/// `tokens + effect`, where ω on either side gives ω.
#[inline]
pub(crate) fn add(tokens: Tokens, effect: Tokens) -> Tokens {
    if tokens == OMEGA || effect == OMEGA { OMEGA } else { tokens + effect }
}

/// What a place must hold before an effect, to hold `least` after it.
fn regress(least: Tokens, effect: Tokens) -> Tokens {
    if effect == OMEGA { 0 } else { add(least, -effect).max(0) }
}

impl Accelerations {
    pub fn get(&self, pump: Pump) -> &Acceleration {
        &self.all[pump.index()]
    }

    /// The needs and the effects of a step.
    fn arcs<'a>(&'a self, net: &'a Net, step: Step) -> (&'a [Cell], &'a [Cell]) {
        match step {
            Step::Fire(transition) => (net.needs(transition), net.effects(transition)),
            Step::Pump(pump) => (&self.get(pump).needs, &self.get(pump).gains),
        }
    }

    /// Remembers a cycle. Numbers that outgrow a word end the strategy.
    pub fn learn(&mut self, net: &Net, cycle: Vec<Step>) -> Work<Pump> {
        // For each place, the need and the effect of the cycle's end so far.
        let mut totals: FxHashMap<Place, (Tokens, Tokens)> = FxHashMap::default();
        for &step in cycle.iter().rev() {
            let (needs, effects) = self.arcs(net, step);
            for &(place, effect) in effects {
                let total = totals.entry(place).or_default();
                *total = (regress(total.0, effect), add(total.1, effect));
                if [total.0, total.1].iter().any(|&it| it != OMEGA && it.abs() > LIMIT) {
                    return Err(Halt);
                }
            }
            for &(place, need) in needs {
                let total = totals.entry(place).or_default();
                total.0 = total.0.max(need);
            }
        }
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_unstable();
        let needs =
            totals.iter().map(|&(at, (need, effect))| (at, if effect < 0 { OMEGA } else { need }));
        let needs: Vec<Cell> = needs.filter(|cell| cell.1 > 0).collect();
        let gains = totals.iter().filter(|it| it.1.1 > 0).map(|it| (it.0, OMEGA)).collect();
        let twin = self.by_needs.insert(&needs, self.all.len()).map(Pump::new);
        self.all.push(Acceleration { cycle, needs, gains, twin });
        Ok(Pump::new(self.all.len() - 1))
    }

    /// An acceleration that `marking` enables, and that gives it a new ω. Adds its effort to `work`.
    pub fn recall(&mut self, marking: &[Cell], work: &mut usize) -> Option<Pump> {
        let all = &self.all;
        let useful = |name: usize| {
            std::iter::successors(Some(Pump::new(name)), |pump| all[pump.index()].twin).find(
                |pump| all[pump.index()].gains.iter().any(|it| marking.binary_search(it).is_err()),
            )
        };
        let found = self.by_needs.below(marking, |name| useful(name).is_some());
        *work += self.by_needs.take_visits() * (2 + marking.len() / 4);
        useful(found?)
    }

    /// Those steps of a path from `start` without which it would not cover `goal`.
    pub fn slice(&self, net: &Net, start: &[Cell], path: &[Step], goal: &[Cell]) -> Vec<Step> {
        let dense = |cells: &[Cell]| {
            let mut dense = vec![0; net.place_count()];
            cells.iter().for_each(|&(place, tokens)| dense[place.index()] = tokens);
            dense
        };
        let (mut marking, mut wanted, mut replaced) = (dense(start), dense(goal), Vec::new());
        for &(place, effect) in path.iter().flat_map(|&step| self.arcs(net, step).1) {
            replaced.push(marking[place.index()]);
            marking[place.index()] = add(marking[place.index()], effect);
        }
        // The marking after each step covers what is wanted there.
        let mut kept = Vec::new();
        for &step in path.iter().rev() {
            let (needs, effects) = self.arcs(net, step);
            let before = replaced.drain(replaced.len() - effects.len()..);
            if effects.iter().zip(before).any(|(cell, before)| before < wanted[cell.0.index()]) {
                kept.push(step);
                for &(place, effect) in effects {
                    wanted[place.index()] = regress(wanted[place.index()], effect);
                }
                for &(place, need) in needs {
                    wanted[place.index()] = wanted[place.index()].max(need);
                }
            }
        }
        kept.reverse();
        kept
    }

    /// The run of a path from the initial marking.
    pub fn run(&self, net: &Net, path: &[Step]) -> Run {
        self.extend(net, net.run(Vec::new()), path)
    }

    /// `run`, followed by a path from its end.
    pub fn extend(&self, net: &Net, mut run: Run, path: &[Step]) -> Run {
        let before = run.nodes.len().checked_sub(1).map(|last| Item::Node(NodeId::new(last)));
        let mut items: FxHashMap<Pump, Option<Item>> = FxHashMap::default();
        let mut pending: Vec<Pump> = path.iter().filter_map(Step::pump).collect();
        while let Some(next) = pending.pop() {
            if items.insert(next, None).is_none() {
                pending.extend(self.get(next).cycle.iter().filter_map(Step::pump));
            }
        }
        let mut used: Vec<Pump> = items.keys().copied().collect();
        used.sort_unstable();
        let translate = |steps: &[Step], items: &FxHashMap<Pump, Option<Item>>| {
            let item = |step: &Step| match step {
                Step::Fire(transition) => Some(Item::Edge(net.edges[transition.index()])),
                Step::Pump(pump) => items[pump],
            };
            steps.iter().filter_map(item).collect::<Vec<Item>>()
        };
        for pump in used {
            let item =
                run.add(Node::repeat(translate(&self.get(pump).cycle, &items), Value::Omega));
            items.insert(pump, Some(item));
        }
        if !path.is_empty() {
            run.add(Node::Seq(before.into_iter().chain(translate(path, &items)).collect()));
        }
        run
    }
}
