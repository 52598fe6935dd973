//! Refuses a size that cannot fit before any time is spent on it.

use std::fmt::Display;

use crate::diagnostics::{Setting, message};
use crate::parallel::memory::ALWAYS_FITS;
pub(crate) use crate::parallel::memory::available;
use crate::{Error, Result};

/// Fails if `what`, which needs `bytes`, cannot fit.
pub(crate) fn check(bytes: f64, what: impl Display) -> Result<()> {
    if bytes < ALWAYS_FITS as f64 {
        return Ok(());
    }
    let shortage = match available() {
        Some(free) if bytes > free => format!("only {:.1} GB is available", free / 1e9),
        // Untouched pages cost nothing, so this only asks whether the system would grant them.
        None if Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err() => "the system refuses that much".into(),
        _ => return Ok(()),
    };
    Err(Error::usage(format!("{what} needs about {:.1} GB of memory, and {shortage}", bytes / 1e9))
        .with_help(message!("use a smaller {}, or fewer comparisons", Setting::N)))
}
