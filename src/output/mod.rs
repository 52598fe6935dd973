//! Results as text: tables, CSV, TSV and JSON, written whole or not at all.

pub(crate) mod date;
pub(crate) mod escape;
#[cfg(feature = "cli")]
pub(crate) mod file;
mod groups;
#[cfg(feature = "cli")]
pub(crate) mod history;
#[cfg(feature = "cli")]
pub(crate) mod ranking;
mod report;
#[cfg(feature = "cli")]
pub(crate) mod table;
