//! `skewrank predict`.

use std::path::PathBuf;

use super::method_args::FitArgs;
use super::output_args::OutputArgs;
use super::pairs_file::{Fixture, PairsFile};
use super::progress_bar::Bar;
use super::{say, summarize};
use crate::comparisons::normalize_name;
use crate::output::file::check_outputs;
use crate::output::table::{Cell, Table};
use crate::{Error, Method, Options, Result, input, rank};

/// Predict the margin and the chances of a win and a draw for pairs of items
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("asked").required(true).multiple(true), after_help = "Examples:
  skewrank predict games.csv --pair Brazil Spain
  skewrank predict games.csv --home --neutral neutral --pairs fixtures.csv -o odds.csv")]
pub(super) struct Args {
    /// Two items; may be repeated
    #[arg(long, num_args = 2, value_names = ["A", "B"], group = "asked", allow_negative_numbers = true)]
    pair: Vec<String>,
    /// A file with two items a row, with or without a header; it may have the columns of --covariate and --neutral too
    #[arg(long, value_name = "FILE", group = "asked")]
    pairs: Option<PathBuf>,
    /// With --home: predict without the edge, which otherwise goes to A
    #[arg(long, requires = "home")]
    neutral_ground: bool,
    #[command(flatten)]
    fit: FitArgs,
    /// How to turn comparisons into scores
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    method: Method,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args, quiet: bool) -> Result<u8> {
    if args.method.units() == Some(crate::Units::ItemsBelow) {
        return Err(Error::no_predictor());
    }
    let bar = Bar::new(quiet);
    let (mut reading, options) = args.fit.options(args.method, bar.progress())?;
    reading.only_to_rank_with(&options);
    let inputs: Vec<PathBuf> = args.fit.files.iter().chain(&args.pairs).cloned().collect();
    check_outputs(args.output.output.as_deref().as_slice(), &inputs)?;
    let file = args.pairs.as_deref().map(PairsFile::read).transpose()?;
    let ranking = rank(&input::read(&args.fit.files, &reading)?, &Options { upsets: false, ..options })?;
    drop(bar);

    let spellings = if reading.ignore_case { ranking.spellings() } else { Default::default() };
    let spelled = |name: &str| spellings.get(&*normalize_name(name, true)).map_or(name, String::as_str).to_owned();
    let covariates: Vec<&str> = ranking.report().covariates.iter().map(|covariate| covariate.name.as_str()).collect();
    let predict = |Fixture { items: [a, b], is_neutral, covariates: values }: &Fixture| {
        let values: Vec<_> = covariates.iter().copied().zip(values.iter().copied()).collect();
        ranking.predict_with(&spelled(a), &spelled(b), !(args.neutral_ground || *is_neutral), &values)
    };
    // A slip on the command line is an error; one row of a long file should not cost the other answers.
    let typed = |items: &[String; 2]| Fixture { items: items.clone(), is_neutral: false, covariates: Vec::new() };
    let mut pairs: Vec<Fixture> = args.pair.as_chunks().0.iter().map(typed).collect();
    pairs.iter().try_for_each(|pair| predict(pair).map(drop))?;
    if let Some(file) = file {
        let (listed, notes) = file.fixtures(&reading, &covariates, |name| ranking.score(&spelled(name)).is_some())?;
        notes.iter().filter(|_| !quiet).for_each(|note| say(format_args!("pairs:   {note}")));
        pairs.extend(listed);
    }
    let answers: Vec<_> = pairs.iter().map(predict).collect();

    let row = Box::new(|row: usize, cells: &mut Vec<_>| {
        cells.extend(pairs[row].items.each_ref().map(|name| Cell::Text(name.into())));
        let answer = answers[row].as_ref().ok();
        cells.extend([
            answer.and_then(|answer| answer.expected_margin).into(),
            answer.map(|answer| answer.win_probability).into(),
            Cell::Text(answers[row].as_ref().err().map_or("", Error::message).into()),
            answer.and_then(|answer| answer.draw_probability).into(),
            answer.and_then(|answer| answer.outright_win_probability).into(),
        ]);
    });
    args.output.write(&Table {
        columns: vec![
            "a",
            "b",
            "expected_margin",
            "win_probability",
            "note",
            "draw_probability",
            "outright_win_probability",
        ],
        len: pairs.len(),
        row,
    })?;
    let status = summarize(ranking.report(), quiet);
    let unanswered = answers.iter().filter(|answer| answer.is_err()).count();
    if unanswered > 0 {
        say(format_args!("warning: no prediction for {unanswered} of {} pairs; the note column says why", pairs.len()));
    }
    Ok(status)
}
