//! `.spec`: the guarded commands of mist, with a target.

mod read;

pub(crate) use read::read;
