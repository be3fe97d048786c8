//! A condition as a circuit over linear constraints.
//!
//! Variable `p` is the number of tokens on place `p` of the [net](crate::net): a counter, or a
//! state. Gates are never negated, so whoever makes the output true need only make gates true. A
//! circuit cannot see the stack: where the top matters, it takes whichever answer helps.

use pvas_model::{Condition, Int, Machine, Rule, StateId, System};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::Linear;

/// A gate or its negation: twice the gate's position, and 1 more for the negation.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Literal(pub u32);

impl Literal {
    /// The gate at this position.
    pub fn new(gate: usize) -> Literal {
        Literal(u32::try_from(2 * gate).expect("an index fits 32 bits"))
    }

    /// The position of its gate.
    #[inline]
    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it is the negation.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    #[inline]
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

/// One part of a [`Circuit`]. Its inputs come before it, in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The form is at least 0. Its first coefficient is positive.
    Atom(Linear),
    /// All inputs are true.
    All(Vec<Literal>),
    /// Some input is true.
    Any(Vec<Literal>),
}

/// Gates, no two of them equal.
pub struct Circuit<'a> {
    system: &'a System,
    machine: &'a Machine,
    gates: Vec<Gate>,
    positions: FxHashMap<Gate, Literal>,
}

impl<'a> Circuit<'a> {
    /// The gate that is always true.
    pub const TRUE: Literal = Literal(0);
    /// The gate that never is.
    pub const FALSE: Literal = Literal(2);

    /// A circuit with only the two constants.
    pub fn new(system: &'a System, machine: &'a Machine) -> Circuit<'a> {
        let gates = vec![Gate::All(Vec::new()), Gate::Any(Vec::new())];
        Circuit { system, machine, gates, positions: FxHashMap::default() }
    }

    /// The gates.
    pub fn into_gates(self) -> Vec<Gate> {
        self.gates
    }

    /// Adds a well-formed condition. Its output is true in every configuration that meets it and,
    /// if no rule pops, in no other.
    pub fn add(&mut self, condition: &Condition) -> Literal {
        let output = self.condition(condition, true);
        let inner = (self.system.states.len()..self.machine.state_count()).map(StateId::new);
        let between_pushes = self.at(inner, false);
        self.join(true, vec![output, between_pushes])
    }

    fn gate(&mut self, gate: Gate) -> Literal {
        *self.positions.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            Literal::new(self.gates.len() - 1)
        })
    }

    /// The literal that says whether `form` is at least 0, or else whether it is below.
    fn atom(&mut self, form: Linear, holds: bool) -> Literal {
        let form = if holds { form } else { form.negation() };
        let all = |test: fn(&Int) -> bool| form.terms().iter().all(|term| test(&term.1));
        match form.constant.is_negative() {
            true if all(Int::is_negative) => return Circuit::FALSE,
            false if all(Int::is_positive) => return Circuit::TRUE,
            _ => {}
        }
        let divisor = form.terms().iter().fold(Int::ZERO, |so_far, term| so_far.gcd(&term.1));
        let terms = form.terms().iter().map(|(at, it)| (*at, it.div_floor(&divisor))).collect();
        let form = Linear::new(terms, form.constant.div_floor(&divisor));
        if form.terms()[0].1.is_positive() {
            self.gate(Gate::Atom(form))
        } else {
            !self.gate(Gate::Atom(form.negation()))
        }
    }

    fn join(&mut self, all: bool, mut inputs: Vec<Literal>) -> Literal {
        let (idle, decisive) =
            if all { (Circuit::TRUE, Circuit::FALSE) } else { (Circuit::FALSE, Circuit::TRUE) };
        inputs.retain(|&input| input != idle);
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => idle,
            [only] => only,
            [first, ..] if first == decisive => decisive,
            _ => self.gate(if all { Gate::All(inputs) } else { Gate::Any(inputs) }),
        }
    }

    fn at(&mut self, states: impl Iterator<Item = StateId>, holds: bool) -> Literal {
        let places = states.map(|state| (self.machine.dimension() + state.index(), Int::ONE));
        let form = Linear::new(places.collect(), (-1).into());
        let is_sure = form.terms().len() == self.machine.state_count();
        self.atom(if is_sure { Linear::default() } else { form }, holds)
    }

    /// Whether one of the rules can fire, or else whether none can.
    fn fireable(&mut self, rules: impl Iterator<Item = &'a Rule>, holds: bool) -> Literal {
        let mut each = Vec::new();
        for rule in rules.filter(|rule| holds || rule.pop.is_none()) {
            let mut guards = vec![self.at([rule.from].into_iter(), holds)];
            for update in &rule.updates {
                let value = Linear::variable(update.counter.index());
                guards.extend(value.guards(update).map(|guard| self.atom(guard, holds)));
            }
            each.push(self.join(holds, guards));
        }
        self.join(!holds, each)
    }

    fn condition(&mut self, condition: &Condition, holds: bool) -> Literal {
        let rules = &self.system.rules;
        match condition {
            Condition::AtLeast(sum, least) => {
                let terms = sum.iter().map(|(id, weight)| (id.index(), weight.clone())).collect();
                self.atom(Linear::new(terms, -least), holds)
            }
            Condition::At(states) => self.at(states.iter().copied(), holds),
            Condition::Fireable(ids) => {
                self.fireable(ids.iter().map(|it| &rules[it.index()]), holds)
            }
            Condition::Stuck => self.fireable(rules.iter(), !holds),
            Condition::Not(part) => self.condition(part, !holds),
            Condition::All(parts) | Condition::Any(parts) => {
                let inputs = parts.iter().map(|part| self.condition(part, holds)).collect();
                self.join(matches!(condition, Condition::All(_)) == holds, inputs)
            }
        }
    }
}
