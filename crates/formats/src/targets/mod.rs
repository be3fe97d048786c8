//! Targets given apart from their model: `at open, x >= 3`, or a LoLA formula `EF (…)`.
//!
//! One grammar reads both. A formula is multiplied out into alternatives, and accepted only if
//! each comparison, with the negations above it, stays true when counters grow.

mod comparison;
mod cursor;
mod formula;
mod scope;

use pvas_model::Target;

use crate::decode::decode;
use crate::{Model, ReadError};

/// The targets that `text` describes in `model`'s names: a configuration is bad if it meets any.
/// The list is empty if no configuration can meet the text.
///
/// ```
/// # use pvas_formats::{parse_target, read};
/// let model = read(b"counters x, y\nstart p\np -> q", "a.pvas", &Default::default()).unwrap();
/// assert_eq!(parse_target(&model, "at q, x >= 3").unwrap().len(), 1);
/// assert_eq!(parse_target(&model, "EF (x > 0 OR y >= 2)").unwrap().len(), 2);
/// assert!(parse_target(&model, "x = 3").unwrap_err().message().contains("upward closed"));
/// ```
pub fn parse_target(model: &Model, text: &str) -> Result<Vec<Target>, ReadError> {
    read_target(model, text.as_bytes(), "--target")
}

/// Like [`parse_target`], for the bytes of a file such as LoLA's `.formula`.
pub fn read_target(model: &Model, bytes: &[u8], file_name: &str) -> Result<Vec<Target>, ReadError> {
    let text = decode(bytes).map_err(|error| ReadError::new(error, file_name, ""))?;
    formula::parse(model, &text).map_err(|error| ReadError::new(error, file_name, &text))
}
