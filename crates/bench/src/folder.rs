//! One question about every file of a folder, for each tool in turn.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use serde_json::Value as Json;

use crate::expected::{self, Grade, Question, Row};
use crate::median;
use crate::peers::{self, Tool};
use crate::workshop::{PATIENCE, Workshop};

#[derive(Args)]
pub struct Arguments {
    /// A folder with an expected.tsv
    folder: PathBuf,
    /// What to ask of rows without a command of their own. `bounds` skips the rows that have no figures
    #[arg(long, short, default_value = "check")]
    question: Question,
    /// The seconds for each tool on each file
    #[arg(long, short, value_name = "SECONDS", default_value = "5")]
    timeout: f64,
    /// The tools to run [default: all that are on PATH and answer the question]
    #[arg(long, value_delimiter = ',')]
    tools: Vec<Tool>,
    /// Have pvas write each certificate, within its time, and verify that afterwards
    #[arg(long)]
    verify: bool,
    /// Only the files whose path contains one of these
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    only: Vec<String>,
    /// The --jobs of pvas
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
}

/// What one tool made of one file.
struct Entry {
    grade: Grade,
    seconds: f64,
    /// The peak of its memory, in bytes.
    memory: u64,
    verdict: Option<String>,
}

/// Returns the number of wrong answers of `pvas`.
pub fn run(workshop: &Workshop, arguments: &Arguments) -> Result<usize> {
    let Arguments { folder, question, timeout, tools, only, .. } = arguments;
    ensure!(*timeout > 0.0, "the time limit must be positive");
    let mut rows = expected::read(folder)?;
    rows.retain(|row| only.is_empty() || only.iter().any(|text| row.file().contains(text)));
    rows.retain(|row| {
        row.command().is_some() || *question != Question::Bounds || row.answers(*question)
    });
    ensure!(!rows.is_empty(), "no row is left to ask about");
    for tool in tools {
        ensure!(tool.takes(*question), "{} is not on PATH, or has no such question", tool.name());
    }
    let mut tools = if tools.is_empty() { Tool::value_variants().to_vec() } else { tools.clone() };
    // A peer could not be given the flags of a row's own command.
    let is_mixed = rows.iter().any(|row| row.command().is_some());
    tools.retain(|&tool| tool == Tool::Pvas || (!is_mixed && tool.takes(*question)));

    let width = rows.iter().map(|row| row.file().len()).max().unwrap_or(0);
    let names: String = tools.iter().map(|tool| format!("  {:>31}", tool.name())).collect();
    println!("{:width$}{names}", "file");
    let mut table = Vec::new();
    for row in &rows {
        let model = folder.join(row.file());
        let ask = |&tool: &Tool| match tool {
            Tool::Pvas => ask_pvas(workshop, arguments, row, &model),
            peer => ask_peer(workshop, arguments, row, &model, peer),
        };
        let entries = tools.iter().map(ask).collect::<Result<Vec<Entry>>>()?;
        println!("{:width$}{}", row.file(), entries.iter().map(cell).collect::<String>());
        for (tool, entry) in tools.iter().zip(&entries) {
            if let Grade::Wrong(why) = &entry.grade {
                println!("    {} is wrong: {why}", tool.name());
            }
        }
        let solved = entries.iter().filter(|entry| entry.grade == Grade::Solved);
        let verdicts: Vec<_> = solved.filter_map(|entry| entry.verdict.as_ref()).collect();
        if verdicts.iter().any(|verdict| *verdict != verdicts[0]) {
            println!("    the tools disagree, and no answer is on record");
        }
        table.push(entries);
    }
    let asked = if is_mixed { "their own commands" } else { question.name() };
    println!("\n{} files, {asked}, {timeout} s each", rows.len());
    Ok(summarise(&tools, &table))
}

fn heading(question: Question) -> &'static str {
    if question == Question::Cover { "coverable" } else { "counters" }
}

