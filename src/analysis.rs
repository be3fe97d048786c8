//! Asking a model a question.

use pvas_model::CounterId;
use pvas_solver::{Request, Stop};
use pvas_words::Outcome;

use crate::{Answer, Error, Kind, Model, Options, Part, Question, Reason};

pub(crate) fn for_solver(question: Question, model: &Model) -> pvas_solver::Question {
    use pvas_solver::Question::{Bounds, Check, Cover, Query};
    let kind = model.kind();
    match question {
        Question::Bounds => Bounds { height: kind != Kind::Grammar },
        Question::Cover => Cover,
        Question::Query => {
            Query(model.inner.queries.iter().filter_map(|it| it.query.clone().ok()).collect())
        }
        _ if kind == Kind::Grammar => Check(vec![Part::Counters]),
        Question::Only(part) => Check(vec![part]),
        _ => Check(vec![Part::Counters, Part::Stack]),
    }
}

pub(crate) fn reason(stop: Stop) -> Reason {
    match stop {
        Stop::Time => Reason::Time,
        Stop::Memory => Reason::Memory,
        Stop::Cancelled => Reason::Interrupted,
        _ => Reason::Undecided,
    }
}

fn request(question: Question, model: &Model, options: &Options) -> Result<Request, Error> {
    let grammar = model.kind() == Kind::Grammar;
    let (program, targets) = (model.inner.program.as_ref(), &model.system().targets);
    if question != Question::Query
        && program.is_some_and(|it| it.is_split() && !it.needs_split(targets))
    {
        return Err(Error::request(
            "a program with queries takes other questions only through `ask`",
        ));
    }
    if options.final_values && !grammar {
        return Err(Error::request("only a grammar has final values"));
    }
    if grammar && question == Question::Only(Part::Stack) {
        return Err(Error::request("a grammar has no stack to ask about"));
    }
    if question == Question::Query && options.final_values {
        return Err(Error::request("a query has no final values; ask about `at end` instead"));
    }
    if question == Question::Query && model.inner.queries.is_empty() {
        return Err(Error::request("the model has been given no queries"));
    }
    let mut request = Request::new(for_solver(question, model));
    // A certificate's targets tell which form of a program it is about.
    let is_split = model.inner.program.as_ref().is_some_and(|it| it.is_split());
    if question == Question::Cover || (is_split && question != Question::Query) {
        request.targets = model.targets()?.to_vec();
    }
    if question == Question::Bounds {
        request.vary = options
            .vary
            .iter()
            .map(|name| model.inner.counter(name).map_err(Error::request))
            .collect::<Result<_, _>>()?;
        request.vary.sort();
        request.vary.dedup();
    }
    request.final_values = options.final_values;
    request.limits = options.limits.clone();
    Ok(request)
}

impl Model {
    /// Decides whether the counters, the stack and the whole system are bounded.
    pub fn check(&self, options: &Options) -> Result<Answer, Error> {
        self.ask(Question::Check, options)
    }

    /// Finds the greatest value of each counter, and the greatest height of the stack.
    pub fn bounds(&self, options: &Options) -> Result<Answer, Error> {
        self.ask(Question::Bounds, options)
    }

    /// Decides whether a run can reach one of the model's targets.
    pub fn cover(&self, options: &Options) -> Result<Answer, Error> {
        self.ask(Question::Cover, options)
    }

    /// Answers any question. It fails only if the question does not fit the model: reaching a
    /// limit gives an answer with a [`Reason`].
    pub fn ask(&self, question: Question, options: &Options) -> Result<Answer, Error> {
        let model = match question {
            Question::Query => self.clone().with_own_queries()?,
            // A program that was split for its queries is merged again.
            _ => self.clone().fitted(&self.system().targets),
        };
        Ok(Analysis::new(&model, question, options)?.run())
    }
}

/// A question under way. While one thread runs it, others may watch it or stop it.
///
/// ```
/// use pvas::{Analysis, Format, Model, Options, Question, Reason};
///
/// let model = Model::parse(&pvas::generate("ackermann", &["5", "5"], 0)?, Format::Pvas)?;
/// let analysis = Analysis::new(&model, Question::Bounds, &Options::new())?;
/// let answer = std::thread::scope(|scope| {
///     scope.spawn(|| analysis.stop(Reason::Interrupted));
///     analysis.run()
/// });
/// assert_eq!(answer.reason(), Some(Reason::Interrupted));
/// # Ok::<(), pvas::Error>(())
/// ```
pub struct Analysis<'a> {
    model: &'a Model,
    question: Question,
    varied: Vec<CounterId>,
    inner: pvas_solver::Analysis<'a>,
}

impl<'a> Analysis<'a> {
    /// Prepares an analysis. The time limit counts from here.
    pub fn new(
        model: &'a Model,
        question: Question,
        options: &Options,
    ) -> Result<Analysis<'a>, Error> {
        let request = request(question, model, options)?;
        let varied = request.vary.clone();
        let inner = pvas_solver::Analysis::new(model.system(), request).map_err(Error::request)?;
        Ok(Analysis { model, question, varied, inner })
    }

    fn answer(&self, outcome: pvas_solver::Outcome) -> Answer {
        let pvas_solver::Outcome { known, certificate, stop, blocked, fault, .. } = outcome;
        let certificate = certificate.with_set(self.model.settings().to_vec());
        let outcome = Outcome {
            model: self.model.inner.clone(),
            question: self.question,
            varied: self.varied.clone(),
            known,
            certificate,
            reason: stop.map(reason),
            blocked,
            fault,
            is_stored: false,
        };
        Answer { model: self.model.clone(), outcome }
    }

    /// Works until the question is answered or a limit is reached.
    pub fn run(&self) -> Answer {
        self.answer(self.inner.run())
    }

    /// Asks [`run`](Self::run) to end soon. The first reason that is given stands.
    pub fn stop(&self, reason: Reason) {
        self.inner.stop(match reason {
            Reason::Time => Stop::Time,
            Reason::Memory => Stop::Memory,
            Reason::Interrupted => Stop::Cancelled,
            _ => Stop::Exhausted,
        });
    }

    /// What is established so far. All of it has passed the checker.
    pub fn so_far(&self) -> Answer {
        self.answer(self.inner.outcome())
    }

    /// Whether [`so_far`](Self::so_far) would answer the question in full.
    pub fn is_answered(&self) -> bool {
        self.inner.is_answered()
    }

    /// A word or two on the procedure that is at work, for a progress display.
    pub fn activity(&self) -> &'static str {
        self.inner.progress().strategy
    }
}
