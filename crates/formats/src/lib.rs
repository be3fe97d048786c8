//! Readers and writers for the file formats of `pvas`.

mod diagnostic;

pub use diagnostic::Diagnostic;
