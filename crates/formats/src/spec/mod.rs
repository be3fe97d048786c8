//! `.spec`: the guarded commands of mist, with a target.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
