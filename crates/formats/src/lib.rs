//! Readers and writers for the file formats of `pvas`.
//!
//! [`read()`] turns the bytes of a file into a [`Model`], and [`write()`] turns a model into text. A
//! reader never drops anything that could change an answer: it gives an error, or a [`Note`].
//!
//! Stored certificates refer to counters, states, symbols and rules by number, so the order in
//! which a reader numbers them must never change.

mod as_net;
mod asked;
mod boolean;
mod chc;
mod decode;
mod drawing;
mod error;
mod foreign;
mod format;
mod gvas;
mod lexer;
mod limits;
mod lines;
mod lola;
mod lookup;
mod model;
mod names;
mod net;
mod pco;
mod pnml;
mod pvas;
mod read;
mod relation;
mod set;
mod sniff;
mod spec;
mod spelling;
mod targets;
mod tina;
mod write;

pub use asked::{Asked, Word};
pub use drawing::{Drawing, DrawnArc, Figure, Position, Role, Spot};
pub use error::{ReadError, WriteError};
pub use format::{Format, UnknownFormat};
pub use gvas::write_grammar;
pub use limits::MAX_FILE_BYTES;
pub use model::{Kind, Model, Note, NoteKind};
pub use names::spelled;
pub use pvas_source::{Diagnostic, harmless};
pub use read::{ReadOptions, foreign_tool, guess_format, read};
pub use targets::{own_queries, parse_query, parse_target, read_formula, read_queries};
pub use write::{Subject, write, write_notes};
