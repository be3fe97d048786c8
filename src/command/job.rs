//! Work under limits that hold in every phase.
//!
//! Each piece of work runs on a thread of its own, while the main thread waits for its result and
//! watches the clock, the memory and Ctrl-C. An analysis is told when a limit is reached, and gets
//! a short grace to hand in its last proofs. Work that does not end in time is abandoned. The wait
//! ends as soon as the result is there, so short work pays nothing for the watching.

use std::cell::Cell;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use pvas::{Analysis, Answer, Model, Options, Question, Reason};

use super::console::shown;
use super::failure::Failure;
use super::flags::{Limits, Search};
use super::{memory, platform};

/// How long after a stop an analysis may still work.
const ANALYSIS_GRACE: Duration = Duration::from_millis(450);
/// How long after a stop its result may still be put into words.
const CLOSING_GRACE: Duration = Duration::from_millis(700);
/// The shortest and the longest time between two looks at the limits.
const PERIODS: [Duration; 2] = [Duration::from_millis(1), Duration::from_millis(20)];
/// The most bytes by which the process is taken to grow in a microsecond.
const GROWTH: u64 = 8_000;
/// When the progress line first appears.
const PROGRESS: Duration = Duration::from_millis(700);

/// Something to do on another thread, which may fail.
pub trait Work<T>: FnOnce() -> Result<T, Failure> + Send + 'static {}
impl<T, F: FnOnce() -> Result<T, Failure> + Send + 'static> Work<T> for F {}

/// The work on one file.
pub struct Job {
    name: String,
    began: Instant,
    time: Option<Duration>,
    memory: Option<u64>,
    stopped: Cell<Option<(Reason, Instant)>>,
    /// The progress line, if it is on the screen. Dropping it clears it.
    progress: Cell<Option<ProgressBar>>,
}

/// What the main thread does besides waiting.
struct Watch<'a> {
    /// The word for the progress line, if there is to be one.
    doing: Option<&'a str>,
    grace: Duration,
    analysis: Option<&'a Analysis<'a>>,
}

impl Job {
    /// Starts the clock for the file at `path`.
    pub fn new(path: &Path, limits: Limits) -> Job {
        platform::interrupted();
        Job {
            name: shown(path.file_name().map_or(path, Path::new)),
            began: Instant::now(),
            time: Some(limits.timeout).filter(|time| !time.is_zero()),
            memory: Some(limits.memory.unwrap_or_else(memory::default_limit)).filter(|&it| it > 0),
            stopped: Cell::new(None),
            progress: Cell::new(None),
        }
    }

