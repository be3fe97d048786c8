//! The command line: arguments in, text or JSON and an exit status out.
//!
//! The main thread never does work whose length the input controls. It hands that to a worker
//! ([`job`]), watches the limits, and alone writes the results.

mod analyse;
mod arguments;
mod batch;
mod console;
mod destination;
mod failure;
mod flags;
mod job;
mod json;
mod manual;
mod memory;
mod platform;
mod produce;
mod protected;
mod show;
mod stack;
mod status;
mod units;
mod verify;

use clap::{CommandFactory, FromArgMatches};
use pvas::Question;

use arguments::{Arguments, Command};
use console::Console;
use status::Status;

/// Does what the process's arguments ask.
pub fn run() -> Status {
    memory::spare_for_good();
    platform::tune_allocator();
    let mut root = Arguments::command();
    let given = root.get_matches_mut();
    let Arguments { command, color } =
        Arguments::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    let console = Console::new(color);
    let common = || batch::common(&console, &root, &given);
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
            ask(Question::Query, files, flags::Targets { queries, ..Default::default() })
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
