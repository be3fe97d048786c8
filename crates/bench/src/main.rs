//! Benchmarks of the `pvas` command, side by side with whichever peers are on `PATH`.
//!
//! Every figure is taken from outside a process, so it includes starting, reading and checking.
//! The programs run one at a time. It needs a Unix system.
//!
//! ```sh
//! cargo build --release
//! cargo run --release -p pvas-bench --example bench -- --help
//! ```

mod expected;
mod folder;
mod large_program;
mod peers;
mod process;
mod queries;
mod recursive;
mod scale;
mod workshop;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use workshop::Workshop;

/// Measures pvas. The exit status is 1 after a wrong answer, and 2 if the benchmark cannot run
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    benchmark: Benchmark,
    /// The pvas to measure [default: the one built with the same profile, or else on PATH]
    #[arg(long, global = true, value_name = "FILE")]
    pvas: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Benchmark {
    /// Ask one question of every file in a folder's expected.tsv
    Folder(folder::Arguments),
    /// Ask the contest's queries or soundness of pvas, and of verifypn or pm4py
    Queries(queries::Arguments),
    /// Ask coverability queries about recursive systems of pvas and z3
    Recursive(recursive::Arguments),
    /// Measure time and memory on large inputs, against their targets
    Scale(scale::Arguments),
}

fn main() -> ExitCode {
    let Arguments { benchmark, pvas } = Arguments::parse();
    let wrong = Workshop::new(pvas).and_then(|workshop| match benchmark {
        Benchmark::Folder(arguments) => folder::run(&workshop, &arguments),
        Benchmark::Queries(arguments) => queries::run(&workshop, &arguments),
        Benchmark::Recursive(arguments) => recursive::run(&workshop, &arguments),
        Benchmark::Scale(arguments) => scale::run(&workshop, &arguments),
    });
    match wrong {
        Ok(0) => ExitCode::SUCCESS,
        Ok(wrong) => {
            eprintln!("error: pvas gave {wrong} wrong answers");
            ExitCode::from(1)
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// The middle of some numbers, if there are any.
fn median(mut numbers: Vec<f64>) -> Option<f64> {
    numbers.sort_by(f64::total_cmp);
    let upper = numbers.get(numbers.len() / 2)?;
    Some(upper.midpoint(numbers[(numbers.len() - 1) / 2]))
}

#[test]
fn the_median_of_an_even_count_lies_between_the_middle_two() {
    assert_eq!(median(vec![9.0, 1.0, 2.0]), Some(2.0));
    assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), Some(3.0));
    assert_eq!(median(Vec::new()), None);
}
