//! Counted work.

/// A search must end: its caller says so, its budget is used up, or a polyhedron grew too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spent;

/// The result of counted work.
pub type Work<T = ()> = Result<T, Spent>;

/// Is told of work in units of roughly ten nanoseconds, and ends the search with an error.
pub type Meter<'a> = dyn FnMut(usize) -> Work + 'a;
