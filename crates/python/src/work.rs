//! Work on another thread, while the caller lets go of the interpreter and listens for Ctrl-C.
//!
//! Python runs signal handlers only on its main thread and only when asked, so the caller must not
//! be the one who works. No worker ever touches the interpreter.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use pvas::{Analysis, Answer, Reason};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::error::Failure;
use crate::limits::Limits;

/// The time between two looks at signals, or at an analysis.
const PERIOD: Duration = Duration::from_millis(20);
/// How long after the time limit an analysis may still hand in proofs.
const GRACE: Duration = Duration::from_millis(450);
const STACK: usize = 64 << 20;

/// The worker's end of a call.
pub struct Caller<T> {
    /// Set once the caller has stopped waiting.
    pub gone: Arc<AtomicBool>,
    results: Sender<Result<T, Failure>>,
}

impl<T> Caller<T> {
    /// Lets the call return, while the worker cleans up.
    pub fn reply(&self, result: T) {
        let _ = self.results.send(Ok(result));
    }
}

/// The result of `work`. On Ctrl-C it goes on in the background, so it must end by itself.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    call(py, |caller| work().map(|result| caller.reply(result)))
}

/// The first reply of `work`, or the exception of a signal's handler.
pub fn call<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Caller<T>) -> Result<(), Failure> + Send + 'static,
) -> PyResult<T> {
    let ((results, mut receiver), gone) = (mpsc::channel(), Arc::<AtomicBool>::default());
    let caller = Caller { gone: gone.clone(), results };
    worker().spawn(move || work(&caller).map_err(|why| caller.results.send(Err(why)).is_ok()))?;
    let result = loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(PERIOD)) {
            Ok(result) => break result.map_err(|failure| failure.raise(py)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                break Err(PyRuntimeError::new_err("pvas failed; its message is on stderr"));
            }
        }
        if let Err(error) = py.check_signals() {
            break Err(error);
        }
    };
    gone.store(true, Relaxed);
    result
}

/// Runs an analysis, and passes on its answer as soon as it is whole or overdue: the procedures
/// that lost the race may take long to free their memory.
pub fn analyse(analysis: &Analysis<'_>, limits: &Limits, reply: impl FnOnce(Answer)) {
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let started = worker().spawn_scoped(scope, move || sender.send(analysis.run()).is_ok());
        let cut = |reason| {
            analysis.stop(reason);
            analysis.so_far()
        };
        reply(loop {
            match receiver.recv_timeout(PERIOD) {
                Ok(answer) => break answer,
                _ if started.is_err() => break cut(Reason::Memory),
                Err(RecvTimeoutError::Disconnected) => break cut(Reason::Undecided),
                _ if limits.is_overdue(GRACE) => break cut(Reason::Time),
                _ if analysis.is_answered() => break cut(Reason::Undecided),
                Err(RecvTimeoutError::Timeout) => {}
            }
        });
    });
}

fn worker() -> thread::Builder {
    thread::Builder::new().name("pvas".into()).stack_size(STACK)
}
