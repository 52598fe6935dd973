//! How the library speaks to its caller: errors and progress.

mod error;
mod progress;

pub use error::{Error, ErrorKind, Result};
pub use progress::Progress;
