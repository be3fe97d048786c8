//! `check`, `bounds` and `cover` on one file.

use std::path::Path;
use std::sync::Arc;

use pvas::{Answer, Format, Kind, Question, Reason, Statement, Tone};
use serde_json::json;

use super::console::{Console, shown};
use super::destination::Destination;
use super::failure::{Failure, print};
use super::flags::{Files, Targets};
use super::job::Job;
use super::json;
use super::protected::Protected;
use super::status::Status;

/// A question with its flags.
pub struct Task<'a> {
    pub console: &'a Console,
    pub question: Question,
    pub flags: Files,
    pub targets: Targets,
}

impl Task<'_> {
    /// Answers the question for the model at `path`, and writes the certificate to `out`.
    pub fn run(&self, path: &Path, out: Option<&Path>) -> Status {
        match self.answer(path, out) {
            Ok(status) => status,
            Err(Failure::Stopped(reason)) => {
                print(self.console, self.unknown(path, reason, reason.to_string()), Status::Unknown)
            }
            Err(failure) => failure.report(self.console, path, self.flags.json),
        }
    }

    fn answer(&self, path: &Path, out: Option<&Path>) -> Result<Status, Failure> {
        let protected =
            Protected { inputs: self.targets.inputs(path), format: None, force: self.flags.force };
        let destination = out.map(|out| Destination::open(out, &protected)).transpose()?;
        let job = Job::new(path, self.flags.limits);
        let (input, targets, file) =
            (self.flags.input.clone(), self.targets.clone(), path.to_owned());
        let question = self.question;
        let read = move || match question {
            Question::Query => targets.queries.apply(input.read(&file)?),
            _ => targets.apply(input.read(&file)?, (question == Question::Cover).then_some(&file)),
        };
        let analysis =
            job.prepare(path, read, self.question, self.flags.search.clone(), job.remaining())?;
        let answer = Arc::new(job.analyse(analysis));

        let certificate = destination.and_then(|to| Some((to, answer.certificate()?)));
        let unwritten = (out.is_some() && certificate.is_none())
            .then_some("no certificate was written, since nothing is proved");
        let text = if self.flags.json {
            unwritten.inspect(|note| self.console.tell(&format!("note: {}: {note}", shown(path))));
            json::line(path, fields(&job, &answer))
        } else {
            let mut rows = rows(&job, &answer);
            rows.extend(unwritten.map(|note| Statement::remark("note", note)));
            self.console.table(&shown(path), &rows)
        };
        // The certificate is in place by the time that a script sees the answer.
        let saved = certificate.map_or(Ok(()), |(to, it)| to.write(|out| it.write_json(out)));
        let status = print(self.console, text, status(&answer));
        std::mem::forget(answer);
        Ok(saved.map_or_else(|failure| failure.show(self.console).max(status), |()| status))
    }

    /// The output for a file of which nothing is known, not even its counters.
    pub fn unknown(&self, path: &Path, reason: Reason, why: String) -> String {
        let kind = match self.flags.input.format.or(Format::from_path(path)) {
            Some(Format::Gvas) => Kind::Grammar,
            Some(Format::Pnml | Format::Spec | Format::Lola | Format::Net) => Kind::Net,
            _ => Kind::System,
        };
        let parts = if self.flags.json {
            self.question.parts(kind)
        } else {
            self.question.shown_parts(kind)
        };
        let topics: Vec<&str> = match self.question {
            Question::Bounds => vec!["bounds"],
            Question::Cover => vec!["coverable"],
            Question::Query => vec!["queries"],
            _ => parts.into_iter().map(pvas_words::part_name).collect(),
        };
        if !self.flags.json {
            let row =
                |topic| Statement::new(topic, "unknown", Tone::Unknown).because([why.clone()]);
            return self
                .console
                .table(&shown(path), &topics.into_iter().map(row).collect::<Vec<_>>());
        }
        let mut fields = match self.question {
            Question::Bounds if kind == Kind::Grammar => json!({ "bounds": {} }),
            Question::Bounds => {
                json!({ "bounds": {}, "height": { "at_least": "0", "at_most": null } })
            }
            Question::Query => {
                let unknown = |id| json!({ "id": id, "answer": "unknown" });
                json!({ "queries": Vec::from_iter(self.targets.queries.ask.iter().map(unknown)) })
            }
            _ => topics.into_iter().map(|topic| (topic, "unknown")).collect(),
        };
        json::add_reason(&mut fields, reason, why);
        json::line(path, fields)
    }
}

/// The statements of an answer, with their reasons if the limits leave room for them.
pub fn rows(job: &Job, answer: &Arc<Answer>) -> Vec<Statement> {
    let shared = answer.clone();
    job.close("explaining", move || Ok(shared.explain())).unwrap_or_else(|_| answer.summary())
}

fn fields(job: &Job, answer: &Arc<Answer>) -> serde_json::Value {
    let has_runs = answer.coverable() == Some(true) || answer.question() == Question::Query;
    if !has_runs && !matches!(answer.model().kind(), Kind::Grammar | Kind::Program) {
        return json::answer(answer);
    }
    let shared = answer.clone();
    let whole = job.close("explaining", move || Ok(json::whole(&shared)));
    whole.unwrap_or_else(|_| json::answer(answer))
}

fn status(answer: &Answer) -> Status {
    let open = if answer.reason().is_some() { Status::Unknown } else { Status::Good };
    let found = match answer.question() {
        Question::Cover => answer.coverable().filter(|&yes| yes).map(|_| Status::Bad),
        Question::Query => {
            let each = answer.queries().into_iter().map(|it| match it.error {
                Some(_) => Status::Error,
                None if it.is_fault => Status::Bad,
                None => Status::Good,
            });
            each.max()
        }
        Question::Bounds => {
            let bounds = answer.bounds().map(|(_, bound)| bound).chain(answer.height());
            bounds.map(|bound| bound.verdict().into()).max()
        }
        question => {
            let parts = question.parts(answer.model().kind());
            parts.into_iter().map(|part| answer.verdict(part).into()).max()
        }
    };
    found.map_or(open, |found| found.max(open))
}
