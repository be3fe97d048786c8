//! The names that a target may use. A place's id comes before any place's name, and a name that
//! several places have stands for none of them.

use std::cell::OnceCell;
use std::ops::Range;

use pvas_model::{CounterId, Rule, StateId};

use super::formula::{Atom, WHOLE_STATE};
use crate::names::Map;
use crate::{Kind, Model};
use pvas_source::{Diagnostic, Parsed, quote};

pub(super) struct Scope<'m> {
    pub model: &'m Model,
    counters: Map<&'m str, Vec<CounterId>>,
    states: OnceCell<Map<&'m str, StateId>>,
    rules: OnceCell<Map<&'m str, Vec<&'m Rule>>>,
}

impl<'m> Scope<'m> {
    pub fn new(model: &'m Model) -> Scope<'m> {
        let all = model.system.counters.iter().zip((0..).map(CounterId));
        let visible = all.filter(|(counter, _)| !counter.hidden);
        let mut counters: Map<&str, Vec<CounterId>> = Map::default();
        for (counter, id) in visible.clone() {
            counters.entry(counter.shown()).or_default().push(id);
        }
        counters.extend(visible.map(|(counter, id)| (counter.name.as_str(), vec![id])));
        Scope { model, counters, states: OnceCell::new(), rules: OnceCell::new() }
    }

    /// What the model calls a counter.
    pub fn noun(&self) -> &'static str {
        if self.model.kind == Kind::Net { "place" } else { "counter" }
    }

    pub fn has_counter(&self, name: &str) -> bool {
        self.counters.contains_key(name)
    }

    pub fn counter(&self, name: &str, span: Range<usize>) -> Parsed<CounterId> {
        let all = &self.model.system.counters;
        match self.counters.get(name).map(Vec::as_slice) {
            Some(&[counter]) => Ok(counter),
            Some(several) => {
                let ids: Vec<_> =
                    several.iter().take(5).map(|id| quote(&all[id.index()].name)).collect();
                let message = format!("{} places have the name {}", several.len(), quote(name));
                Err(Diagnostic::new(message, span)
                    .help(format!("use an id, such as {}", ids.join(" or "))))
            }
            None => {
                let error =
                    Diagnostic::new(format!("unknown {} {}", self.noun(), quote(name)), span);
                if self.model.kind != Kind::Net && self.has_state(name) {
                    return Err(error
                        .help(format!("for the state, write {}", quote(&format!("at {name}")))));
                }
                let visible = all.iter().filter(|counter| !counter.hidden);
                Err(error.suggest(name, visible.flat_map(|it| [it.name.as_str(), it.shown()])))
            }
        }
    }

    fn state_ids(&self) -> &Map<&'m str, StateId> {
        let names = self.model.system.states.iter().map(String::as_str);
        self.states.get_or_init(|| names.zip((0..).map(StateId)).collect())
    }

    pub fn has_state(&self, name: &str) -> bool {
        self.state_ids().contains_key(name)
    }

    /// The alternatives that `at name` stands for, or its negation. In a program, a procedure or a
    /// line has many.
    pub fn at(&self, name: &str, negated: bool, span: Range<usize>) -> Parsed<Vec<Atom>> {
        let Model { program, kind, system, .. } = self.model;
        if let Some(program) = program.as_ref().filter(|program| program.has_place(name)) {
            let stretches = program.stretches_at(name, negated).into_iter();
            return Ok(stretches.map(|(state, points)| Atom::At(state, points)).collect());
        }
        if let Some(&state) = self.state_ids().get(name) {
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

    /// The rules with this label.
    pub fn rules(&self, label: &str) -> Option<&[&'m Rule]> {
        let index = || {
            let mut index: Map<&str, Vec<&Rule>> = Map::default();
            for rule in &self.model.system.rules {
                rule.label.iter().for_each(|label| index.entry(label).or_default().push(rule));
            }
            index
        };
        self.rules.get_or_init(index).get(label).map(Vec::as_slice)
    }
}
