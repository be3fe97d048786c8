//! Coverability in recursive one-counter systems, against Z3 on the same Horn clauses.

use std::process::Command;

use anyhow::Result;
use clap::Args;

use crate::median;
use crate::process::{find, measure};
use crate::workshop::Workshop;

#[derive(Args)]
pub struct Arguments {
    /// The seconds for each tool on each query
    #[arg(long, short, value_name = "SECONDS", default_value = "10")]
    timeout: f64,
    /// Only the queries whose model contains this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
}

/// A model as `pvas generate` takes it, a target, and whether it is coverable by construction.
type Query = (String, String, bool);

fn queries() -> Vec<Query> {
    let doubles = [10, 100, 1000].map(|n| (format!("double {n}"), "s8", 2 * n + 2));
    let ackermanns = [(2, 3, 9), (2, 50, 103), (3, 3, 61), (3, 6, 509)]
        .map(|(m, n, value)| (format!("ackermann {m} {n}"), "bot", value));
    let mut queries = Vec::new();
    for (model, end, greatest) in doubles.into_iter().chain(ackermanns) {
        for (value, coverable) in [(greatest, true), (greatest + 1, false)] {
            queries.push((model.clone(), format!("at {end}, x >= {value}"), coverable));
        }
    }
    for weights in [8, 14] {
        for solvable in [true, false] {
            let model = format!("subset-sum {weights} {}", word(solvable));
            queries.push((model, "at open".into(), solvable));
        }
    }
    queries
}

fn word(coverable: bool) -> &'static str {
    if coverable { "yes" } else { "no" }
}

/// Returns the number of wrong answers of `pvas`.
pub fn run(workshop: &Workshop, Arguments { timeout, only }: &Arguments) -> Result<usize> {
    let z3 = find("z3");
    let mut queries = queries();
    queries.retain(|(model, ..)| model.contains(only));
    let (mut solved, mut wrong, mut ratios) = ([0; 2], [0; 2], Vec::new());
    println!("{:18} {:18} {:>18} {:>18}", "model", "target", "pvas", "z3");
    for (name, target, coverable) in &queries {
        let model = workshop.generate(name)?;
        // A query that a tool leaves open counts as its time limit.
        let mut record = |tool: usize, answer: Option<&str>, seconds: f64| {
            let right = answer.map(|answer| answer == word(*coverable));
            solved[tool] += usize::from(right == Some(true));
            wrong[tool] += usize::from(right == Some(false));
            let shown = if right == Some(false) { "WRONG" } else { answer.unwrap_or("unknown") };
            print!(" {shown:>7} {seconds:>8.4} s");
            if right == Some(true) { seconds } else { *timeout }
        };
        print!("{name:18} {target:18}");
        let (measured, json) = workshop.ask(&["cover", "--target", target], &model, *timeout)?;
        let own =
            record(0, json["coverable"].as_str().filter(|&it| it != "unknown"), measured.seconds);
        if let Some(z3) = &z3 {
            let mut convert = workshop.pvas(["convert", "--to=chc", "--target", target]);
            let clauses = workshop.make(convert.arg(&model), "query.smt2")?;
            let measured = measure(Command::new(z3).arg(clauses), *timeout)?;
            let answer = match measured.stdout.lines().next() {
                Some("sat") => Some("no"),
                Some("unsat") => Some("yes"),
                _ => None,
            };
            ratios.push(record(1, answer, measured.seconds) / own);
        }
        println!();
    }
    println!("\n{} queries, {timeout} s each", queries.len());
    println!("pvas  solved {}, wrong {}", solved[0], wrong[0]);
    match median(ratios) {
        Some(ratio) => println!(
            "z3    solved {}, wrong {}; its time is {ratio:.0} times that of pvas at the median",
            solved[1], wrong[1]
        ),
        None => println!("z3    did not run"),
    }
    Ok(wrong[0])
}

#[test]
fn half_of_the_eighteen_queries_are_coverable() {
    assert_eq!(queries().len(), 18);
    assert_eq!(queries().iter().filter(|query| query.2).count(), 9);
}
