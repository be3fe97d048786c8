//! Each proof of an upper bound in one sentence, and the formulas or the table behind it.

use std::mem::discriminant;

use pvas_certificate::{FactId, Flow, Part, Proof, Quantity, Table, Upper, Weights};
use pvas_model::{CounterId, Int, Machine, StateId, Target, Value};
use rustc_hash::FxHashMap;

use crate::answer::Question;
use crate::names::Names;
use crate::outcome::Outcome;
use crate::polyhedra::Reader;
use crate::text::{clip, counted, distinct, list, listed};

pub(crate) const INVARIANT: &str = "an invariant holds on every run";
/// The most proofs of one kind, formulas, rows, columns and terms that are shown.
const MOST_ALIKE: usize = 2;
const MOST_FORMULAS: usize = 16;
const MOST_ROWS: usize = 60;
const MOST_COLUMNS: usize = 10;
const MOST_TERMS: usize = 16;
const NAME_WIDTH: usize = 48;

/// One proof of an upper bound, for a reader with room to spare.
#[derive(Default, PartialEq)]
pub struct Evidence {
    /// What the proof shows, in the lines of the verdict's reason.
    pub sentence: String,
    /// How to read what follows.
    pub legend: &'static str,
    /// Formulas, if it has any.
    pub formulas: Vec<String>,
    /// A table, if it has one. The first row and the first column are its headings.
    pub table: Vec<Vec<String>>,
    /// What is not shown, such as "3 more rows".
    pub left_out: Vec<String>,
}

/// The proofs of upper bounds in some outcomes, each once, and the number of those left out.
pub fn reasons(names: &Names, outcomes: &[&Outcome]) -> (Vec<Evidence>, usize) {
    let (mut shown, mut left_out, mut counts) = (Vec::new(), 0, FxHashMap::default());
    for outcome in outcomes {
        let machine = outcome.machine();
        let parts = match outcome.question {
            Question::Cover => &[None][..],
            Question::Query => &[],
            _ => &[Some(Part::Counters), Some(Part::Stack)],
        };
        for proof in outcome.certificate.proofs.iter().rev() {
            let grounds = distinct(parts.iter().flat_map(|&it| outcome.ground(names, proof, it)));
            let count = counts.entry(discriminant(&**proof)).or_insert(0);
            let is_short = matches!(**proof, Proof::Weights(_));
            if grounds.is_empty() || *count == if is_short { MOST_FORMULAS } else { MOST_ALIKE } {
                left_out += usize::from(!grounds.is_empty());
                continue;
            }
            let evidence =
                Evidence { sentence: grounds.join("\n"), ..names.evidence(proof, &machine) };
            // Two proofs may differ and still read the same.
            if !shown.contains(&evidence) {
                shown.push(evidence);
                *count += 1;
            }
        }
    }
    (shown, left_out)
}

impl Outcome {
    /// What a proof shows of a part, or of the targets; nothing if it does not bear on that.
    pub(crate) fn ground(&self, names: &Names, proof: &Proof, part: Option<Part>) -> Vec<String> {
        let Proof::Polyhedra(table) = proof else {
            return Vec::from_iter(self.sentence(names, proof, part));
        };
        Reader::new(names, &self.machine(), table).sentences(part, &self.certificate.targets)
    }

    fn sentence(&self, names: &Names, proof: &Proof, part: Option<Part>) -> Option<String> {
        let stack = part == Some(Part::Stack);
        let sum = |weights: &[Int]| names.sum((0..).map(CounterId).zip(weights));
        // The author of a program wrote no states.
        let unentered =
            if names.program.is_some() { INVARIANT } else { "some states are never entered" };
        let weighs = |weights: &[Int]| weights.iter().any(Int::is_positive);
        match proof {
            Proof::Run(_) | Proof::Schemes(_) => None,
            Proof::Table(table) => self.bears_on(table, part).then(|| {
                let noun = if names.is_net() { "marking" } else { "fact" };
                let facts = counted(table.fact_count(), noun);
                let until = if table.retired.is_empty() { "" } else { " until its last pushes" };
                format!("every run stays within a table of {facts}{until}")
            }),
            Proof::Ranking(ranking) if stack => {
                ranking.stack.then(|| "every cycle of calls has a cost".into())
            }
            Proof::Ranking(ranking) => (ranking.table.retired.is_empty()
                && weighs(&ranking.weights))
            .then(|| format!("no cycle that can repeat adds to {}", sum(&ranking.weights))),
            Proof::Flow(flow) if weighs(&flow.weights) => {
                (!stack).then(|| format!("the flow equations limit {}", sum(&flow.weights)))
            }
            Proof::Flow(_) => part.is_none().then(|| "no path of rules leads there".into()),
            _ if stack => None,
            Proof::Siphon(siphon) => {
                let idle = siphon.counters.iter().filter(|&&id| names.is_shown(id));
                let idle = list(idle.map(|&id| names.counter(id)), 3);
                Some(match (idle.is_empty(), siphon.states.is_empty()) {
                    (false, _) => format!("no step that can fire adds to {idle}"),
                    (true, false) => unentered.into(),
                    (true, true) => INVARIANT.into(),
                })
            }
            Proof::Weights(weights) => {
                let sum = names.sum(weights.counters.iter().map(|(id, weight)| (*id, weight)));
                Some(match (weights.counters.is_empty(), weights.states.is_empty()) {
                    (true, _) => unentered.into(),
                    (false, true) => format!("no step that can fire raises {sum}"),
                    (false, false) => {
                        format!("no step that can fire raises {sum} plus a weight for the state")
                    }
                })
            }
            Proof::Pairs(_) if names.is_net() => {
                Some("certain tokens are never there together".into())
            }
            Proof::Pairs(_) => Some("certain states and values never occur together".into()),
            Proof::Basis(basis) => Some(format!(
                "no run enters a set with {}",
                counted(basis.elements.len(), "least element")
            )),
            _ => Some(INVARIANT.into()),
        }
    }

