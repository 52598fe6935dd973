//! The one error type: what went wrong, where, and the way out.

use std::fmt;

use super::{Message, Wording, message};

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The comparisons are malformed, or have no answer.
    Data,
    /// An option is out of range, or two options conflict.
    Usage,
    /// Reading or writing failed.
    Io(std::io::ErrorKind),
    /// The progress callback asked to stop.
    Cancelled,
}

/// A failure, with its place and, where there is one, the next step.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: Sentence,
    help: Option<Sentence>,
}

/// A message, and its text in the library's wording for [`Error::message`] and [`Error::help`] to lend.
#[derive(Clone, Debug, PartialEq)]
struct Sentence {
    typed: Message,
    text: String,
}

impl Sentence {
    fn new(message: impl Into<Message>) -> Self {
        let typed = message.into();
        Self { text: typed.to_string(), typed }
    }
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Box::new(Details { kind, message: Sentence::new(message), help: None }))
    }

    pub(crate) fn data(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Data, message)
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    #[cfg(feature = "files")]
    pub(crate) fn io(place: impl fmt::Display, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io(cause.kind()), format!("{place}: {cause}"))
    }

    pub(crate) fn with_help(mut self, help: impl Into<Message>) -> Self {
        self.0.help = Some(Sentence::new(help));
        self
    }

    #[cfg(feature = "files")]
    pub(crate) fn with_help_if_any(mut self, help: Option<Message>) -> Self {
        self.0.help = help.map(Sentence::new);
        self
    }

    /// Puts a place such as `games.csv:12` in front of the message.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.message = Sentence::new(message!("{place}: {}", self.0.message.typed));
        self
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The place and the cause.
    pub fn message(&self) -> &str {
        &self.0.message.text
    }

    /// What to try next.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_ref().map(|help| help.text.as_str())
    }

    #[doc(hidden)]
    pub fn typed_message(&self) -> &Message {
        &self.0.message.typed
    }

    #[doc(hidden)]
    pub fn typed_help(&self) -> Option<&Message> {
        self.0.help.as_ref().map(|help| &help.typed)
    }

    /// The message and the help, with each option as a shell spells it.
    #[doc(hidden)]
    pub fn worded(&self, wording: Wording) -> String {
        let message = self.typed_message().worded(wording);
        match self.typed_help() {
            Some(help) => format!("{message}\n  help: {}", help.worded(wording)),
            None => message,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(ToString::to_string))
    }
}

impl std::error::Error for Error {}
