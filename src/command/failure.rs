//! Why a command has no result to print.

use std::io;
use std::path::Path;

use pvas::{ErrorKind, Reason};
use serde_json::json;

use super::console::{Console, shown};
use super::json;
use super::status::Status;

/// Why a command has no result to print.
#[derive(Debug)]
pub enum Failure {
    /// A fault in or about a file, which is named as it is shown.
    File(String, pvas::Error),
    /// Any other bad input or usage.
    Message(String),
    /// A limit ended the work.
    Stopped(Reason),
    /// The reader of the output has gone, which is nobody's fault.
    Closed,
}

impl Failure {
    /// Turns errors about the file at `path` into failures.
    pub fn of(path: &Path) -> impl Fn(pvas::Error) -> Failure {
        move |error| match error.kind() {
            ErrorKind::Stopped(reason) => Failure::Stopped(reason),
            _ => Failure::File(shown(path), error),
        }
    }

    pub fn writing(place: &str, error: &io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::Closed,
            _ => Failure::Message(format!("cannot write {place}: {error}")),
        }
    }

    pub fn printing(error: io::Error) -> Failure {
        Failure::writing("standard output", &error)
    }

    fn status(&self) -> Status {
        match self {
            Failure::File(_, error) if error.kind() == ErrorKind::Rejected => Status::Bad,
            Failure::File(..) | Failure::Message(_) => Status::Error,
            Failure::Stopped(_) => Status::Unknown,
            Failure::Closed => Status::Good,
        }
    }

    /// Tells the user on standard error.
    pub fn show(&self, console: &Console) -> Status {
        match self {
            Failure::File(file, error) => match error.excerpt(console.colors(&io::stderr())) {
                Some(excerpt) => console.tell(&excerpt),
                None if error.kind() == ErrorKind::Rejected => {
                    console.complain(&format!("{file} is rejected: {error}"));
                }
                None => console.complain(&format!("{file}: {error}")),
            },
            Failure::Message(message) => console.complain(message),
            Failure::Stopped(reason) => console.complain(&format!("{reason}; nothing was written")),
            Failure::Closed => {}
        }
        self.status()
    }

    /// Tells the user about one model: with `json`, in that model's line.
    pub fn report(&self, console: &Console, model: &Path, json: bool) -> Status {
        let message = match self {
            Failure::File(file, error) if *file == shown(model) => error.to_string(),
            Failure::File(file, error) => format!("{file}: {error}"),
            Failure::Message(message) => message.clone(),
            Failure::Stopped(_) | Failure::Closed => return self.show(console),
        };
        if !json {
            return self.show(console);
        }
        print(console, json::line(model, json!({ "error": message })), self.status())
    }
}

/// Prints a result, and returns its status unless the printing fails.
pub fn print(console: &Console, text: impl AsRef<[u8]>, status: Status) -> Status {
    console
        .print(text)
        .map_or_else(|error| Failure::printing(error).show(console).max(status), |()| status)
}
