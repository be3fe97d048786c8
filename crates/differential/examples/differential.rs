//! The differential run as a command.

use std::path::PathBuf;
use std::process::ExitCode;
use std::{fs, io};

use clap::Parser;
use pvas_differential::{Case, Tally};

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
    /// Mix large numbers into the systems.
    #[arg(long)]
    large: bool,
    /// Ask for bounds as formulas too.
    #[arg(long)]
    vary: bool,
    /// Give the strategies with one of these in their name as much work alone as all get together.
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    force: Vec<String>,
    /// Write each model that stays unknown, or on which procedures disagree, to this folder.
    #[arg(long, value_name = "FOLDER")]
    unknown: Option<PathBuf>,
    /// Print the model of this seed, and compare nothing.
    #[arg(long)]
    show: Option<u64>,
}

fn main() -> io::Result<ExitCode> {
    let Arguments { count, from, step, large, vary, force, unknown, show } = Arguments::parse();
    let pick = |seed| {
        let case = if large { Case::large(seed) } else { Case::new(seed) };
        if vary { case.varying() } else { case }
    };
    if let Some(seed) = show {
        print!("{}", pick(seed).file().1);
        return Ok(ExitCode::SUCCESS);
    }
    unknown.iter().try_for_each(fs::create_dir_all)?;
    let mut tally = Tally { forced: force, ..Tally::default() };
    for seed in (0..count).map(|index| from.saturating_add(index.saturating_mul(step))) {
        let case = pick(seed);
        if let (false, Some(folder)) = (tally.add(seed, &case), &unknown) {
            let (extension, text) = case.file();
            fs::write(folder.join(format!("{}-{seed}.{extension}", case.kind.1)), text)?;
        }
    }
    println!("| Strategy alone | Cases | With a proof | Answered |\n| --- | ---: | ---: | ---: |");
    for (name, [cases, proved, answered]) in &tally.strategies {
        println!("| {name} | {cases} | {proved} | {answered} |");
    }
    println!(
        "\n| Systems | Question | Cases | Unknown | First unknown seeds |\n| --- | --- | ---: | ---: | --- |"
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
    let open: usize = tally.kinds.values().map(|(_, seeds)| seeds.len()).sum();
    println!("{count} systems, {open} unknown, {} disagreements", tally.failures.len());
    Ok(if tally.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
