//! The strategies whose cost does not follow the size of the numbers. `pvas-linear` has the searches.

mod pace;
pub(crate) mod polyhedra;
mod settings;
