//! The differential run as a command.

use std::process::ExitCode;

use clap::Parser;
use pvas_differential::{Case, Tally};
use pvas_formats::Format;

/// Runs the procedures of pvas against each other and against plain search, on random systems.
#[derive(Parser)]
struct Arguments {
    /// The number of systems.
    #[arg(default_value_t = 1_000_000)]
    count: u64,
    /// The first seed.
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// The distance between seeds. With 40, all cases have one kind of system and question.
    #[arg(long, default_value_t = 1)]
    step: u64,
    /// Print the system of this seed, and compare nothing.
    #[arg(long)]
    show: Option<u64>,
}

fn main() -> ExitCode {
    let Arguments { count, from, step, show } = Arguments::parse();
    if let Some(seed) = show {
        let case = Case::new(seed);
        println!("# {}; {}", case.kind.0, case.kind.1);
        match pvas_formats::write(&case.system, Format::Pvas) {
            Ok(text) => print!("{text}"),
            Err(error) => eprintln!("{error}"),
        }
        return ExitCode::SUCCESS;
    }
    let mut tally = Tally::default();
    (0..count).for_each(|index| tally.add(from.saturating_add(index.saturating_mul(step))));
    println!(
        "| Systems | Question | Cases | Unknown | First unknown seeds |\n| --- | --- | ---: | ---: | --- |"
    );
    for ((family, question), (cases, unknown)) in &tally.kinds {
        let first: Vec<String> = unknown.iter().take(5).map(u64::to_string).collect();
        println!(
            "| {family} | `{question}` | {cases} | {} | {} |",
            unknown.len(),
            first.join(", ")
        );
    }
    tally.failures.iter().for_each(|(seed, reason)| println!("seed {seed}: {reason}"));
    println!("{count} systems, {} disagreements", tally.failures.len());
    if tally.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
