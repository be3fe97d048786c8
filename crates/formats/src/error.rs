//! The errors of readers and writers, cut loose from the source text and safe to print.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use pvas_model::InvalidSystem;
use pvas_source::{Diagnostic, harmless, is_harmful};

use crate::Format;

/// How many characters of a long line are shown before the fault, of it, and after it.
const WINDOW: usize = 60;

/// Why a file or a target could not be read. It displays as one line, `line 3: …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    file: String,
    message: String,
    help: Option<String>,
    excerpt: Option<Excerpt>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
    /// Whether the start of the line is missing from `text`.
    cut: bool,
}

impl Excerpt {
    fn new(source: &str, span: &Range<usize>) -> Excerpt {
        // A fault at the very end is shown after the last thing written.
        let start = if span.start < source.len() { span.start } else { source.trim_end().len() };
        let (before, rest) = source.split_at(source.floor_char_boundary(start));
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.split('\n').next().unwrap_or_default();
        let (fault, after) = rest.split_at(rest.floor_char_boundary(span.len()));
        let column = before.chars().count() + 1;
        let skipped = (column - 1).saturating_sub(WINDOW);

        let visible = |it: char| if is_harmful(it) && it != '\t' { '\u{fffd}' } else { it };
        let mut text = String::from(if skipped > 0 { "…" } else { "" });
        text.extend(before.chars().skip(skipped).map(visible));
        let mark = text.len();
        text.extend(fault.chars().take(WINDOW).map(visible));
        let marked = mark..text.len();
        let room = if fault.chars().nth(WINDOW).is_some() { 0 } else { WINDOW };
        text.extend(after.chars().take(room).map(visible));
        if room == 0 || after.chars().nth(room).is_some() {
            text.push('…');
        }
        Excerpt { line, column, text, marked, cut: skipped > 0 }
    }
}

impl ReadError {
    pub(crate) fn new(diagnostic: Diagnostic, file: &str, source: &str) -> ReadError {
        ReadError(Box::new(Details {
            file: harmless(file).into(),
            message: harmless(&diagnostic.message).into(),
            help: diagnostic.help.map(|help| harmless(&help).into()),
            excerpt: diagnostic.span.map(|span| Excerpt::new(source, &span)),
        }))
    }

    /// The name of what was read.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The cause, without place or advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Advice on how to mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The line, counted from 1, if the cause has one place.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// The column in characters, counted from 1, if the cause has one place.
    pub fn column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column)
    }

    /// The error as a compiler would show it, with the file, the line and a caret, and without a
    /// final newline. With `color` it has ANSI styles.
    pub fn render(&self, color: bool) -> String {
        let Details { file, message, help, excerpt } = &*self.0;
        let mut group = Group::with_title(Level::ERROR.primary_title(message));
        group = match excerpt {
            None => group.element(Origin::path(file)),
            Some(Excerpt { line, column, text, marked, cut }) => {
                let snippet = Snippet::source(text)
                    .line_start(*line)
                    .annotation(AnnotationKind::Primary.span(marked.clone()));
                if *cut {
                    // The renderer would count the column from the start of the window.
                    let origin = Origin::path(file).line(*line).char_column(*column);
                    group.element(origin).element(snippet)
                } else {
                    group.element(snippet.path(file))
                }
            }
        };
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(16 * WINDOW).render(&[group])
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line() {
            write!(out, "line {line}: ")?;
        }
        out.write_str(self.message())?;
        self.help().map_or(Ok(()), |help| write!(out, "; {help}"))
    }
}

impl std::error::Error for ReadError {}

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
