//! How the library speaks to its caller: errors, messages that name options, and progress.

mod error;
mod message;
mod progress;
mod setting;

pub use error::{Error, ErrorKind, Result};
pub(crate) use message::{Draft, message};
pub use message::{Message, Wording};
pub use progress::Progress;
pub use setting::{Mention, Setting, Value};
