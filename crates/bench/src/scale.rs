//! Time and memory on large inputs, each against its target.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::Value as Json;

use crate::expected::{self, Grade, Question};
use crate::large_program;
use crate::process::{Measured, measure};
use crate::workshop::{PATIENCE, Workshop};

const GIB: u64 = 1 << 30;
/// How much longer ten times the size may take.
const GROWTH: f64 = 15.0;

#[derive(Args)]
pub struct Arguments {
    /// The folder whose expected.tsv lists the one-counter cases
    #[arg(long, value_name = "DIR", default_value = "tests/cases")]
    cases: PathBuf,
    /// A net on which to time `pvas report`
    #[arg(long, value_name = "FILE")]
    net: Option<PathBuf>,
    /// The seconds after which one run is given up
    #[arg(long, short, value_name = "SECONDS", default_value = "60")]
    timeout: f64,
    /// How often to run each; the fastest run is shown
    #[arg(long, value_name = "N", default_value = "3")]
    runs: usize,
    /// Only these groups
    #[arg(long, value_name = "GROUP", value_delimiter = ',', value_parser = GROUPS.map(|it| it.0))]
    only: Vec<String>,
}

type Group = fn(&mut Sheet<'_>) -> Result<()>;

const GROUPS: [(&str, Group); 7] = [
    ("double", double),
    ("huge", huge),
    ("ackermann", ackermann),
    ("one-counter", one_counter),
    ("program", program),
    ("source", source),
    ("report", report),
];

/// The measurements so far.
struct Sheet<'a> {
    workshop: &'a Workshop,
    arguments: &'a Arguments,
    met: usize,
    missed: Vec<String>,
    wrong: usize,
}

/// The most seconds and bytes that a run may take.
#[derive(Clone, Copy, Default)]
struct Target(Option<f64>, Option<u64>);

/// Returns the number of wrong answers.
pub fn run(workshop: &Workshop, arguments: &Arguments) -> Result<usize> {
    let mut sheet = Sheet { workshop, arguments, met: 0, missed: Vec::new(), wrong: 0 };
    println!("{:52} {:>9} {:>9} {:>9}  target", "", "time", "processor", "memory");
    for (name, group) in GROUPS {
        if arguments.only.is_empty() || arguments.only.iter().any(|it| it == name) {
            group(&mut sheet)?;
        }
    }
    println!("\n{} targets met, {} missed", sheet.met, sheet.missed.len());
    sheet.missed.iter().for_each(|what| println!("  missed: {what}"));
    Ok(sheet.wrong)
}

impl Sheet<'_> {
    /// The fastest of several runs: the one that other work disturbed least.
    fn fastest(&self, mut run: impl FnMut() -> Result<Measured>) -> Result<Measured> {
        let runs = (0..self.arguments.runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
        runs.into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .context("there must be a run")
    }

    fn judge(&mut self, what: &str, target: &str, met: bool) -> String {
        if met {
            self.met += 1;
        } else {
            self.missed.push(what.into());
        }
        format!("{target}: {}", if met { "met" } else { "MISSED" })
    }

    /// Times a question, grades each of its answers, and returns the seconds.
    fn time(
        &mut self,
        (question, name, model): (&str, &str, &Path),
        Target(seconds, bytes): Target,
        grade: impl Fn(&Json) -> Grade,
    ) -> Result<f64> {
        let flags: Vec<&str> = question.split(' ').collect();
        let mut worst = Grade::Solved;
        let measured = self.fastest(|| {
            let (measured, json) = self.workshop.ask(&flags, model, self.arguments.timeout)?;
            worst = grade(&json).max(worst.clone());
            Ok(measured)
        })?;
        let what = format!("{question} {name}");
        let verdict = seconds.map_or_else(String::new, |seconds| {
            let memory = bytes.map_or_else(String::new, |it| format!(", {} MiB", it >> 20));
            let within =
                measured.seconds <= seconds && bytes.is_none_or(|it| measured.memory <= it);
            self.judge(&what, &format!("{seconds} s{memory}"), within && worst == Grade::Solved)
        });
        show(&what, &measured, &verdict);
        if worst != Grade::Solved {
            println!("    {worst:?}");
            self.wrong += usize::from(matches!(worst, Grade::Wrong(_)));
        }
        Ok(measured.seconds)
    }

    fn growth(&mut self, what: &str, small: f64, large: f64) {
        self.ratio(&format!("{what}, at ten times the size"), small, large, GROWTH);
    }

    fn ratio(&mut self, what: &str, small: f64, large: f64, most: f64) {
        let verdict = self.judge(what, &format!("{most} times"), large <= most * small);
        println!("{what:52} {:>7.1} x {:19}  {verdict}", large / small, "");
    }
}

fn show(what: &str, Measured { seconds, processor, memory, .. }: &Measured, verdict: &str) {
    println!("{what:52} {seconds:>7.3} s {processor:>7.3} s {:>5} MiB  {verdict}", memory >> 20);
}

