//! `skewrank sweep`.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use super::generate::no_sparsity;
use super::grid_args::{GridArgs, List, parse_list};
use super::output_args::format_of;
use super::progress_bar::Bar;
use super::{plot, say};
use crate::experiments::chart::{Choices, Layout, Runs};
use crate::experiments::summary::{Measure, groups, means};
use crate::experiments::sweep_file::SweepFile;
use crate::experiments::{Cell, Plan, Row, Sweep};
use crate::input::records_in;
use crate::model::Sparsity;
use crate::output::file::{packing, write_to};
use crate::output::table::Format;
use crate::{Error, Result};

const CELLS_NAMED: usize = 10;

const EXAMPLES: &str = "\
A LIST holds numbers and ranges, with commas between them. 0.2:1:0.2 runs from 0.2 to 1 in steps
of 0.2, and 1e3:1e6:x10 multiplies by 10.

Examples:
  skewrank sweep --n 1000 --eta 0.5 --snr 0.5,0.8,1.7 --methods unnormalized --trials 25 -o snr.csv
  skewrank sweep --n 2000 --density 1:16:x2 --methods normalized,robust -o runs.csv --plot runs.svg
  skewrank sweep --n 500 --p 0.1:1:0.1 --eta 0.1:1:0.1 -o grid.csv --resume --plot grid.svg
  skewrank sweep --n 300 --density 4 --noise 0,30 --graph uniform,ladder --program 'mine=python3 mine.py'
  skewrank sweep --graph games.csv --eta 0.5:1:0.1 --methods least-squares,robust --plot real.svg";

/// Measure accuracy and time over a grid of models, for our methods and yours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("sparsity"))]
pub(super) struct Args {
    /// Probabilities that a pair is observed
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    p: Option<List>,
    /// Values of C in p = C ln(n) / n
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    density: Option<List>,
    /// Signal-to-noise ratios, each reached by setting p
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    snr: Option<List>,
    /// Also measure the share of the true top K that each method finds
    #[arg(long, value_name = "K", required_if_eq("measure", "top_share"), help_heading = "Grid")]
    top: Option<usize>,
    #[command(flatten)]
    grid: GridArgs,
    /// Write the rows here, and print their means [default: rows to standard output]
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Keep the rows that the CSV file has, and run the missing and failed ones
    #[arg(long, requires = "output", help_heading = "Output")]
    resume: bool,
    /// Draw the means as SVG: curves, or heat maps if two axes have five numbers or more; `plot` has more choices
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// The column to draw
    #[arg(long, value_name = "COLUMN", default_value = "kendall_tau", requires = "plot", help_heading = "Output")]
    measure: Measure,
}

pub(super) fn run(mut args: Args, quiet: bool) -> Result<()> {
    args.output.take_if(|path| path.as_os_str() == "-");
    // Rows on the terminal show the progress themselves.
    let bar = Bar::new(quiet || (args.output.is_none() && io::stdout().is_terminal()));
    let mut sweep = describe(&args)?;
    sweep.progress = bar.progress();
    let methods = args.grid.methods()?;
    let plan = Plan::new(&sweep, &methods)?;
    let file = SweepFile::new(&plan);
    let place = args.output.as_ref().map_or("standard output".into(), |path| path.display().to_string());
    let runs_of = |rows: &[Row<String>]| {
        Runs::new(&place, &records_in("runs.csv", (file.header() + &file.lines(rows)).as_bytes())?)
    };
    let choices = Choices { measure: Some(args.measure.name().into()), ..Choices::default() };
    let layout = args.plot.as_ref().map(|_| Layout::new(&runs_of(&outline(&plan))?, &choices)).transpose()?;
    let at_the_end = args.output.as_deref().map(|path| format_at_the_end(path, args.resume)).transpose()?.flatten();
    let (mut out, kept): (Box<dyn Write>, _) = match &args.output {
        Some(_) if at_the_end.is_some() => (Box::new(io::sink()), Vec::new()),
        Some(path) => file.open(path, args.resume).map(|(opened, rows)| (Box::new(opened) as _, rows))?,
        None => {
            io::stdout().write_all(file.header().as_bytes()).map_err(|cause| Error::io(&place, &cause))?;
            (Box::new(io::stdout()), Vec::new())
        }
    };
    report_impossible(&plan.impossible);

    let (kept, rows) = (kept.len(), file.run(kept, &mut out, &place)?);
    drop(bar);
    if let Some(format) = at_the_end {
        let runs = runs_of(&rows)?;
        write_to(args.output.as_deref(), |out| runs.table().write(out, format, false))?;
    }
    warn(&rows);
    if let Some(layout) = layout {
        let grey = if plan.impossible.is_empty() { "have no runs" } else { "would need p > 1" };
        plot::draw(&runs_of(&rows)?, &layout, args.plot.as_deref(), grey)?;
    }
    if !quiet {
        let resumed = if kept > 0 { format!(", {kept} of them from before") } else { String::new() };
        say(format_args!("{} rows in {place}{resumed}", rows.len()));
    }
    if args.output.is_some() && !quiet {
        write_to(None, |out| means(&groups(&rows), &plan.regimes).write(out, Format::Table, false))?;
    }
    Ok(())
}

