//! `pvas run`, `pvas draw` and `pvas report`.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use pvas::show::{Layout, View};
use pvas::{Answer, Int, Kind, Model, Part, Proved, Question, Verdict};

use super::console::{Console, shown};
use super::destination::Destination;
use super::failure::Failure;
use super::flags::{Input, Limits, Output, Queries, Search, Targets};
use super::job::Job;
use super::protected::Protected;
use super::status::Status;
use super::verify;

/// The time that a report gives to `bounds`, which often cannot finish.
const BOUNDS_TIME: Duration = Duration::from_secs(3);

/// The flags that the three commands share.
#[derive(Args)]
pub struct Subject {
    /// The model; - is standard input
    file: PathBuf,
    /// Show what this certificate proves; it is verified first
    #[arg(long, value_name = "IN", conflicts_with_all = ["target", "formula", "final_values"])]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    targets: Targets,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
struct Placement {
    /// Where the nodes of a net go
    #[arg(long, default_value = "file")]
    layout: Placer,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Placer {
    /// Where its PNML file has them, if it has usable coordinates
    File,
    /// Where pvas puts them
    Auto,
}

impl Placer {
    fn apply(self, model: Model) -> Model {
        if self == Placer::Auto { model.without_layout() } else { model }
    }
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    queries: Queries,
    #[command(flatten)]
    subject: Subject,
}

#[derive(Args)]
pub struct Run {
    /// Picks the random run [default: 0]
    #[arg(long, value_name = "N", conflicts_with_all = ["certificate", "rounds", "proof"])]
    #[arg(conflicts_with_all = ["target", "formula"])]
    seed: Option<u64>,
    /// The most steps shown [default: 50; of a witness 200, or 100000 in CSV]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// How often each pump repeats; without a certificate, a witness is searched for [default: 3]
    #[arg(long, value_name = "N", value_parser = rounds)]
    rounds: Option<Int>,
    /// Which of the certificate's runs to unroll, counted from 1 with pumps first [default: 1]
    #[arg(long, value_name = "K")]
    proof: Option<NonZeroUsize>,
    /// Write CSV instead of a table [default for -o NAME.csv]
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    subject: Subject,
}

#[derive(Args)]
pub struct Draw {
    /// What to draw; for a tree without a certificate, a pump or a covering run is searched for
    /// [default: the tree of the certificate's pump or of a grammar's run, or else the model]
    #[arg(long)]
    view: Option<Shown>,
    /// The picture's format [default: dot for -o NAME.dot or NAME.gv, or else svg]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Medium>,
    /// The most nodes shown [default: 50; 100 of a graph; 1000 of a net with its own layout]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(2..=1000))]
    nodes: Option<usize>,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    subject: Subject,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Shown {
    /// The net, control graph, grammar or program
    Model,
    /// The flow tree of a pump or of a covering run, for one counter
    Tree,
    /// The reachability graph, or the coverability graph if counters grow for ever
    #[value(alias = "reachability", alias = "coverability")]
    Graph,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Medium {
    Svg,
    Dot,
}

fn rounds(text: &str) -> Result<Int, &'static str> {
    text.parse().ok().filter(Int::is_positive).ok_or("expected a number from 1 up")
}

/// A model that has been read, with its verified certificate if one was given.
struct Loaded {
    job: Job,
    destination: Destination,
    model: &'static Model,
    proved: Option<Proved>,
}

impl Subject {
    fn load(&self, layout: Placer) -> Result<Loaded, Failure> {
        let mut inputs = self.targets.inputs(&self.file);
        inputs.extend(self.certificate.clone());
        let protected = Protected { inputs, format: None, force: self.output.force };
        let destination = Destination::open(&self.output.out, &protected)?;
        let job = Job::new(&self.file, self.limits);
        let (file, certificate) = (self.file.clone(), self.certificate.clone());
        let (input, targets, options) = (self.input.clone(), self.targets.clone(), job.options());
        let (model, proved) = job.run("reading", move || {
            let proved =
                certificate.map(|it| verify::proved(&file, &input, &it, &options)).transpose()?;
            let read = || {
                let model = targets.apply(input.read(&file)?, None)?;
                // A formula that merely lies beside the net is no reason to fail.
                let beside =
                    (!targets.is_given()).then(|| targets.apply(model.clone(), Some(&file)));
                Ok(beside.and_then(Result::ok).unwrap_or(model))
            };
            let model = proved.as_ref().map_or_else(read, |proved| Ok(proved.model().clone()));
            let model = layout.apply(model.map_err(Failure::of(&file))?);
            let proved =
                proved.map(|it| if layout == Placer::Auto { it.without_layout() } else { it });
            Ok((&*Box::leak(Box::new(model)), proved))
        })?;
        Ok(Loaded { job, destination, model, proved })
    }

