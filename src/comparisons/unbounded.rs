//! For serde: a size that may be infinite, which JSON cannot hold, as null.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) fn serialize<S: Serializer>(size: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    size.is_finite().then_some(*size).serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY))
}
