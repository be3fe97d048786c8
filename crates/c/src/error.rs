//! Why there is no report.

use std::fmt;

/// Why there is no report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// A file, a flag or the compiler is at fault. The text may have several lines.
    Input(String),
    /// A limit was reached before the calls were known.
    Stopped,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::Input(message.into())
    }

    pub(crate) fn reading(path: &std::path::Path, error: &std::io::Error) -> Error {
        Error::input(format!("{}: cannot read the file: {error}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Input(message) => out.write_str(message),
            Error::Stopped => out.write_str("a limit was reached"),
        }
    }
}

impl std::error::Error for Error {}
