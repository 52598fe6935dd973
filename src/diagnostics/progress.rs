//! How long work tells its caller where it is, and how the caller stops it.

use std::{fmt, sync::Arc};

use crate::{Error, ErrorKind, Result};

/// A callback that hears of progress and may cancel the work.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Callback>>);

type Callback = dyn Fn(&'static str, Option<f64>) -> bool + Send + Sync;

impl Progress {
    /// `callback` gets the name of the stage and, if known, the share of it that is done.
    /// It is called often and from any thread. Returning `false` cancels the work.
    pub fn new(callback: impl Fn(&'static str, Option<f64>) -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    pub(crate) fn report(&self, stage: &'static str, done: Option<f64>) -> Result<()> {
        match &self.0 {
            Some(callback) if !callback(stage, done) => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            _ => Ok(()),
        }
    }

    /// For the inner work of a longer job: it can be cancelled, but reports only the job's stage.
    pub(crate) fn within(&self, stage: &'static str) -> Self {
        let outer = self.clone();
        Self::new(move |_, _| outer.report(stage, None).is_ok())
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
