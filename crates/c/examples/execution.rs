//! Holds bounds against the runs of generated C programs.
//!
//! `execution COUNT [FIRST]` tries so many seeds. `execution show SEED` prints one program.

#[path = "../tests/execution/compare.rs"]
mod compare;
#[path = "../tests/execution/generate.rs"]
mod generate;

use std::process::ExitCode;

use compare::{BUILDS, Tally, compare};

/// How many programs are compiled as one file.
const BATCH: u64 = 50;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number =
        |at: usize, default| arguments.get(at).map_or(default, |it| it.parse().expect("a number"));
    let first = number(1, 0);
    if arguments.first().is_some_and(|it| it == "show") {
        print!("{}{}", generate::PRELUDE, generate::program(first));
        return ExitCode::SUCCESS;
    }
    let (end, mut tally) = (first + number(0, 10_000), Tally::default());
    for (start, build) in (first..end).step_by(BATCH as usize).zip(BUILDS.into_iter().cycle()) {
        let known = tally.faults.len();
        compare(start..end.min(start + BATCH), build, &mut tally);
        tally.faults[known..].iter().for_each(|fault| println!("{fault}"));
    }
    let Tally { programs, bounded, with_bytes, exact, faults } = tally;
    println!("{programs} programs, {bounded} with a bound, {with_bytes} also in bytes");
    println!("{exact} reached their frames exactly; {} faults", faults.len());
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
