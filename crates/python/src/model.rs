//! Reading a model, and asking it.

use std::path::PathBuf;

use pvas::command::{Queries, Targets, json, table};
use pvas::{Analysis, Certificate, Format, Int, Part, Question, ReadOptions};
use pvas_words::part_name;
use pyo3::prelude::*;

use crate::answer::{Answer, Row, rows};
use crate::error::Failure;
use crate::limits::Limits;
use crate::work;

#[pyclass(frozen, module = "pvas._native")]
pub struct Model {
    inner: pvas::Model,
    name: PathBuf,
}

/// A question with its arguments, from a dictionary with all these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request {
    /// A command's name, or a part's for `check --only`.
    question: String,
    final_values: bool,
    vary: Vec<String>,
    /// The targets or the queries.
    texts: Vec<String>,
    /// A file with more of them.
    file: Option<PathBuf>,
    /// The file that the model was read from.
    path: Option<PathBuf>,
}

impl Request {
    fn question(&self) -> Result<Question, Failure> {
        let parts = [Part::Counters, Part::Stack, Part::System];
        Ok(match &*self.question {
            "check" => Question::Check,
            "bounds" => Question::Bounds,
            "cover" => Question::Cover,
            "query" => Question::Query,
            name => {
                let part = parts.into_iter().find(|&it| part_name(it) == name);
                Question::Only(part.ok_or_else(|| Failure::argument(name, "no such question"))?)
            }
        })
    }
}

fn numbers(set: Vec<(String, String)>) -> Result<Vec<(String, Int)>, Failure> {
    let parsed = |(name, value): (String, String)| match value.parse() {
        Ok(number) => Ok((name, number)),
        Err(why) => Err(Failure::argument(&format!("cannot set `{name}`"), why)),
    };
    set.into_iter().map(parsed).collect()
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        py: Python<'_>,
        data: &[u8],
        name: PathBuf,
        format: Option<String>,
        net: Option<String>,
        set: Vec<(String, String)>,
    ) -> PyResult<Model> {
        let data = data.to_vec();
        work::run(py, move || {
            let format = format.map(|it| it.parse::<Format>()).transpose();
            let mut options = ReadOptions::default();
            options.format = format.map_err(|why| Failure::Argument(why.to_string()))?;
            (options.net, options.set) = (net, numbers(set)?);
            let inner = pvas::Model::read(&data[..], &name.to_string_lossy(), &options)?;
            Ok(Model { inner, name })
        })
    }

    fn with_settings(&self, py: Python<'_>, set: Vec<(String, String)>) -> PyResult<Model> {
        let (model, name) = (self.inner.clone(), self.name.clone());
        work::run(py, move || Ok(Model { inner: model.with_settings(numbers(set)?)?, name }))
    }

    fn kind(&self) -> String {
        format!("{:?}", self.inner.kind()).to_lowercase()
    }

    fn format(&self) -> &'static str {
        self.inner.format().name()
    }

    fn summary(&self) -> String {
        self.inner.summary()
    }

    fn counters(&self) -> Vec<&str> {
        self.inner.counters().collect()
    }

    fn notes(&self) -> Vec<&str> {
        self.inner.notes().iter().map(|note| note.message.as_str()).collect()
    }

    fn svg(&self, py: Python<'_>, nodes: Option<usize>, layout: bool) -> PyResult<String> {
        let model = self.inner.clone();
        work::run(py, move || {
            Ok(if layout { model } else { model.without_layout() }.picture_with(nodes).svg())
        })
    }

    fn state_graph(&self, py: Python<'_>, nodes: Option<usize>) -> PyResult<String> {
        let model = self.inner.clone();
        work::run(py, move || Ok(model.state_graph(nodes)?.svg()))
    }

    fn ask(&self, py: Python<'_>, request: Request, limits: &Limits) -> PyResult<Answer> {
        let (model, name, limits) = (self.inner.clone(), self.name.clone(), *limits);
        work::call(py, move |caller| {
            let question = request.question()?;
            let Request { final_values, vary, texts, file, path, .. } = request;
            let model = match question {
                Question::Query => {
                    Queries { ask: texts, queries: Vec::from_iter(file) }.apply(model)?
                }
                Question::Cover => Targets { target: texts, formula: file, ..Targets::default() }
                    .apply(model, path.as_deref())?,
                _ => model,
            };
            let options = limits.options().cancel_flag(caller.gone.clone());
            let options = options.final_values(final_values).vary(vary);
            let analysis = Analysis::new(&model, question, &options)?;
            work::analyse(&analysis, &limits, |answer| caller.reply(Answer::new(answer, name)));
            Ok(())
        })
    }

    /// The JSON, the text and the rows of a valid certificate.
    fn verify(
        &self,
        py: Python<'_>,
        certificate: &[u8],
        limits: &Limits,
    ) -> PyResult<(String, String, Vec<Row>)> {
        let (model, name, limits) = (self.inner.clone(), self.name.clone(), *limits);
        let bytes = certificate.to_vec();
        work::call(py, move |caller| {
            let certificate = Certificate::read(&bytes[..])?;
            let options = limits.options().cancel_flag(caller.gone.clone());
            let proved = model.verify(&certificate, &options)?;
            let statements = proved.explain();
            let text = table(&name.to_string_lossy(), &statements);
            caller.reply((json::line(&name, json::proved(&proved)), text, rows(statements)));
            Ok(())
        })
    }
}
