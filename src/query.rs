//! Giving a model its queries.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use pvas_draw::Picture;
use pvas_formats::{Asked, MAX_FILE_BYTES, Word};
use pvas_model::{StateId, Target};

use crate::model::read_past;
use crate::{Answer, Error, Int, Model, Options, QueryAnswer, Question, Witness};

impl Model {
    /// Answers the model's queries. If none were given, they are those that its file stores, or
    /// else `deadlock`, `safe`, `quasi-live` and, for a workflow net, `sound`.
    ///
    /// ```
    /// # use pvas::{Format, Model, Options};
    /// let text = "counters p = 1, q = 0\nstart s\ns -> s : p -= 1, q += 1\ns -> s : q -= 1, p += 1";
    /// let model = Model::parse(text, Format::Pvas)?.with_queries(["AG p + q = 1", "max 3*q"])?;
    /// let answers = model.query(&Options::new())?.queries();
    /// assert_eq!(answers[0].holds, Some(true));
    /// assert_eq!(answers[1].bound.as_ref().unwrap().to_string(), "3");
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn query(&self, options: &Options) -> Result<Answer, Error> {
        self.ask(Question::Query, options)
    }

    /// The model with these queries after any that it was given before. One that cannot be read
    /// or is not supported gets an [`error`](QueryAnswer::error) in the answer.
    pub fn with_queries(
        self,
        queries: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Model, Error> {
        let texts: Vec<_> = queries.into_iter().collect();
        self.adding(|model| {
            Ok(texts.iter().map(|it| pvas_formats::parse_query(model, it.as_ref())).collect())
        })
    }

    /// Like [`with_queries`](Self::with_queries), for a file with one query a line, the Model
    /// Checking Contest's XML, or LoLA's formulas.
    pub fn with_query_file(self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let name = path.as_ref().to_string_lossy();
        let file = File::open(&path).map_err(Error::io);
        let bytes = file.and_then(|file| read_past(file, MAX_FILE_BYTES));
        let bytes = bytes.map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))?;
        self.adding(|model| pvas_formats::read_queries(model, &bytes, &name).map_err(Error::read))
    }

    /// The model as it is if it has queries, and else with those that [`query`](Self::query) asks.
    pub fn with_own_queries(self) -> Result<Model, Error> {
        if !self.inner.queries.is_empty() {
            return Ok(self);
        }
        let name = self.name().to_owned();
        self.adding(|model| Ok(pvas_formats::own_queries(model, &name)))
    }

    /// The model in the form that queries speak of: each line of a program has states of its own.
    pub(crate) fn split(self) -> Model {
        self.fitted(&[Target::new(Some(StateId(u32::MAX)), Vec::new())])
    }

    fn adding(
        self,
        read: impl Fn(&pvas_formats::Model) -> Result<Vec<Asked>, Error>,
    ) -> Result<Model, Error> {
        let mut model = self.split();
        let mut added = read(&model.inner)?;
        // Soundness speaks of a token on the source, which editors do not always draw.
        let is_sound = |asked: &Asked| asked.word == Some(Word::Sound);
        if let Some(source) = model.inner.unmarked_source()
            && model.inner.queries.is_empty()
            && !added.is_empty()
            && added.iter().all(is_sound)
        {
            let name = model.system().counters[source.index()].name.clone();
            model = model.with_settings([(name, Int::ONE)])?;
            added = read(&model.inner)?;
        }
        Arc::make_mut(&mut model.inner).queries.extend(added);
        Ok(model)
    }
}

impl Answer {
    /// The answer to each query, in their order; none if another question was asked.
    pub fn queries(&self) -> Vec<QueryAnswer> {
        self.outcome.query_answers()
    }

    /// The run behind the answer to the query at this position, cut after `most` steps: one that
    /// meets an `EF`, breaks an `AG`, reaches a greatest value, or shows a fault of a workflow.
    pub fn query_witness(&self, position: usize, most: usize) -> Option<Witness> {
        self.outcome.query_witness(position, most)
    }

    /// The model with that run marked, if there is one. `nodes` is as in [`Model::picture_with`].
    pub fn query_picture(
        &self,
        position: usize,
        nodes: impl Into<Option<usize>>,
    ) -> Option<Picture> {
        let proof = self.outcome.query_proof(position)?.clone();
        let mut certificate = self.outcome.certificate.clone();
        certificate.proofs = vec![proof];
        Some(pvas_draw::draw_model(&self.model.inner, Some(&certificate), nodes.into()))
    }
}
