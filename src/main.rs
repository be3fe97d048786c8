//! The `pvas` command.

mod command;

fn main() {
    // Exiting here frees nothing, and waits for no thread that overran a limit.
    std::process::exit(command::run().code().into());
}
