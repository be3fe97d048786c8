//! The strategies whose cost does not follow the size of the numbers. `pvas-linear` has the searches.

pub(crate) mod formulas;
mod pace;
pub(crate) mod polyhedra;
mod samples;
pub(crate) mod scaled_runs;
mod settings;
