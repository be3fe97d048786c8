//! `pvas verify`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use pvas::{Certificate, ErrorKind, Options, Proved, Statement, Tone};
use serde_json::json;

use super::console::{Console, shown};
use super::failure::{Failure, print};
use super::flags::{Input, Limits, is_dash};
use super::job::Job;
use super::json;
use super::status::Status;

#[derive(Args)]
pub struct Verify {
    /// The model; - is standard input
    pub file: PathBuf,
    /// The certificate; - is standard input
    pub certificate: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub limits: Limits,
    /// Accepted so that the flags of an analysis can be reused; a certificate states its setting
    #[arg(long, hide = true)]
    pub final_values: bool,
}

pub fn run(console: &Console, arguments: Verify) -> Status {
    let Verify { file, certificate, json, input, limits, final_values: _ } = arguments;
    let job = Job::new(&file, limits);
    let (path, options) = (file.clone(), job.options());
    let checked = job.run("checking", move || {
        let proved = Box::leak(Box::new(proved(&path, &input, &certificate, &options)?));
        Ok(if json { (Vec::new(), json::proved(proved)) } else { (proved.explain(), json!({})) })
    });
    let row = |verdict, tone| Statement::new("certificate", verdict, tone);
    let (rows, fields, status) = match checked {
        Ok((rows, fields)) => (rows, fields, Status::Good),
        Err(Failure::File(_, error)) if error.kind() == ErrorKind::Rejected => {
            let fields = json!({ "certificate": "rejected", "reason": error.to_string() });
            (vec![row("rejected", Tone::Unsafe).because([error.to_string()])], fields, Status::Bad)
        }
        Err(Failure::Stopped(reason)) => {
            let mut fields = json!({ "certificate": "unknown" });
            json::add_reason(&mut fields, reason, reason.to_string());
            let row = row("unknown", Tone::Unknown).because([reason.to_string()]);
            (vec![row], fields, Status::Unknown)
        }
        Err(failure) => return failure.report(console, &file, json),
    };
    let text = if json { json::line(&file, fields) } else { console.table(&shown(&file), &rows) };
    print(console, text, status)
}

/// Reads a model and a certificate, and checks one against the other.
pub fn proved(
    file: &Path,
    input: &Input,
    path: &Path,
    options: &Options,
) -> Result<Proved, Failure> {
    if is_dash(file) && is_dash(path) {
        return Err(Failure::Message("standard input can be read only once".into()));
    }
    let model = input.read(file);
    let certificate =
        if is_dash(path) { Certificate::read(io::stdin().lock()) } else { Certificate::open(path) };
    let model = model.or_else(|error| {
        // A program may be too large to read with its own constants.
        let recorded = certificate.as_ref().map_or(&[][..], Certificate::settings);
        let again = Input { set: [recorded, &input.set].concat(), ..input.clone() };
        let model = (!recorded.is_empty() && !is_dash(file)).then(|| again.read(file).ok());
        model.flatten().ok_or(error)
    });
    let model = model.map_err(Failure::of(file))?;
    certificate.and_then(|it| model.verify(&it, options)).map_err(Failure::of(path))
}
