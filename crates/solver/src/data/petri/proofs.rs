//! Translates between a net's places and the counters and states of proofs.

use std::cmp::Reverse;

use pvas_certificate::{
    Item, Knowledge, Node, Proof, Quantity, Run, Table, TableBuilder, Upper, Weights,
};
use pvas_model::{CounterId, Int, StateId, Target, Value};

use super::net::{Cell, LIMIT, Net, OMEGA, Place, Tokens, Transition};
use crate::race::{Halt, Work};

fn value(tokens: Tokens) -> Value {
    if tokens == OMEGA { Value::Omega } else { Int::from(tokens).into() }
}

/// What is known about the greatest value in one place. An upper bound of ω is none at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gap {
    pub lower: Tokens,
    pub upper: Tokens,
}

impl Gap {
    pub fn is_open(self) -> bool {
        self.lower < self.upper && self.lower < LIMIT / 2
    }
}

impl Net {
    /// The bounds on a place. Those of a state leave nothing to find.
    pub fn gap(&self, known: &Knowledge, place: Place) -> Gap {
        let Some(&counter) = self.counters.get(place.index()) else {
            return Gap { lower: 1, upper: 1 };
        };
        let word = |number: &Int| number.to_i64().filter(|&word| word <= LIMIT);
        let quantity = Quantity::Counter(counter);
        Gap {
            lower: known.lower(quantity).finite().map_or(OMEGA, |it| word(it).unwrap_or(LIMIT)),
            upper: match known.upper(quantity) {
                Upper::AtMost(most) => word(most).unwrap_or(OMEGA),
                _ => OMEGA,
            },
        }
    }

    /// The bounds on each place.
    pub fn gaps(&self, known: &Knowledge) -> Vec<Gap> {
        self.places().map(|place| self.gap(known, place)).collect()
    }

    /// The places whose greatest value is not known, those with the highest bound first.
    pub fn open_places(&self, known: &Knowledge) -> Vec<Place> {
        let gaps = self.gaps(known);
        let mut places: Vec<Place> =
            self.places().filter(|it| gaps[it.index()].is_open()).collect();
        places.sort_by_key(|place| Reverse(gaps[place.index()].upper));
        places
    }

    /// The cells of counters, and those of states.
    pub fn split<'c>(&self, cells: &'c [Cell]) -> (&'c [Cell], &'c [Cell]) {
        cells.split_at(cells.partition_point(|cell| cell.0.index() < self.counters.len()))
    }

    fn state(&self, place: Place) -> StateId {
        self.states[place.index() - self.counters.len()]
    }

    fn amounts(&self, counters: &[Cell]) -> Vec<(CounterId, Int)> {
        counters.iter().map(|&(place, it)| (self.counters[place.index()], it.into())).collect()
    }

    /// The target of cells with at most one state.
    pub fn target(&self, cells: &[Cell]) -> Target {
        let (counters, states) = self.split(cells);
        Target {
            state: states.first().map(|it| self.state(it.0)),
            at_least: self.amounts(counters),
        }
    }

    pub fn weights(&self, cells: &[Cell]) -> Proof {
        let (counters, states) = self.split(cells);
        let states = states.iter().map(|&(place, it)| (self.state(place), it.into())).collect();
        Proof::Weights(Weights { counters: self.amounts(counters), states })
    }

    /// The run of these transitions.
    pub fn plain_run(&self, path: &[Transition]) -> Run {
        let items: Vec<Item> = path.iter().map(|it| Item::Edge(self.edges[it.index()])).collect();
        self.run(if items.is_empty() { Vec::new() } else { vec![Node::Seq(items)] })
    }

    /// The run of these nodes, which begins with ω wherever it may.
    pub fn run(&self, nodes: Vec<Node>) -> Run {
        Run { initial: self.open.iter().map(|&counter| (counter, Value::Omega)).collect(), nodes }
    }
}

/// Collects markings into a table with one context.
pub(crate) struct Facts<'a> {
    net: &'a Net,
    table: TableBuilder,
    /// With several states, the markings wait here to be sorted.
    waiting: Vec<(StateId, Box<[Cell]>)>,
}

impl<'a> Facts<'a> {
    pub fn new(net: &'a Net) -> Facts<'a> {
        let mut table = TableBuilder::default();
        table.context();
        Facts { net, table, waiting: Vec::new() }
    }

    pub fn push(&mut self, marking: &[Cell]) {
        match self.net.split(marking) {
            (counters, [state, ..]) => {
                self.waiting.push((self.net.state(state.0), counters.into()))
            }
            (counters, []) => self.write(StateId(0), counters),
        }
    }

    fn write(&mut self, state: StateId, counters: &[Cell]) {
        let net = self.net;
        let values = counters.iter().map(|&(place, it)| (net.counters[place.index()], value(it)));
        if net.open.is_empty() {
            self.table.fact(state, values);
        } else {
            let mut all: Vec<_> =
                values.chain(net.open.iter().map(|&it| (it, Value::Omega))).collect();
            all.sort_by_key(|(counter, _)| *counter);
            self.table.fact(state, all);
        }
    }

    /// The table. One that is too large for the checker ends the strategy.
    pub fn finish(mut self) -> Work<Table> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|(state, _)| *state);
        waiting.into_iter().for_each(|(state, counters)| self.write(state, &counters));
        self.table.finish().map_err(|_| Halt)
    }
}
