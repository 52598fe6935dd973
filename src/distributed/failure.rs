//! A failure on any process becomes the same failure on all, so that none is left waiting.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::world::World;
use crate::comparisons::for_terminal;
use crate::diagnostics::Message;
use crate::{Error, ErrorKind, Result};

/// An [`Error`] on its way to the other processes.
#[derive(Serialize, Deserialize)]
struct Failure {
    /// See [`file_number`].
    file: usize,
    is_usage: bool,
    message: Message,
    help: Option<Message>,
}

/// `result`, unless some process failed. Of several errors it picks the first in the order of `files`.
pub(crate) fn agree<T>(world: &World, files: &[PathBuf], result: Result<T>) -> Result<T> {
    let own = result.as_ref().err().map(|error| Failure {
        file: file_number(error.message(), files),
        is_usage: error.kind() == ErrorKind::Usage,
        message: error.typed_message().clone(),
        help: error.typed_help().cloned(),
    });
    let Some(first) = world.all_gather(&own).into_iter().flatten().min_by_key(|failure| failure.file) else {
        return result;
    };
    let error = if first.is_usage { Error::usage(first.message) } else { Error::data(first.message) };
    Err(first.help.into_iter().fold(error, Error::with_help))
}

/// The number of the file in a leading place such as `games.csv:12`, or else the number of files.
pub(super) fn file_number(placed: &str, files: &[PathBuf]) -> usize {
    let leads = |file: &PathBuf| {
        placed.strip_prefix(&*for_terminal(&file.to_string_lossy())).is_some_and(|rest| rest.starts_with(':'))
    };
    files.iter().position(leads).unwrap_or(files.len())
}
