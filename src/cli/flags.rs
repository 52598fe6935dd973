//! The command line's wording of the options that messages name.

use crate::diagnostics::{Mention, Value};

/// Spells `mention` as a flag with its value.
pub fn as_flag(mention: &Mention) -> String {
    let name = mention.setting.name().replace('_', "-");
    match &mention.value {
        Value::Unstated => format!("--{name}"),
        Value::Off => format!("--no-{name}"),
        // A shell would act on these signs.
        Value::List(values) if values.iter().any(|value| value.contains(['<', '>', '&', ';', '|'])) => {
            format!("--{name} '{}'", values.join(","))
        }
        Value::List(values) => format!("--{name} {}", values.join(",")),
        Value::Either([one, other]) => format!("--{name} {one} or {other}"),
        Value::Placeholder(placeholder) => format!("--{name} {placeholder}"),
    }
}
