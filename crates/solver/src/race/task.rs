//! What all strategies of one analysis share: the system, the request, and what is established.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use pvas_certificate::{Certificate, Knowledge, Proof, Rejection, Subject};
use pvas_model::{CounterId, EdgeId, Machine, StateId, System, Target};

use super::board::Board;
use super::limits::{Stop, Watch};
use super::request::{Question, Request};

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

/// One question about one system, with the answer so far.
pub(crate) struct Task<'a> {
    pub system: &'a System,
    /// The system's elementary form, with its tests from above and resets.
    pub machine: Machine,
    relaxed: Option<Machine>,
    pub request: Request,
    pub watch: Watch,
    board: Mutex<Board>,
    revision: AtomicU64,
    answered: AtomicBool,
    /// Whether the search for formulas has yet to end.
    varying: AtomicBool,
    /// Whether a strategy was ended for its memory.
    pub starved: AtomicBool,
    blocked: OnceLock<(EdgeId, CounterId)>,
    fault: OnceLock<Rejection>,
    pub work: AtomicU64,
    pub strategy: Mutex<&'static str>,
}

/// Locks a mutex whose data stays valid even if another thread panicked.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Task<'a> {
    /// Prepares a task. It fails if the system is malformed, or the request does not fit it.
    pub fn new(system: &'a System, request: Request) -> Result<Task<'a>, Rejection> {
        let watch = Watch::new(request.limits.clone());
        let machine = Machine::new(system)?;
        let subject = Subject::new(system, &machine, &request.targets, request.final_values)?;
        let known = Knowledge::new(&subject);
        Ok(Task {
            system,
            relaxed: (!machine.is_plain()).then(|| machine.relaxed()),
            machine,
            answered: AtomicBool::new(request.question.is_answered(&known)),
            varying: AtomicBool::new(!request.vary.is_empty()),
            board: Mutex::new(Board::new(known, request.targets.len())),
            request,
            watch,
            revision: AtomicU64::new(0),
            starved: AtomicBool::new(false),
            blocked: OnceLock::new(),
            fault: OnceLock::new(),
            work: AtomicU64::new(0),
            strategy: Mutex::new(""),
        })
    }

    /// What is established so far.
    pub fn outcome(&self) -> Outcome {
        let Request { question, targets, final_values, .. } = &self.request;
        let board = lock(&self.board);
        let claims = board.claims(question);
        let proofs = match question {
            Question::Query(_) => board.proofs_of_replies(&claims),
            _ => board.proofs(&claims),
        };
        Outcome {
            known: board.known.clone(),
            certificate: Certificate::new(claims, targets.clone(), *final_values, proofs),
            stop: (!question.is_answered(&board.known))
                .then(|| self.watch.stopped().unwrap_or(Stop::Cancelled)),
            blocked: self.blocked.get().copied(),
            fault: self.fault.get().cloned(),
        }
    }

    pub fn progress(&self) -> Progress {
        Progress { work: self.work.load(Relaxed), strategy: *lock(&self.strategy) }
    }

    pub fn question(&self) -> &Question {
        &self.request.question
    }

    /// Whether greatest values are asked for.
    pub fn wants_values(&self) -> bool {
        matches!(self.question(), Question::Bounds { .. })
    }

    /// The targets, if the question is about them.
    pub fn targets(&self) -> &[Target] {
        if *self.question() == Question::Cover { &self.request.targets } else { &[] }
    }

    /// The machine without tests from above and resets: the machine itself, if it has none.
    pub fn plain(&self) -> &Machine {
        self.relaxed.as_ref().unwrap_or(&self.machine)
    }

    /// The only state that claims about counters and targets speak of, if there is one.
    pub fn observed(&self) -> Option<StateId> {
        self.system.end.filter(|_| self.request.final_values)
    }

    /// What proofs are checked against.
    pub fn subject(&self) -> Subject<'_> {
        let Request { targets, final_values, .. } = &self.request;
        Subject::new(self.system, &self.machine, targets, *final_values)
            .expect("it was made before")
    }

    pub fn is_answered(&self) -> bool {
        self.answered.load(Relaxed) && !self.varying.load(Relaxed)
    }

    /// Notes that no more formulas will come.
    pub fn end_varying(&self) {
        self.varying.store(false, Relaxed);
    }

    pub fn known(&self) -> Arc<Knowledge> {
        lock(&self.board).known.clone()
    }

    /// How many proofs have bettered what was known.
    pub fn revision(&self) -> u64 {
        self.revision.load(Relaxed)
    }

    /// Checks a proof, and records it if it holds. Returns whether it bettered what was known.
    pub fn admit(&self, proof: Proof) -> Result<bool, Rejection> {
        let mut subject = self.subject();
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
        self.revision.fetch_add(news.into(), Relaxed);
        if news && self.request.question.is_answered(&board.known) {
            self.answered.store(true, Relaxed);
        }
        Ok(news)
    }

    /// Notes that a proof which should have held was rejected.
    pub fn report_fault(&self, rejection: Rejection) {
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
