//! `pvas stack`. The doc comments on fields are the text of `--help`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use pvas::stack::{self, Budget, Cycle, Entry, Report, Request, Verdict};
use pvas::{ErrorKind, Format, Int};
use serde_json::{Value as Json, json};

use super::console::{Console, shown};
use super::destination::Destination;
use super::failure::{Failure, print};
use super::flags::Limits;
use super::job::Job;
use super::json;
use super::protected::Protected;
use super::status::Status;

pub const STATUSES: &str = "Exit status: 0 every entry is bounded and within its budget; 1 one is \
    not; 2 bad input or usage; 3 unknown at a limit.";

#[derive(Args)]
#[command(mut_arg("timeout", |it| it.help("The time for the whole program; 0 for no limit")))]
pub struct Stack {
    /// The files of one program: .c, .ll or a compile_commands.json
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    /// A function to begin at; repeat it for more [default: main, or else all that are visible]
    #[arg(long, value_name = "FUNCTION")]
    entry: Vec<String>,
    /// The compiler to run [default: the clang on PATH]
    #[arg(long, value_name = "PROGRAM", value_hint = ValueHint::CommandName)]
    clang: Option<PathBuf>,
    /// The .su files of the real build [default: clang's sizes for the given flags]
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    frame_sizes: Option<PathBuf>,
    /// Your statements: a cycle's depth, a pointer's targets, an external function's bytes
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    assume: Option<PathBuf>,
    /// Fail unless every entry keeps to so many bytes, such as 1500 or 8K
    #[arg(long, value_name = "N", value_parser = bytes)]
    max_bytes: Option<u64>,
    /// Fail unless every entry keeps to so many frames
    #[arg(long, value_name = "N")]
    max_frames: Option<u64>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    /// Write the model and the certificate of each bound into this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    certificate: Option<PathBuf>,
    /// Write an HTML page with the call graph and the deepest chain
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
    /// Let an output replace a model, or a file that is read
    #[arg(long)]
    force: bool,
    /// How many runs of clang work at once [default: the cores available]
    #[arg(long, short, value_name = "N", env = "PVAS_JOBS", hide_env_values = true)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: Limits,
    /// Flags for clang, such as -Iinclude -Os --target=thumbv7em-none-eabi
    #[arg(last = true, value_name = "COMPILER FLAGS")]
    flags: Vec<OsString>,
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    text.parse().or_else(|_| super::units::size(text))
}

fn at_most(bound: &Option<Int>) -> Json {
    bound.as_ref().map(Int::to_string).into()
}

fn without_nulls(mut fields: Json) -> Json {
    if let Json::Object(fields) = &mut fields {
        fields.retain(|key, value| key == "at_most" || !value.is_null());
    }
    fields
}

fn entry_json(entry: &Entry, budget: &Budget) -> Json {
    let chain = entry.chain.iter().map(|it| {
        without_nulls(json!({
            "function": it.function,
            "cycle": it.cycle,
            "called_at": it.called_at,
            "frames": it.frames.to_string(),
            "bytes": at_most(&it.bytes),
        }))
    });
    without_nulls(json!({
        "entry": entry.name,
        "frames": { "at_most": at_most(&entry.frames) },
        "bytes": { "at_most": at_most(&entry.bytes) },
        "verdict": entry.verdict.to_string(),
        "reason": entry.reason,
        "within_budget": budget.frames.as_ref().or(budget.bytes.as_ref()).map(|_| budget.admits(entry)),
        "chain": chain.collect::<Json>(),
    }))
}

fn cycle_json(cycle: &Cycle) -> Json {
    let path = cycle.path.iter().filter_map(|call| call.place.clone());
    without_nulls(json!({
        "functions": cycle.functions,
        "verdict": cycle.verdict.to_string(),
        "at_most": at_most(&cycle.at_most),
        "guard": cycle.guard,
        "path": (cycle.verdict == Verdict::NoBoundFound).then(|| path.collect::<Json>()),
        "reason": cycle.reason,
    }))
}

fn status(entry: &Entry, budget: &Budget) -> Status {
    match entry.verdict {
        Verdict::Bounded | Verdict::Assumed if budget.admits(entry) => Status::Good,
        Verdict::Unknown => Status::Unknown,
        _ => Status::Bad,
    }
}

