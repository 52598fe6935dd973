//! `skewrank rank`.

use std::path::PathBuf;
use std::time::Instant;

use super::method_args::{FitArgs, parse_anchor};
use super::model_args::{ModelArgs, unless_from};
use super::output_args::check_plot_name;
use super::page_args::PageArgs;
use super::progress_bar::Bar;
use super::questions::ByQuestion;
use super::{as_flag, ignore_closed_pipe, say, summarize, summarize_groups};
use crate::input::{self, ReadOptions};
use crate::output::file::write_to;
use crate::output::ranking as tables;
use crate::plot::{Leader, leaders_svg};
use crate::{Error, GroupRankings, Method, Options, Progress, Ranking, Result, Scale, rank_groups};

/// A screen gets this many rows unless --top says otherwise.
const SCREEN_ROWS: usize = 100;

const PLOT_ROWS: usize = 20;
const MOST_PLOT_ROWS: usize = 200;

/// Rank the items in files of comparisons
#[derive(clap::Args)]
#[command(
    mut_arg("files", unless_from),
    by_question(),
    after_help = "Examples:
  skewrank rank games.csv --top 10
  skewrank rank games.csv --date date --intervals -o leaderboard.html

--help lists every flag.",
    after_long_help = "Examples:
  skewrank rank games.csv
  skewrank rank games.csv --items home,away --scores home_goals,away_goals --home --top 10
  skewrank rank votes.jsonl --scale elo --intervals --plot top.svg
  skewrank rank games.csv --intervals -o leaderboard.html
  skewrank rank games.csv --date date --record --active-within 1y --save club.model
  skewrank rank tonight.csv --from club.model --save club.model
  skewrank rank edges.txt --method robust --outliers suspects.csv -o ranking.csv

Exit status: 0 done; 1 bad data or I/O; 2 bad usage; 3 not converged (the result is still written)."
)]
pub(super) struct Args {
    #[command(flatten)]
    pub fit: FitArgs,
    /// How to turn comparisons into scores
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Add 95% intervals for score and rank
    #[arg(long)]
    intervals: bool,
    /// The samples behind --intervals
    #[arg(long, value_name = "N", default_value_t = Options::default().replicates, requires = "intervals")]
    replicates: usize,
    /// Rank the rows of each value of this column on their own
    #[arg(long, value_name = "COL", conflicts_with_all = ["distributed", "plot", "from", "save", "forecasts"])]
    by: Option<String>,
    /// Share the work among MPI processes; run under mpirun
    #[arg(long, conflicts_with_all = ["from", "save", "record"])]
    pub distributed: bool,
    #[command(flatten)]
    pub output: PageArgs,
    /// Write only the first K rows
    #[arg(long, value_name = "K")]
    top: Option<std::num::NonZeroUsize>,
    /// Hide items with fewer comparisons; they still count in the fit
    #[arg(long, value_name = "K", default_value_t = 0, hide_default_value = true)]
    min_comparisons: usize,
    /// Hide items that have not played for so long, such as 1y; they still count in the fit
    #[arg(long, value_name = "SPAN")]
    active_within: Option<String>,
    /// Add wins, draws, losses, the last date played, and a mark on items with under 10 comparisons
    #[arg(long)]
    record: bool,
    /// The units of bradley-terry and dynamic scores
    #[arg(long, value_enum, default_value_t)]
    scale: Scale,
    /// Hold this item at this score; may be repeated. Intervals are then of the difference from the anchors
    #[arg(long, value_name = "ITEM=SCORE", value_parser = parse_anchor, allow_hyphen_values = true)]
    anchor: Vec<(String, f64)>,
    /// Write counts, warnings, times and convergence as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// List the rows that --method robust takes for outliers
    #[arg(long, value_name = "FILE", value_parser = super::output_args::parse_table_path)]
    outliers: Option<PathBuf>,
    /// List the voters of --voter, with their votes, agreement, side bias and weight
    #[arg(long, value_name = "FILE", value_parser = super::output_args::parse_table_path, requires = "voter")]
    voters: Option<PathBuf>,
    /// Write what was expected of each row, from earlier dates alone
    #[arg(long, value_name = "FILE", value_parser = super::output_args::parse_table_path)]
    forecasts: Option<PathBuf>,
    /// Draw the leaders, with their intervals if there are any
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    if args.distributed {
        return Err(Error::usage("--distributed needs a build with MPI")
            .with_help("install MPI and libclang, then build with `cargo install --path . --features mpi`"));
    }
    let bar = Bar::new(quiet);
    let (mut reading, options) = args.options(bar.progress())?;
    if args.by.is_some() {
        let started = Instant::now();
        let comparisons = input::read(&args.fit.files, &reading)?;
        let read_seconds = started.elapsed().as_secs_f64();
        let groups = rank_groups(&comparisons, &options)?;
        drop(bar);
        return args.deliver_groups(&groups, read_seconds, quiet);
    }
    let (ranking, read_seconds) = args.model.ranking(&args.fit.files, &mut reading, &options)?;
    drop(bar);
    args.deliver(&ranking, read_seconds, quiet)
}

