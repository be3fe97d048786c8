//! Picks the writer for a format, and tells what its text leaves out.

use pvas_model::{Counter, Int, System, Update};

use crate::as_net::as_net;
use crate::spelling::text;
use crate::{Format, Model, Note, WriteError, chc, gvas, lola, pnml, pvas, spec};

/// What can be written: a [`Model`] or a bare [`System`], by reference.
#[derive(Clone, Copy, Debug)]
pub struct Subject<'a> {
    system: &'a System,
    model: Option<&'a Model>,
    unusable_target: bool,
}

impl<'a> From<&'a System> for Subject<'a> {
    fn from(system: &'a System) -> Subject<'a> {
        Subject { system, model: None, unusable_target: false }
    }
}

impl<'a> From<&'a Model> for Subject<'a> {
    fn from(model: &'a Model) -> Subject<'a> {
        let unusable_target = model.target_error.is_some() && model.system.targets.is_empty();
        Subject { system: &model.system, model: Some(model), unusable_target }
    }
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
    let Subject { system, model, .. } = subject.into();
    let grammar = model.and_then(|model| model.grammar.as_ref());
    system.validate()?;
    match format {
        Format::Pvas => Ok(text(|out| pvas::write(out, system))),
        Format::Gvas => grammar.map(gvas::write_grammar).ok_or_else(|| WriteError::Inexpressible {
            format,
            what: "a system until it is turned into a grammar".into(),
        }),
        Format::Pnml => as_net(system, format)
            .map(|net| text(|out| pnml::write(out, &net, model.and_then(Model::drawing)))),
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
    let any_update =
        |test: fn(&Update) -> bool| system.rules.iter().flat_map(|it| &it.updates).any(test);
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
            "each capacity or range of initial values became a counter for the room that is left",
        ),
        (
            pnml && any_update(|it| !it.is_plain()),
            "standard PNML has no inhibitor or reset arcs, and some tools, such as SNAKES, take \
             them for ordinary ones",
        ),
        (
            pnml && any_update(|it| it.limit.as_ref().is_some_and(Int::is_positive)),
            "some inhibitor arcs have a weight above 1, which pm4py takes for 1",
        ),
        (
            spec && any_update(|it| it.reset),
            "mist has no resets: it takes `x' = 0` for no change, and refuses other numbers",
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
