//! The command line: arguments in, text or JSON and an exit status out.
//!
//! The main thread never does work whose length the input controls. It hands that to a worker
//! ([`job`]), watches the limits, and alone writes the results.
//!
//! The module is in the library only so that the Python package can share it. It is no part of the
//! stable interface.

mod analyse;
mod arguments;
mod batch;
mod console;
mod destination;
mod failure;
mod flags;
mod job;
pub mod json;
mod manual;
mod memory;
mod platform;
mod produce;
mod protected;
mod show;
mod stack;
mod status;
pub mod units;
mod verify;

use std::ffi::OsString;

use clap::{ColorChoice, CommandFactory, FromArgMatches};
use pvas::{Question, Statement};

use arguments::{Arguments, Command};
use console::Console;
pub use flags::{Queries, Targets};
pub use memory::{Allocator, default_limit as default_memory};
use status::Status;

/// Does what the arguments ask, and ends the process. The first of them is the command's name.
///
/// `launcher` is the program, with its first arguments, that starts the command once more. It is
/// empty if that is the current executable.
pub fn main(arguments: impl IntoIterator<Item = OsString>, launcher: &[OsString]) -> ! {
    // Exiting here frees nothing, and waits for no thread that overran a limit.
    std::process::exit(run(arguments, launcher).code().into())
}

/// A title and its statements as the command prints them, without colour.
pub fn table(title: &str, rows: &[Statement]) -> String {
    Console::new(ColorChoice::Never).table(&console::shown(title.as_ref()), rows)
}

fn run(arguments: impl IntoIterator<Item = OsString>, launcher: &[OsString]) -> Status {
    memory::spare_for_good();
    platform::tune_allocator();
    let mut root = Arguments::command();
    let given = root.try_get_matches_from_mut(arguments).unwrap_or_else(|error| error.exit());
    let Arguments { command, color } =
        Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    let console = Console::new(color);
    let common = || batch::Child { launcher, arguments: batch::common(&console, &root, &given) };
    let ask = |question, files, targets| batch::run(&console, common, question, files, targets);
    let done = match command {
        Command::Check { files, only } => {
            ask(only.map_or(Question::Check, Question::Only), files, Default::default())
        }
        Command::Bounds { mut files, vary } => {
            files.search.vary = vary;
            ask(Question::Bounds, files, Default::default())
        }
        Command::Cover { files, targets } => ask(Question::Cover, files, targets),
        Command::Query { files, queries } => {
            ask(Question::Query, files, Targets { queries, ..Default::default() })
        }
        Command::Stack(arguments) => Ok(stack::run(&console, &arguments)),
        Command::Verify(arguments) => Ok(verify::run(&console, arguments)),
        Command::Convert(arguments) => produce::convert(&console, arguments),
        Command::Generate(arguments) => produce::generate(arguments),
        Command::Run(arguments) => show::run(&console, arguments),
        Command::Draw(arguments) => show::draw(&console, arguments),
        Command::Report(subject) => show::report(subject),
        Command::Completions { shell } => manual::completions(&console, shell),
        Command::Man => manual::page(&console),
    };
    done.unwrap_or_else(|failure| failure.show(&console))
}
