//! Results as tables, CSV, TSV, JSON, Parquet and a web page, written whole or not at all.

#[cfg(feature = "cli")]
mod cells;
mod columns;
pub(crate) mod escape;
pub(crate) mod file;
mod groups;
#[cfg(feature = "cli")]
pub(crate) mod history;
mod model;
pub(crate) mod page;
#[cfg(all(feature = "cli", feature = "parquet"))]
mod parquet;
#[cfg(feature = "cli")]
pub(crate) mod ranking;
mod report;
#[cfg(feature = "cli")]
pub(crate) mod table;
