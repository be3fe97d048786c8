//! One question about one system, from its request to its outcome.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use pvas_certificate::{Certificate, Knowledge, Part, Proof, Quantity, Rejection, Subject};
use pvas_model::{CounterId, EdgeId, Machine, StateId, System, Target};

use crate::board::{Board, is_in};
use crate::limits::Watch;
use crate::{Limits, Stop, plan, race};

/// What is asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// Is each of these parts bounded?
    Check(Vec<Part>),
    /// The greatest value of each counter.
    Bounds {
        /// Whether the greatest height is wanted too.
        height: bool,
    },
    /// Can a run reach one of the targets?
    Cover,
}

impl Question {
    /// Whether the answer says something about this quantity.
    pub(crate) fn concerns(&self, quantity: Quantity) -> bool {
        match self {
            Question::Check(parts) => parts.iter().any(|&part| is_in(quantity, part)),
            Question::Bounds { height } => *height || quantity != Quantity::Height,
            Question::Cover => false,
        }
    }

    /// Whether `known` answers the question in full.
    pub fn is_answered(&self, known: &Knowledge) -> bool {
        match self {
            Question::Check(parts) => parts.iter().all(|&part| known.is_bounded(part).is_some()),
            Question::Bounds { .. } => {
                known.quantities().all(|of| !self.concerns(of) || known.is_exact(of))
            }
            Question::Cover => known.is_coverable().is_some(),
        }
    }
}

/// A question with its setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub question: Question,
    /// The targets of [`Question::Cover`].
    pub targets: Vec<Target>,
    /// Whether only the values after whole words of a grammar count.
    pub final_values: bool,
    /// What the analysis may use.
    pub limits: Limits,
    /// If set, only the strategy of this name runs. Tests compare strategies with it.
    pub strategy: Option<&'static str>,
}

impl Request {
    /// A request with no targets and no limits.
    pub fn new(question: Question) -> Request {
        Request {
            question,
            targets: Vec::new(),
            final_values: false,
            limits: Limits::default(),
            strategy: None,
        }
    }
}

/// What an analysis has established. All of it has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Verdicts and bounds.
    pub known: Arc<Knowledge>,
    /// The claims that answer the question, with their proofs. It has no claim if nothing is known.
    pub certificate: Certificate,
    /// Why the answer is not whole, if it is not.
    pub stop: Option<Stop>,
    /// A test from above or a reset that stopped a witness of the relaxed model.
    pub blocked: Option<(EdgeId, CounterId)>,
    /// A proof that the checker rejected though it should have held: a fault in the solver.
    pub fault: Option<Rejection>,
}

/// How far an analysis has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Units of work so far.
    pub work: u64,
    /// The strategy that ran last.
    pub strategy: &'static str,
}

/// An analysis. While one thread runs it, others may stop it or take its outcome so far.
pub struct Analysis<'a> {
    system: &'a System,
    machine: Machine,
    relaxed: Option<Machine>,
    pub(crate) request: Request,
    pub(crate) watch: Watch,
    board: Mutex<Board>,
    answered: AtomicBool,
    pub(crate) starved: AtomicBool,
    blocked: OnceLock<(EdgeId, CounterId)>,
    fault: OnceLock<Rejection>,
    pub(crate) work: AtomicU64,
    pub(crate) strategy: Mutex<&'static str>,
}

