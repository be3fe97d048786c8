//! The contest's queries against verifypn, and soundness against pm4py's Woflan.
//!
//! Limits and figures are processor time, so that other work on the machine does not count.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::Value as Json;

use crate::median;
use crate::process::{find, measure, measure_processor};
use crate::workshop::{PATIENCE, Workshop};

#[derive(Args)]
pub struct Arguments {
    /// A folder with an expected.tsv whose columns name query files or queries of one word
    folder: PathBuf,
    /// The seconds of processor time for each tool on each query file
    #[arg(long, short, value_name = "SECONDS", default_value = "10")]
    timeout: f64,
    /// Only the rows whose name contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// Have pvas write each certificate, and verify that afterwards
    #[arg(long)]
    verify: bool,
}

const DEADLOCK: &str = "<property-set><property><id>deadlock</id><description/><formula>\
    <exists-path><finally><deadlock/></finally></exists-path></formula></property></property-set>";

/// The settings that verifypn runs in turn on the queries that are still open. Together they answer
/// more than any one. It divides `-q` among the queries in whole seconds, and answers none before
/// it has simplified all, so the first and the last turn do without.
const VERIFYPN: [&str; 4] = [
    "-q 0 -s RandomWalk --init-potency-timeout 0",
    "-q 16 -l 1 -s BestFS",
    "-q 1 -l 1 -s RPFS --init-potency-timeout 1",
    "-q 0 -s RDFS",
];

/// Prints Woflan's verdict, and its seconds without starting Python and reading the net.
const WOFLAN: &str = "import sys, time, pm4py
from pm4py.algo.analysis.woflan import algorithm
net, first, _ = pm4py.read_pnml(sys.argv[1])
last = pm4py.Marking({place: 1 for place in net.places if not place.out_arcs})
began = time.process_time()
sound = algorithm.apply(net, first, last, parameters={'return_asap_when_not_sound': True, 'print_diagnostics': False})
print('woflan', str(sound).lower(), time.process_time() - began)";

/// One tool's answers to one query file, each unless it is open, and its seconds.
type Answers = (Vec<Option<String>>, f64);

struct Case<'a> {
    model: PathBuf,
    /// The query file, or else the query is the column's name.
    file: Option<PathBuf>,
    column: &'a str,
}

#[derive(Default)]
struct Tally {
    answered: usize,
    asked: usize,
    wrong: usize,
    seconds: Vec<f64>,
}

/// The answers in a cell: `true`, `TF-T` or `1,20,3`.
fn expected(cell: &str) -> Vec<&str> {
    let word = |letter| match letter {
        'T' => "true",
        'F' => "false",
        _ => "-",
    };
    match cell.chars().all(|it| "TF-?".contains(it)) {
        true => cell.chars().map(word).collect(),
        false => cell.split(',').map(|it| if it == "inf" { "unbounded" } else { it }).collect(),
    }
}

fn pvas(workshop: &Workshop, case: &Case<'_>, arguments: &Arguments) -> Result<Answers> {
    let mut command = workshop.pvas(["query", "--json", "--jobs", "1", "--timeout", "0"]);
    match &case.file {
        Some(file) => command.arg("--queries").arg(file),
        None => command.args(["--ask", case.column]),
    };
    let certificate = workshop.file("query.json");
    if arguments.verify {
        _ = fs::remove_file(&certificate);
        command.arg("--certificate").arg(&certificate);
    }
    let measured = measure_processor(command.arg(&case.model), arguments.timeout)?;
    if arguments.verify && certificate.is_file() {
        let mut verify = workshop.pvas(["verify", "--timeout", "0"]);
        let verified = measure(verify.arg(&case.model).arg(&certificate), PATIENCE)?;
        ensure!(verified.status == Some(0), "{}: {}", case.model.display(), verified.stdout);
    }
    let json: Json = serde_json::from_str(&measured.stdout).unwrap_or_default();
    let answer = |query: &Json| match query["answer"].as_str() {
        Some(answer) => (answer != "unknown").then(|| answer.into()),
        None => query["at_most"].as_str().filter(|&it| query["at_least"] == it).map(String::from),
    };
    let answers = json["queries"].as_array().into_iter().flatten().map(answer);
    Ok((answers.collect(), measured.processor))
}

fn verifypn(workshop: &Workshop, case: &Case<'_>, limit: f64) -> Result<Answers> {
    let file = case.file.clone().unwrap_or_else(|| workshop.file("deadlock.xml"));
    if case.file.is_none() {
        fs::write(&file, DEADLOCK)?;
    }
    let text = fs::read_to_string(&file)?;
    let ids = text.split("<id>").skip(1).filter_map(|it| Some(it.split_once('<')?.0));
    let ids: Vec<&str> = ids.collect();
    let (mut answers, mut seconds): Answers = (vec![None; ids.len()], 0.0);
    for (turn, flags) in VERIFYPN.iter().enumerate() {
        let open = (1usize..).zip(&answers).filter(|it| it.1.is_none()).map(|it| it.0.to_string());
        let open = Vec::from_iter(open).join(",");
        if open.is_empty() {
            break;
        }
        let mut command = Command::new("verifypn");
        command.args(["-n", "-x", &open]).args(flags.split(' ')).arg(&case.model).arg(&file);
        let share = (limit - seconds) / (VERIFYPN.len() - turn) as f64;
        let measured = measure_processor(&mut command, share)?;
        seconds += measured.processor;
        for (id, answer) in ids.iter().zip(&mut answers).filter(|it| it.1.is_none()) {
            let rest = measured.stdout.split_once(&format!("FORMULA {id} "));
            let word = rest.and_then(|it| it.1.split_whitespace().next()).map(str::to_lowercase);
            *answer = word.filter(|it| it != "cannot_compute");
        }
    }
    Ok((answers, seconds))
}

