//! Picks the writer for a format, and holds what the writers share.

mod as_net;
mod naming;

use pvas_model::{Counter, Grammar, Int, InvalidSystem, System};

use crate::{Format, Model, Note, chc, lola, pnml, pvas, spec};
use as_net::as_net;
pub(crate) use naming::{Alphabet, counter_names, distinct, rule_names};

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
        Format::Pnml => as_net(system, format).map(|net| text(|out| pnml::write(out, &net))),
        Format::Spec => as_net(system, format).map(|net| text(|out| spec::write(out, &net))),
        Format::Lola => as_net(system, format).map(|net| text(|out| lola::write(out, &net))),
        Format::Chc => chc::write(system),
        Format::Prog | Format::Pco | Format::Net => Err(WriteError::ReadOnly(format)),
    }
}

/// What the user should be told about the text that [`write()`] gives.
pub fn write_notes<'a>(subject: impl Into<Subject<'a>>, format: Format) -> Vec<Note> {
    let Subject { system, unusable_target, .. } = subject.into();
    let (pnml, spec, lola) =
        (format == Format::Pnml, format == Format::Spec, format == Format::Lola);
    let has_target = !system.targets.is_empty();
    let any_counter = |test: fn(&Counter) -> bool| system.counters.iter().any(test);
    let left_out = [
        (unusable_target, "the target was left out, since it is not upward closed"),
        (pnml && has_target, "the target was left out, since PNML has no place for one"),
        (
            lola && has_target,
            "the target is only a comment, since LoLA takes its formula apart from the net",
        ),
    ];
    let changed = [
        (spec && !has_target, "the model has no target, and mist needs one"),
        ((pnml || spec || lola) && system.states.len() > 1, "each state became a place"),
        (
            (pnml || lola) && any_counter(|it| it.open),
            "each counter with many initial values got a transition that adds to it",
        ),
        (
            format != Format::Chc && any_counter(|it| it.hidden),
            "each capacity became a counter for the room that is left",
        ),
        (
            (spec || lola) && has_wide_number(system),
            "some numbers need more than 31 bits, and LoLA and mist may misread those",
        ),
    ];
    let left_out = left_out.into_iter().filter(|it| it.0).map(|it| Note::ignored(it.1));
    left_out.chain(changed.into_iter().filter(|it| it.0).map(|it| Note::warning(it.1))).collect()
}

fn has_wide_number(system: &System) -> bool {
    let wide = |number: &Int| number.bits() > 31;
    let mut updates = system.rules.iter().flat_map(|rule| &rule.updates);
    system.counters.iter().any(|counter| wide(&counter.initial))
        || updates
            .any(|it| wide(&it.need) || wide(&(&it.need + &it.effect)) || it.limit.iter().any(wide))
        || system.targets.iter().flat_map(|target| &target.at_least).any(|(_, least)| wide(least))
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
