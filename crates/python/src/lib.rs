//! `pvas._native`, the private half of the Python package in `python/pvas`.
//!
//! Results cross as the command's JSON and numbers as decimal text, so that Python can say nothing
//! that the command would not. `python/pvas/_native.pyi` has the types.

#![cfg(feature = "extension")]

mod answer;
mod error;
mod limits;
mod model;
mod work;

use std::ffi::OsString;
use std::panic::catch_unwind;

use pvas::command::Allocator;
use pyo3::prelude::*;

/// It serves this module alone, and not the interpreter.
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Runs the command, and ends the process.
#[pyfunction]
fn command(arguments: Vec<OsString>, launcher: Vec<OsString>) {
    let _ = catch_unwind(|| pvas::command::main(arguments, &launcher));
    // An exception would end Python with the status 1, which is a verdict.
    std::process::exit(101)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_FILE_BYTES", pvas_formats::MAX_FILE_BYTES)?;
    module.add("MAX_CERTIFICATE_BYTES", pvas::Certificate::MAX_BYTES)?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<limits::Limits>()?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
