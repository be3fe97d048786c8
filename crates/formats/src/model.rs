//! What reading a file gives.

use std::fmt;
use std::sync::OnceLock;

use pvas_model::{CounterId, Grammar, Int, RuleId, Sum, System};
use pvas_program::SourceMap;

use crate::lookup::Lookup;
use crate::net::Bounds;
use crate::{Asked, Diagnostic, Drawing, Format, ReadError};

/// A model, with what its file said beyond the system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The system that is analysed.
    pub system: System,
    /// What the author wrote it as.
    pub kind: Kind,
    /// The format that it was read in.
    pub format: Format,
    /// The grammar, if the file had one.
    pub grammar: Option<Grammar>,
    /// The way back from the system to the source, if the file had a program.
    pub program: Option<SourceMap>,
    /// The values that replaced the file's own, each under its unique name. Reading the file with
    /// them as [`ReadOptions::set`](crate::ReadOptions::set) gives this system again.
    pub set: Vec<(String, Int)>,
    /// The id of each rule's transition, if the format has ids beside names.
    pub(crate) rule_ids: Vec<String>,
    /// What the user should be told along with any answer.
    pub notes: Vec<Note>,
    /// The decoded text of the file, to which line numbers refer.
    pub source: String,
    /// Why the file's own target cannot be used. The system then has no targets.
    pub target_error: Option<ReadError>,
    /// Whether two transitions have one name, once that has been asked.
    shared_labels: OnceLock<bool>,
    /// The net that was picked from a PNML file.
    pub(crate) net: Option<String>,
    /// The author's layout, once that has been asked for.
    pub(crate) drawing: OnceLock<Option<Drawing>>,
    /// The queries that it has been given.
    pub queries: Vec<Asked>,
    /// The marking in which the file wants the net to end, or why that cannot be used.
    pub(crate) final_marking: Result<Option<Sum>, String>,
    /// If runs begin by choosing initial values: the hidden counter that is 1 from then on, and
    /// the number of the file's own rules.
    pub(crate) choice: Option<(CounterId, usize)>,
}

impl Model {
    /// The counter that goes by this id or name.
    pub fn counter(&self, name: &str) -> Result<CounterId, ReadError> {
        let all = &self.system.counters;
        let found = Lookup::counters(all).only(name, self.kind.noun(), all);
        found.map_err(|error| ReadError::new(error, name, ""))
    }

    /// What a transition goes by: its name, or its id if the names do not tell all apart.
    pub fn transition_id(&self, id: RuleId) -> Option<&str> {
        let rules = &self.system.rules;
        let label = rules[id.index()].label.as_deref();
        let is_shared = *self.shared_labels.get_or_init(|| {
            let mut seen = crate::names::Set::default();
            !rules.iter().all(|rule| seen.insert(rule.label.as_deref()))
        });
        self.rule_ids.get(id.index()).filter(|_| is_shared).map(String::as_str).or(label)
    }

    /// Whether the system has runs that the original may lack, so that "unbounded" and
    /// "coverable" may not hold for the original. "Bounded" and "not coverable" do.
    pub fn is_relaxed(&self) -> bool {
        self.notes.iter().any(|note| note.kind == NoteKind::Relaxed)
    }
}

impl From<System> for Model {
    /// A model that comes from no file.
    fn from(system: System) -> Model {
        Model::new(Draft::from(system), Format::Pvas, "", String::new())
    }
}

impl From<Grammar> for Model {
    /// A model that comes from no file. The grammar must be well formed.
    fn from(grammar: Grammar) -> Model {
        let system = grammar.to_system();
        let draft = Draft { grammar: Some(grammar), ..Draft::from(system) };
        Model::new(draft, Format::Gvas, "", String::new())
    }
}

/// What a model was written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// States, a stack and counters.
    System,
    /// Places and transitions: one state and no stack.
    Net,
    /// A grammar whose terminals change the counters.
    Grammar,
    /// A recursive program.
    Program,
}

impl Kind {
    /// What such a model calls a counter.
    pub(crate) fn noun(self) -> &'static str {
        if self == Kind::Net { "place" } else { "counter" }
    }

    pub(crate) fn of(format: Format) -> Kind {
        match format {
            Format::Pvas | Format::Pco | Format::Chc => Kind::System,
            Format::Pnml | Format::Spec | Format::Lola | Format::Net => Kind::Net,
            Format::Gvas => Kind::Grammar,
            Format::Prog => Kind::Program,
        }
    }
}

/// A remark on a file that was read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What it means for the answers.
    pub kind: NoteKind,
    /// One line for people, safe to print.
    pub message: String,
}

/// What a [`Note`] means for the answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoteKind {
    /// A part of the file plays no part in the answers.
    Ignored,
    /// A part of the file that restricts runs was ignored; see [`Model::is_relaxed`].
    Relaxed,
    /// The file may not say what its author meant.
    Warning,
}

impl Note {
    pub(crate) fn ignored(message: impl Into<String>) -> Note {
        Note { kind: NoteKind::Ignored, message: message.into() }
    }

    pub(crate) fn warning(message: impl Into<String>) -> Note {
        Note { kind: NoteKind::Warning, message: message.into() }
    }

    /// Says that `what`, a plural, were ignored although they restrict the runs.
    pub(crate) fn relaxed(what: &str) -> Note {
        let message = format!(
            "{what} were ignored, so \"unbounded\" and \"coverable\" may not hold for the original"
        );
        Note { kind: NoteKind::Relaxed, message }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

/// The part of a model that a reader supplies.
#[derive(Default)]
pub(crate) struct Draft {
    pub system: System,
    pub grammar: Option<Grammar>,
    pub program: Option<SourceMap>,
    pub bounds: Bounds,
    pub set: Vec<(String, Int)>,
    pub rule_ids: Vec<String>,
    pub notes: Vec<Note>,
    pub target_error: Option<Diagnostic>,
    pub final_marking: Option<Result<Sum, String>>,
}

impl From<System> for Draft {
    fn from(system: System) -> Draft {
        Draft { system, ..Draft::default() }
    }
}

impl Model {
    pub(crate) fn new(draft: Draft, format: Format, file: &str, source: String) -> Model {
        let Draft {
            mut system,
            grammar,
            program,
            bounds,
            set,
            rule_ids,
            mut notes,
            target_error,
            final_marking,
        } = draft;
        let kind = Kind::of(format);
        let marked = !bounds.ranges.is_empty()
            || system.counters.iter().any(|it| it.open || !it.initial.is_zero());
        let own_rules = system.rules.len();
        let choice = bounds.impose(&mut system).map(|chosen| (chosen, own_rules));
        if kind == Kind::Net && !marked {
            notes.push(Note::warning("the net has no tokens: is its initial marking missing?"));
        }
        if target_error.is_some() {
            system.targets.clear();
        }
        let target_error = target_error.map(|error| ReadError::new(error, file, &source));
        Model {
            system,
            kind,
            format,
            grammar,
            program,
            set,
            rule_ids,
            notes,
            source,
            target_error,
            queries: Vec::new(),
            shared_labels: OnceLock::new(),
            net: None,
            drawing: OnceLock::new(),
            final_marking: final_marking.transpose(),
            choice,
        }
    }
}
