//! The flags that steer a fit, which `rank`, `predict`, `compare` and `history` share.

use std::path::PathBuf;

use super::input_args::InputArgs;
use crate::diagnostics::Message;
use crate::input::{self, ReadOptions};
use crate::{Error, Method, Options, PriorFamily, Progress, Result, Solver};

/// Comparison files, how to read them, and how to fit them.
#[derive(clap::Args)]
pub(super) struct FitArgs {
    /// Files of comparisons, read as one; "-" is standard input
    #[arg(value_name = "FILE", required = true, help_heading = None)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
struct MethodArgs {
    /// Where scores are pulled: ridge (to the mean), local (to their opponents'), auto (by the schedule), or a
    /// ridge's weight; 0 is the textbook method
    #[arg(long, default_value = "auto", value_parser = parse_prior, allow_negative_numbers = true)]
    prior: Prior,
    /// Fit an edge for the first item, except where --neutral is true
    #[arg(long)]
    home: bool,
    /// Halve a row's weight for each such span of --date, such as 2y, 6m or 90d; auto chooses the span
    #[arg(long, value_name = "SPAN")]
    half_life: Option<String>,
    /// The eigensolver of the spectral methods
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,
    /// The relative residual to reach
    #[arg(long, default_value = "1e-8", allow_negative_numbers = true)]
    tol: f64,
    /// The most matrix-vector products to spend on one component
    #[arg(long, value_name = "N", default_value_t = Options::default().max_products)]
    max_products: usize,
    /// Seeds the start vector, the samples behind intervals and the local search
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy)]
struct Prior(Option<f64>, PriorFamily);

fn parse_prior(text: &str) -> std::result::Result<Prior, &'static str> {
    Ok(match text {
        "auto" => Prior(None, PriorFamily::Auto),
        "ridge" => Prior(None, PriorFamily::Ridge),
        "local" => Prior(None, PriorFamily::Local),
        _ => Prior(Some(text.parse().map_err(|_| "use auto, ridge, local or a number")?), PriorFamily::Auto),
    })
}

pub(super) fn parse_anchor(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let parsed =
        text.rsplit_once('=').and_then(|(item, score)| Some((item.into(), input::parse_number(score.trim())?)));
    parsed.ok_or("give an item and its score, as in Brazil=1500")
}

/// Refuses, before any file is read, flags that lack dates or that would do nothing.
///
/// A flag that would do nothing is more likely a slip than a wish. `other_use` is what else reads the dates.
pub(super) fn check_flags(reading: &ReadOptions, options: &Options, other_use: Option<&str>) -> Result<()> {
    let idle = |flag: &str, help: &str| Err(Error::usage(format!("{flag} has no effect by itself")).with_help(help));
    if !options.home && (reading.neutral.is_some() || reading.venue.is_some()) {
        return idle(if reading.neutral.is_some() { "--neutral" } else { "--venue" }, "add --home to fit a home edge");
    }
    let asker = options.needs_dates().map(Message::from).or(other_use.map(Message::from));
    let can_use_dates = asker.is_some() || options.record || options.following_time(true).is_some();
    match (&reading.date, asker) {
        (None, Some(asker)) => Err(Error::needs_dates(asker)),
        (Some(_), _) if !can_use_dates && options.follow_time => {
            idle("--date", "leave --method out for today's scores, or add --half-life, such as --half-life 2y")
        }
        (Some(_), _) if !can_use_dates => idle("--date", "add --forward, or --half-life, such as --half-life 2y"),
        _ => Ok(()),
    }
}

impl FitArgs {
    pub fn options(&self, method: Method, progress: Progress) -> Result<(ReadOptions, Options)> {
        let MethodArgs { prior: Prior(prior, prior_family), home, ref half_life, solver, tol, max_products, seed } =
            self.method;
        let reading = ReadOptions { home, ..self.input.options(progress.clone())? };
        let auto_half_life = half_life.as_deref() == Some("auto");
        let half_life_days =
            half_life.as_deref().filter(|_| !auto_half_life).map(input::parse_duration_days).transpose()?;
        Ok((
            reading,
            Options {
                method,
                prior,
                prior_family,
                home,
                half_life_days,
                auto_half_life,
                solver,
                tol,
                max_products,
                seed,
                follow_time: true,
                progress,
                ..Options::default()
            },
        ))
    }
}