    /// The time left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.time.map(|time| time.saturating_sub(self.began.elapsed()))
    }

    /// The options for work that starts now.
    pub fn options(&self) -> Options {
        let options = Options::new().timeout(self.remaining()).memory(self.memory);
        options.cancel_flag(platform::interrupted().clone())
    }

    /// Does work that is of no use unless it is finished.
    pub fn run<T: Send + 'static>(&self, doing: &str, work: impl Work<T>) -> Result<T, Failure> {
        self.finish(Watch { doing: Some(doing), grace: Duration::ZERO, analysis: None }, work)
    }

    /// Does the work that turns an answer into output. It may run a little past the limits.
    pub fn close<T: Send + 'static>(&self, doing: &str, work: impl Work<T>) -> Result<T, Failure> {
        self.finish(Watch { doing: Some(doing), grace: CLOSING_GRACE, analysis: None }, work)
    }

    fn finish<T: Send + 'static>(
        &self,
        watch: Watch<'_>,
        work: impl Work<T>,
    ) -> Result<T, Failure> {
        self.wait(&watch, work).unwrap_or_else(|| {
            memory::freeze_workers();
            Err(Failure::Stopped(self.reason().unwrap_or(Reason::Undecided)))
        })
    }

    /// Reads the model at `path`, and prepares a question about it. Both are kept until the
    /// process ends, so that no time goes into freeing them.
    pub fn prepare(
        &self,
        path: &Path,
        read: impl FnOnce() -> Result<Model, pvas::Error> + Send + 'static,
        question: Question,
        search: Search,
        time: Option<Duration>,
    ) -> Result<&'static Analysis<'static>, Failure> {
        let (path, options, began) = (path.to_owned(), self.options(), Instant::now());
        self.run("reading", move || {
            let model = Box::leak(Box::new(read().map_err(Failure::of(&path))?));
            let jobs = search.jobs.or_else(|| thread::available_parallelism().ok());
            let options = options
                .timeout(time.map(|time| time.saturating_sub(began.elapsed())))
                .jobs(jobs.map_or(1, NonZeroUsize::get))
                .final_values(search.final_values)
                .vary(search.vary);
            let analysis = Analysis::new(model, question, &options).map_err(Failure::of(&path))?;
            Ok(&*Box::leak(Box::new(analysis)))
        })
    }

    /// Runs an analysis, and returns what is known when it ends or is abandoned.
    pub fn analyse(&self, analysis: &'static Analysis<'static>) -> Answer {
        let watch =
            Watch { doing: Some("searching"), grace: ANALYSIS_GRACE, analysis: Some(analysis) };
        self.wait(&watch, || analysis.run()).unwrap_or_else(|| {
            analysis.stop(self.reason().unwrap_or(Reason::Undecided));
            let answer = analysis.so_far();
            if self.reason().is_some() {
                memory::freeze_workers();
            }
            answer
        })
    }

    /// Passes on what `work` writes as it comes. It fails at a limit, and then has a reason.
    pub fn stream(
        &self,
        out: &mut dyn Write,
        work: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) -> io::Result<()> {
        let (sender, chunks) = mpsc::sync_channel(4);
        let worker = spawn(move || {
            let mut out = io::BufWriter::with_capacity(1 << 16, Chunks(sender));
            work(&mut out).and_then(|()| out.flush())
        })?;
        let watch = Watch { doing: None, grace: Duration::ZERO, analysis: None };
        let mut period = PERIODS[1];
        loop {
            match chunks.recv_timeout(period) {
                Ok(chunk) => out.write_all(&chunk)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return worker
                        .join()
                        .unwrap_or_else(|_| Err(io::Error::other("internal error")));
                }
            }
            period = self.look(&watch).ok_or(io::ErrorKind::TimedOut)?;
        }
    }

    /// The limit that was reached, if any.
    pub fn reason(&self) -> Option<Reason> {
        self.stopped.get().map(|(reason, _)| reason)
    }

    fn stop(&self, reason: Reason, at: Instant) {
        self.stopped.set(self.stopped.get().or(Some((reason, at))));
    }

    /// The result of `work`, unless it is abandoned, panics, or is no longer needed.
    fn wait<T: Send + 'static>(
        &self,
        watch: &Watch<'_>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (sender, receiver) = mpsc::sync_channel(1);
        // Nobody listens if the work was abandoned.
        let worker = spawn(move || sender.send(work()).is_ok());
        if worker.is_err() {
            self.stop(Reason::Memory, Instant::now());
            return None;
        }
        let mut period = 2 * PERIODS[0];
        let result = loop {
            match receiver.recv_timeout(period) {
                Ok(result) => break Some(result),
                Err(RecvTimeoutError::Disconnected) => break None,
                Err(RecvTimeoutError::Timeout) => match self.look(watch) {
                    Some(next) => period = next,
                    None => break None,
                },
            }
        };
        self.progress.take();
        result
    }

    /// Applies the limits. Returns the time until the next look, or nothing to stop waiting.
    fn look(&self, watch: &Watch<'_>) -> Option<Duration> {
        let now = Instant::now();
        let used = pvas_solver::resident_memory().unwrap_or(0);
        let limit = self.memory.unwrap_or(u64::MAX);
        // The margin lets an analysis stop in good order, and stays well within a tenth.
        let most = limit.saturating_add(limit / 32);
        if platform::interrupted().load(Relaxed) {
            self.stop(Reason::Interrupted, now);
        }
        if let Some(end) = self.time.map(|time| self.began + time).filter(|&end| end <= now) {
            self.stop(Reason::Time, end);
        }
        if used >= limit || memory::was_refused() {
            self.stop(Reason::Memory, now);
        }
        if let Some((reason, at)) = self.stopped.get() {
            watch.analysis.inspect(|analysis| analysis.stop(reason));
            if now >= at + watch.grace || used >= most || memory::was_refused() {
                return None;
            }
        }
        // The procedures that lost the race may take long to free their memory.
        if watch.analysis.is_some_and(Analysis::is_answered) {
            return None;
        }
        self.draw(watch, now, used);
        Some(
            Duration::from_micros(most.saturating_sub(used) / GROWTH).clamp(PERIODS[0], PERIODS[1]),
        )
    }

    fn draw(&self, watch: &Watch<'_>, now: Instant, used: u64) {
        let Some(doing) = watch.doing.filter(|_| now >= self.began + PROGRESS) else { return };
        let activity = watch.analysis.map(Analysis::activity).filter(|name| !name.is_empty());
        let activity = activity.map_or_else(String::new, |name| format!(" ({name})"));
        let limit = self.time.map_or_else(String::new, |it| format!(" of {}", it.as_secs_f32()));
        let (seconds, size) = ((now - self.began).as_secs(), used >> 20);
        let line = self.progress.take().unwrap_or_else(|| {
            let style = ProgressStyle::with_template("{wide_msg}").expect("it is well formed");
            ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(5))
                .with_style(style)
        });
        line.set_message(format!(
            "{}: {seconds}{limit} s, {size} MiB, {doing}{activity}",
            self.name
        ));
        self.progress.set(Some(line));
    }
}

fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    let stack = if platform::address_space_limit().is_some() { 8 << 20 } else { 64 << 20 };
    thread::Builder::new().name("worker".into()).stack_size(stack).spawn(move || {
        memory::spare();
        work()
    })
}

/// Hands what is written to the main thread.
struct Chunks(mpsc::SyncSender<Vec<u8>>);

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.into()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
