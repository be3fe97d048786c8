//! A verifier for pushdown vector addition systems and Petri nets, with checked certificates.
//!
//! Read a [`Model`], and ask it one of four questions: [`check`](Model::check) (is it bounded?),
//! [`bounds`](Model::bounds) (how far does it go?), [`cover`](Model::cover) (can it reach a
//! target?) or [`query`](Model::query) (deadlock, soundness, invariants and more).
//! Every [`Answer`] has passed an independent checker, and has a [`Certificate`] that
//! [`verify`](Model::verify) can check again later.
//!
//! ```
//! use pvas::{Certificate, Format, Model, Options, Part, Verdict};
//!
//! let model = Model::parse(
//!     "counters x = 3
//!      start down
//!      down -> down : x -= 1, push A
//!      down -> up
//!      up -> up : pop A, x += 2",
//!     Format::Pvas,
//! )?;
//! let options = Options::new();
//! assert_eq!(model.check(&options)?.verdict(Part::System), Verdict::Bounded);
//!
//! let answer = model.bounds(&options)?;
//! assert_eq!(answer.bound("x").unwrap().to_string(), "6");
//!
//! let json = answer.certificate().unwrap().to_json();
//! let proved = model.verify(&Certificate::from_json(&json)?, &options)?;
//! assert_eq!(proved.claims()[..2], ["x reaches 6", "x never exceeds 6"]);
//! # Ok::<(), pvas::Error>(())
//! ```
//!
//! This crate is the stable interface. The `pvas-*` crates under it may change in any release.

// The command uses the library as any other program does.
extern crate self as pvas;

mod analysis;
mod answer;
mod certificate;
#[doc(hidden)]
pub mod command;
mod convert;
mod coverability;
mod doubts;
mod error;
mod family;
pub mod grammar;
mod model;
mod options;
mod proved;
mod query;
pub mod show;
pub mod stack;

pub use analysis::Analysis;
pub use answer::Answer;
pub use certificate::Certificate;
pub use convert::{Conversion, Converted};
pub use coverability::Marking;
pub use error::{Error, ErrorKind};
pub use family::{Family, families, generate};
pub use model::Model;
pub use options::Options;
pub use proved::Proved;
pub use pvas_certificate::Part;
pub use pvas_formats::{Format, Kind, Note, NoteKind, ReadOptions, UnknownFormat};
pub use pvas_model::{Int, NumberError, Value};
pub use pvas_words::{
    Bound, Call, Failure, QueryAnswer, Question, Reason, Statement, Step, Tone, Verdict, Witness,
};

/// The examples of the manual's page on the library.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

const _: () = {
    const fn shareable<T: Send + Sync>() {}
    shareable::<(Model, Options, Answer, Certificate, Proved, Error, Analysis<'_>)>();
};
