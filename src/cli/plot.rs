//! `skewrank plot`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::output_args::check_plot_name;
use super::say;
use crate::experiments::chart::{Chart, Choices, Layout, Runs};
use crate::input::{filter_records, read_records};
use crate::output::file::{check_outputs, write_to};
use crate::output::table::Format;
use crate::{Error, Result};

/// Draw a table of runs or of thresholds, from any source
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skewrank plot runs.csv -o runs.svg
  skewrank plot runs.csv --x eta --against normalized -o gains.svg
  skewrank plot runs.csv --x density --y eta --measure max_displacement --where n=1000 -o map.svg")]
pub(super) struct Args {
    /// A table with a row for each run, such as `sweep` writes; - is standard input
    #[arg(value_name = "RUNS")]
    runs: PathBuf,
    /// Write the SVG here, and print the numbers in it [default: the SVG to standard output]
    #[arg(long, short, alias = "plot", value_name = "FILE.svg")]
    output: Option<PathBuf>,
    /// Keep the runs that meet a condition such as n=1000 or 'method in sync,robust'; may be repeated
    #[arg(long = "where", value_name = "CONDITION")]
    filters: Vec<String>,
    #[command(flatten)]
    choices: Choices,
}

pub(super) fn run(mut args: Args, quiet: bool) -> Result<()> {
    args.output.take_if(|path| path.as_os_str() == "-");
    check_plot_name(args.output.as_deref())?;
    check_outputs(args.output.as_deref().as_slice(), std::slice::from_ref(&args.runs))?;
    if args.output.is_none() && io::stdout().is_terminal() {
        return Err(Error::usage("a terminal cannot show the picture").with_help("pass -o FILE.svg"));
    }
    let mut records = read_records(&args.runs)?;
    filter_records(&mut records, &args.filters)?;
    let runs = Runs::new(&args.runs.to_string_lossy(), &records)?;
    let layout = Layout::new(&runs, &args.choices)?;
    let chart = draw(&runs, &layout, args.output.as_deref(), "have no runs")?;
    if args.output.is_some() && !quiet {
        let format = if io::stdout().is_terminal() { Format::Table } else { Format::Csv };
        write_to(None, |out| chart.table().write(out, format, false))?;
    }
    Ok(())
}

/// `grey` says why a cell of a heat map may have no runs.
pub(super) fn draw<'a>(runs: &'a Runs, layout: &'a Layout, path: Option<&Path>, grey: &str) -> Result<Chart<'a>> {
    let chart = Chart::new(runs, layout)?;
    let svg = chart.svg(grey)?;
    write_to(path, |out| out.write_all(svg.as_bytes()))?;
    if chart.left_out > 0 {
        say(format_args!("warning: the picture leaves out {} runs that have no value to draw", chart.left_out));
    }
    Ok(chart)
}