    fn has_extension(&self, extensions: &[&str]) -> bool {
        let own = self.output.out.extension();
        own.is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
    }

    fn ask(
        &self,
        loaded: &Loaded,
        question: Question,
        time: Option<Duration>,
    ) -> Result<Answer, Failure> {
        let model = loaded.model;
        let read = || Ok(model.clone());
        Ok(loaded.job.analyse(loaded.job.prepare(
            &self.file,
            read,
            question,
            self.search.clone(),
            time,
        )?))
    }

    /// A fresh run: to the target if one was given, or else a pump for `part`, or else one to the
    /// file's own target.
    fn witness(&self, loaded: &Loaded, part: Part) -> Result<Proved, Failure> {
        let mut found = Vec::new();
        let pump = (!self.targets.is_given()).then_some(Question::Only(part));
        let cover = (pump.is_none() || loaded.model.has_target()).then_some(Question::Cover);
        let mut questions = VecDeque::from_iter(pump.into_iter().chain(cover));
        while let Some(question) = questions.pop_front() {
            let answer = self.ask(loaded, question, loaded.job.remaining())?;
            let has_run = match question {
                Question::Only(part) => answer.verdict(part) == Verdict::Unbounded,
                _ => answer.coverable() == Some(true),
            };
            match (answer.proved().filter(|_| has_run), answer.reason()) {
                // An open initial value makes a counter unbounded without any run.
                (Some(proved), _) if proved.trace_count() == 0 && question != Question::Cover => {
                    found.push("a counter is unbounded from the start");
                    if question == Question::Only(Part::System)
                        && loaded.model.kind() != Kind::Grammar
                    {
                        questions.push_front(Question::Only(Part::Stack));
                    }
                }
                (Some(proved), _) => return Ok(proved),
                (None, Some(reason)) => return Err(Failure::Stopped(reason)),
                (None, None) => found.push(match question {
                    Question::Cover => "the target is not coverable",
                    Question::Only(Part::Counters) => "the counters are bounded",
                    Question::Only(Part::Stack) => "the stack is bounded",
                    _ => "the system is bounded",
                }),
            }
        }
        let (file, found) = (shown(&self.file), found.join(", and "));
        Err(Failure::Message(format!("{file}: there is no witness to show: {found}")))
    }
}

fn tell_notes(console: &Console, model: &Model) {
    model.notes().iter().for_each(|note| console.tell(&format!("note: {note}")));
}

pub fn run(
    console: &Console,
    Run { seed, steps, rounds, proof, csv, subject }: Run,
) -> Result<Status, Failure> {
    let mut loaded = subject.load(Placer::File)?;
    if loaded.proved.is_none()
        && (rounds.is_some() || proof.is_some() || subject.targets.is_given())
    {
        loaded.proved = Some(subject.witness(&loaded, Part::System)?);
    }
    let Loaded { job, destination, model, proved } = loaded;
    let layout = if csv || subject.has_extension(&["csv"]) { Layout::Csv } else { Layout::Table };
    let (trace, usual_steps) = match proved {
        None => (model.random_trace(seed.unwrap_or(0)), 50),
        Some(proved) => {
            let (index, file) = (proof.map_or(0, |it| it.get() - 1), subject.file);
            let trace = job.close("unrolling", move || {
                let proved = Box::leak(Box::new(proved));
                proved.trace(index, &rounds.unwrap_or(3.into())).map_err(Failure::of(&file))
            })?;
            (trace, if layout == Layout::Csv { 100_000 } else { 200 })
        }
    };
    tell_notes(console, model);
    // The rows stream, so that a reader who stops early ends a run of any length.
    let steps = steps.unwrap_or(usual_steps);
    let written =
        destination.write(|out| job.stream(out, move |out| trace.write(steps, layout, out)));
    written.map_err(|failure| job.reason().map_or(failure, Failure::Stopped))?;
    Ok(Status::Good)
}

pub fn draw(
    console: &Console,
    Draw { view, to, nodes, placement, subject }: Draw,
) -> Result<Status, Failure> {
    if subject.has_extension(&["png", "pdf", "jpg", "jpeg"]) && to.is_none() {
        return Err(Failure::Message("pvas draws SVG and DOT; name the file NAME.svg".into()));
    }
    let is_graph = view == Some(Shown::Graph);
    if is_graph && (subject.certificate.is_some() || subject.targets.is_given()) {
        return Err(Failure::Message("--view graph shows no certificate and no target".into()));
    }
    let mut loaded = subject.load(placement.layout)?;
    if loaded.proved.is_none() && (view == Some(Shown::Tree) || subject.targets.is_given()) {
        loaded.proved = Some(subject.witness(&loaded, Part::Counters)?);
    }
    let Loaded { job, destination, model, proved } = loaded;
    let dot = to.map_or(subject.has_extension(&["dot", "gv"]), |to| to == Medium::Dot);
    let view =
        view.map_or(View::Auto, |it| if it == Shown::Tree { View::Tree } else { View::Model });
    let text = job.close("drawing", move || {
        let picture = match proved {
            Some(proved) => proved.picture_with(view, nodes),
            None if is_graph => model.state_graph(nodes),
            None => Ok(model.picture_with(nodes)),
        };
        let picture = picture.map_err(Failure::of(&subject.file))?;
        Ok(if dot { picture.dot() } else { picture.svg() })
    })?;
    tell_notes(console, model);
    destination.write(|out| out.write_all(text.as_bytes()))?;
    Ok(Status::Good)
}

pub fn report(Report { placement, queries, mut subject }: Report) -> Result<Status, Failure> {
    if queries.is_given() && subject.certificate.is_some() {
        return Err(Failure::Message("a report shows queries or a certificate, not both".into()));
    }
    subject.targets.queries = queries.clone();
    let mut loaded = subject.load(placement.layout)?;
    let mut answers = Vec::new();
    if queries.is_given() {
        let (model, time) = (loaded.model, loaded.job.remaining().map(|time| time / 4 * 3));
        // A query may have the file read again.
        let read = move || Ok(placement.layout.apply(queries.apply(model.clone())?));
        let search = subject.search.clone();
        let answer = loaded.job.analyse(loaded.job.prepare(
            &subject.file,
            read,
            Question::Query,
            search,
            time,
        )?);
        loaded.model = Box::leak(Box::new(answer.model().clone()));
        answers.push(answer);
    } else if loaded.proved.is_none() {
        let cover = loaded.model.has_target().then_some(Question::Cover);
        for question in [Question::Check].into_iter().chain(cover).chain([Question::Bounds]) {
            if loaded.job.reason().is_some() {
                break;
            }
            // Each question leaves time for those after it, and for the page.
            let share = loaded.job.remaining().map(|time| time / 2);
            let most = (question == Question::Bounds).then_some(BOUNDS_TIME);
            answers.push(subject.ask(&loaded, question, share.into_iter().chain(most).min())?);
        }
    }
    let Loaded { job, destination, model, proved } = loaded;
    let page = job.close("writing the page", move || {
        answers.extend(proved.map(|proved| proved.to_answer()));
        let title = subject.file.file_name().unwrap_or_default().to_string_lossy();
        Ok(pvas::show::report(&title, model, answers.leak()))
    })?;
    destination.write(|out| out.write_all(page.as_bytes()))?;
    Ok(Status::Good)
}
