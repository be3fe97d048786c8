//! Errors on their way to Python.

use pvas::ErrorKind;
use pyo3::prelude::*;

/// Why work on another thread failed. It becomes an exception once the interpreter is at hand.
pub enum Failure {
    Library(pvas::Error),
    /// An argument is wrong.
    Argument(String),
}

impl From<pvas::Error> for Failure {
    fn from(error: pvas::Error) -> Failure {
        Failure::Library(error)
    }
}

impl Failure {
    /// A complaint about the argument with this name.
    pub fn argument(name: &str, why: impl std::fmt::Display) -> Failure {
        Failure::Argument(format!("{}: {why}", pvas_formats::harmless(name)))
    }

    /// The exception, of one of the classes in `pvas._errors`.
    pub fn raise(self, py: Python<'_>) -> PyErr {
        let made = py.import("pvas._errors").and_then(|errors| match &self {
            Failure::Argument(message) => errors.call_method1("InputError", (message,)),
            Failure::Library(error) => {
                let class = errors.getattr(match error.kind() {
                    ErrorKind::Rejected => "Rejected",
                    ErrorKind::Stopped(_) => "Stopped",
                    _ => "InputError",
                })?;
                let place = (error.file(), error.line(), error.column(), error.excerpt(false));
                errors.call_method1("from_library", (class, error.to_string(), place))
            }
        });
        made.map_or_else(|error| error, PyErr::from_value)
    }
}