/// A row for each cell and method, so that a picture which cannot be drawn is refused before the work.
fn outline(plan: &Plan) -> Vec<Row<String>> {
    let of_cell = |&cell: &Cell| plan.methods.iter().map(move |method| Row::unmeasured(cell, method.name(), 1));
    plan.cells.iter().flat_map(of_cell).collect()
}

/// Only plain CSV can grow by lines. A file that holds a sweep's CSV is that, whatever its name.
fn format_at_the_end(path: &Path, resume: bool) -> Result<Option<Format>> {
    let mut start = Vec::new();
    let _ = path.is_file().then(|| std::fs::File::open(path)?.take(8).read_to_end(&mut start));
    if start == b"n,p,eta," || (format_of(path)? == Format::Csv && packing(path).is_none()) {
        return Ok(None);
    }
    if resume || !start.is_empty() {
        let cause = if resume { "only a plain CSV file can be resumed" } else { "the file exists" };
        return Err(Error::usage(cause)
            .at(path.display())
            .with_help("name another file; one that ends in .csv can be resumed"));
    }
    format_of(path).map(Some)
}

fn describe(args: &Args) -> Result<Sweep> {
    let grid = args.grid.sweep(args.output.as_deref(), args.plot.as_deref())?;
    let each = |list: &Option<List>, way: fn(f64) -> Sparsity| -> Vec<Sparsity> {
        list.iter().flat_map(|list| &list.0).copied().map(way).collect()
    };
    let sparsity =
        [each(&args.p, Sparsity::Probability), each(&args.density, Sparsity::Density), each(&args.snr, Sparsity::Snr)];
    let sparsity = sparsity.concat();
    if sparsity.is_empty() && grid.regimes.iter().all(|regime| regime.schedule.is_none()) {
        return Err(no_sparsity());
    }
    Ok(Sweep { sparsity, top: args.top, ..grid })
}

fn report_impossible(cells: &[Cell]) {
    for cell in cells.iter().take(CELLS_NAMED) {
        say(format_args!("warning: impossible cell left out: {cell} needs p = {:.3}, above 1", cell.p));
    }
    if cells.len() > CELLS_NAMED {
        say(format_args!("warning: {} more impossible cells left out", cells.len() - CELLS_NAMED));
    }
}

fn warn(rows: &[Row<String>]) {
    let (total, split) = (rows.len(), rows.iter().filter(|row| row.components > 1).count());
    if split > 0 {
        say(format_args!(
            "warning: in {split} of {total} rows the graph is disconnected; items outside its largest component \
             count as scored 0"
        ));
    }
    let unfinished = rows.iter().filter(|row| !row.converged && row.failure.is_none()).count();
    if unfinished > 0 {
        say(format_args!(
            "warning: in {unfinished} of {total} rows the solver did not converge; see the column converged"
        ));
    }
    let failed: Vec<_> = rows.iter().filter_map(|row| Some((&row.method, row.failure.as_ref()?))).collect();
    if let Some((method, cause)) = failed.first() {
        let count = failed.len();
        say(format_args!(
            "warning: {count} of {total} runs failed; see the column failure. In the first, {method} {cause}"
        ));
    }
}