impl Args {
    /// Also refuses, before any work, what would fail at the end.
    pub fn options(&self, progress: Progress) -> Result<(ReadOptions, Options)> {
        let (reading, options) = self.fit.options(self.method, progress)?;
        let Self { intervals, replicates, min_comparisons, scale, record, .. } = *self;
        let (upsets, outliers) = (self.report.is_some(), self.outliers.is_some());
        let options = Options {
            intervals,
            replicates,
            min_comparisons,
            scale,
            anchors: self.anchor.clone(),
            upsets,
            outliers,
            record,
            differences: self.model.save.is_some(),
            forecasts: self.forecasts.is_some(),
            active_within_days: self.active_within.as_deref().map(input::parse_duration_days).transpose()?,
            ..options
        };
        options.following_time(reading.date.is_some()).map_or(options.clone(), |(dated, _)| dated).check()?;
        check_plot_name(self.plot.as_deref())?;
        self.output.check()?;
        let outputs = [&self.output.to.output, &self.report, &self.outliers, &self.voters, &self.forecasts, &self.plot];
        let outputs: Vec<_> = outputs.into_iter().filter_map(Option::as_deref).collect();
        self.model.check(&reading, &options, &outputs, &self.fit.files)?;
        Ok((ReadOptions { by: self.by.clone(), ..reading }, options))
    }

    /// Writes everything that was asked for, and returns the exit status.
    pub fn deliver(&self, ranking: &Ranking, read_seconds: f64, quiet: bool) -> Result<u8> {
        self.fit.input.require_no(ranking.report().warning_messages())?;
        let started = Instant::now();
        let usual = if self.output.to.is_for_screen() { SCREEN_ROWS } else { usize::MAX };
        let table = tables::items(ranking, self.top.map_or(usual, usize::from), self.intervals, self.record);
        // `| head` must cost neither the warnings nor the other files.
        let sources = if self.model.from.is_some() { self.model.from.as_slice() } else { &self.fit.files };
        let written = self.output.write(&table, sources, self.top, |page| page.of_ranking(ranking));
        written.or_else(ignore_closed_pipe)?;
        if self.top.is_none() && table.len < ranking.len() {
            say(format_args!(
                "... and {} more; --top K, --format table or -o FILE shows them",
                ranking.len() - table.len
            ));
        }
        if let Some(path) = &self.outliers {
            self.output.to.write_beside(path, &tables::outliers(ranking))?;
        }
        if let Some(path) = &self.voters {
            self.output.to.write_beside(path, &tables::voters(ranking))?;
        }
        if let Some(path) = &self.forecasts {
            self.output.to.write_beside(path, &tables::forecasts(ranking)).or_else(ignore_closed_pipe)?;
        }
        if let Some(path) = &self.plot {
            let svg = self.draw(ranking)?;
            write_to(Some(path), |out| out.write_all(svg.as_bytes()))?;
        }
        if let Some(path) = &self.report {
            let mut report = ranking.report().clone();
            report.seconds.read = read_seconds;
            report.seconds.write += started.elapsed().as_secs_f64();
            write_to(Some(path), |out| out.write_all(report.to_worded_json(as_flag).as_bytes()))?;
        }
        self.model.save(ranking)?;
        Ok(summarize(ranking.report(), quiet))
    }

    fn deliver_groups(&self, groups: &GroupRankings, read_seconds: f64, quiet: bool) -> Result<u8> {
        self.fit.input.require_no(groups.warning_messages())?;
        let top = self.top.map_or(usize::MAX, usize::from);
        let table = tables::by_group(groups, |ranking| tables::items(ranking, top, self.intervals, self.record));
        let written = self.output.write(&table, &self.fit.files, self.top, |page| page.of_groups(groups));
        written.or_else(ignore_closed_pipe)?;
        if let Some(path) = &self.outliers {
            self.output.to.write_beside(path, &tables::by_group(groups, tables::outliers))?;
        }
        if let Some(path) = &self.voters {
            self.output.to.write_beside(path, &tables::by_group(groups, tables::voters))?;
        }
        if let Some(path) = &self.report {
            write_to(Some(path), |out| out.write_all(groups.to_worded_json(as_flag, read_seconds).as_bytes()))?;
        }
        Ok(summarize_groups(groups, quiet))
    }

    /// Only the first component shown, since scores do not compare across components.
    fn draw(&self, ranking: &Ranking) -> Result<String> {
        let component = ranking.iter().next().map_or(1, |first| first.component);
        let leaders: Vec<_> = (ranking.iter().take_while(|line| line.component == component))
            .take(self.top.map_or(PLOT_ROWS, usize::from).min(MOST_PLOT_ROWS))
            .map(|line| Leader {
                name: line.item.into_owned(),
                score: line.score,
                interval: line.interval.map(|span| (span.score_low, span.score_high)),
            })
            .collect();
        let method = ranking.report().components[component - 1].method;
        let title =
            format!("Top {} by {method}{}", leaders.len(), if self.intervals { ", with 95% intervals" } else { "" });
        leaders_svg(&title, ranking.report().units.axis_label(), &leaders)
    }
}
