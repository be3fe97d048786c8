//! What the fuzz targets assert. Beyond that, no input may panic, hang or exhaust memory.

mod certificate;
mod readers;

pub use certificate::certificate;
pub use readers::{reader, targets};
