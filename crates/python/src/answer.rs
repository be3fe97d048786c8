//! An answer as JSON, as text and as a picture.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pvas::command::{json, table};
use pvas::show::View;
use pvas::{Kind, Question, Statement};
use pyo3::prelude::*;

use crate::error::Failure;
use crate::work;

/// A statement's topic, verdict, tone and lines.
pub type Row = (String, String, String, Vec<String>);

pub fn rows(statements: Vec<Statement>) -> Vec<Row> {
    let row = |Statement { topic, verdict, tone, why, details, .. }| {
        let lines = [why].into_iter().chain(details).collect();
        (topic, verdict, format!("{tone:?}").to_lowercase(), lines)
    };
    statements.into_iter().map(row).collect()
}

#[pyclass(frozen, module = "pvas._native")]
pub struct Answer(Arc<(pvas::Answer, PathBuf)>);

impl Answer {
    pub fn new(answer: pvas::Answer, name: PathBuf) -> Answer {
        Answer(Arc::new((answer, name)))
    }

    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&pvas::Answer, &Path) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let shared = self.0.clone();
        work::run(py, move || work(&shared.0, &shared.1))
    }
}

#[pymethods]
impl Answer {
    /// The line of `--json`; unless `whole`, only the fields that take no work to find.
    fn json(&self, py: Python<'_>, whole: bool) -> PyResult<String> {
        let fields = if whole { json::whole } else { json::answer };
        self.with(py, move |answer, name| Ok(json::line(name, fields(answer))))
    }

    /// The command's text, and its rows.
    fn explain(&self, py: Python<'_>) -> PyResult<(String, Vec<Row>)> {
        self.with(py, |answer, name| {
            let statements = answer.explain();
            Ok((table(&name.to_string_lossy(), &statements), rows(statements)))
        })
    }

    fn certificate(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, |answer, _| Ok(answer.certificate().map(|it| it.to_json())))
    }

    fn svg(&self, py: Python<'_>, view: &str, nodes: Option<usize>) -> PyResult<String> {
        let view = match view {
            // Only a grammar's tree is in its author's names.
            "auto" if self.0.0.model().kind() == Kind::Grammar => View::Auto,
            "auto" | "model" => View::Model,
            "tree" => View::Tree,
            _ => return Err(Failure::argument("view", "expected auto, model or tree").raise(py)),
        };
        self.with(py, move |answer, _| {
            let marked = match answer.proved() {
                None if view == View::Tree => {
                    return Err(Failure::argument("view", "nothing is proved"));
                }
                // Of the certificate's many runs, the explanation lists those that show a fault.
                _ if view != View::Tree && answer.question() == Question::Query => {
                    let faults = answer.queries().into_iter().enumerate();
                    faults
                        .filter(|it| it.1.is_fault)
                        .find_map(|it| answer.query_picture(it.0, nodes))
                }
                proved => proved.map(|it| it.picture_with(view, nodes)).transpose()?,
            };
            Ok(marked.unwrap_or_else(|| answer.model().picture_with(nodes)).svg())
        })
    }

    fn query_svg(&self, py: Python<'_>, position: usize, nodes: Option<usize>) -> PyResult<String> {
        self.with(py, move |answer, _| {
            let marked = answer.query_picture(position, nodes);
            Ok(marked.unwrap_or_else(|| answer.model().picture_with(nodes)).svg())
        })
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |answer, name| {
            let title = name.file_name().unwrap_or(name.as_os_str()).to_string_lossy();
            Ok(pvas::show::report(&title, answer.model(), std::slice::from_ref(answer)))
        })
    }
}
