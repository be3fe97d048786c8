//! The names that a target may use. A place's id comes before any place's name, and a name that
//! several places have stands for none of them.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use pvas_model::{CounterId, RuleId, StateId};
use pvas_program::{Place, SourceMap};
use pvas_source::{Diagnostic, Parsed, quote};

use super::atom::Atom;
use crate::lookup::Lookup;
use crate::names::{Map, composed};
use crate::{Kind, Model};

pub(super) struct Scope<'m> {
    pub model: &'m Model,
    counters: Lookup<'m, CounterId>,
    states: OnceCell<Lookup<'m, StateId>>,
    places: OnceCell<Places>,
    rules: OnceCell<Lookup<'m, RuleId>>,
    /// TAPAAL's components, which its queries put before a name.
    pub components: Vec<String>,
}

/// What `at` can name in a program. Some of the states are inner ones: see [`SourceMap::fit`].
struct Places {
    /// The states of each procedure, line and state, in increasing order.
    named: Map<String, Vec<StateId>>,
    procedures: Vec<String>,
    states: usize,
}

impl Places {
    fn new(map: &SourceMap) -> Places {
        let names = map.all_states().into_iter().zip(0..);
        let mut named: Map<_, _> = names.map(|(name, id)| (name, vec![StateId(id)])).collect();
        let (states, mut procedures) = (named.len(), Vec::new());
        for (place, states) in map.places() {
            match place {
                Place::Line(line) => named.insert(line.to_string(), states),
                Place::Procedure(name) => {
                    procedures.push(name.clone());
                    named.insert(name, states)
                }
            };
        }
        Places { named, procedures, states }
    }

    /// A line is written `5` or `line 5`.
    fn get(&self, name: &str) -> Option<&[StateId]> {
        let line = name.strip_prefix("line ").unwrap_or(name).trim_start().parse::<u32>().ok();
        let other = || line.map(|line| line.to_string()).or_else(|| composed(name));
        self.named.get(name).or_else(|| self.named.get(&other()?)).map(Vec::as_slice)
    }
}

impl<'m> Scope<'m> {
    pub fn new(model: &'m Model) -> Scope<'m> {
        let counters = Lookup::counters(&model.system.counters);
        Scope {
            model,
            counters,
            states: OnceCell::new(),
            places: OnceCell::new(),
            rules: OnceCell::new(),
            components: Vec::new(),
        }
    }

    pub fn has_counter(&self, name: &str) -> bool {
        self.counters.get(&self.own(name, &self.counters)).is_some()
    }

    pub fn counter(&self, name: &str, span: Range<usize>) -> Parsed<CounterId> {
        self.counters
            .only(
                &self.own(name, &self.counters),
                self.model.kind.noun(),
                &self.model.system.counters,
            )
            .map_err(|error| {
                let error = Diagnostic { span: Some(span), ..error };
                if self.model.kind == Kind::Net || !self.has_state(name) {
                    return error;
                }
                error.help(format!("for the state, write {}", quote(&format!("at {name}"))))
            })
    }

    fn places(&self) -> Option<&Places> {
        self.model.program.as_ref().map(|map| self.places.get_or_init(|| Places::new(map)))
    }

    /// The states that `name` stands for. In a program, a procedure or a line has many.
    fn states(&self, name: &str) -> Option<&[StateId]> {
        if let Some(places) = self.places() {
            return places.get(name);
        }
        let names = self.model.system.states.iter().zip(0..);
        let lookup = || Lookup::new(names.map(|(it, id)| (&**it, &**it, StateId(id))));
        self.states.get_or_init(lookup).get(name)?.get(..1)
    }

    /// Whether `name` can follow `at`. In a program every `line 5` can, if only to be refused.
    pub fn has_state(&self, name: &str) -> bool {
        let line = name.strip_prefix("line ").filter(|_| self.model.program.is_some());
        self.states(name).is_some() || line.is_some_and(|line| line.parse::<u32>().is_ok())
    }

    /// The alternatives that `at name` stands for, or its negation.
    pub fn at(&self, name: &str, negated: bool, span: Range<usize>) -> Parsed<Vec<Atom>> {
        let all = &self.model.system.states;
        let error = |message: String| Diagnostic::new(message, span);
        match (self.states(name), self.places()) {
            (Some(states), places) if negated => {
                let all = (0..places.map_or(all.len(), |it| it.states)).map(StateId::new);
                Ok(all.filter(|it| states.binary_search(it).is_err()).map(Atom::At).collect())
            }
            (Some(states), _) => Ok(states.iter().copied().map(Atom::At).collect()),
            (None, Some(places)) => {
                Err(error(format!("no procedure or statement is at {}", quote(name)))
                    .help("name a procedure, or the line on which a statement starts")
                    .suggest(name, places.procedures.iter().map(String::as_str)))
            }
            (None, None) if self.model.kind == Kind::Net => {
                Err(error("a net has no states to be at".into())
                    .help(format!("for a marked place, write {}", quote(&format!("{name} >= 1")))))
            }
            (None, None) => Err(error(format!("unknown state {}", quote(name)))
                .suggest(name, all.iter().map(String::as_str))),
        }
    }

    /// The rules of the transition with this id, or else of all that have this name.
    pub fn rules(&self, name: &str) -> Option<&[RuleId]> {
        let Model { system, rule_ids, .. } = self.model;
        let named = system.rules.iter().enumerate().filter_map(|(index, rule)| {
            let label = rule.label.as_deref()?;
            Some((rule_ids.get(index).map_or(label, String::as_str), label, RuleId::new(index)))
        });
        let rules = self.rules.get_or_init(|| Lookup::new(named));
        rules.get(&self.own(name, rules))
    }

    /// Like [`rules`](Self::rules), for a name that must be a transition's.
    pub fn transition(&self, name: &str, span: Range<usize>) -> Parsed<Vec<RuleId>> {
        let Model { system, rule_ids, kind, .. } = self.model;
        self.rules(name).filter(|_| *kind == Kind::Net).map(<[RuleId]>::to_vec).ok_or_else(|| {
            let labels = system.rules.iter().filter_map(|rule| rule.label.as_deref());
            let known = labels.chain(rule_ids.iter().map(String::as_str));
            Diagnostic::new(format!("unknown transition {}", quote(name)), span)
                .suggest(name, known)
        })
    }

    /// The model's name for what TAPAAL calls `Component.name` or `Component_name`.
    fn own<'n, T: Copy>(&self, name: &'n str, lookup: &Lookup<'m, T>) -> Cow<'n, str> {
        if self.components.is_empty() || lookup.get(name).is_some() {
            return name.into();
        }
        let prefixes = self.components.iter().map(String::as_str).chain(["Shared"]);
        let cuts = prefixes.flat_map(|prefix| {
            let rest =
                move |sign: &str| Some((prefix, name.strip_prefix(prefix)?.strip_prefix(sign)?));
            [".", "__", "_"].into_iter().filter_map(rest)
        });
        let mut others = cuts.flat_map(|(prefix, rest)| [format!("{prefix}.{rest}"), rest.into()]);
        others.find(|it| lookup.get(it).is_some()).map_or(name.into(), Cow::Owned)
    }
}
