//! `skewrank sweep`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use super::generate::ModelArgs;
use super::grid_args::{List, grid, parse_list};
use super::progress_bar::Bar;
use super::say;
use crate::experiments::chart::Layout;
use crate::experiments::summary::{Measure, groups, means};
use crate::experiments::sweep_file::SweepFile;
use crate::experiments::{Cell, Plan, Row, Sweep};
use crate::model::Sparsity;
use crate::output::file::{write_to, write_whole};
use crate::output::table::Format;
use crate::{Error, Method, Result};

const CELLS_NAMED: usize = 10;

const EXAMPLES: &str = "\
A LIST holds numbers and ranges, with commas between them. 0.2:1:0.2 runs from 0.2 to 1 in steps
of 0.2, and 1e3:1e6:x10 multiplies by 10.

Examples:
  skewrank sweep --n 1000 --eta 0.5 --snr 0.5,0.8,1.7 --methods unnormalized --trials 25 -o snr.csv
  skewrank sweep --n 2000 --density 1:16:x2 --methods normalized,robust -o runs.csv --plot runs.svg
  skewrank sweep --n 500 --p 0.1:1:0.1 --eta 0.1:1:0.1 -o grid.csv --resume --plot grid.svg";

/// Measure accuracy and time over a grid of sizes, densities and outlier shares
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("sparsity").required(true))]
pub(super) struct Args {
    /// Numbers of items; a file of scores decides it
    #[arg(long, value_name = "LIST", value_parser = parse_list, help_heading = "Grid")]
    n: Option<List>,
    /// Probabilities that a pair is observed
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    p: Option<List>,
    /// Values of C in p = C ln(n) / n
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    density: Option<List>,
    /// Signal-to-noise ratios, each reached by setting p
    #[arg(long, value_name = "LIST", value_parser = parse_list, group = "sparsity", help_heading = "Grid")]
    snr: Option<List>,
    /// Probabilities that a margin is good, not an outlier
    #[arg(long, value_name = "LIST", value_parser = parse_list, default_value = "0.8", help_heading = "Grid")]
    eta: List,
    /// Methods, with commas between them; all rank the same instances
    #[arg(long, alias = "method", value_delimiter = ',', default_value = "normalized", help_heading = "Grid")]
    methods: Vec<Method>,
    /// Instances in each cell
    #[arg(long, value_name = "K", default_value_t = 5, help_heading = "Grid")]
    trials: u32,
    /// Also measure the share of the true top K that each method finds
    #[arg(long, value_name = "K", required_if_eq("measure", "top_share"), help_heading = "Grid")]
    top: Option<usize>,
    #[command(flatten)]
    model: ModelArgs,
    /// Write the rows here as CSV, and print their means [default: rows to standard output]
    #[arg(long, short, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Keep the rows that the file has, and run the rest
    #[arg(long, requires = "output", help_heading = "Output")]
    resume: bool,
    /// Draw the means as SVG: curves, or heat maps if two axes have five values or more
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
    let plan = Plan::new(&sweep)?;
    let layout = args.plot.as_ref().map(|_| Layout::new(&plan)).transpose()?;
    let file = SweepFile::new(&plan);
    let place = args.output.as_ref().map_or("standard output".into(), |path| path.display().to_string());
    let failed = |cause: io::Error| Error::io(&place, &cause);
    let (mut out, mut rows): (Box<dyn Write>, _) = match &args.output {
        Some(path) => file.open(path, args.resume).map(|(opened, rows)| (Box::new(opened) as _, rows))?,
        None => io::stdout()
            .write_all(file.header().as_bytes())
            .map(|()| (Box::new(io::stdout()) as _, Vec::new()))
            .map_err(failed)?,
    };
    report_impossible(&plan.impossible);

    let mut fresh = Vec::new();
    plan.run(&rows, |finished| {
        let lines: String = finished.iter().map(|row| file.line(row)).collect();
        fresh.extend(finished);
        out.write_all(lines.as_bytes()).and_then(|()| out.flush()).map_err(failed)
    })?;
    drop(bar);
    let kept = rows.len();
    rows.append(&mut fresh);

    let groups = groups(&rows);
    if let (Some(path), Some(layout)) = (&args.plot, layout) {
        if rows.iter().all(|row| args.measure.of(row).is_none()) {
            return Err(Error::usage(format!("no row has a value of {} to draw", args.measure.name()))
                .with_help("only the spectral methods report it; choose another --measure"));
        }
        let svg = layout.svg(&plan, &groups, args.measure)?;
        write_whole(path, |out| out.write_all(svg.as_bytes()))?;
    }
    if !quiet {
        let resumed = if kept > 0 { format!(", {kept} of them from before") } else { String::new() };
        say(format_args!("{} rows in {place}{resumed}", rows.len()));
    }
    warn(&rows);
    if args.output.is_some() && !quiet {
        write_to(None, |out| means(&groups).write(out, Format::Table, false))?;
    }
    Ok(())
}

fn describe(args: &Args) -> Result<Sweep> {
    let grid = grid(args.n.as_ref(), &args.eta, &args.model, args.output.as_deref(), args.plot.as_deref())?;
    let each = |list: &Option<List>, way: fn(f64) -> Sparsity| -> Vec<Sparsity> {
        list.iter().flat_map(|list| &list.0).copied().map(way).collect()
    };
    let sparsity =
        [each(&args.p, Sparsity::Probability), each(&args.density, Sparsity::Density), each(&args.snr, Sparsity::Snr)];
    Ok(Sweep { sparsity: sparsity.concat(), methods: args.methods.clone(), trials: args.trials, top: args.top, ..grid })
}

fn report_impossible(cells: &[Cell]) {
    for cell in cells.iter().take(CELLS_NAMED) {
        say(format_args!("warning: impossible cell left out: {cell} needs p = {:.3}, above 1", cell.p));
    }
    if cells.len() > CELLS_NAMED {
        say(format_args!("warning: {} more impossible cells left out", cells.len() - CELLS_NAMED));
    }
}

fn warn(rows: &[Row]) {
    let (total, split) = (rows.len(), rows.iter().filter(|row| row.components > 1).count());
    if split > 0 {
        say(format_args!(
            "warning: in {split} of {total} rows the graph is disconnected; items outside its largest component \
             count as scored 0"
        ));
    }
    let unfinished = rows.iter().filter(|row| !row.converged).count();
    if unfinished > 0 {
        say(format_args!(
            "warning: in {unfinished} of {total} rows the solver did not converge; see the column converged"
        ));
    }
}
