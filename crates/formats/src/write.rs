//! Picks the writer for a format, and holds what the writers share.

use std::borrow::Cow;

use pvas_model::{Grammar, InvalidSystem, System};

use crate::names::Map;
use crate::{Format, Model, Note, pvas};

/// What can be written: a [`Model`] or a bare [`System`], by reference.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    system: &'a System,
    grammar: Option<&'a Grammar>,
    unusable_target: bool,
}

impl<'a> From<&'a System> for Subject<'a> {
    fn from(system: &'a System) -> Subject<'a> {
        Subject { system, grammar: None, unusable_target: false }
    }
}

impl<'a> From<&'a Model> for Subject<'a> {
    fn from(model: &'a Model) -> Subject<'a> {
        let unusable_target = model.target_error.is_some() && model.system.targets.is_empty();
        Subject { system: &model.system, grammar: model.grammar.as_ref(), unusable_target }
    }
}

/// Why a model cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The format has no writer.
    #[error("{0} can be read, but not written; the formats that can are {all}", all = Format::list(Format::can_write))]
    ReadOnly(Format),
    /// The model has something that the format cannot express.
    #[error("{format} cannot express {what}")]
    Inexpressible {
        /// The format.
        format: Format,
        /// What the model has.
        what: String,
    },
    /// The format states a question, and the model has no target to ask about.
    #[error("{0} needs a target, and the model has none")]
    NoTarget(Format),
    /// The system breaks its own invariants.
    #[error(transparent)]
    Invalid(#[from] InvalidSystem),
}

/// The text of a model in a format. [`write_notes`] tells what the text leaves out.
///
/// ```
/// # use pvas_formats::{Format, read, write};
/// let model = read(b"vars x rules x >= 2 -> x' = x - 1; init x = 5", "-", &Default::default());
/// let text = write(&model.unwrap(), Format::Pvas).unwrap();
/// assert_eq!(text, "counters x = 5\nstart net\nnet -> net : x >= 2, x -= 1\n");
/// ```
pub fn write<'a>(subject: impl Into<Subject<'a>>, format: Format) -> Result<String, WriteError> {
    let Subject { system, grammar, .. } = subject.into();
    system.validate()?;
    match format {
        Format::Pvas => Ok(text(|out| pvas::write(out, system))),
        Format::Gvas => {
            grammar.map(crate::write_grammar).ok_or_else(|| WriteError::Inexpressible {
                format,
                what: "a system until it is turned into a grammar".into(),
            })
        }
        _ => Err(WriteError::ReadOnly(format)),
    }
}

/// What the user should be told about the text that [`write`] gives.
pub fn write_notes<'a>(subject: impl Into<Subject<'a>>, format: Format) -> Vec<Note> {
    let Subject { system, unusable_target, .. } = subject.into();
    let mut notes = Vec::new();
    if unusable_target {
        notes.push(Note::ignored("the target was left out, since it is not upward closed"));
    }
    if !system.targets.is_empty() && matches!(format, Format::Pnml | Format::Lola) {
        notes.push(Note::ignored(format!(
            "the target was left out, since {format} has no place for one"
        )));
    }
    notes
}

/// What `writer` writes.
pub(crate) fn text(writer: impl FnOnce(&mut String) -> std::fmt::Result) -> String {
    let mut out = String::new();
    writer(&mut out).expect("writing to a string cannot fail");
    out
}

/// Puts an opening before the first item of a list, and a separator before each other one.
pub(crate) struct List {
    next: &'static str,
    separator: &'static str,
}

impl List {
    pub fn new(opening: &'static str, separator: &'static str) -> List {
        List { next: opening, separator }
    }

    pub fn item<'o>(&mut self, out: &'o mut String) -> &'o mut String {
        out.push_str(std::mem::replace(&mut self.next, self.separator));
        out
    }
}

/// The names with `_2`, `_3`, … added to repeats, avoiding every name that is in the list.
pub(crate) fn distinct<'a>(names: impl Iterator<Item = Cow<'a, str>>) -> Vec<Cow<'a, str>> {
    let mut names: Vec<Cow<'a, str>> = names.collect();
    // For each name, the last suffix that was tried; 0 until its first bearer is met.
    let mut suffixes: Map<Cow<'a, str>, usize> = names.iter().map(|it| (it.clone(), 0)).collect();
    if suffixes.len() == names.len() {
        return names;
    }
    for name in &mut names {
        let mut suffix = suffixes[name] + 1;
        while suffix > 1 && suffixes.contains_key(format!("{name}_{suffix}").as_str()) {
            suffix += 1;
        }
        suffixes.insert(name.clone(), suffix);
        if suffix > 1 {
            *name = format!("{name}_{suffix}").into();
        }
    }
    names
}
