//! Python functions as methods of an experiment.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use skewrank::experiments::NamedMethod;

use crate::keywords::Keywords;
use crate::messages::exception;
use crate::work;

/// Each name with that of a built-in method, or with what starts an `_own_methods.Call`.
pub type Listed = Vec<(String, Py<PyAny>)>;

/// Does `job` as [`work::run`] does. An interrupt inside one of the functions stops it too.
pub fn run<T: Send>(
    keywords: &Keywords<'_>,
    listed: Listed,
    job: impl FnOnce(&[NamedMethod<'_>], skewrank::Progress) -> skewrank::Result<T> + Send,
) -> PyResult<T> {
    let (stopped, interrupt) = (Arc::new(AtomicBool::new(false)), OnceLock::new());
    let mut methods = Vec::new();
    for (name, method) in listed {
        if let Ok(word) = method.extract::<String>(keywords.py()) {
            methods.push(NamedMethod::built_in(&name, word.parse().map_err(exception)?));
            continue;
        }
        let (stopped, interrupt) = (&stopped, &interrupt);
        methods.push(NamedMethod::own(&name, move |a, b, margin, n| {
            Python::attach(|py| call(method.bind(py), [a, b], margin, n, stopped)).unwrap_or_else(|error| {
                let _ = interrupt.set(error);
                stopped.store(true, Relaxed);
                Err("was interrupted".into())
            })
        }));
    }
    let outcome = work::run_until(keywords, &stopped, |progress| job(&methods, progress));
    drop(methods);
    interrupt.into_inner().map_or(outcome, Err)
}

/// The scores, or the cause of a failed run. The outer error ends the experiment.
fn call(
    starter: &Bound<'_, PyAny>,
    items: [&[u32]; 2],
    margin: &[f64],
    n: usize,
    stopped: &AtomicBool,
) -> PyResult<Result<Vec<f64>, String>> {
    let py = starter.py();
    // Copies, so that a function which changes its arguments cannot spoil the draw for the next.
    let [a, b] = items.map(|ids| ids.iter().map(|&id| i64::from(id)).collect::<Vec<_>>().into_pyarray(py));
    let running = starter.call1((a, b, PyArray1::from_slice(py, margin), n))?;
    loop {
        let outcome = running.call_method0("poll")?;
        if let Ok(scores) = outcome.extract::<PyReadonlyArray1<f64>>() {
            return Ok(Ok(scores.as_array().to_vec()));
        }
        if !outcome.is_none() {
            return outcome.extract().map(Err);
        }
        if stopped.load(Relaxed) {
            running.call_method0("abandon")?;
            return Ok(Err("was interrupted".into()));
        }
    }
}
