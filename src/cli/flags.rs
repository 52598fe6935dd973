//! The command line's wording of the options that messages name.

use crate::diagnostics::{Mention, Setting, Value};

/// Spells `mention` as a flag with its value.
pub fn as_flag(mention: &Mention) -> String {
    let name = mention.setting.name().replace('_', "-");
    match &mention.value {
        Value::Unstated => format!("--{name}"),
        Value::Off => format!("--no-{name}"),
        // A shell would take a comparison for a redirection.
        Value::List(values) if mention.setting == Setting::Where => format!("--{name} '{}'", values.join(",")),
        Value::List(values) => format!("--{name} {}", values.join(",")),
        Value::Either([one, other]) => format!("--{name} {one} or {other}"),
        Value::Placeholder(placeholder) => format!("--{name} {placeholder}"),
    }
}
