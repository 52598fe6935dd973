//! Runs small jobs side by side and large ones on all threads, and delivers their results in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};

use crate::diagnostics::{Setting, message};
use crate::model::memory;
use crate::{Error, ErrorKind, Progress, Result};

/// About a million comparisons. From here on, one job keeps every thread busy.
const LARGE: f64 = 64e6;
const STAGE: &str = "trials";

pub(super) struct Job<T> {
    pub task: T,
    /// The memory that it needs, which also stands for its time.
    pub bytes: f64,
}

pub(super) fn run_in_order<T: Sync, R: Send>(
    jobs: &[Job<T>],
    progress: &Progress,
    work: impl Fn(&T, &Progress) -> Result<R> + Sync,
    mut take: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let (total, mut done) = (jobs.iter().map(|job| job.bytes).sum::<f64>(), 0.0);
    let mut deliver = |job: &Job<T>, result: R| {
        take(result)?;
        done += job.bytes;
        progress.report(STAGE, Some(done / total))
    };
    progress.report(STAGE, Some(0.0))?;
    let inner = progress.within(STAGE);
    let room = memory::available().map_or(usize::MAX, |bytes| (bytes / LARGE) as usize);
    for run in jobs.chunk_by(|a, b| (a.bytes < LARGE) == (b.bytes < LARGE)) {
        let workers = rayon::current_num_threads().min(run.len()).min(room);
        if run[0].bytes < LARGE && workers > 1 {
            side_by_side(run, workers, &inner, &work, &mut deliver)?;
        } else {
            run.iter().try_for_each(|job| deliver(job, work(&job.task, &inner)?))?;
        }
    }
    Ok(())
}

/// Each worker has a pool of its own: in a shared pool, a waiting job would pick up another and be timed for both.
fn side_by_side<T: Sync, R: Send>(
    jobs: &[Job<T>],
    workers: usize,
    progress: &Progress,
    work: &(impl Fn(&T, &Progress) -> Result<R> + Sync),
    deliver: &mut impl FnMut(&Job<T>, R) -> Result<()>,
) -> Result<()> {
    let pools = (0..workers).map(|_| rayon::ThreadPoolBuilder::new().num_threads(1).build());
    let pools = pools.collect::<std::result::Result<Vec<_>, _>>().map_err(|cause| {
        Error::new(ErrorKind::Io(std::io::ErrorKind::Other), format!("cannot start a thread: {cause}"))
            .with_help(message!("use fewer {}", Setting::Threads))
    })?;
    let (next, stopped) = (AtomicUsize::new(0), Arc::new(AtomicBool::new(false)));
    let progress = {
        let (outer, stopped) = (progress.clone(), stopped.clone());
        Progress::new(move |stage, done| !stopped.load(Relaxed) && outer.report(stage, done).is_ok())
    };
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        for pool in &pools {
            let (sender, next, progress) = (sender.clone(), &next, &progress);
            let until_done = move || {
                for (index, job) in std::iter::from_fn(|| {
                    let index = next.fetch_add(1, Relaxed);
                    jobs.get(index).map(|job| (index, job))
                }) {
                    if sender.send((index, work(&job.task, progress))).is_err() {
                        break;
                    }
                }
            };
            scope.spawn(move || pool.install(until_done));
        }
        drop(sender);
        let mut early = BTreeMap::new();
        let mut due = 0;
        let outcome = receiver.into_iter().try_for_each(|(index, result)| {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                deliver(&jobs[due], result?)?;
                due += 1;
            }
            Ok(())
        });
        stopped.store(true, Relaxed);
        outcome
    })
}