/// Locks a mutex whose data stays valid even if another thread panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Analysis<'a> {
    /// Prepares an analysis. It fails if the system is malformed, or the request does not fit it.
    pub fn new(system: &'a System, request: Request) -> Result<Analysis<'a>, Rejection> {
        let watch = Watch::new(request.limits.clone());
        let machine = Machine::new(system)?;
        let known = Knowledge::new(&Subject::new(
            system,
            &machine,
            &request.targets,
            request.final_values,
        )?);
        Ok(Analysis {
            system,
            relaxed: (!machine.is_plain()).then(|| machine.relaxed()),
            machine,
            answered: AtomicBool::new(request.question.is_answered(&known)),
            board: Mutex::new(Board::new(known, request.targets.len())),
            request,
            watch,
            starved: AtomicBool::new(false),
            blocked: OnceLock::new(),
            fault: OnceLock::new(),
            work: AtomicU64::new(0),
            strategy: Mutex::new(""),
        })
    }

    /// The system's elementary form, whose edges certificates name.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The names of the strategies that [`run`](Self::run) would race.
    pub fn strategies(&self) -> Vec<&'static str> {
        plan::strategies(self).iter().map(|strategy| strategy.name).collect()
    }

    /// Works until the question is answered or a limit is reached.
    pub fn run(&self) -> Outcome {
        if !self.is_answered() {
            let mut strategies = plan::strategies(self);
            strategies
                .retain(|strategy| self.request.strategy.is_none_or(|name| name == strategy.name));
            race::run(self, strategies);
        }
        self.stop(if self.starved.load(Relaxed) { Stop::Memory } else { Stop::Exhausted });
        self.outcome()
    }

    /// Asks the strategies to end, for this reason unless there already is one.
    pub fn stop(&self, reason: Stop) {
        self.watch.stop(reason);
    }

    /// What is established so far.
    pub fn outcome(&self) -> Outcome {
        let Request { question, targets, final_values, .. } = &self.request;
        let board = lock(&self.board);
        let claims = board.claims(question);
        let proofs = board.proofs(&claims);
        Outcome {
            known: board.known.clone(),
            certificate: Certificate::new(claims, targets.clone(), *final_values, proofs),
            stop: (!question.is_answered(&board.known))
                .then(|| self.watch.stopped().unwrap_or(Stop::Cancelled)),
            blocked: self.blocked.get().copied(),
            fault: self.fault.get().cloned(),
        }
    }

    /// How far the analysis has come.
    pub fn progress(&self) -> Progress {
        Progress { work: self.work.load(Relaxed), strategy: *lock(&self.strategy) }
    }

    /// The machine without tests from above and resets: the machine itself, if it has none.
    pub(crate) fn plain(&self) -> &Machine {
        self.relaxed.as_ref().unwrap_or(&self.machine)
    }

    /// The only state that claims about counters and targets speak of, if there is one.
    pub(crate) fn observed(&self) -> Option<StateId> {
        self.system.end.filter(|_| self.request.final_values)
    }

    /// Whether the question is answered in full, even if some strategies are still ending.
    pub fn is_answered(&self) -> bool {
        self.answered.load(Relaxed)
    }

    pub(crate) fn known(&self) -> Arc<Knowledge> {
        lock(&self.board).known.clone()
    }

    /// Checks a proof, and records it if it holds. Returns whether it bettered what was known.
    pub(crate) fn admit(&self, proof: Proof) -> Result<bool, Rejection> {
        let mut subject = Subject::new(
            self.system,
            &self.machine,
            &self.request.targets,
            self.request.final_values,
        )?;
        let interrupt = || self.is_answered() || self.watch.is_overdue();
        subject.interrupt = &interrupt;
        let known = {
            let mut board = lock(&self.board);
            if proof.builds_on_earlier() {
                board.pin();
            }
            board.known.clone()
        };
        let finding = proof.check(&subject, &known).inspect_err(|rejection| {
            if let Rejection::Blocked { edge, counter } = *rejection {
                self.blocked.get_or_init(|| (edge, counter));
            }
        })?;
        drop(known);
        let mut board = lock(&self.board);
        let news = board.record(proof, finding);
        if news && self.request.question.is_answered(&board.known) {
            self.answered.store(true, Relaxed);
        }
        Ok(news)
    }

    /// Notes that a proof which should have held was rejected.
    pub(crate) fn report_fault(&self, rejection: Rejection) {
        let expected = match rejection {
            Rejection::Interrupted | Rejection::TooLarge => true,
            Rejection::Blocked { .. } => self.relaxed.is_some(),
            _ => false,
        };
        if !expected {
            self.fault.get_or_init(|| rejection);
        }
    }
}
