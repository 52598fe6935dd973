//! The methods of an experiment: ours, and the experimenter's own.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::time::Instant;

use crate::comparisons::{Rows, for_terminal, quoted};
use crate::matrix::Components;
use crate::parallel::lock;
use crate::{Error, Method, Result};

/// A row of a sweep's file stays short.
const LONGEST_NAME: usize = 60;
const LONGEST_CAUSE: usize = 200;

type Function<'a> = dyn FnMut(&[u32], &[u32], &[f64], usize) -> std::result::Result<Vec<f64>, String> + Send + 'a;

/// A method under the name that its rows get.
pub struct NamedMethod<'a> {
    pub(super) name: String,
    pub(super) kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    BuiltIn(Method),
    Own(Mutex<Box<Function<'a>>>),
}

/// What a method of one's own made of an instance.
pub(super) struct Attempt {
    /// Centred on the largest component and 0 outside it, as ours are; or the cause of the failure.
    pub estimate: std::result::Result<Vec<f64>, String>,
    pub seconds: f64,
}

impl<'a> NamedMethod<'a> {
    /// One of ours, with its default options.
    pub fn built_in(name: &str, method: Method) -> Self {
        Self { name: name.into(), kind: Kind::BuiltIn(method) }
    }

    /// Your own: `scores(a, b, margin, n)` hears that `a[k]` beat `b[k]` by `margin[k]`, and scores the items 0 to
    /// `n - 1`, higher for better. It is called for one instance at a time.
    ///
    /// An error, a panic, a wrong length or a score that is not finite makes a failed run, and the experiment goes on.
    /// Scores outside the largest component are not looked at.
    pub fn own(
        name: &str,
        scores: impl FnMut(&[u32], &[u32], &[f64], usize) -> std::result::Result<Vec<f64>, String> + Send + 'a,
    ) -> Self {
        Self { name: name.into(), kind: Kind::Own(Mutex::new(Box::new(scores))) }
    }

    /// The name of its rows.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn as_built_in(&self) -> Option<Method> {
        if let Kind::BuiltIn(method) = self.kind { Some(method) } else { None }
    }
}

impl From<Method> for NamedMethod<'_> {
    fn from(method: Method) -> Self {
        Self::built_in(method.name(), method)
    }
}

impl fmt::Debug for NamedMethod<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NamedMethod").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Leaves out a method of ours that is listed again, and refuses names that a table could not tell apart.
pub(super) fn distinct<'m, 'a>(methods: &'m [NamedMethod<'a>]) -> Result<Vec<&'m NamedMethod<'a>>> {
    let mut kept: Vec<&NamedMethod> = Vec::new();
    for method in methods {
        let name = &method.name;
        let is_plain =
            name.starts_with(char::is_alphanumeric) && !name.contains([',', '"', ';']) && for_terminal(name) == *name;
        if !is_plain || name.len() > LONGEST_NAME {
            return Err(Error::usage(format!("{} cannot name a method", quoted(name))).with_help(format!(
                "start with a letter or a digit, and use up to {LONGEST_NAME} bytes without commas, semicolons or quotes"
            )));
        }
        match kept.iter().find(|earlier| earlier.name == *name) {
            None => kept.push(method),
            Some(earlier) if earlier.as_built_in().is_some_and(|own| Some(own) == method.as_built_in()) => {}
            Some(_) => {
                return Err(Error::usage(format!("two methods are called {}", quoted(name))).with_help("rename one"));
            }
        }
    }
    Ok(kept)
}

/// Only the call is timed, and not the wait for an earlier one.
pub(super) fn attempt(function: &Mutex<Box<Function<'_>>>, rows: &Rows, components: &Components) -> Attempt {
    let mut function = lock(function);
    let started = Instant::now();
    let returned = catch_unwind(AssertUnwindSafe(|| function(&rows.first, &rows.second, &rows.margin, rows.items)));
    let seconds = started.elapsed().as_secs_f64();
    let scores = returned.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("panicked: {}", text.unwrap_or("without a message")))
    });
    let in_one_line = |cause: String| for_terminal(cause.trim()).chars().take(LONGEST_CAUSE).collect::<String>();
    let never_empty = |cause: String| if cause.is_empty() { "failed without a cause".into() } else { cause };
    Attempt {
        estimate: scores.and_then(|scores| estimate(scores, components)).map_err(in_one_line).map_err(never_empty),
        seconds,
    }
}

fn estimate(mut scores: Vec<f64>, components: &Components) -> std::result::Result<Vec<f64>, String> {
    let of_item = &components.of_item;
    if scores.len() != of_item.len() {
        return Err(format!("returned {} scores for {} items", scores.len(), of_item.len()));
    }
    let main = || scores.iter().zip(of_item).filter(|(_, component)| **component == 0).map(|(&score, _)| score);
    if let Some(odd) = main().find(|score| !score.is_finite()) {
        let count = main().filter(|score| !score.is_finite()).count();
        return Err(format!("returned {odd} or no score for {count} of the items"));
    }
    // A power of two changes no order and no measure, and keeps sums of squares in range.
    let largest = main().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
    let unit = libm::exp2(libm::log2(largest).floor().min(1023.0));
    let mean = main().map(|score| score / unit).sum::<f64>() / components.sizes[0] as f64;
    for (score, &component) in scores.iter_mut().zip(of_item) {
        *score = if component == 0 { *score / unit - mean } else { 0.0 };
    }
    Ok(scores)
}
