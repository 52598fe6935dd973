//! The threads of a call, which are kept for the next one. On small data, starting them takes as long as the work.

use std::sync::Mutex;
use std::thread::JoinHandle;

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// That of a main thread, on which the command line does the same work.
const STACK_BYTES: usize = 8 << 20;

/// The pool that was used last. Nobody waits for this lock, since a forked child could wait for ever.
static IDLE: Mutex<Option<Pool>> = Mutex::new(None);

/// It serves one call at a time.
pub struct Pool {
    pub threads: ThreadPool,
    handles: Vec<JoinHandle<()>>,
    /// The number of threads that was asked for.
    wanted: Option<usize>,
    process: u32,
}

impl Pool {
    /// The idle pool if it has the `wanted` number of threads, or else a new one. `None` asks for all cores.
    pub fn take(wanted: Option<usize>) -> Result<Self, ThreadPoolBuildError> {
        match take_idle() {
            Some(pool) if pool.wanted == wanted => Ok(pool),
            _ => Self::start(wanted),
        }
    }

    fn start(wanted: Option<usize>) -> Result<Self, ThreadPoolBuildError> {
        let mut handles = Vec::new();
        let spawn = |thread: rayon::ThreadBuilder| {
            handles.push(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| thread.run())?);
            Ok(())
        };
        let threads = ThreadPoolBuilder::new().num_threads(wanted.unwrap_or(0)).spawn_handler(spawn).build()?;
        Ok(Self { threads, handles, wanted, process: std::process::id() })
    }

    /// Leaves it for the next call, unless another pool is waiting already.
    pub fn keep(self) {
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.get_or_insert(self);
        }
    }
}

fn take_idle() -> Option<Pool> {
    let pool = IDLE.try_lock().ok()?.take()?;
    if pool.process != std::process::id() {
        // A fork that Python did not see has copied the pool without its threads.
        std::mem::forget(pool);
        return None;
    }
    Some(pool)
}

#[pyfunction]
fn end_idle_threads() {
    if let Some(Pool { threads, handles, .. }) = take_idle() {
        drop(threads);
        handles.into_iter().for_each(|handle| _ = handle.join());
    }
}

/// Python warns of a fork in a process that has threads.
pub fn end_before_forks(py: Python<'_>) -> PyResult<()> {
    if let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? {
        register.call((), Some(&[("before", wrap_pyfunction!(end_idle_threads, py)?)].into_py_dict(py)?))?;
    }
    Ok(())
}
