//! Runs long work without the GIL, and stops it on Ctrl-C.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use helm_solver::Progress;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const PATIENCE: Duration = Duration::from_millis(30);

/// Once it is set, the next word of progress unwinds the work. That prints nothing, and frees all.
struct Stop(AtomicBool);

impl Progress for Stop {
    fn stage(&self, _: &'static str) {
        self.advance(0.0);
    }

    fn advance(&self, _: f64) {
        if self.0.load(Ordering::Relaxed) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
}

/// The work gets a thread of its own, because Python handles signals only on its main one.
pub fn run<T: Send>(
    py: Python,
    work: impl FnOnce(&dyn Progress) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (stop, (sender, receiver)) = (&Stop(AtomicBool::new(false)), channel());
    let receiver = Mutex::new(receiver);
    let wait = || {
        receiver
            .lock()
            .map_or(Err(RecvTimeoutError::Disconnected), |receiver| receiver.recv_timeout(PATIENCE))
    };
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || sender.send(work(stop)).is_ok());
        let result = loop {
            match (py.detach(wait), py.check_signals()) {
                (_, Err(interrupt)) => break Err(interrupt),
                (Ok(result), _) => break result,
                (Err(RecvTimeoutError::Timeout), _) => (),
                _ => break Err(PyRuntimeError::new_err("the solver stopped unexpectedly")),
            }
        };
        stop.0.store(true, Ordering::Relaxed);
        // How it ended is in the result already.
        let _ = py.detach(|| worker.join());
        result
    })
}
