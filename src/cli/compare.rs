//! `skewrank compare`.

use super::method_args::FitArgs;
use super::output_args::OutputArgs;
use super::progress_bar::Bar;
use super::{NOT_CONVERGED, say, warn};
use crate::comparisons::date::date_text;
use crate::output::file::check_outputs;
use crate::output::table::{Cell, Table};
use crate::ranking::period_starts;
use crate::{Method, Result, compare, compare_forward, input};

/// Find which method predicts held-out comparisons best
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skewrank compare games.csv
  skewrank compare games.csv --home --methods least-squares,robust,bradley-terry
  skewrank compare games.csv --forward --date date --half-life 2y")]
pub(super) struct Args {
    #[command(flatten)]
    fit: FitArgs,
    /// The methods to try [default: all that can honour the other flags]
    #[arg(long, alias = "method", value_enum, value_delimiter = ',', value_name = "LIST", help_heading = "Method")]
    methods: Vec<Method>,
    /// Fit on the past and test on the period that follows, by --date
    #[arg(long, help_heading = "Method")]
    forward: bool,
    /// Row k is held out in fold k modulo this; with --forward, the number of periods
    #[arg(long, value_name = "K", default_value_t = 5, help_heading = "Method")]
    folds: usize,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    let bar = Bar::new(quiet);
    let dates_for = args.forward.then_some("--forward");
    let (reading, options) = args.fit.options_with_dates_for(dates_for, Method::Auto, bar.progress())?;
    check_outputs(args.output.output.as_deref().as_slice(), &args.fit.files)?;
    let comparisons = input::read(&args.fit.files, &reading)?;
    let validate = if args.forward { compare_forward } else { compare };
    let scores = validate(&comparisons, &args.methods, args.folds, &options)?;
    drop(bar);

    let mut columns = vec![
        "method",
        "verdict",
        "accuracy",
        "accuracy_se",
        "log_loss",
        "log_loss_se",
        "margin_error",
        "margin_error_se",
        "upsets",
        "seconds",
    ];
    columns.extend(options.auto_half_life.then_some("half_life_days"));
    let row = Box::new(|row: usize, cells: &mut Vec<_>| {
        let score = &scores[row];
        cells.extend([score.method.name(), score.verdict.name()].map(|word| Cell::Text(word.into())));
        for estimate in [Some(score.accuracy), score.log_loss, score.margin_error] {
            cells.extend([estimate.map(|mean| mean.value), estimate.map(|mean| mean.standard_error)].map(Cell::from));
        }
        cells.extend([score.upsets.into(), Cell::Number(score.seconds)]);
        cells.extend(options.auto_half_life.then(|| score.half_life_days.filter(|days| days.is_finite()).into()));
    });
    args.output.write(&Table { columns, len: scores.len(), row })?;

    if !quiet {
        comparisons
            .reading_messages()
            .for_each(|reading| say(format_args!("read:    {}", reading.worded(super::as_flag))));
        let folds = if args.forward {
            let starts = period_starts(&comparisons, args.folds)?;
            format!("{}, by date from {} on, each predicted from its past", starts.len(), date_text(starts[0]))
        } else {
            format!("{}, by row number", args.folds)
        };
        say(format_args!("folds:   {folds}; upsets and seconds are of one fit to all rows"));
        say("verdict: tied is within two standard errors of the best accuracy, on the same rows");
    }
    comparisons.notice_messages().for_each(warn);
    let unfinished: Vec<_> = scores.iter().filter(|score| !score.converged).map(|score| score.method.name()).collect();
    if unfinished.is_empty() {
        return Ok(0);
    }
    say(format_args!("warning: not converged in some fits: {}; raise --max-products or --tol", unfinished.join(", ")));
    Ok(NOT_CONVERGED)
}
