//! Targets given apart from their model: `at open, x >= 3`, or a LoLA formula `EF (…)`.
//!
//! One grammar reads both. A formula is multiplied out into alternatives, and accepted only if
//! each comparison, with the negations above it, stays true when counters grow.

mod atom;
mod comparison;
mod cursor;
mod formula;
mod queries;
mod scope;

use pvas_model::Target;
use pvas_source::{Parsed, harmless};

pub use self::queries::{own_queries, parse_query, read_queries};
use crate::decode::decode;
use crate::{Kind, Model, Note, ReadError, lola};

/// The targets that `text` describes in `model`'s names: a configuration is bad if it meets any.
/// The list is empty if no configuration can meet the text. A program's targets may name inner
/// states: see [`SourceMap::fit`](pvas_program::SourceMap::fit).
///
/// ```
/// # use pvas_formats::{parse_target, read};
/// let model = read(b"counters x, y\nstart p\np -> q", "a.pvas", &Default::default()).unwrap();
/// assert_eq!(parse_target(&model, "at q, x >= 3").unwrap().len(), 1);
/// assert_eq!(parse_target(&model, "EF (x > 0 OR y >= 2)").unwrap().len(), 2);
/// assert!(parse_target(&model, "x = 3").unwrap_err().message().contains("upward closed"));
/// ```
pub fn parse_target(model: &Model, text: &str) -> Result<Vec<Target>, ReadError> {
    decoded(text.as_bytes(), "--target", |text| Ok(formula::parse(model, text)?.0))
}

/// Like [`parse_target`], for the bytes of a file such as LoLA's `.formula`. The notes warn where
/// LoLA gives the text another meaning.
pub fn read_formula(
    model: &Model,
    bytes: &[u8],
    file_name: &str,
) -> Result<(Vec<Target>, Vec<Note>), ReadError> {
    let ((targets, mut notes), comment) = decoded(bytes, file_name, |text| {
        lola::as_lola_reads(text, |text| formula::parse(model, text))
    })?;
    notes.retain(|_| model.kind == Kind::Net);
    notes.extend(comment);
    for note in &mut notes {
        note.message = format!("{}: {}", harmless(file_name), note.message);
    }
    Ok((targets, notes))
}

fn decoded<T>(bytes: &[u8], name: &str, parse: impl Fn(&str) -> Parsed<T>) -> Result<T, ReadError> {
    let text = decode(bytes).map_err(|error| ReadError::new(error, name, ""))?;
    parse(&text).map_err(|error| ReadError::new(error, name, &text))
}
