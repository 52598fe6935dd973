//! Runs library calls without the GIL, and stops them on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use skewrank::Progress;

use crate::keywords::Keywords;
use crate::messages::exception;
use crate::pool::Pool;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1024;

/// Does `job` on as many threads as the keyword `threads` says, while the caller's thread watches for signals.
pub fn run<T: Send>(keywords: &Keywords<'_>, job: impl FnOnce(Progress) -> skewrank::Result<T> + Send) -> PyResult<T> {
    run_until(keywords, &Arc::default(), job)
}

/// A signal sets `stopped`, and so may the job.
pub fn run_until<T: Send>(
    keywords: &Keywords<'_>,
    stopped: &Arc<AtomicBool>,
    job: impl FnOnce(Progress) -> skewrank::Result<T> + Send,
) -> PyResult<T> {
    let threads = keywords.optional::<usize>("threads")?;
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(PyValueError::new_err(format!("threads must be from 1 to {MOST_THREADS}, or None for all cores")));
    }
    let pool = Pool::take(threads)
        .map_err(|cause| PyOSError::new_err(format!("cannot start a thread: {cause}; lower threads")))?;
    let outcome = keywords.py().detach(|| watch(&pool.threads, stopped, job));
    pool.keep();
    outcome?.map_err(exception)
}

/// The outer error is a signal handler's, such as `KeyboardInterrupt`.
fn watch<T: Send>(
    pool: &rayon::ThreadPool,
    stopped: &Arc<AtomicBool>,
    job: impl FnOnce(Progress) -> T + Send,
) -> PyResult<T> {
    let progress = Progress::new({
        let stopped = stopped.clone();
        move |_, _| !stopped.load(Relaxed)
    });
    let (sender, receiver) = mpsc::channel();
    // The scope waits for the job, and passes on its panic if it has one.
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(job(progress))));
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                finished => return finished.ok().map(Ok),
            }
            if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
                stopped.store(true, Relaxed);
                return Some(Err(signal));
            }
        }
    });
    outcome.expect("a job that does not panic sends its result")
}
