//! The names that a target may use. A place's id comes before any place's name, and a name that
//! several places have stands for none of them.

use std::cell::OnceCell;
use std::ops::Range;

use pvas_model::{CounterId, Rule, StateId};

use super::atom::{Atom, WHOLE_STATE};
use crate::lookup::Lookup;
use crate::{Kind, Model};
use pvas_source::{Diagnostic, Parsed, quote};

pub(super) struct Scope<'m> {
    pub model: &'m Model,
    counters: Lookup<'m, CounterId>,
    states: OnceCell<Lookup<'m, StateId>>,
    rules: OnceCell<Lookup<'m, &'m Rule>>,
}

impl<'m> Scope<'m> {
    pub fn new(model: &'m Model) -> Scope<'m> {
        let counters = Lookup::counters(&model.system.counters);
        Scope { model, counters, states: OnceCell::new(), rules: OnceCell::new() }
    }

    /// What the model calls a counter.
    pub fn noun(&self) -> &'static str {
        if self.model.kind == Kind::Net { "place" } else { "counter" }
    }

    pub fn has_counter(&self, name: &str) -> bool {
        self.counters.get(name).is_some()
    }

    pub fn counter(&self, name: &str, span: Range<usize>) -> Parsed<CounterId> {
        self.counters.only(name, self.noun(), &self.model.system.counters).map_err(|error| {
            let error = Diagnostic { span: Some(span), ..error };
            if self.model.kind == Kind::Net || !self.has_state(name) {
                return error;
            }
            error.help(format!("for the state, write {}", quote(&format!("at {name}"))))
        })
    }

    fn state_ids(&self) -> &Lookup<'m, StateId> {
        let names = self.model.system.states.iter().zip(0..);
        self.states.get_or_init(|| Lookup::new(names.map(|(it, id)| (&**it, &**it, StateId(id)))))
    }

    pub fn has_state(&self, name: &str) -> bool {
        self.state_ids().get(name).is_some()
    }

    /// The alternatives that `at name` stands for, or its negation. In a program, a procedure or a
    /// line has many.
    pub fn at(&self, name: &str, negated: bool, span: Range<usize>) -> Parsed<Vec<Atom>> {
        let Model { program, kind, system, .. } = self.model;
        if let Some(program) = program.as_ref().filter(|program| program.has_place(name)) {
            let stretches = program.stretches_at(name, negated).into_iter();
            return Ok(stretches.map(|(state, points)| Atom::At(state, points)).collect());
        }
        if let Some(&[state, ..]) = self.state_ids().get(name) {
            let whole = |state| Atom::At(state, WHOLE_STATE);
            let others = (0..system.states.len()).map(StateId::new).filter(|&it| it != state);
            return Ok(if negated { others.map(whole).collect() } else { vec![whole(state)] });
        }
        let error = |message: String| Diagnostic::new(message, span);
        Err(match program {
            Some(program) => error(format!("no procedure or statement is at {}", quote(name)))
                .suggest(name, program.procedures()),
            None if *kind == Kind::Net => error("a net has no states to be at".into())
                .help(format!("for a marked place, write {}", quote(&format!("{name} >= 1")))),
            None => error(format!("unknown state {}", quote(name)))
                .suggest(name, system.states.iter().map(String::as_str)),
        })
    }

    /// The rules of the transition with this id, or else of all that have this name.
    pub fn rules(&self, name: &str) -> Option<&[&'m Rule]> {
        let Model { system, rule_ids, .. } = self.model;
        let named = system.rules.iter().enumerate().filter_map(|(index, rule)| {
            let label = rule.label.as_deref()?;
            Some((rule_ids.get(index).map_or(label, String::as_str), label, rule))
        });
        self.rules.get_or_init(|| Lookup::new(named)).get(name)
    }
}