    /// Whether a table is what bounds the part.
    fn bears_on(&self, table: &Table, part: Option<Part>) -> bool {
        match part {
            None => true,
            Some(Part::Stack) => {
                let later = table.retired.iter().map(|(_, pushes)| *pushes).max().unwrap_or(0);
                let height = |depth| Upper::AtMost(Int::from(depth) + Int::from(later));
                table.depth(|_| true).map(height).as_ref()
                    == Some(self.known.upper(Quantity::Height))
            }
            Some(_) => {
                let system = &self.model.system;
                let observed = system.end.filter(|_| self.certificate.final_values);
                let mut limited = vec![true; system.counters.len()];
                let facts = table.contexts().flat_map(|context| table.facts(context));
                for fact in facts.filter(|&it| observed.is_none_or(|end| end == table.state(it))) {
                    for (id, value) in table.values(fact) {
                        limited[id.index()] &= !value.is_omega();
                    }
                }
                table.retired.is_empty() && limited.contains(&true)
            }
        }
    }
}

/// `2*x + y`, with this sign for a product.
fn terms<'w>(terms: impl Iterator<Item = (String, &'w Int)>, times: &str) -> String {
    let term = |(name, weight): (String, &Int)| match *weight == Int::ONE {
        true => name,
        false => format!("{weight}{times}{name}"),
    };
    listed(terms.map(term), " + ", MOST_TERMS)
}

fn raise(most: &mut Value, value: Value) {
    *most = value.max(most.clone());
}

