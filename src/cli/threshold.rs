//! `skewrank threshold`.

use std::path::PathBuf;

use super::grid_args::{GridArgs, List, parse_list};
use super::output_args::OutputArgs;
use super::progress_bar::Bar;
use super::{ignore_closed_pipe, say};
use crate::Result;
use crate::experiments::threshold::{chart, find};
use crate::experiments::{Regime, Sweep, Threshold, ThresholdSearch};
use crate::output::file::write_whole;
use crate::output::table::{Cell, Table};

const EXAMPLES: &str = "\
A LIST holds numbers and ranges, as for `sweep`. Density C means that a pair is observed with
probability C ln(n) / n, so that an item has about C ln(n) comparisons.

Examples:
  skewrank threshold --n 2000 --eta 0.6 --methods normalized,sync,robust --tau 0.8
  skewrank threshold --n 1000 --eta 0.4:1:0.2 --tau 0.7 -o needs.csv --plot needs.svg
  skewrank threshold --n 500 --eta 1 --scores normal --wins --methods bradley-terry --tau 0.8
  skewrank threshold --graph games.csv --eta 0.9 --noise 20 --methods robust --tau 0.9";

/// Find the least density at which each method is accurate enough
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Args {
    /// The mean Kendall tau to reach
    #[arg(long, value_name = "LIST", value_parser = parse_list, help_heading = "Search")]
    tau: List,
    /// Give up at this density [default: 128, or 32 times that of a schedule if that is more]
    #[arg(long, value_name = "C", help_heading = "Search")]
    max_density: Option<f64>,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw density against eta as SVG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<()> {
    args.output.format()?;
    let grid = args.grid.sweep(args.output.output.as_deref(), args.plot.as_deref())?;
    let max_density = args.max_density.unwrap_or_else(|| ThresholdSearch::usual_max_density(&grid.regimes));
    let methods = args.grid.methods()?;
    let bar = Bar::new(quiet);
    let sweep = Sweep { progress: bar.progress(), ..grid };
    let search = |&tau: &f64| Ok((tau, find(&sweep, &methods, tau, max_density)?));
    let found: Vec<_> = args.tau.0.iter().map(search).collect::<Result<_>>()?;
    drop(bar);

    let rows: Vec<_> = found.iter().flat_map(|(tau, thresholds)| thresholds.iter().map(|row| (*tau, row))).collect();
    // `| head` must cost neither the warnings nor the picture.
    args.output.write(&table(&rows, &sweep.regimes, found.len() > 1)).or_else(ignore_closed_pipe)?;
    if let Some(path) = &args.plot {
        let svg = chart::svg(&sweep.regimes, sweep.trials, &found)?;
        write_whole(path, |out| out.write_all(svg.as_bytes()))?;
    }
    if !quiet {
        let tried: usize = rows.iter().map(|(_, threshold)| threshold.densities_tried).sum();
        say(format_args!("{} fits: {} trials at each density tried", tried * sweep.trials as usize, sweep.trials));
        rows.iter().filter_map(|(tau, row)| need(*tau, row, &sweep.regimes[row.cell.regime])).for_each(say);
    }
    for warning in rows.iter().flat_map(|(_, threshold)| threshold.warnings(max_density)) {
        say(format_args!("warning: {}", warning.worded(super::as_flag)));
    }
    Ok(())
}

/// For a real schedule, the answer in words.
fn need(tau: f64, threshold: &Threshold<String>, regime: &Regime) -> Option<String> {
    let schedule = regime.schedule.as_ref()?;
    let (more, has) = (threshold.more_comparisons(schedule)?, schedule.comparisons());
    let answer = if more > 0.0 { format!("{more:.0} more than") } else { "which is within".into() };
    let (method, eta, needed) = (&threshold.method, threshold.cell.eta, threshold.cell.comparisons());
    Some(format!(
        "for tau {tau} at eta {eta} and noise {}, {method} needs about {needed:.0} comparisons, {answer} the {has:.0} of the schedule",
        regime.noise
    ))
}

/// The axes that have several values follow the figures, so that those keep their places.
fn table<'a>(rows: &'a [(f64, &Threshold<String>)], regimes: &'a [Regime], shows_tau: bool) -> Table<'a> {
    let has_schedule = regimes.iter().any(|regime| regime.schedule.is_some());
    let varying = Regime::varying(regimes);
    let mut columns = [&["n", "eta", "method"], Threshold::FIGURES].concat();
    columns.extend(["comparisons", "more_comparisons"].into_iter().filter(|_| has_schedule));
    columns.extend(varying.iter().map(|&column| Regime::COLUMNS[column]));
    columns.extend(shows_tau.then_some("tau"));
    let row = Box::new(move |at: usize, cells: &mut Vec<_>| {
        let (tau, threshold) = rows[at];
        let regime = &regimes[threshold.cell.regime];
        cells.push(Cell::Count(threshold.cell.n as u64));
        cells.push(Cell::Number(threshold.cell.eta));
        cells.push(Cell::Text(threshold.method.as_str().into()));
        cells.extend(threshold.figures().map(Cell::from));
        if has_schedule {
            let needed = threshold.reached.then(|| threshold.cell.comparisons().round());
            let more = regime.schedule.as_ref().and_then(|schedule| threshold.more_comparisons(schedule));
            cells.extend([needed, more].map(|count| count.map_or(Cell::Missing, |count| Cell::Count(count as u64))));
        }
        cells.extend(varying.iter().map(|&column| match Regime::COLUMNS[column] {
            "noise" => Cell::Number(regime.noise),
            "seed" => Cell::Count(regime.seed),
            "wins" => Cell::Truth(regime.wins),
            _ => Cell::Text(regime.labels()[column].clone().into()),
        }));
        cells.extend(shows_tau.then_some(Cell::Number(tau)));
    });
    Table { columns, len: rows.len(), row }
}
