//! `pvas verify`.

use std::io;
use std::path::Path;

use pvas::{Certificate, ErrorKind, Model, Options, Proved, Statement, Tone};
use serde_json::json;

use super::arguments::{Verify, is_dash};
use super::console::{Console, shown};
use super::failure::{Failure, after};
use super::job::Job;
use super::{Status, json};

pub fn run(console: &Console, arguments: Verify) -> Status {
    let Verify { file, certificate, json, input, limits, final_values: _ } = arguments;
    let job = Job::new(&file, limits);
    let (path, options) = (file.clone(), job.options());
    let checked = job.run("checking", move || {
        only_one_dash(&path, &certificate)?;
        let model = input.read(&path).map_err(Failure::of(&path))?;
        let proved = Box::leak(Box::new(proved(&model, &certificate, &options)?));
        Ok((proved.claims(), proved.has_other_targets(), model))
    });
    let row = |verdict, tone| Statement::new("certificate", verdict, tone);
    let (rows, fields, status) = match checked {
        Ok((claims, other_targets, model)) => {
            let mut fields = json!({ "certificate": "valid", "claims": claims });
            json::add_notes(&mut fields, &model);
            if other_targets {
                fields["other_targets"] = true.into();
            }
            let warning =
                other_targets.then(|| "(this target is the certificate's, not the file's)".into());
            let claims = Statement::remark("claims", "").because(claims.into_iter().chain(warning));
            let notes = model.notes().iter().map(|note| Statement::remark("note", &note.message));
            let rows = [row("valid", Tone::Safe), claims].into_iter().chain(notes);
            (rows.collect(), fields, Status::Good)
        }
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
    after(console, console.print(text), status)
}

/// Refuses to read both a model and a certificate from standard input.
pub fn only_one_dash(model: &Path, certificate: &Path) -> Result<(), Failure> {
    if is_dash(model) && is_dash(certificate) {
        return Err(Failure::Message("standard input can be read only once".into()));
    }
    Ok(())
}

/// Reads the certificate at `path`, and checks it against the model.
pub fn proved(model: &Model, path: &Path, options: &Options) -> Result<Proved, Failure> {
    let certificate =
        if is_dash(path) { Certificate::read(io::stdin().lock()) } else { Certificate::open(path) };
    certificate.and_then(|it| model.verify(&it, options)).map_err(Failure::of(path))
}