/// Writes `entry-NAME` and `cycle-NAME`, each as `.pvas` and `.json`.
fn write_evidence(report: &Report, folder: &Path, protected: &Protected) -> Result<(), Failure> {
    let entries = report.entries.iter().map(|it| (format!("entry-{}", it.name), &it.evidence));
    let first = |cycle: &Cycle| cycle.functions.first().cloned().unwrap_or_default();
    let cycles = report.cycles.iter().map(|it| (format!("cycle-{}", first(it)), &it.evidence));
    let (mut taken, mut files) = (BTreeSet::new(), Vec::new());
    for (name, evidence) in entries.chain(cycles) {
        let Some(evidence) = evidence else { continue };
        let plain = |it: char| if it.is_ascii_alphanumeric() || it == '-' { it } else { '_' };
        let mut name: String = name.chars().take(200).map(plain).collect();
        // Static functions may share a name, and a file system may ignore case.
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        for (extension, text) in [("pvas", &evidence.model), ("json", &evidence.certificate)] {
            files.push((
                Destination::open(&folder.join(&name).with_extension(extension), protected)?,
                text,
            ));
        }
    }
    files
        .into_iter()
        .try_for_each(|(file, text)| file.write(|out| writeln!(out, "{}", text.trim_end())))
}

fn analyse(console: &Console, arguments: &Stack) -> Result<Status, Failure> {
    let (first, mut request) = (&arguments.paths[0], Request::new(&arguments.paths));
    (request.entries, request.flags) = (arguments.entry.clone(), arguments.flags.clone());
    (request.clang, request.assume) = (arguments.clang.clone(), arguments.assume.clone());
    request.frame_sizes = arguments.frame_sizes.clone();
    let mut budget = Budget::default();
    (budget.frames, budget.bytes) =
        (arguments.max_frames.map(Int::from), arguments.max_bytes.map(Int::from));
    let protected = |format| {
        let inputs = arguments.paths.iter().chain(&arguments.assume).cloned().collect();
        Protected { inputs, format, force: arguments.force }
    };
    let page =
        arguments.report.as_ref().map(|it| Destination::open(it, &protected(None))).transpose()?;
    if let Some(folder) = &arguments.certificate {
        std::fs::create_dir_all(folder)
            .map_err(|error| Failure::writing(&shown(folder), &error))?;
    }

    let job = Job::new(first, arguments.limits);
    let jobs = arguments.jobs.or_else(|| std::thread::available_parallelism().ok());
    let options = job.options().jobs(jobs.map_or(1, NonZeroUsize::get));
    let report = job.close("analysing", move || {
        stack::analyse(&request, &options).map_err(|error| match error.kind() {
            ErrorKind::Stopped(reason) => Failure::Stopped(reason),
            _ => Failure::Message(error.to_string()),
        })
    })?;

    let title = match arguments.paths.len() {
        1 => shown(first),
        count => format!("{} and {} more", shown(first), count - 1),
    };
    if let Some(folder) = &arguments.certificate {
        write_evidence(&report, folder, &protected(Some(Format::Pvas)))?;
    }
    if let Some(page) = page {
        page.write(|out| out.write_all(stack::page(&title, &report, &budget).as_bytes()))?;
    }
    let text = if arguments.json {
        let entries: Json = report.entries.iter().map(|it| entry_json(it, &budget)).collect();
        let cycles: Json = report.cycles.iter().map(cycle_json).collect();
        json::line(
            first,
            json!({ "entries": entries, "cycles": cycles, "assumes": report.assumes }),
        )
    } else {
        console.table(&title, &stack::explain(&report, &budget))
    };
    let status = report.entries.iter().map(|it| status(it, &budget)).max();
    Ok(print(console, text, status.unwrap_or(Status::Good)))
}

pub fn run(console: &Console, arguments: &Stack) -> Status {
    analyse(console, arguments).unwrap_or_else(|failure| match failure {
        Failure::Stopped(reason) if arguments.json => {
            let fields =
                json!({ "entries": [], "cycles": [], "assumes": [], "reason": reason.to_string() });
            print(console, json::line(&arguments.paths[0], fields), Status::Unknown)
        }
        failure => failure.report(console, &arguments.paths[0], arguments.json),
    })
}
