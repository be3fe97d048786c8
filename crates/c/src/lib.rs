//! Stack bounds for C programs.
//!
//! | Module | Job |
//! | --- | --- |
//! | `build` | runs clang, and reads compilation databases and `.su` files |
//! | `ir` | reads LLVM IR, and links it into one program |
//! | `pointers`, `calls` | what each call may call, and each store may change |
//! | `values` | what the tests before a recursive call say of the depth |
//! | `bound` | a system for each cycle and each entry, with a certificate that the checker accepts |
//!
//! The checker confirms each bound of a system. That the system has every stack of the program
//! rests on this crate, and on what [`Report::assumes`] lists. It is an internal part of `pvas`;
//! programs should depend on that crate, whose interface is stable.

mod analysis;
mod assumed;
mod bound;
mod build;
mod calls;
mod digraph;
mod error;
mod interval;
mod ir;
mod pointers;
mod report;
mod statements;
mod values;

pub use analysis::analyse;
pub use build::Request;
pub use error::Error;
pub use report::{Call, Cycle, Entry, Evidence, Function, Report, Stretch, Verdict};
