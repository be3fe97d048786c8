//! Readers and writers for the file formats of `pvas`.
//!
//! [`read()`] turns the bytes of a file into a [`Model`], and [`write()`] turns a model into text. A
//! reader never drops anything that could change an answer: it gives an error, or a [`Note`].
//!
//! Stored certificates refer to counters, states, symbols and rules by number, so the order in
//! which a reader numbers them must never change.

mod boolean;
mod chc;
mod decode;
mod error;
mod format;
mod gvas;
mod lexer;
mod limits;
mod lines;
mod lola;
mod model;
mod names;
mod net;
mod pco;
mod pnml;
mod pvas;
mod read;
mod relation;
mod sniff;
mod spec;
mod targets;
mod tina;
mod write;

pub use error::ReadError;
pub use format::{Format, UnknownFormat};
pub use gvas::write_grammar;
pub use limits::MAX_FILE_BYTES;
pub use model::{Kind, Model, Note, NoteKind};
pub use pvas_source::{Diagnostic, harmless};
pub use read::{ReadOptions, read};
pub use targets::{parse_target, read_target};
pub use write::{Subject, WriteError, write, write_notes};
