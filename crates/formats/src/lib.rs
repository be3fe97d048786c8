//! Readers and writers for the file formats of `pvas`.

mod diagnostic;
pub mod prog;

pub use diagnostic::Diagnostic;
