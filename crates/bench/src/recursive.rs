//! Coverability in recursive systems, against Z3's Spacer on the same Horn clauses.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;
use pvas_model::Int;

use crate::process::{find, measure};
use crate::workshop::Workshop;
use crate::{expected, median};

#[derive(Args)]
pub struct Arguments {
    /// Folders with an expected.tsv: ask for each greatest value in it, for one more, and for the
    /// files' own targets [default: 18 queries about generated models]
    folders: Vec<PathBuf>,
    /// The seconds for each tool on each query
    #[arg(long, short, value_name = "SECONDS", default_value = "10")]
    timeout: f64,
    /// Only the queries whose model contains this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
}

/// A model, a target, and whether it is coverable. The model is a path, or words for
/// `pvas generate`. An empty target stands for the model's own.
type Query = (String, String, bool);

/// The queries whose answers follow from the table in `folder`.
fn recorded(workshop: &Workshop, folder: &Path, only: &str) -> Result<Vec<Query>> {
    let mut queries = Vec::new();
    for row in expected::read(folder)? {
        let model = folder.join(row.file()).display().to_string();
        // A row with flags asks about something else than all runs of its file.
        if !model.contains(only) || row.command().is_some_and(|(_, flags)| !flags.is_empty()) {
            continue;
        }
        queries
            .extend(row.answer("coverable").map(|it| (model.clone(), String::new(), it == "yes")));
        for (counter, value) in row.values(|| counters(workshop, &model))? {
            let Ok(greatest) = value.parse::<Int>() else { continue };
            for (value, coverable) in [(greatest.clone(), true), (greatest + Int::ONE, false)] {
                queries.push((model.clone(), format!("{counter} >= {value}"), coverable));
            }
        }
    }
    Ok(queries)
}

/// The names of a model's counters, in order.
fn counters(workshop: &Workshop, model: &str) -> Result<Vec<String>> {
    let path = workshop.make(&mut workshop.pvas(["convert", "--to=pvas", model]), "names.pvas")?;
    let text = fs::read_to_string(path)?;
    let lists = text.lines().filter_map(|line| line.strip_prefix("counters "));
    let name = |declared: &str| Some(declared.trim().rsplitn(3, ' ').nth(2)?.to_owned());
    let names: Option<_> = lists.flat_map(|list| list.split(',')).map(name).collect();
    names.with_context(|| format!("cannot tell the counters of {model}"))
}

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
pub fn run(workshop: &Workshop, Arguments { folders, timeout, only }: &Arguments) -> Result<usize> {
    let z3 = find("z3");
    let mut queries = if folders.is_empty() { queries() } else { Vec::new() };
    queries.retain(|(model, ..)| model.contains(only));
    for folder in folders {
        queries.extend(recorded(workshop, folder, only)?);
    }
    ensure!(!queries.is_empty(), "no query is left to ask");
    let (mut solved, mut wrong, mut ratios, mut behind) = ([0; 2], [0; 2], Vec::new(), Vec::new());
    let widest =
        |part: fn(&Query) -> &str| queries.iter().map(|it| part(it).len()).fold(6, usize::max);
    let (left, right) = (widest(|it| &it.0), widest(|it| &it.1));
    println!("{:left$} {:right$} {:>18} {:>18}", "model", "target", "pvas", "z3");
    for (name, target, coverable) in &queries {
        let model = if folders.is_empty() { workshop.generate(name)? } else { name.into() };
        let flags = if target.is_empty() { &[][..] } else { &["--target", target] };
        let before = solved;
        // A query that a tool leaves open counts as its time limit.
        let mut record = |tool: usize, answer: Option<&str>, seconds: f64| {
            let right = answer.map(|answer| answer == word(*coverable));
            solved[tool] += usize::from(right == Some(true));
            wrong[tool] += usize::from(right == Some(false));
            let shown = if right == Some(false) { "WRONG" } else { answer.unwrap_or("unknown") };
            print!(" {shown:>7} {seconds:>8.4} s");
            if right == Some(true) { seconds } else { *timeout }
        };
        print!("{name:left$} {target:right$}");
        let (measured, json) = workshop.ask(&[&["cover"], flags].concat(), &model, *timeout)?;
        let own =
            record(0, json["coverable"].as_str().filter(|&it| it != "unknown"), measured.seconds);
        if let Some(z3) = &z3 {
            let mut convert = workshop.pvas(["convert", "--to=chc"]);
            let clauses = workshop.make(convert.args(flags).arg(&model), "query.smt2")?;
            let measured = measure(
                Command::new(z3).args(["fp.engine=spacer", "-memory:4096"]).arg(clauses),
                *timeout,
            )?;
            let answer = match measured.stdout.lines().next() {
                Some("sat") => Some("no"),
                Some("unsat") => Some("yes"),
                _ => None,
            };
            ratios.push(record(1, answer, measured.seconds) / own);
        }
        behind.extend((solved[0] == before[0] && solved[1] > before[1]).then_some((name, target)));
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
    println!("{} are solved by z3 only", behind.len());
    behind.iter().for_each(|(name, target)| println!("  {name}  {target}"));
    Ok(wrong[0])
}

#[test]
fn half_of_the_eighteen_queries_are_coverable() {
    assert_eq!(queries().len(), 18);
    assert_eq!(queries().iter().filter(|query| query.2).count(), 9);
}
