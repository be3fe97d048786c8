//! Convex polyhedra of a few dimensions.

mod cone;
mod growth;
mod polyhedron;
#[cfg(test)]
mod tests;

pub(crate) use cone::Side;
pub(crate) use growth::{Growth, Walls};
pub(crate) use polyhedron::Polyhedron;
