//! `skewrank threshold`.

use std::path::PathBuf;

use super::generate::ModelArgs;
use super::grid_args::{List, grid, parse_list};
use super::output_args::OutputArgs;
use super::progress_bar::Bar;
use super::{is_closed_pipe, say};
use crate::experiments::threshold::{chart, find};
use crate::experiments::{Sweep, Threshold};
use crate::output::file::write_whole;
use crate::output::table::{Cell, Table};
use crate::{Method, Result};

const EXAMPLES: &str = "\
A LIST holds numbers and ranges, as for `sweep`. Density C means that a pair is observed with
probability C ln(n) / n, so that an item has about C ln(n) comparisons.

Examples:
  skewrank threshold --n 2000 --eta 0.6 --methods normalized,sync,robust --tau 0.8
  skewrank threshold --n 1000 --eta 0.4:1:0.2 --tau 0.7 -o needs.csv --plot needs.svg
  skewrank threshold --n 500 --eta 1 --scores normal --wins --methods bradley-terry --tau 0.8";

/// Find the least density at which each method is accurate enough
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Args {
    /// Numbers of items; a file of scores decides it
    #[arg(long, value_name = "LIST", value_parser = parse_list, help_heading = "Search")]
    n: Option<List>,
    /// Probabilities that a margin is good, not an outlier
    #[arg(long, value_name = "LIST", value_parser = parse_list, default_value = "0.8", help_heading = "Search")]
    eta: List,
    /// The mean Kendall tau to reach
    #[arg(long, value_name = "T", help_heading = "Search")]
    tau: f64,
    /// Methods, with commas between them; all rank the same instances
    #[arg(long, alias = "method", value_delimiter = ',', default_value = "normalized", help_heading = "Search")]
    methods: Vec<Method>,
    /// Instances at each density; more make the interval narrower
    #[arg(long, value_name = "K", default_value_t = 5, help_heading = "Search")]
    trials: u32,
    /// Give up at this density
    #[arg(long, value_name = "C", default_value_t = 128.0, help_heading = "Search")]
    max_density: f64,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Draw density against eta as SVG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<()> {
    let grid = grid(args.n.as_ref(), &args.eta, &args.model, args.output.output.as_deref(), args.plot.as_deref())?;
    let bar = Bar::new(quiet);
    let sweep = Sweep { methods: args.methods, trials: args.trials, progress: bar.progress(), ..grid };
    let thresholds = find(&sweep, args.tau, args.max_density)?;
    drop(bar);

    // `| head` must cost neither the warnings nor the picture.
    args.output.write(&table(&thresholds)).or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
    if let Some(path) = &args.plot {
        let svg = chart::svg(&sweep, args.tau, &thresholds)?;
        write_whole(path, |out| out.write_all(svg.as_bytes()))?;
    }
    if !quiet {
        let tried: usize = thresholds.iter().map(|threshold| threshold.densities_tried).sum();
        say(format_args!("{} fits: {} trials at each density tried", tried * args.trials as usize, args.trials));
    }
    for warning in thresholds.iter().flat_map(|threshold| threshold.warnings(args.max_density)) {
        say(format_args!("warning: {}", warning.worded(super::as_flag)));
    }
    Ok(())
}

fn table(thresholds: &[Threshold]) -> Table<'_> {
    let row = Box::new(|at: usize, cells: &mut Vec<_>| {
        let threshold = &thresholds[at];
        cells.push(Cell::Count(threshold.cell.n as u64));
        cells.push(Cell::Number(threshold.cell.eta));
        cells.push(Cell::Text(threshold.method.name().into()));
        cells.extend(threshold.figures().map(Cell::from));
    });
    let columns = ["n", "eta", "method"].iter().chain(Threshold::FIGURES).copied().collect();
    Table { columns, len: thresholds.len(), row }
}
