//! `skewrank evaluate`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use serde_json::Value;

use super::as_flag;
use super::input_args::InputArgs;
use super::output_args::format_of;
use super::progress_bar::Bar;
use super::say;
use crate::metrics::{Accuracy, ItemScores, ScoreFile};
use crate::output::escape::for_terminal;
use crate::output::file::{check_outputs, write_to};
use crate::output::table::{Cell, Format, Table};
use crate::{Error, Result, input};

const ITEMS_NAMED: usize = 10;

const EXAMPLES: &str = "\
Examples:
  skewrank rank data/ero.csv | skewrank evaluate - --truth data/ero_truth.csv
  skewrank evaluate ranking.csv --comparisons games.csv --format json
  skewrank evaluate other_tool.csv --columns player,mu --truth truth.csv";

/// Measure a ranking against true scores, or count its upsets on comparisons
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("against").required(true).multiple(true))]
pub(super) struct Args {
    /// The output of `rank`, or any file of item,score with higher scores better; "-" is standard input
    ranking: PathBuf,
    /// The item and the score in RANKING, each a header name or a number from 1 [default: found by name]
    #[arg(long, value_name = "COL,COL", value_parser = parse_columns, help_heading = "Scores")]
    columns: Option<[String; 2]>,
    /// True scores, as item,score
    #[arg(long, value_name = "FILE", group = "against", help_heading = "Scores")]
    truth: Option<PathBuf>,
    /// The item and the score in the file of true scores
    #[arg(long, value_name = "COL,COL", value_parser = parse_columns, requires = "truth", help_heading = "Scores")]
    truth_columns: Option<[String; 2]>,
    /// Also measure the share of the true top K that the ranking has in its top K
    #[arg(long, value_name = "K", requires = "truth", help_heading = "Scores")]
    top: Option<usize>,
    /// Comparisons to count upsets on, read as `rank` reads them; repeat for more files
    #[arg(long, value_name = "FILE", group = "against", help_heading = "Scores")]
    comparisons: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    /// The format of the measures; json is one object [default: by the ending of -o; a table on a terminal; else csv]
    #[arg(long, help_heading = "Output")]
    format: Option<Format>,
    /// Write the measures here [default: standard output]
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

fn parse_columns(text: &str) -> std::result::Result<[String; 2], String> {
    let (item, score) = text.split_once(',').ok_or("expected two columns, such as team,rating or 1,3")?;
    Ok([item.trim().into(), score.trim().into()])
}

/// Numbers for every format, and lists of names for JSON.
#[derive(Default)]
struct Findings {
    numbers: Vec<(&'static str, Value)>,
    lists: Vec<(&'static str, Value)>,
    readings: Vec<String>,
    warnings: Vec<String>,
}

impl Findings {
    fn note(&mut self, file: ScoreFile) -> ItemScores {
        self.readings.push(file.reading);
        self.warnings.extend(file.warnings);
        file.scores
    }

    fn number(&mut self, key: &'static str, value: impl Into<Value>) {
        self.numbers.push((key, value.into()));
    }

    fn left_out(&mut self, key: &'static str, names: Vec<String>, which: &str) {
        if !names.is_empty() {
            let named: Vec<_> = names.iter().take(ITEMS_NAMED).map(|name| for_terminal(name)).collect();
            let more = if names.len() > ITEMS_NAMED { ", ...; --format json lists all" } else { "" };
            self.warnings.push(format!("left out, {which} ({}): {}{more}", names.len(), named.join(", ")));
        }
        self.lists.push((key, names.into()));
    }

    fn write(self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        let numbers = &self.numbers;
        let cell = |at: usize| numbers[at].1.as_u64().map_or_else(|| numbers[at].1.as_f64().into(), Cell::Count);
        let table = match format {
            // One object, not a list of rows, so that it can hold the names too.
            Format::Json => {
                let fields = self.numbers.into_iter().chain(self.lists).chain([("warnings", self.warnings.into())]);
                return writeln!(out, "{:#}", Value::from_iter(fields));
            }
            Format::Table => Table {
                columns: vec!["measure", "value"],
                len: numbers.len(),
                row: Box::new(|at, cells| cells.extend([Cell::Text(numbers[at].0.into()), cell(at)])),
            },
            Format::Csv | Format::Tsv | Format::Jsonl | Format::Parquet => Table {
                columns: numbers.iter().map(|&(key, _)| key).collect(),
                len: 1,
                row: Box::new(|_, cells| cells.extend((0..numbers.len()).map(cell))),
            },
        };
        table.write(out, format, false)
    }
}

pub(super) fn run(args: Args, quiet: bool) -> Result<()> {
    let inputs: Vec<PathBuf> =
        [&args.ranking].into_iter().chain(&args.truth).chain(&args.comparisons).cloned().collect();
    if inputs.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Error::usage("standard input can be read only once").with_help("pass the other input as a file"));
    }
    check_outputs(args.output.as_deref().as_slice(), &inputs)?;
    let unnamed = if io::stdout().is_terminal() { Format::Table } else { Format::Csv };
    let format = args.format.map(Ok).or(args.output.as_deref().map(format_of)).unwrap_or(Ok(unnamed))?;
    let bar = Bar::new(quiet);
    let options = args.input.options(bar.progress())?;
    let mut findings = Findings::default();
    let read = |path, columns: &Option<_>| ScoreFile::read(path, columns.as_ref(), options.ignore_case);

    let ranking = findings.note(read(&args.ranking, &args.columns)?);
    if let Some(path) = &args.truth {
        let truth = findings.note(read(path, &args.truth_columns)?);
        let found = ranking.against_truth(&truth)?;
        findings.number("items", found.items);
        Accuracy::NAMES.iter().zip(found.accuracy.values()).for_each(|(key, value)| findings.number(key, value));
        if let Some(top) = args.top {
            findings.number("top_share", ranking.top_share(&truth, top)?);
        }
        findings.left_out("missing_items", found.missing, "in the truth but missing from the ranking");
        findings.left_out("extra_items", found.extra, "in the ranking but missing from the truth");
        if found.accuracy.kendall_tau < 0.0 {
            findings.warnings.push("the order leans the wrong way; higher scores must be better in both files".into());
        }
    }
    if !args.comparisons.is_empty() {
        let comparisons = input::read(&args.comparisons, &options)?;
        findings.readings.extend(comparisons.reading_messages().map(|reading| reading.worded(as_flag)));
        findings.warnings.extend(comparisons.notice_messages().map(|notice| notice.worded(as_flag)));
        let found = ranking.against_comparisons(&comparisons)?;
        findings.number("comparisons", found.comparisons);
        findings.number("upsets", found.rate);
        findings.left_out("unranked_items", found.unranked, "compared but missing from the ranking");
    }
    drop(bar);
    args.input.require_no(findings.warnings.iter().map(|warning| warning.as_str().into()))?;
    if !quiet {
        findings.readings.iter().for_each(say);
    }
    findings.warnings.iter().for_each(|warning| say(format_args!("warning: {warning}")));
    write_to(args.output.as_deref(), |out| findings.write(out, format))
}
