//! `skewrank next`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::method_args::FitArgs;
use super::model_args::ModelArgs;
use super::output_args::OutputArgs;
use super::progress_bar::Bar;
use super::summarize;
use crate::comparisons::for_terminal;
use crate::output::table::{Cell, Table};
use crate::{Error, Method, Options, Result, input, next_pairs};

/// Choose the pairs that are most worth comparing next
#[derive(clap::Args)]
#[command(mut_arg("files", |files| files.required(false).required_unless_present_any(["from", "add", "add_file"])))]
#[command(after_help = "Examples:
  skewrank next votes.csv --count 100 -o batch.csv
  skewrank next --from arena.model --add new-model --count 20
  skewrank next --add-file images.txt --count 500")]
pub(super) struct Args {
    /// How many pairs
    #[arg(long, value_name = "K", default_value = "10")]
    count: NonZeroUsize,
    /// An item that has no comparison yet; may be repeated
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    add: Vec<String>,
    /// A file of items, one a line; those that are known already are passed over
    #[arg(long, value_name = "FILE")]
    add_file: Option<PathBuf>,
    /// Leave out items that have not played for so long, such as 1y
    #[arg(long, value_name = "SPAN")]
    active_within: Option<String>,
    #[command(flatten)]
    fit: FitArgs,
    /// How to turn comparisons into scores
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    method: Method,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    args.output.format()?;
    let bar = Bar::new(quiet);
    let (mut reading, options) = args.fit.options(args.method, bar.progress())?;
    let active_within_days = args.active_within.as_deref().map(input::parse_duration_days).transpose()?;
    let options = Options { upsets: false, active_within_days, ..options };
    let inputs: Vec<PathBuf> = args.fit.files.iter().chain(&args.add_file).cloned().collect();
    args.model.check(&reading, &options, args.output.output.as_deref().as_slice(), &inputs)?;
    let mut new_items = args.add.clone();
    new_items.extend(args.add_file.as_deref().map(read_names).transpose()?.unwrap_or_default());
    let has_data = !args.fit.files.is_empty() || args.model.from.is_some();
    let ranking = has_data.then(|| args.model.ranking(&args.fit.files, &mut reading, &options)).transpose()?;
    let ranking = ranking.map(|(ranking, _)| ranking);
    let pairs = next_pairs(ranking.as_ref(), &new_items, args.count.get())?;
    drop(bar);
    args.fit.input.require_no(ranking.iter().flat_map(|ranking| ranking.report().warning_messages()))?;

    let row = Box::new(|row: usize, cells: &mut Vec<_>| {
        cells.extend([&pairs[row].a, &pairs[row].b].map(|name| Cell::Text(name.into())));
        cells.push(Cell::Number(pairs[row].gain));
    });
    args.output.write(&Table { columns: vec!["a", "b", "gain"], len: pairs.len(), row })?;
    let Some(ranking) = ranking else { return Ok(0) };
    args.model.save(&ranking)?;
    Ok(summarize(ranking.report(), quiet))
}

fn read_names(path: &Path) -> Result<Vec<String>> {
    let text = input::read_text(path)?;
    let unquoted = |line: &str| match line.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside) => inside.replace("\"\"", "\""),
        None => line.to_owned(),
    };
    let names: Vec<String> = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).map(unquoted).collect();
    if names.is_empty() {
        return Err(Error::data("the file names no item").at(for_terminal(&path.to_string_lossy())));
    }
    Ok(names)
}
