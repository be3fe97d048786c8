//! The one error type of the library.

use std::{fmt, io};

use pvas_formats::{ReadError, harmless};

use crate::Reason;

/// Why something could not be done. It displays as one line, which what clang says may follow, and
/// is safe to print on a terminal.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    cause: Cause,
}

#[derive(Clone, Debug)]
enum Cause {
    Read(ReadError),
    Message(String),
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read.
    Io,
    /// A model or a target is malformed or past a limit, or a certificate is not JSON.
    Input,
    /// The request does not fit the model, such as `cover` without a target.
    Request,
    /// A certificate is damaged, or does not prove its claims about the model.
    Rejected,
    /// A limit ended the work before there was anything to return.
    Stopped(Reason),
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Error {
        Error { kind, cause: Cause::Message(harmless(&message.to_string()).into()) }
    }

    /// An error that quotes another program, whose lines stay lines.
    pub(crate) fn in_lines(kind: ErrorKind, text: &str) -> Error {
        let lines: Vec<_> = text.lines().map(harmless).collect();
        Error { kind, cause: Cause::Message(lines.join("\n")) }
    }

    pub(crate) fn request(message: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Request, message)
    }

    pub(crate) fn read(error: ReadError) -> Error {
        Error { kind: ErrorKind::Input, cause: Cause::Read(error) }
    }

    pub(crate) fn io(error: io::Error) -> Error {
        Error::new(ErrorKind::Io, format_args!("cannot read the file: {error}"))
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The name of the text at fault, if the error is about a model, a target or queries.
    pub fn file(&self) -> Option<&str> {
        self.in_text().map(ReadError::file)
    }

    /// The line at fault, counted from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.in_text()?.line()
    }

    /// The column at fault, in characters and counted from 1, if there is one.
    pub fn column(&self) -> Option<usize> {
        self.in_text()?.column()
    }

    /// For a fault in a text, the error as a compiler would show it: with the file, the line and
    /// a caret. With `color` it has ANSI styles.
    ///
    /// ```
    /// let text = "counters jobs = 0\nstart p\np -> p : job += 1";
    /// let error = pvas::Model::parse(text, pvas::Format::Pvas).unwrap_err();
    /// assert_eq!(error.line(), Some(3));
    /// assert_eq!((error.file(), error.column()), (Some("<text>"), Some(10)));
    /// assert!(error.excerpt(false).unwrap().contains("did you mean `jobs`?"));
    /// ```
    pub fn excerpt(&self, color: bool) -> Option<String> {
        self.in_text().map(|error| error.render(color))
    }

    fn in_text(&self) -> Option<&ReadError> {
        match &self.cause {
            Cause::Read(error) => Some(error),
            Cause::Message(_) => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Cause::Read(error) => error.fmt(out),
            Cause::Message(message) => out.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