impl Names<'_> {
    /// A weighted sum of counters, for a sentence. Not all weights may be 0.
    fn sum<'w>(&self, weights: impl IntoIterator<Item = (CounterId, &'w Int)>) -> String {
        let used: Vec<_> = weights.into_iter().filter(|(_, y)| y.is_positive()).collect();
        let shown = used.iter().filter(|(id, _)| self.is_shown(*id)).count();
        if used.len() > 6 || shown < used.len() {
            return format!("a weighted sum of {}", counted(shown, self.counter_noun()));
        }
        terms(used.into_iter().map(|(id, weight)| (self.counter(id), weight)), "*")
    }

    fn at(&self, state: StateId) -> String {
        format!("[at {}]", self.place(state))
    }

    /// All but the sentence.
    fn evidence(&self, proof: &Proof, machine: &Machine) -> Evidence {
        let formulas = |legend, all: &mut dyn Iterator<Item = String>| {
            let formulas: Vec<String> = all.take(MOST_FORMULAS).collect();
            let legend = if formulas.is_empty() { "" } else { legend };
            Evidence {
                legend,
                formulas,
                left_out: more(all.count(), "formula"),
                ..Evidence::default()
            }
        };
        match proof {
            Proof::Table(table) if table.retired.is_empty() => self.table(table),
            Proof::Flow(flow) if flow.weights.iter().any(Int::is_positive) => self.flow(flow),
            Proof::Weights(weights) => {
                let legend = "[at q] is 1 in state q, and 0 elsewhere.";
                let legend = if weights.states.is_empty() { "" } else { legend };
                formulas(legend, &mut [self.weights(weights, machine.start())].into_iter())
            }
            Proof::Siphon(siphon) if !self.is_net() => {
                formulas("No run enters these.", &mut siphon.states.iter().map(|&it| self.at(it)))
            }
            Proof::Pairs(pairs) => {
                let rows = pairs.counters.iter().zip(pairs.together.iter()).enumerate();
                let single = rows.filter(|(position, (_, row))| !row.has(*position));
                let mut limits = single.map(|(_, (&id, _))| format!("{} ≤ 1", self.counter(id)));
                formulas("No two tokens are ever together in one of these.", &mut limits)
            }
            Proof::Polyhedra(table) => {
                let legend = "Every configuration meets one of the lines for its state.";
                formulas(legend, &mut Reader::new(self, machine, table).formulas())
            }
            Proof::Basis(basis) => {
                let formula = |Target { state, at_least }: &Target| {
                    let bound = |(id, least): &(_, Int)| format!("{} ≥ {least}", self.counter(*id));
                    let at = state.map(|state| self.at(state));
                    list(at.into_iter().chain(at_least.iter().map(bound)), MOST_TERMS)
                };
                let legend =
                    "None of these holds at the start, and no step is the first to make one hold.";
                formulas(legend, &mut basis.elements.iter().map(formula))
            }
            _ => Evidence::default(),
        }
    }

    fn weights(&self, Weights { counters, states, .. }: &Weights, start: StateId) -> String {
        let tokens = counters.iter().map(|(id, y)| y * &self.system.counters[id.index()].initial);
        let begun = states.iter().filter(|it| it.0 == start).map(|it| it.1.clone());
        let counters = counters.iter().map(|(id, y)| (self.counter(*id), y));
        let states = states.iter().map(|(id, y)| (self.at(*id), y));
        format!("{} ≤ {}", terms(counters.chain(states), "·"), tokens.chain(begun).sum::<Int>())
    }

    fn table(&self, table: &Table) -> Evidence {
        let columns: Vec<CounterId> = self.counters().take(MOST_COLUMNS).collect();
        let mut cells = vec![None; self.system.states.len()];
        for fact in (0..table.fact_count()).map(FactId::new) {
            let Some(row) = cells.get_mut(table.state(fact).index()) else { continue };
            let row = row.get_or_insert_with(|| vec![Value::ZERO; columns.len()]);
            row.iter_mut().zip(&columns).for_each(|(most, &id)| raise(most, table.value(fact, id)));
        }
        let mut evidence =
            self.by_state(columns.iter().map(|&id| self.counter(id)).collect(), cells);
        evidence
            .left_out
            .extend(more(self.counters().count() - columns.len(), self.counter_noun()));
        evidence
    }

    fn flow(&self, flow: &Flow) -> Evidence {
        let mut cells = vec![None; self.system.states.len()];
        for (context, entry) in flow.table.contexts().zip(&flow.entries) {
            for fact in flow.table.facts(context) {
                let Some(row) = cells.get_mut(flow.table.state(fact).index()) else { continue };
                let most = entry + &flow.displacements[fact.index()];
                raise(&mut row.get_or_insert_with(|| vec![Value::ZERO])[0], most);
            }
        }
        self.by_state(vec![self.sum((0..).map(CounterId).zip(&flow.weights))], cells)
    }

    /// The greatest of `cells` for each state that has any, or in a program for each line.
    fn by_state(&self, titles: Vec<String>, cells: Vec<Option<Vec<Value>>>) -> Evidence {
        if titles.is_empty() {
            return Evidence::default();
        }
        let place = |state: StateId| match self.program.and_then(|map| map.frame(state)) {
            Some(frame) => (frame.line, format!("{}, line {}", frame.procedure, frame.line)),
            None if self.is_net() => (0, "at most".into()),
            None => (u32::MAX, self.state(state)),
        };
        let reached = (0..).map(StateId).zip(cells).filter_map(|(state, it)| Some((state, it?)));
        let mut placed: Vec<_> = reached.map(|(state, cells)| (place(state), cells)).collect();
        placed.sort_by_key(|((line, _), _)| *line);
        let (mut rows, mut numbers) = (Vec::<(String, Vec<Value>)>::new(), FxHashMap::default());
        for ((_, place), cells) in placed {
            let at = *numbers.entry(place.clone()).or_insert(rows.len());
            match rows.get_mut(at) {
                Some(row) => row.1.iter_mut().zip(cells).for_each(|(old, new)| raise(old, new)),
                None => rows.push((place, cells)),
            }
        }
        let left_out = more(rows.len().saturating_sub(MOST_ROWS), "row");
        let mut table = vec![[vec![String::new()], titles].concat()];
        for (place, cells) in rows.iter().take(MOST_ROWS) {
            let cells = cells.iter().map(|cell| cell.finite().map_or("ω".into(), Int::to_string));
            table.push([clip(place, NAME_WIDTH)].into_iter().chain(cells).collect());
        }
        let legend = "No run passes these limits, though none need reach them. ω sets no limit.";
        Evidence { legend, table, left_out, ..Evidence::default() }
    }
}

fn more(count: usize, noun: &str) -> Vec<String> {
    Vec::from_iter((count > 0).then(|| counted(count, &format!("more {noun}"))))
}
