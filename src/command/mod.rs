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
mod job;
mod json;
mod manual;
mod memory;
mod platform;
mod produce;
mod show;
mod status;
mod units;
mod verify;

use clap::Parser;
use pvas::Question;

use arguments::{Arguments, Command};
use console::Console;
use status::Status;

/// Does what the process's arguments ask.
pub fn run() -> Status {
    platform::prepare();
    let Arguments { command, color } = Arguments::parse();
    let console = Console::new(color);
    let done = match command {
        Command::Check { files, only } => {
            let question = only.map_or(Question::Check, |part| Question::Only(part.into()));
            batch::run(&console, question, files, Default::default())
        }
        Command::Bounds { files } => {
            batch::run(&console, Question::Bounds, files, Default::default())
        }
        Command::Cover { files, targets } => batch::run(&console, Question::Cover, files, targets),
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
