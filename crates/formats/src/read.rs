//! Decodes a file, picks its reader and runs it.

use pvas_model::Int;
use pvas_source::{Diagnostic, Parsed};

use crate::decode::decode;
use crate::foreign::Foreign;
use crate::lexer::is_blank;
use crate::model::Draft;
use crate::sniff::sniff;
use crate::{
    Drawing, Format, Kind, Model, Note, ReadError, gvas, lola, pco, pnml, pvas, set, spec, tina,
};

/// Choices for [`read()`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. Without it, the file's extension decides, or else its content.
    pub format: Option<Format>,
    /// In a PNML file with several nets, the one to read: its id, its name, or its position
    /// counted from 1.
    pub net: Option<String>,
    /// Values in place of the file's own: the initial value of a counter, or of a place by its id
    /// or name, or a program's constant. Of two for one name, the later counts.
    pub set: Vec<(String, Int)>,
}

impl From<Format> for ReadOptions {
    fn from(format: Format) -> ReadOptions {
        ReadOptions { format: Some(format), ..ReadOptions::default() }
    }
}

/// Reads a model from the bytes of a file. `file_name` gives the format and appears in errors.
///
/// ```
/// # use pvas_formats::{ReadOptions, read};
/// let text = "counters x = 2\nstart p\np -> q : x -= 1, push A\n";
/// let model = read(text.as_bytes(), "small.pvas", &ReadOptions::default()).unwrap();
/// assert_eq!(model.system.states, ["p", "q"]);
/// ```
pub fn read(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Model, ReadError> {
    let source = decode(bytes).map_err(|error| ReadError::new(error, file_name, ""))?;
    let placed = |error| ReadError::new(error, file_name, &source);
    let chosen = choose(&source, file_name, options);
    let parsed = chosen.and_then(|format| match parse(&source, format, options) {
        Ok(draft) => Ok((format, draft)),
        Err(error) => Err(advise(error, &source, format, options)),
    });
    let (format, mut draft) = parsed
        .map_err(|error| placed(foreign(&source, file_name).map_or(error, Foreign::error)))?;
    set::apply(&mut draft, Kind::of(format), &options.set).map_err(placed)?;
    let mut model = Model::new(draft, format, file_name, source);
    model.net.clone_from(&options.net);
    Ok(model)
}

impl Model {
    /// How the author laid the net out, if the file says so. The first call parses the text again.
    pub fn drawing(&self) -> Option<&Drawing> {
        let read = || pnml::drawing(&self.source, self.net.as_deref(), &self.rule_ids);
        self.drawing.get_or_init(|| (self.format == Format::Pnml).then(read)?).as_ref()
    }

    /// Makes it a model without a [`drawing`](Self::drawing).
    pub fn forget_drawing(&mut self) {
        self.drawing = None.into();
    }
}

/// The format that a file's content suggests. The file may still fail to read in it.
pub fn guess_format(bytes: &[u8]) -> Option<Format> {
    sniff(&decode(bytes).ok()?)
}

/// What a file is, as in "a net of PEP", if it belongs to a tool that is known but not read.
pub fn foreign_tool(bytes: &[u8], file_name: &str) -> Option<&'static str> {
    foreign(&decode(bytes).ok()?, file_name).map(|known| known.what)
}

fn foreign(text: &str, file_name: &str) -> Option<&'static Foreign> {
    match sniff(text) {
        None => Foreign::by_content(text).or_else(|| Foreign::by_name(file_name)),
        // Other tools' files start as these do.
        Some(Format::Pnml | Format::Lola) => Foreign::by_content(text),
        Some(_) => None,
    }
}

fn choose(text: &str, file_name: &str, options: &ReadOptions) -> Parsed<Format> {
    if text.chars().all(is_blank) {
        return Err(Diagnostic::unplaced("the file is empty"));
    }
    // Its content would pass for a `.prog` in C's style.
    if options.format.is_none() && (file_name.ends_with(".c") || file_name.ends_with(".ll")) {
        return Err(Diagnostic::unplaced("this is a C program, not a model").help(
            "`pvas stack` tells how deep its stack gets; `--format prog` reads a model in C's style",
        ));
    }
    let by_extension = match Format::from_path(file_name) {
        // LoLA's nets have long been saved as `.net` too.
        Some(Format::Net) if sniff(text) == Some(Format::Lola) => Some(Format::Lola),
        format => format,
    };
    options.format.or(by_extension).or_else(|| sniff(text)).ok_or_else(|| {
        if text.trim_start().starts_with("EF") {
            return Diagnostic::unplaced("this is a LoLA formula, not a model")
                .help("give the net as the file, and the formula as its target");
        }
        Diagnostic::unplaced("neither the name nor the content shows the file's format")
            .help(format!("name it with --format: {}", Format::list(Format::can_read)))
    })
}

fn parse(text: &str, format: Format, options: &ReadOptions) -> Parsed<Draft> {
    match format {
        Format::Pvas => pvas::read(text),
        Format::Gvas => gvas::read(text),
        Format::Prog => pvas_program::compile_with(text, &options.set).map(|(system, map)| {
            let notes = Vec::from_iter(map.warning().map(Note::warning));
            Draft { program: Some(map), notes, ..Draft::from(system) }
        }),
        Format::Pco => pco::read(text),
        Format::Pnml => pnml::read(text, options.net.as_deref()),
        Format::Spec => spec::read(text),
        Format::Lola => lola::read(text),
        Format::Net => tina::read(text),
        Format::Chc => Err(Diagnostic::unplaced(format!("{format} can be written, but not read"))),
    }
}

/// Points to another format, if the text that failed in `format` reads in that one.
fn advise(error: Diagnostic, text: &str, format: Format, options: &ReadOptions) -> Diagnostic {
    match sniff(text).filter(|&other| other != format && parse(text, other, options).is_ok()) {
        Some(other) => error.help(format!("the content looks like {other}: try --format {other}")),
        None => error,
    }
}
