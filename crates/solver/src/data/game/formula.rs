//! The checker's circuit of some conditions, in machine words.

use pvas_certificate::{Circuit, Gate, Literal};
use pvas_model::{Condition, Int, Sum};
use rustc_hash::FxHashMap;

use super::net::Arc;
use crate::data::lists::Lists;
use crate::race::Task;

/// A number beyond every sum that matters.
const FAR: i64 = 1 << 61;

#[derive(Clone, Copy)]
pub(crate) enum Node {
    /// The form at this position is at least this.
    Atom(usize, i64),
    All,
    Any,
}

#[derive(Default)]
pub(crate) struct Formula {
    pub forms: Lists<Arc>,
    /// For each gate.
    pub nodes: Vec<Node>,
    pub inputs: Lists<Literal>,
    /// For each condition.
    pub outputs: Vec<Literal>,
    /// For each sum, its form.
    pub sums: Vec<usize>,
}

fn word(number: &Int) -> i64 {
    number.to_i64().unwrap_or(if number.is_negative() { -FAR } else { FAR }).clamp(-FAR, FAR)
}

impl Formula {
    pub fn new<'c>(
        task: &Task<'_>,
        conditions: impl IntoIterator<Item = &'c Condition>,
        sums: &[&Sum],
    ) -> Formula {
        let mut circuit = Circuit::new(task.system, &task.machine);
        let outputs = conditions.into_iter().map(|it| circuit.add(it)).collect();
        let mut formula = Formula { outputs, ..Formula::default() };
        let mut positions: FxHashMap<Vec<Arc>, usize> = FxHashMap::default();
        let mut form = |terms: Vec<Arc>| {
            *positions.entry(terms).or_insert_with_key(|terms| {
                formula.forms.push(terms.iter().copied());
                formula.forms.keys() - 1
            })
        };
        for gate in circuit.into_gates() {
            let (node, inputs) = match gate {
                Gate::Atom(atom) => {
                    let terms = atom.terms().iter().map(|(at, it)| (*at as u32, word(it)));
                    (Node::Atom(form(terms.collect()), -word(&atom.constant)), Vec::new())
                }
                Gate::All(inputs) => (Node::All, inputs),
                Gate::Any(inputs) => (Node::Any, inputs),
            };
            formula.nodes.push(node);
            formula.inputs.push(inputs);
        }
        let terms = |sum: &&Sum| sum.iter().map(|(id, it)| (id.0, word(it))).collect();
        formula.sums = sums.iter().map(terms).map(form).collect();
        formula
    }

    /// The work of one look at all gates.
    pub fn size(&self) -> usize {
        2 + (self.nodes.len() + self.inputs.total() + self.forms.total()) / 4
    }

    #[inline]
    pub fn value(&self, form: usize, marking: &[i64]) -> i64 {
        let term = |&(place, it): &Arc| marking[place as usize].saturating_mul(it);
        self.forms[form].iter().map(term).fold(0, i64::saturating_add)
    }

    /// Whether a literal is true. It looks at no more gates than it must, and counts them.
    pub fn holds(&self, literal: Literal, marking: &[i64], work: &mut usize) -> bool {
        *work += 1;
        let mut inputs = self.inputs[literal.gate()].iter();
        match self.nodes[literal.gate()] {
            Node::Atom(form, least) => {
                *work += self.forms[form].len() / 8;
                (self.value(form, marking) >= least) != literal.is_negated()
            }
            Node::All => inputs.all(|&input| self.holds(input, marking, work)),
            Node::Any => inputs.any(|&input| self.holds(input, marking, work)),
        }
    }

    /// For each literal, how far it is from true: by the tokens that its atoms lack, added up over
    /// `All` and the least over `Any`.
    pub fn measure(&self, value: impl Fn(usize) -> f64, gaps: &mut Vec<f64>) {
        gaps.resize(2 * self.nodes.len(), 0.0);
        for (gate, node) in self.nodes.iter().enumerate() {
            let inputs = self.inputs[gate].iter().map(|input| gaps[input.0 as usize]);
            gaps[2 * gate] = match *node {
                Node::Atom(form, least) => {
                    let lacking = least as f64 - value(form);
                    gaps[2 * gate + 1] = if lacking < 1.0 - 1e-5 { 1.0 - lacking } else { 0.0 };
                    if lacking > 1e-5 { lacking } else { 0.0 }
                }
                Node::All => inputs.sum(),
                Node::Any => inputs.fold(1e30, |least, gap| if gap < least { gap } else { least }),
            };
        }
    }
}
