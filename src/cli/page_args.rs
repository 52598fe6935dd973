//! The output flags of the commands that can write a web page in place of their table.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::output_args::{Formats, OutputArgs};
use crate::output::file::{ending, packing, write_to};
use crate::output::page::Page;
use crate::output::table::{Format, Table};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TableOrPage {
    Table(Format),
    Page,
}

impl ValueEnum for TableOrPage {
    fn value_variants<'a>() -> &'a [Self] {
        use Format::{Csv, Json, Jsonl, Parquet, Table, Tsv};
        &[
            Self::Table(Table),
            Self::Table(Csv),
            Self::Table(Tsv),
            Self::Table(Json),
            Self::Table(Jsonl),
            Self::Table(Parquet),
            Self::Page,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Table(format) => format.to_possible_value(),
            Self::Page => Some(PossibleValue::new("html").help("A web page in one file, to search and share")),
        }
    }
}

impl Formats for TableOrPage {
    fn of_table(self) -> Option<Format> {
        if let Self::Table(format) = self { Some(format) } else { None }
    }
}

#[derive(clap::Args)]
pub(super) struct PageArgs {
    #[command(flatten)]
    pub to: OutputArgs<TableOrPage>,
    /// The heading of a web page [default: the input's name]
    #[arg(long, value_name = "TEXT", help_heading = "Output")]
    title: Option<String>,
}

impl PageArgs {
    fn is_page(&self) -> bool {
        let ending = self.to.output.as_deref().map(ending);
        let is_named_so = ending.is_some_and(|ending| ending == "html" || ending == "htm");
        self.to.format.map_or(is_named_so, |format| format == TableOrPage::Page)
    }

    pub fn check(&self) -> Result<()> {
        if self.title.is_some() && !self.is_page() {
            return Err(Error::usage("--title is for a page").with_help("add -o FILE.html or --format html"));
        }
        if self.is_page() { Ok(()) } else { self.to.format().map(drop) }
    }

    /// Writes `table`, or else the page that `render` makes of what was read from `inputs`.
    pub fn write(
        &self,
        table: &Table,
        inputs: &[PathBuf],
        top: Option<NonZeroUsize>,
        render: impl FnOnce(&Page) -> String,
    ) -> Result<()> {
        if !self.is_page() {
            return self.to.write(table);
        }
        let title = self.title.clone().or_else(|| title_of(inputs));
        let top = top.map_or(usize::MAX, usize::from);
        let record = table.columns.contains(&"wins");
        let html = render(&Page { title: title.as_deref(), top, raw_names: self.to.raw_names, record });
        write_to(self.to.output.as_deref(), |out| out.write_all(html.as_bytes()))
    }
}

/// `data/spring_league.csv.gz` gives "spring league". Several files, or a stream, give none.
fn title_of(inputs: &[PathBuf]) -> Option<String> {
    let [input] = inputs else { return None };
    if input == Path::new("-") || input.starts_with("/dev") {
        return None;
    }
    let unpacked = if packing(input).is_some() { input.with_extension("") } else { input.clone() };
    Some(unpacked.file_stem()?.to_string_lossy().replace('_', " "))
}
