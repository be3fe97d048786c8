//! The `pvas` command.

fn main() {}
