//! The flags that say where a table goes, and in what form.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::output::file::write_to;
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

    pub fn write(&self, table: &Table) -> Result<()> {
        let format = match &self.output {
            _ if self.is_for_screen() => Format::Table,
            path => self.format.and_then(F::of_table).or(path.as_deref().map(format_of)).unwrap_or(Format::Csv),
        };
        write_to(self.output.as_deref(), |out| table.write(out, format, self.raw_names))
    }

    /// Writes a further table, in the format that the file's ending names.
    pub fn write_beside(&self, path: &Path, table: &Table) -> Result<()> {
        write_to(Some(path), |out| table.write(out, format_of(path), self.raw_names))
    }
}

/// Refuses a name for --plot that promises another format.
pub(super) fn check_plot_name(path: Option<&Path>) -> Result<()> {
    if path.and_then(Path::extension).is_some_and(|ending| !ending.eq_ignore_ascii_case("svg")) {
        return Err(Error::usage("--plot draws SVG").with_help("give a file name that ends in .svg"));
    }
    Ok(())
}

pub(super) fn format_of(path: &Path) -> Format {
    match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "json" => Format::Json,
        Some(ending) if ending == "tsv" => Format::Tsv,
        _ => Format::Csv,
    }
}