fn ask_pvas(workshop: &Workshop, arguments: &Arguments, row: &Row, model: &Path) -> Result<Entry> {
    let certificate = workshop.file("certificate.json");
    let (question, own) = row.command().unwrap_or((arguments.question, Vec::new()));
    let mut flags: Vec<String> = [question.name()].into_iter().chain(own).map(Into::into).collect();
    flags.extend(arguments.jobs.map(|jobs| format!("--jobs={jobs}")));
    flags.extend(arguments.verify.then(|| format!("--certificate={}", certificate.display())));
    let (measured, json) = workshop.ask(&flags, model, arguments.timeout)?;
    let mut grade = row.grade(question, &json);
    if certificate.exists() {
        let mut verify = workshop.pvas(["verify", "--json", "--timeout=0"]);
        let checked = crate::process::measure(verify.arg(model).arg(&certificate), PATIENCE)?;
        if checked.status != Some(0) {
            grade = Grade::Wrong(format!("its certificate fails: {}", checked.stdout.trim()));
        }
        fs::remove_file(&certificate)?;
    } else if arguments.verify && grade == Grade::Solved {
        grade = Grade::Wrong("it wrote no certificate".into());
    }
    let verdict = json.get(heading(question)).and_then(Json::as_str).map(Into::into);
    Ok(Entry { grade, seconds: measured.seconds, memory: measured.memory, verdict })
}

fn ask_peer(
    workshop: &Workshop,
    arguments: &Arguments,
    row: &Row,
    model: &Path,
    peer: Tool,
) -> Result<Entry> {
    Ok(match peers::ask(workshop, peer, arguments.question, model, arguments.timeout)? {
        None => Entry { grade: Grade::Refused, seconds: 0.0, memory: 0, verdict: None },
        Some((measured, verdict)) => Entry {
            grade: row.grade_verdict(heading(arguments.question), verdict),
            seconds: measured.seconds,
            memory: measured.memory,
            verdict: verdict.map(Into::into),
        },
    })
}

fn cell(entry: &Entry) -> String {
    let word = match &entry.grade {
        Grade::Solved => entry.verdict.as_deref().unwrap_or("pinned"),
        Grade::Unknown => "unknown",
        Grade::Refused => "refused",
        Grade::Wrong(_) => "WRONG",
    };
    format!("  {word:>10} {:>8.4} s {:>5} MiB", entry.seconds, entry.memory >> 20)
}

fn summarise(tools: &[Tool], table: &[Vec<Entry>]) -> usize {
    let solved = |entry: &&Entry| entry.grade == Grade::Solved;
    let column = |index: usize| table.iter().map(move |entries| &entries[index]);
    let wrong = |index| column(index).filter(|it| matches!(it.grade, Grade::Wrong(_))).count();
    let own = tools.iter().position(|&tool| tool == Tool::Pvas);
    for (index, tool) in tools.iter().enumerate() {
        let times: Vec<f64> = column(index).filter(solved).map(|entry| entry.seconds).collect();
        let (count, longest) = (times.len(), times.iter().copied().fold(0.0, f64::max));
        let refused = column(index).filter(|entry| entry.grade == Grade::Refused).count();
        print!("{:13}  solved {count}, wrong {}, refused {refused}", tool.name(), wrong(index));
        let most = column(index).filter(solved).map(|entry| entry.memory >> 20).max().unwrap_or(0);
        match median(times) {
            Some(middle) => println!(
                "; when solved, median {middle:.4} s, longest {longest:.3} s, most {most} MiB"
            ),
            None => println!(),
        }
        let Some(own) = own.filter(|&own| own != index) else { continue };
        let both = column(own).zip(column(index)).filter(|(a, b)| solved(a) && solved(b));
        let ratios: Vec<f64> = both.map(|(own, peer)| peer.seconds / own.seconds).collect();
        let (count, faster) = (ratios.len(), ratios.iter().filter(|&&ratio| ratio > 1.0).count());
        if let Some(ratio) = median(ratios) {
            println!(
                "{:13}  on the {count} that both solve, its time is {ratio:.2} times that of pvas \
                 at the median; pvas is faster on {faster}",
                ""
            );
        }
    }
    if tools.len() > 2 {
        let peers = |entries: &&Vec<Entry>| {
            entries.iter().enumerate().any(|(index, entry)| Some(index) != own && solved(&entry))
        };
        println!("{:13}  solved {}", "any peer", table.iter().filter(peers).count());
    }
    own.map_or(0, wrong)
}
