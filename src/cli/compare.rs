//! `skewrank compare`.

use std::path::PathBuf;

use super::method_args::{FitArgs, check_flags};
use super::output_args::OutputArgs;
use super::progress_bar::Bar;
use super::{NOT_CONVERGED, say, warn};
use crate::comparisons::quoted;
use crate::diagnostics::{Setting, message};
use crate::input::ReadOptions;
use crate::output::file::check_outputs;
use crate::output::table::{Cell, Table};
use crate::ranking::period_starts;
use crate::{Error, Method, MethodScore, Options, Result, compare, compare_forward, input};

/// Find which method predicts held-out comparisons best
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skewrank compare games.csv
  skewrank compare games.csv --home --methods least-squares,robust,bradley-terry
  skewrank compare games.csv --forward --date date --half-life 2y --calibration tenths.csv")]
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
    /// Compare on the rows of each value of this column on their own
    #[arg(long, value_name = "COL", help_heading = "Input")]
    by: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    /// Write each method's predicted and observed share of wins, by tenths of the predicted chance
    #[arg(long, value_name = "FILE", value_parser = super::output_args::parse_table_path, help_heading = "Output")]
    calibration: Option<PathBuf>,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    args.output.format()?;
    let bar = Bar::new(quiet);
    let (reading, options) = args.fit.options(Method::Auto, bar.progress())?;
    // Only --forward can test a method that follows time, and there auto stands for it as it does in `rank`.
    let options = Options { follow_time: args.forward, ..options };
    check_flags(&reading, &options, args.forward.then_some("--forward"))?;
    let outputs: Vec<_> = [&args.output.output, &args.calibration].into_iter().filter_map(Option::as_deref).collect();
    check_outputs(&outputs, &args.fit.files)?;
    let comparisons = input::read(&args.fit.files, &ReadOptions { by: args.by.clone(), ..reading.clone() })?;
    let validate = if args.forward { compare_forward } else { compare };
    let mut scores = Vec::new();
    // For each of the scores, with --by.
    let mut groups = Vec::new();
    if args.by.is_some() {
        for (name, own) in comparisons.groups()? {
            let in_group = |error: Error| error.at(format_args!("group {}", quoted(name)));
            scores.extend(validate(&own, &args.methods, args.folds, &options).map_err(in_group)?);
            groups.resize(scores.len(), name);
        }
    } else {
        scores = validate(&comparisons, &args.methods, args.folds, &options)?;
    }
    drop(bar);
    let unfinished: Vec<_> = scores.iter().filter(|score| !score.converged).map(|score| score.method.name()).collect();
    let shortfall = message!(
        "not converged in some fits: {}; raise {} or {}",
        unfinished.join(", "),
        Setting::MaxProducts,
        Setting::Tol
    );
    let shortfall = (!unfinished.is_empty()).then(|| shortfall.coded("not-converged"));
    let warnings: Vec<_> = comparisons.notice_messages().chain(shortfall).collect();
    args.fit.input.require_no(warnings.clone())?;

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
    args.output.write(&Table { columns, len: scores.len(), row }.after_groups(groups.clone()))?;
    if let Some(path) = &args.calibration {
        args.output.write_beside(path, &calibration_table(&scores, &groups))?;
    }

    if !quiet {
        comparisons.source.account().lines().for_each(|line| say(line.worded(super::as_flag)));
        let folds = if args.forward && args.by.is_some() {
            format!("{} in each group, by date", args.folds)
        } else if args.forward {
            let starts = period_starts(&comparisons, args.folds)?;
            format!(
                "{}, by date from {} on, each predicted from its past",
                starts.len(),
                comparisons.source.dates.date(starts[0])
            )
        } else {
            format!("{}, by {}", args.folds, if reading.cluster.is_some() { "cluster" } else { "row number" })
        };
        say(format_args!("folds:   {folds}; upsets and seconds are of one fit to all rows"));
        say("verdict: tied is within two standard errors of the best accuracy, on the same rows");
        if args.forward && args.by.is_none() {
            say(calibration_lines(&scores));
        }
    }
    warnings.into_iter().for_each(warn);
    Ok(if unfinished.is_empty() { 0 } else { NOT_CONVERGED })
}

fn calibration_table<'a>(scores: &'a [MethodScore], groups: &[&'a str]) -> Table<'a> {
    let groups = groups.iter().zip(scores).flat_map(|(&name, score)| vec![name; score.calibration.len()]).collect();
    let bins: Vec<_> =
        scores.iter().flat_map(|score| score.calibration.iter().map(|bin| (score.method, bin))).collect();
    let len = bins.len();
    let row = Box::new(move |row: usize, cells: &mut Vec<_>| {
        let (method, bin) = bins[row];
        cells.push(Cell::Text(method.name().into()));
        cells.extend([bin.tenth, bin.tenth + 1].map(|tenths| Cell::Number(tenths as f64 / 10.0)));
        cells.push(Cell::Count(bin.comparisons as u64));
        cells.extend([bin.predicted, bin.observed.value, bin.observed.standard_error].map(Cell::Number));
    });
    let columns = vec!["method", "chance_from", "chance_to", "comparisons", "predicted", "observed", "observed_se"];
    Table { columns, len, row }.after_groups(groups)
}

/// For the summary: a line for each method, with the observed percentage under each tenth of the predicted one.
fn calibration_lines(scores: &[MethodScore]) -> String {
    /// The share in fewer comparisons is uncertain by more than a tenth.
    const FEWEST: usize = 25;
    let line = |name: &str, cell: &dyn Fn(usize) -> String| {
        let cells: String = (0..10).map(|tenth| format!("{:>7}", cell(tenth))).collect();
        format!("\n         {name:<16}{cells}")
    };
    let mut text = "calibration: the percentage that the first item won, by the chance that it was given".to_owned();
    text += &line("", &|tenth| format!("{}-{}", 10 * tenth, 10 * tenth + 10));
    for score in scores.iter().filter(|score| !score.calibration.is_empty()) {
        let bin = |tenth| score.calibration.iter().find(|bin| bin.tenth == tenth && bin.comparisons >= FEWEST);
        let observed = |tenth| bin(tenth).map_or("-".into(), |bin| format!("{:.0}", 100.0 * bin.observed.value));
        text += &line(score.method.name(), &observed);
    }
    text
}
