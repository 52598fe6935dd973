//! `skewrank predict`.

use std::path::PathBuf;

use rayon::prelude::*;

use super::method_args::FitArgs;
use super::model_args::{ModelArgs, unless_from};
use super::output_args::OutputArgs;
use super::pairs_file::{Fixture, PairsFile};
use super::progress_bar::Bar;
use super::{say, summarize, summarize_groups, warn};
use crate::diagnostics::message;
use crate::output::ranking::{PREDICTION_COLUMNS, prediction_cells};
use crate::output::table::{Cell, Table};
use crate::parallel::SharedJoin;
use crate::{Error, GroupRankings, Method, Options, Ranking, Result, input, rank_groups};

/// Predict the margin and the chances of a win and a draw for pairs of items
#[derive(clap::Args)]
#[command(mut_arg("files", unless_from), group = clap::ArgGroup::new("edge").args(["home", "from"]).multiple(true))]
#[command(group = clap::ArgGroup::new("asked").required(true).multiple(true), after_help = "Examples:
  skewrank predict games.csv --pair Brazil Spain
  skewrank predict --from club.model --pair Ada Bo
  skewrank predict games.csv --home --neutral neutral --pairs fixtures.csv -o odds.csv")]
pub(super) struct Args {
    /// Two items, or two line-ups such as Ash+Birch; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], group = "asked", allow_negative_numbers = true)]
    pair: Vec<String>,
    /// A file with two items a row, with or without a header; it may have the columns of --covariate and --neutral too
    #[arg(long, value_name = "FILE", group = "asked")]
    pairs: Option<PathBuf>,
    /// With --home: predict without the edge, which otherwise goes to A
    #[arg(long, requires = "edge")]
    neutral_ground: bool,
    /// Add the difference of the two scores with its 95% interval, and the chance that A is truly the better
    #[arg(long)]
    intervals: bool,
    /// Predict within each value of this column; a file of pairs may have the column too
    #[arg(long, value_name = "COL", conflicts_with_all = ["from", "save"])]
    by: Option<String>,
    #[command(flatten)]
    fit: FitArgs,
    /// How to turn comparisons into scores
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    method: Method,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    if args.method.units() == Some(crate::Units::ItemsBelow) {
        return Err(Error::no_predictor());
    }
    args.output.format()?;
    let bar = Bar::new(quiet);
    let (mut reading, options) = args.fit.options(args.method, bar.progress())?;
    let options = Options { upsets: false, intervals: args.intervals, differences: true, ..options };
    let inputs: Vec<PathBuf> = args.fit.files.iter().chain(&args.pairs).cloned().collect();
    args.model.check(&reading, &options, args.output.output.as_deref().as_slice(), &inputs)?;
    let file = args.pairs.as_deref().map(PairsFile::read).transpose()?;
    let (groups, whole) = match &args.by {
        Some(_) => {
            reading.by.clone_from(&args.by);
            (Some(rank_groups(&input::read(&args.fit.files, &reading)?, &options)?), None)
        }
        None => (None, Some(args.model.ranking(&args.fit.files, &mut reading, &options)?.0)),
    };
    drop(bar);
    let rankings: Vec<(&str, &Ranking)> =
        groups.iter().flat_map(GroupRankings::iter).chain(whole.iter().map(|own| ("", own))).collect();
    if args.intervals {
        rankings.iter().try_for_each(|(_, ranking)| ranking.require_differences())?;
    }

    let covariates: Vec<&str> =
        rankings[0].1.report().covariates.iter().map(|covariate| covariate.name.as_str()).collect();
    let predict = |ranking: &Ranking, Fixture { items: [a, b], is_neutral, covariates: values, .. }: &Fixture| {
        let values: Vec<_> = covariates.iter().copied().zip(values.iter().copied()).collect();
        ranking.predict_with(a, b, !(args.neutral_ground || *is_neutral), &values)
    };
    // A slip on the command line is an error; one row of a long file should not cost the other answers.
    let typed = |items: &[String; 2]| Fixture { items: items.clone(), ..Fixture::default() };
    let mut pairs: Vec<Fixture> = args.pair.as_chunks().0.iter().map(typed).collect();
    for pair in &pairs {
        rankings
            .iter()
            .map(|(_, ranking)| predict(ranking, pair).map(drop))
            .reduce(|one, other| other.or(one))
            .transpose()?;
    }
    if let Some(file) = file {
        let (listed, notes) = file.fixtures(&reading, &covariates, &rankings)?;
        notes.iter().filter(|_| !quiet).for_each(|note| say(format_args!("pairs:   {note}")));
        pairs.extend(listed);
    }
    // A pair that names no group is asked of each.
    let mut asked: Vec<(&str, Option<&Ranking>, &Fixture)> = Vec::new();
    for pair in &pairs {
        match &pair.group {
            Some(name) => asked.push((name, rankings.iter().find(|group| group.0 == name).map(|group| group.1), pair)),
            None => asked.extend(rankings.iter().map(|&(name, ranking)| (name, Some(ranking), pair))),
        }
    }
    let answer =
        |&(_, ranking, pair): &(&str, Option<&Ranking>, &Fixture)| match ranking.map(|own| (own, predict(own, pair))) {
            Some((ranking, Ok(prediction))) => {
                (Some(prediction), ranking.note(&pair.items[0], &pair.items[1]).unwrap_or_default())
            }
            Some((_, Err(error))) => (None, error.message().to_owned()),
            None => (None, "no comparison is in this group".into()),
        };
    let answers: Vec<_> = asked.par_iter().shared_join().map(answer).collect();
    let unanswered = answers.iter().filter(|(prediction, _)| prediction.is_none()).count();
    let doubtful = answers.iter().filter(|(prediction, note)| prediction.is_some() && !note.is_empty()).count();
    let lacks = [(unanswered, "no prediction"), (doubtful, "only a guess")].into_iter().filter(|&(count, _)| count > 0);
    let all = asked.len();
    let lacks = lacks.map(|(count, lack)| {
        message!("{lack} for {count} of {all} pairs; the note column says why").coded("unknown-pairs")
    });
    let of_groups = groups.iter().flat_map(GroupRankings::warning_messages);
    let of_whole = whole.iter().flat_map(|ranking| ranking.report().warning_messages());
    args.fit.input.require_no(of_groups.chain(of_whole).chain(lacks.clone()))?;

    let row = Box::new(|row: usize, cells: &mut Vec<_>| {
        let (_, ranking, Fixture { items: [a, b], .. }) = asked[row];
        cells.extend([a, b].map(|name| Cell::Text(name.into())));
        cells.extend(prediction_cells(answers[row].0, answers[row].1.as_str().into()));
        if args.intervals {
            let found = ranking.and_then(|ranking| ranking.difference(a, b).ok());
            let figures =
                found.map(|own| [own.difference, own.difference_low, own.difference_high, own.better_probability]);
            cells.extend((0..4).map(|column| Cell::from(figures.map(|figures| figures[column]))));
        }
    });
    let mut columns = [&["a", "b"][..], &PREDICTION_COLUMNS].concat();
    if args.intervals {
        columns.extend(["difference", "difference_low", "difference_high", "better_probability"]);
    }
    let names = asked.iter().map(|pair| pair.0).filter(|_| groups.is_some()).collect();
    args.output.write(&Table { columns, len: asked.len(), row }.after_groups(names))?;
    whole.iter().try_for_each(|ranking| args.model.save(ranking))?;
    let status = groups
        .as_ref()
        .map_or_else(|| summarize(rankings[0].1.report(), quiet), |groups| summarize_groups(groups, quiet));
    lacks.for_each(warn);
    Ok(status)
}
