//! Bounds: for each cycle of calls, for each frame, and from those for each entry.

mod certify;
mod cycles;
mod entries;
mod frames;
mod graph;
mod potential;
mod unfold;

pub(crate) use cycles::{Solved, solve};
pub(crate) use entries::Whole;
pub(crate) use frames::{Size, needs_frames, sizes};
