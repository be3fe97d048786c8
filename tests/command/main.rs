//! The `pvas` command, end to end. Each test runs shell lines in a scratch copy of `examples/`.

#![cfg(unix)]

mod analyses;
mod batches;
mod cases;
mod certificates;
mod claims;
mod docs;
mod errors;
mod explanations;
mod large_numbers;
mod library;
mod limits;
mod linear;
mod outputs;
mod peers;
mod programs;
mod queries;
mod settings;
mod shell;
mod stack;
mod stored;
mod z3;