/// Grades an answer by one of its fields, given as a JSON pointer.
fn field(pointer: &str, expected: impl ToString) -> impl Fn(&Json) -> Grade {
    let expected = expected.to_string();
    move |json| match json.pointer(pointer).and_then(Json::as_str) {
        _ if json.get("reason").is_some() => Grade::Unknown,
        Some(found) if found == expected => Grade::Solved,
        _ => Grade::Wrong(format!("expected {expected} at {pointer} of {json}")),
    }
}

fn greatest(sheet: &mut Sheet<'_>, name: &str, value: u128, target: Target) -> Result<f64> {
    let model = sheet.workshop.generate(name)?;
    sheet.time(("bounds", name, &model), target, field("/bounds/x/at_most", value))
}

fn double(sheet: &mut Sheet<'_>) -> Result<()> {
    let small = greatest(sheet, "double 100000", 200_002, Target::default())?;
    let large = greatest(sheet, "double 1000000", 2_000_002, Target(Some(3.0), Some(GIB)))?;
    sheet.growth("double", small, large);
    Ok(())
}

/// The time must not depend on the size of the numbers.
fn huge(sheet: &mut Sheet<'_>) -> Result<()> {
    let mut time = |n: u128| {
        greatest(sheet, &format!("double {n}"), 2 * n + 2, Target(Some(1.0), Some(50 << 20)))
    };
    let (a, b) = (time(1000)?, time(10u128.pow(30))?);
    sheet.ratio("double, the slower of those two", a.min(b), a.max(b), 2.0);
    Ok(())
}

fn ackermann(sheet: &mut Sheet<'_>) -> Result<()> {
    greatest(sheet, "ackermann 4 1", 65533, Target(Some(1.0), None)).map(drop)
}

fn one_counter(sheet: &mut Sheet<'_>) -> Result<()> {
    let folder = &sheet.arguments.cases;
    for row in expected::read(folder)? {
        let Some(name) = row.file().strip_prefix("one-counter/") else { continue };
        // A question that may stay unknown would run until its time is up.
        let question = if row.tolerates("stack") { "check --only counters" } else { "check" };
        let target = Target(Some(if name.starts_with("subset-sum-16") { 3.0 } else { 1.0 }), None);
        let grade = |json: &Json| row.grade(Question::Check, json);
        sheet.time((question, name, &folder.join(row.file())), target, grade)?;
    }
    Ok(())
}

fn program(sheet: &mut Sheet<'_>) -> Result<()> {
    for (leak, verdict) in [("", "bounded"), (" --leak", "unbounded")] {
        let mut time = |procedures: u32, target| {
            let name = format!("program {procedures}{leak}");
            let model = sheet.workshop.generate(&name)?;
            sheet.time(
                ("check --only counters", &name, &model),
                target,
                field("/counters", verdict),
            )
        };
        let small = time(10_000, Target::default())?;
        let target = Target(Some(5.0), Some(2 * GIB));
        let large = time(100_000, target)?;
        // This one has about 900,000 rules.
        time(130_000, target)?;
        sheet.growth(&format!("program{leak}"), small, large);
    }
    Ok(())
}

fn source(sheet: &mut Sheet<'_>) -> Result<()> {
    let (name, model) = ("a .prog of 10,000 lines", sheet.workshop.file("large.prog"));
    fs::write(&model, large_program::source(10_000))?;
    let target = Target(Some(2.0), None);
    sheet.time(("check", name, &model), target, field("/system", "bounded"))?;
    sheet.time(("cover", name, &model), target, field("/coverable", "no")).map(drop)
}

/// Times a report of a finished analysis, which includes reading and checking its certificate.
fn report(sheet: &mut Sheet<'_>) -> Result<()> {
    let (workshop, Some(net)) = (sheet.workshop, &sheet.arguments.net) else {
        println!("report: skipped, since no --net is given");
        return Ok(());
    };
    for question in ["check", "bounds"] {
        let certificate = workshop.file("report.json");
        workshop.ask(&[question, &format!("--certificate={}", certificate.display())], net, 5.0)?;
        ensure!(certificate.exists(), "{question} proved nothing about {}", net.display());
        let measured = sheet.fastest(|| {
            let mut command = workshop.pvas(["report", "--certificate"]);
            command.arg(&certificate).arg(net).arg("-o").arg(workshop.file("report.html"));
            let measured = measure(&mut command, PATIENCE)?;
            ensure!(measured.status == Some(0), "the report failed: {}", measured.stderr.trim());
            Ok(measured)
        })?;
        fs::remove_file(&certificate)?;
        let what = format!("report after {question}");
        let verdict = sheet.judge(&what, "5 s", measured.seconds <= 5.0);
        show(&what, &measured, &verdict);
    }
    Ok(())
}
