//! Pictures, runs step by step, and the HTML report. Their look may change in any release.
//!
//! ```
//! use pvas::show::{Layout, View};
//! use pvas::{Format, Model, Options};
//!
//! let model = Model::parse("counters x = 0\nstart p\np -> p : x += 2", Format::Pvas)?;
//! let answer = model.check(&Options::new())?;
//! let proved = answer.proved().unwrap();
//! assert!(proved.picture(View::Tree, 50)?.svg().contains("<svg"));
//!
//! let mut csv = Vec::new();
//! proved.trace(0, &3.into())?.write(100, Layout::Csv, &mut csv).unwrap();
//! assert!(csv.starts_with(b"step"));
//!
//! assert!(pvas::show::report("loop", &model, &[answer]).contains("unbounded"));
//! # Ok::<(), pvas::Error>(())
//! ```

use std::io::{self, Write};
use std::sync::Arc;

pub use pvas_draw::{DEFAULT_NODES, Layout, Picture};
use pvas_draw::{draw_flow_tree, draw_model, draw_state_graph, draw_usual_tree};
use pvas_runs::{Course, Source, Witness};

use crate::{Answer, Error, Int, Kind, Model, Proved};

/// What a picture of a certificate shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The flow tree of a pump or of a grammar's run, if there is one and the model is not a
    /// program; otherwise the model.
    Auto,
    /// The model, with the certificate's run and pump marked.
    Model,
    /// The flow tree of a one-counter model's covering run or pump, or else of its highest run.
    Tree,
}

/// One run of a model, ready to be written step by step.
pub struct Trace<'a> {
    model: &'a Model,
    course: Course<'a>,
}

impl Trace<'_> {
    /// Writes at most `steps` steps. A random run ends there; a longer run of a certificate has a
    /// row for each stretch that is skipped.
    pub fn write(&self, steps: u64, layout: Layout, out: impl Write) -> io::Result<()> {
        pvas_draw::write_run(&self.model.inner, &self.course, steps, layout, out)
    }
}

impl Model {
    /// A picture of the model with at most `nodes` nodes. A net has the layout that its file gives.
    pub fn picture(&self, nodes: usize) -> Picture {
        self.picture_with(Some(nodes))
    }

    /// The same, where `None` means [`DEFAULT_NODES`], but up to 1,000 for a net with such a layout.
    pub fn picture_with(&self, nodes: Option<usize>) -> Picture {
        draw_model(&self.inner, None, nodes)
    }

    /// The reachability graph, or where counters grow for ever Karp and Miller's coverability
    /// graph. It fails if that has more than `nodes` nodes, or for `None` 100. The checker does not
    /// see it, so it is no verdict.
    ///
    /// ```
    /// # use pvas::{Format, Model};
    /// let model = Model::parse("counters x = 0\nstart p\np -> p : x += 1", Format::Pvas)?;
    /// assert!(model.state_graph(None)?.svg().contains("x = ω"));
    /// # Ok::<(), pvas::Error>(())
    /// ```
    pub fn state_graph(&self, nodes: impl Into<Option<usize>>) -> Result<Picture, Error> {
        draw_state_graph(&self.inner, nodes.into()).map_err(Error::request)
    }

    /// The same model without the coordinates of its file, so that pictures lay it out themselves.
    #[must_use]
    pub fn without_layout(mut self) -> Model {
        Arc::make_mut(&mut self.inner).forget_drawing();
        self
    }

    /// A run whose steps are chosen at random. The same seed gives the same run.
    pub fn random_trace(&self, seed: u64) -> Trace<'_> {
        Trace { model: self, course: Course::Random(self.system(), seed) }
    }
}

impl Proved {
    /// A picture with about `nodes` nodes, as in [`Model::picture`]. It fails only for
    /// [`View::Tree`].
    pub fn picture(&self, view: View, nodes: usize) -> Result<Picture, Error> {
        self.picture_with(view, Some(nodes))
    }

    /// The same, with `nodes` as in [`Model::picture_with`].
    pub fn picture_with(&self, view: View, nodes: Option<usize>) -> Result<Picture, Error> {
        let (inner, certificate) = (&self.model.inner, &self.certificate);
        let model = || draw_model(inner, Some(certificate), nodes);
        match view {
            View::Tree => draw_flow_tree(inner, certificate, nodes).map_err(Error::request),
            View::Auto if self.model.kind() != Kind::Program => {
                Ok(draw_usual_tree(inner, certificate, nodes).unwrap_or_else(model))
            }
            View::Auto | View::Model => Ok(model()),
        }
    }

    /// The same, about the model [`without_layout`](Model::without_layout).
    #[must_use]
    pub fn without_layout(mut self) -> Proved {
        self.model = self.model.without_layout();
        self
    }

    /// The number of runs in the certificate.
    pub fn trace_count(&self) -> usize {
        Source::all(&self.certificate).len()
    }

    /// The certificate's run at `index`, where those with a pump come first. Each pump repeats
    /// `rounds` times, or more if the rest of the run needs that.
    pub fn trace(&self, index: usize, rounds: &Int) -> Result<Trace<'_>, Error> {
        let runs = Source::all(&self.certificate);
        let run = runs.get(index).ok_or_else(|| match runs.len() {
            0 => Error::request("the certificate has no run to unroll"),
            1 => Error::request("the certificate has only one run"),
            count => Error::request(format_args!("the certificate has only {count} runs")),
        })?;
        let witness = Witness::new(self.model.system(), *run, rounds, &self.certificate.targets);
        let course = Course::Unrolled(Box::new(witness.map_err(Error::request)?));
        Ok(Trace { model: &self.model, course })
    }
}

/// One HTML page that works offline, with these answers about `model`. Answers about any other
/// model are left out.
pub fn report(title: &str, model: &Model, answers: &[Answer]) -> String {
    // The answer of a certificate may be about the model in another form.
    let is_form = |it: &&Answer| {
        let certificate = &it.outcome.certificate;
        let form = model.with_recorded(certificate.set()).map(|it| it.in_form_for(certificate));
        form.is_ok_and(|form| form.system() == it.model.system())
    };
    let is_own = |it: &&Answer| it.model.system() == model.system();
    let first = answers.iter().find(is_own).or_else(|| answers.iter().find(is_form));
    let model = first.map_or(model, |answer| &answer.model);
    let own = || answers.iter().filter(|answer| answer.model.system() == model.system());
    let outcomes = Vec::from_iter(own().map(|answer| &answer.outcome));
    pvas_draw::report(
        title,
        &model.inner,
        &outcomes,
        &Vec::from_iter(own().flat_map(Answer::doubts)),
    )
}
