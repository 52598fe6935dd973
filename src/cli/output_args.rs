//! The flags that say where a table goes, and in what form.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::comparisons::for_terminal;
use crate::output::file::{ending, write_to};
use crate::output::table::{Format, Table};
use crate::{Error, Result};

/// The formats that a command offers.
pub(super) trait Formats: clap::ValueEnum + Copy + Send + Sync + 'static {
    /// Absent if it is not the format of a table.
    fn of_table(self) -> Option<Format>;
}

impl Formats for Format {
    fn of_table(self) -> Option<Format> {
        Some(self)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs<F: Formats = Format> {
    /// Write here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// [default: by the ending of -o; a table on a terminal; else csv]
    #[arg(long, value_enum)]
    pub format: Option<F>,
    /// Leave names that a spreadsheet would run as formulas unescaped
    #[arg(long)]
    pub raw_names: bool,
}

impl<F: Formats> OutputArgs<F> {
    /// Whether a person is watching, and has asked for no particular format.
    pub fn is_for_screen(&self) -> bool {
        self.format.is_none() && self.output.is_none() && std::io::stdout().is_terminal()
    }

    /// Called before the work too, so that a name which promises another format is refused at once.
    pub fn format(&self) -> Result<Format> {
        match (self.format.and_then(F::of_table), &self.output) {
            _ if self.is_for_screen() => Ok(Format::Table),
            (Some(Format::Parquet), None) if std::io::stdout().is_terminal() => {
                Err(Error::usage("a terminal cannot show Parquet").with_help("pass -o FILE.parquet"))
            }
            (Some(format), _) => Ok(format),
            (None, path) => path.as_deref().map_or(Ok(Format::Csv), format_of),
        }
    }

    pub fn write(&self, table: &Table) -> Result<()> {
        let format = self.format()?;
        write_to(self.output.as_deref(), |out| table.write(out, format, self.raw_names))
    }

    /// Writes a further table, in the format that the file's ending names.
    pub fn write_beside(&self, path: &Path, table: &Table) -> Result<()> {
        let format = format_of(path)?;
        write_to(Some(path), |out| table.write(out, format, self.raw_names))
    }
}

/// Refuses a name for --plot that promises another format.
pub(super) fn check_plot_name(path: Option<&Path>) -> Result<()> {
    if path.and_then(Path::extension).is_some_and(|ending| !ending.eq_ignore_ascii_case("svg")) {
        return Err(Error::usage("--plot draws SVG").with_help("give a file name that ends in .svg"));
    }
    Ok(())
}

/// Refuses an ending that promises a format which cannot be written. Any that promises none gets CSV.
pub(super) fn format_of(path: &Path) -> Result<Format> {
    const FOREIGN: &[&str] = &[
        "xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "feather", "arrow", "ipc", "orc", "avro", "h5", "hdf5", "npy",
        "npz", "pkl", "pickle", "rds", "rdata", "dta", "sav", "mat", "db", "sqlite", "duckdb", "xml", "yaml", "yml",
        "toml", "html", "htm", "pdf", "docx", "png", "svg", "zip", "tar", "7z", "bz2", "xz", "lz4", "br",
    ];
    match &ending(path)[..] {
        "json" => Ok(Format::Json),
        "jsonl" | "ndjson" => Ok(Format::Jsonl),
        "tsv" | "tab" => Ok(Format::Tsv),
        "parquet" | "pq" if cfg!(feature = "parquet") => Ok(Format::Parquet),
        other if FOREIGN.contains(&other) || ["parquet", "pq"].contains(&other) => {
            Err(Error::usage(format!("this table cannot be written as .{other}"))
                .at(for_terminal(&path.to_string_lossy()))
                .with_help("name a .csv, .tsv, .json, .jsonl or .parquet file; add .gz or .zst to compress it"))
        }
        _ => Ok(Format::Csv),
    }
}

/// The name of a further table, refused at once if its format cannot be written.
pub(super) fn parse_table_path(text: &str) -> std::result::Result<PathBuf, String> {
    let refusal = |error: Error| format!("{}; {}", error.message(), error.help().unwrap_or_default());
    format_of(text.as_ref()).map(|_| text.into()).map_err(refusal)
}
