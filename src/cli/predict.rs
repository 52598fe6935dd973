//! `skewrank predict`.

use std::path::PathBuf;

use rayon::prelude::*;

use super::method_args::FitArgs;
use super::model_args::{ModelArgs, unless_from};
use super::output_args::OutputArgs;
use super::pairs_file::{Fixture, PairsFile};
use super::progress_bar::Bar;
use super::{say, summarize};
use crate::output::ranking::{PREDICTION_COLUMNS, prediction_cells};
use crate::output::table::{Cell, Table};
use crate::{Error, Method, Options, Result};

/// Predict the margin and the chances of a win and a draw for pairs of items
#[derive(clap::Args)]
#[command(mut_arg("files", unless_from), group = clap::ArgGroup::new("edge").args(["home", "from"]).multiple(true))]
#[command(group = clap::ArgGroup::new("asked").required(true).multiple(true), after_help = "Examples:
  skewrank predict games.csv --pair Brazil Spain
  skewrank predict --from club.model --pair Ada Bo
  skewrank predict games.csv --home --neutral neutral --pairs fixtures.csv -o odds.csv")]
pub(super) struct Args {
    /// Two items, or two line-ups such as Ash+Birch; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], group = "asked", allow_negative_numbers = true)]
    pair: Vec<String>,
    /// A file with two items a row, with or without a header; it may have the columns of --covariate and --neutral too
    #[arg(long, value_name = "FILE", group = "asked")]
    pairs: Option<PathBuf>,
    /// With --home: predict without the edge, which otherwise goes to A
    #[arg(long, requires = "edge")]
    neutral_ground: bool,
    /// Add the difference of the two scores with its 95% interval, and the chance that A is truly the better
    #[arg(long)]
    intervals: bool,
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
    if args.method.units() == Some(crate::Units::ItemsBelow) {
        return Err(Error::no_predictor());
    }
    args.output.format()?;
    let bar = Bar::new(quiet);
    let (mut reading, options) = args.fit.options(args.method, bar.progress())?;
    let options = Options { upsets: false, intervals: args.intervals, differences: true, ..options };
    let inputs: Vec<PathBuf> = args.fit.files.iter().chain(&args.pairs).cloned().collect();
    args.model.check(&reading, &options, args.output.output.as_deref().as_slice(), &inputs)?;
    let file = args.pairs.as_deref().map(PairsFile::read).transpose()?;
    let (ranking, _) = args.model.ranking(&args.fit.files, &mut reading, &options)?;
    drop(bar);
    if args.intervals {
        ranking.require_differences()?;
    }

    let covariates: Vec<&str> = ranking.report().covariates.iter().map(|covariate| covariate.name.as_str()).collect();
    let predict = |Fixture { items: [a, b], is_neutral, covariates: values }: &Fixture| {
        let values: Vec<_> = covariates.iter().copied().zip(values.iter().copied()).collect();
        ranking.predict_with(a, b, !(args.neutral_ground || *is_neutral), &values)
    };
    // A slip on the command line is an error; one row of a long file should not cost the other answers.
    let typed = |items: &[String; 2]| Fixture { items: items.clone(), is_neutral: false, covariates: Vec::new() };
    let mut pairs: Vec<Fixture> = args.pair.as_chunks().0.iter().map(typed).collect();
    pairs.iter().try_for_each(|pair| predict(pair).map(drop))?;
    if let Some(file) = file {
        let (listed, notes) = file.fixtures(&reading, &covariates, &ranking)?;
        notes.iter().filter(|_| !quiet).for_each(|note| say(format_args!("pairs:   {note}")));
        pairs.extend(listed);
    }
    let answer = |pair: &Fixture| match predict(pair) {
        Ok(prediction) => (Some(prediction), ranking.note(&pair.items[0], &pair.items[1]).unwrap_or_default()),
        Err(error) => (None, error.message().to_owned()),
    };
    let answers: Vec<_> = pairs.par_iter().map(answer).collect();

    let row = Box::new(|row: usize, cells: &mut Vec<_>| {
        cells.extend(pairs[row].items.each_ref().map(|name| Cell::Text(name.into())));
        cells.extend(prediction_cells(answers[row].0, answers[row].1.as_str().into()));
        if args.intervals {
            let found = ranking.difference(&pairs[row].items[0], &pairs[row].items[1]).ok();
            let figures =
                found.map(|own| [own.difference, own.difference_low, own.difference_high, own.better_probability]);
            cells.extend((0..4).map(|column| Cell::from(figures.map(|figures| figures[column]))));
        }
    });
    let mut columns = [&["a", "b"][..], &PREDICTION_COLUMNS].concat();
    if args.intervals {
        columns.extend(["difference", "difference_low", "difference_high", "better_probability"]);
    }
    args.output.write(&Table { columns, len: pairs.len(), row })?;
    args.model.save(&ranking)?;
    let status = summarize(ranking.report(), quiet);
    let unanswered = answers.iter().filter(|(prediction, _)| prediction.is_none()).count();
    let doubtful = answers.iter().filter(|(prediction, note)| prediction.is_some() && !note.is_empty()).count();
    for (count, lack) in [(unanswered, "no prediction"), (doubtful, "only a guess")] {
        if count > 0 {
            say(format_args!("warning: {lack} for {count} of {} pairs; the note column says why", pairs.len()));
        }
    }
    Ok(status)
}
