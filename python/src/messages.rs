//! The library's messages and errors, in the words of Python's callers.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use skewrank::diagnostics::{Mention, Value};
use skewrank::{Error, ErrorKind};

/// Spells an option as a keyword argument, such as `method="robust"`.
pub fn as_keyword(mention: &Mention) -> String {
    let name = mention.setting.name();
    let value = match &mention.value {
        Value::Unstated if mention.setting.is_switch() => "True".into(),
        Value::Unstated => return name.into(),
        Value::Off => "False".into(),
        Value::List(values) => one_or_tuple(values.iter().map(|value| literal(value)).collect()),
        Value::Either([one, other]) => format!("{} or {}", literal(one), literal(other)),
        Value::Placeholder(names) => one_or_tuple(names.split(',').map(|_| "...".into()).collect()),
    };
    format!("{name}={value}")
}

fn literal(word: &str) -> String {
    if word.bytes().all(|byte| byte.is_ascii_digit()) { word.into() } else { format!("{word:?}") }
}

fn one_or_tuple(literals: Vec<String>) -> String {
    match &literals[..] {
        [one] => one.clone(),
        _ => format!("({})", literals.join(", ")),
    }
}

/// `OSError` or its fitting subclass for I/O, else `ValueError`.
pub fn exception(error: Error) -> PyErr {
    let mut message = error.worded(as_keyword);
    if let Some(position) = row_of(&message).and_then(|row| row.checked_sub(1)) {
        message += &format!("\n  note: rows count from 1, so this is position {position}");
    }
    match error.kind() {
        ErrorKind::Io(kind) => std::io::Error::new(kind, message).into(),
        _ => PyValueError::new_err(message),
    }
}

/// The row that a message about data in memory starts with.
fn row_of(message: &str) -> Option<u64> {
    message.strip_prefix("row ")?.split_once(": ")?.0.parse().ok()
}
