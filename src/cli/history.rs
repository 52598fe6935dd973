//! `skewrank history`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::method_args::{FitArgs, check_flags, parse_anchor};
use super::output_args::check_plot_name;
use super::page_args::PageArgs;
use super::progress_bar::Bar;
use super::{NOT_CONVERGED, as_flag, ignore_closed_pipe, say, warn};
use crate::output::file::{check_outputs, write_to};
use crate::plot::{MOST_PATHS, paths_svg};
use crate::{History, HistoryOptions, ItemHistory, Method, Options, Period, Result, Scale, history, input, output};

/// The leaders that a picture or a screen gets unless --top or --item says otherwise.
const LEADERS: usize = 5;

/// Show each item's score over time, with a 95% band
#[derive(clap::Args)]
#[command(mut_arg("half_life", |arg| arg.hide(true)), mut_arg("solver", |arg| arg.hide(true)))]
#[command(after_help = "Examples:
  skewrank history games.csv --date date -o history.csv --plot leaders.svg
  skewrank history games.csv --date date --home --item Brazil --item Spain --plot two.svg
  skewrank history games.csv --date date -o curves.html
  skewrank history votes.jsonl --date tstamp --period week --scale elo --top 8")]
pub(super) struct Args {
    #[command(flatten)]
    fit: FitArgs,
    /// dynamic, least-squares or bradley-terry; auto is the first, unless --drift or --prior is given
    #[arg(long, value_enum, default_value_t, hide_possible_values = true, help_heading = "Method")]
    method: Method,
    /// The stretch within which an item has one score [default: the shortest that makes at most 1,000]
    #[arg(long, value_enum, help_heading = "Method")]
    period: Option<Period>,
    /// The standard deviation of a score's change in a year [default: estimated]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = "Method")]
    drift: Option<f64>,
    #[command(flatten)]
    output: PageArgs,
    /// Show only this item; may be repeated
    #[arg(long, value_name = "NAME", allow_negative_numbers = true, help_heading = "Output")]
    item: Vec<String>,
    /// Show only the K leaders, by their latest scores
    #[arg(long, value_name = "K", conflicts_with = "item", help_heading = "Output")]
    top: Option<NonZeroUsize>,
    /// Hide items with fewer comparisons; they still count in the fit
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true, help_heading = "Output")]
    min_comparisons: usize,
    /// The units of the scores
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    scale: Scale,
    /// Hold this item at this score at all times; may be repeated. Bands are then of the difference from the anchors
    #[arg(long, value_name = "ITEM=SCORE", value_parser = parse_anchor, allow_hyphen_values = true, help_heading = "Output")]
    anchor: Vec<(String, f64)>,
    /// Write counts, the drift, warnings and convergence as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Draw the five leaders, or the items of --top or --item
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    let bar = Bar::new(quiet);
    let (reading, options) = args.fit.options(args.method, bar.progress())?;
    check_flags(&reading, &options, Some("history"))?;
    let options =
        Options { min_comparisons: args.min_comparisons, scale: args.scale, anchors: args.anchor.clone(), ..options };
    check_plot_name(args.plot.as_deref())?;
    args.output.check()?;
    let outputs = [&args.output.to.output, &args.report, &args.plot];
    check_outputs(&outputs.into_iter().filter_map(Option::as_deref).collect::<Vec<_>>(), &args.fit.files)?;
    let comparisons = input::read(&args.fit.files, &reading)?;
    let history = history(&comparisons, &options, &HistoryOptions { period: args.period, drift: args.drift })?;
    drop((bar, comparisons));
    args.deliver(&history, quiet)
}

impl Args {
    /// The named items, or else the leaders, of which there are `usual` unless --top says otherwise.
    fn chosen<'a>(&self, history: &'a History, usual: usize) -> Result<Vec<ItemHistory<'a>>> {
        match self.item.is_empty() {
            true => Ok(history.iter().take(self.top.map_or(usual, usize::from)).collect()),
            false => self.item.iter().map(|name| history.item(name)).collect(),
        }
    }

    /// Writes everything that was asked for, and returns the exit status.
    fn deliver(&self, history: &History, quiet: bool) -> Result<u8> {
        let report = history.report();
        self.fit.input.require_no(report.warning_messages())?;
        let shown = self.chosen(history, if self.output.to.is_for_screen() { LEADERS } else { usize::MAX })?;
        let table = output::history::points(&shown, report);
        let named = (!self.item.is_empty()).then(|| shown.clone());
        // `| head` must cost neither the warnings nor the other files.
        let written = self.output.write(&table, &self.fit.files, self.top, |page| page.of_history(history, named));
        written.or_else(ignore_closed_pipe)?;
        let unshown = history.iter().len().saturating_sub(shown.len());
        if self.top.is_none() && self.item.is_empty() && unshown > 0 {
            say(format_args!("... and {unshown} more items; --top K, --item NAME or -o FILE shows them"));
        }
        if let Some(path) = &self.plot {
            let svg = self.draw(history)?;
            write_to(Some(path), |out| out.write_all(svg.as_bytes()))?;
        }
        if let Some(path) = &self.report {
            write_to(Some(path), |out| out.write_all(report.to_worded_json(as_flag).as_bytes()))?;
        }
        if !quiet {
            say(report.summary().worded(as_flag));
        }
        report.warning_messages().for_each(warn);
        Ok(if report.converged { 0 } else { NOT_CONVERGED })
    }

    /// Only the first item's component, since scores do not compare across components.
    fn draw(&self, history: &History) -> Result<String> {
        let mut drawn = self.chosen(history, LEADERS)?;
        let asked = drawn.len();
        let component = drawn.first().map(|first| first.component);
        drawn.retain(|item| Some(item.component) == component);
        drawn.truncate(MOST_PATHS);
        if drawn.len() < asked && (self.top.is_some() || !self.item.is_empty()) {
            let held = drawn.len();
            say(format_args!(
                "warning: the plot shows {held} of {asked} items: at most {MOST_PATHS}, of one component"
            ));
        }
        let report = history.report();
        paths_svg(&format!("Scores over time by {}, with 95% bands", report.method), report, &drawn)
    }
}