fn woflan(workshop: &Workshop, model: &Path, limit: f64, start: f64) -> Result<Answers> {
    let net = workshop.make(workshop.pvas(["convert", "--to", "pnml"]).arg(model), "net.pnml")?;
    let mut command = Command::new("python3");
    let measured = measure_processor(command.args(["-c", WOFLAN]).arg(net), limit + start)?;
    let result = measured.stdout.rsplit_once("woflan ").and_then(|it| it.1.trim().split_once(' '));
    Ok(match result {
        Some((verdict, seconds)) => (vec![Some(verdict.into())], seconds.parse()?),
        None => (vec![None], limit),
    })
}

/// Returns the number of wrong answers of `pvas`.
pub fn run(workshop: &Workshop, arguments: &Arguments) -> Result<usize> {
    let Arguments { folder, timeout, only, .. } = arguments;
    ensure!(*timeout > 0.0, "the time limit must be positive");
    let table = fs::read_to_string(folder.join("expected.tsv")).context("no expected.tsv")?;
    let mut rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
    let columns = rows.next().context("expected.tsv is empty")?;
    let import = || measure(Command::new("python3").args(["-c", "import pm4py"]), PATIENCE).ok();
    let start = columns.contains(&"sound").then(import).flatten().filter(|it| it.status == Some(0));
    let mut tallies: Vec<((&str, &str), Tally)> = Vec::new();
    let mut ratios = Vec::new();
    for row in rows.filter(|row| only.is_empty() || only.iter().any(|it| row[0].contains(it))) {
        for (&column, &cell) in columns.iter().zip(&row).skip(1) {
            let own = folder.join(row[0]);
            let file = Some(own.join(format!("{column}.xml"))).filter(|it| it.is_file());
            let model = if own.is_dir() { own.join("model.pnml") } else { own };
            let case = Case { model, file, column };
            let mut results = vec![("pvas", pvas(workshop, &case, arguments)?)];
            if let Some(start) = start.as_ref().filter(|_| column == "sound") {
                results.push(("woflan", woflan(workshop, &case.model, *timeout, start.processor)?));
                ratios.push(results[1].1.1 / results[0].1.1);
            } else if (case.file.is_some() || column == "deadlock") && find("verifypn").is_some() {
                results.push(("verifypn", verifypn(workshop, &case, *timeout)?));
            }
            for (tool, (answers, seconds)) in results {
                if !tallies.iter().any(|it| it.0 == (column, tool)) {
                    tallies.push(((column, tool), Tally::default()));
                }
                let tally = &mut tallies
                    .iter_mut()
                    .find(|it| it.0 == (column, tool))
                    .context("it was added")?
                    .1;
                tally.seconds.push(seconds);
                for (position, truth) in expected(cell).into_iter().enumerate() {
                    tally.asked += 1;
                    match answers.get(position).and_then(Option::as_deref) {
                        Some(answer) if answer == truth || truth == "-" => tally.answered += 1,
                        Some(answer) => {
                            tally.wrong += 1;
                            println!("WRONG\t{tool}\t{}\t{column} {position}\t{answer}", row[0]);
                        }
                        None => println!("open\t{tool}\t{}\t{column} {position}\t{truth}", row[0]),
                    }
                }
            }
        }
    }
    println!(
        "\n| Queries | Tool | Answered | Wrong | Median | Longest |\n| --- | --- | ---: | ---: | ---: | ---: |"
    );
    for ((column, tool), Tally { answered, asked, wrong, seconds }) in &tallies {
        let longest = seconds.iter().copied().fold(0.0, f64::max);
        let middle = median(seconds.clone()).unwrap_or_default();
        println!(
            "| {column} | {tool} | {answered} of {asked} | {wrong} | {middle:.3} s | {longest:.3} s |"
        );
    }
    median(ratios)
        .inspect(|ratio| println!("\nAt the median, Woflan takes {ratio:.0} times as long."));
    Ok(tallies.iter().filter(|it| it.0.1 == "pvas").map(|it| it.1.wrong).sum())
}

#[test]
fn a_cell_holds_one_answer_or_many() {
    assert_eq!(expected("true"), ["true"]);
    assert_eq!(expected("TF-"), ["true", "false", "-"]);
    assert_eq!(expected("1,inf,-"), ["1", "unbounded", "-"]);
}
