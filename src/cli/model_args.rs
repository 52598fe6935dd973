//! `--from` and `--save`: where a command's ranking comes from, and where its model goes.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::method_args::check_flags;
use crate::input::{self, ReadOptions};
use crate::output::file::check_outputs;
use crate::{Error, Options, Ranking, Result, Units};

#[derive(clap::Args)]
#[command(next_help_heading = "Saved model")]
pub(super) struct ModelArgs {
    /// Start from a saved model. Without FILE it is used as it is; with FILE, a dynamic one takes in those rows
    #[arg(long, value_name = "MODEL")]
    pub from: Option<PathBuf>,
    /// Write the model, whole or not at all; it may replace that of --from
    #[arg(long, value_name = "MODEL")]
    pub save: Option<PathBuf>,
}

/// Lets `--from` stand in for the files of comparisons.
pub(super) fn unless_from(files: clap::Arg) -> clap::Arg {
    files.required(false).required_unless_present("from")
}

impl ModelArgs {
    /// Refuses, before any work, what would fail at the end. Only the model may replace the model.
    pub fn check(&self, reading: &ReadOptions, options: &Options, outputs: &[&Path], inputs: &[PathBuf]) -> Result<()> {
        if self.from.is_none() {
            check_flags(reading, options, None)?;
        }
        if self.save.is_some() && options.method.units() == Some(Units::ItemsBelow) {
            return Err(Error::no_predictor());
        }
        if [&self.from, &self.save].into_iter().flatten().any(|path| path.as_os_str() == "-") {
            return Err(Error::usage("a model is a file, and cannot be \"-\"").with_help("give a file name"));
        }
        check_outputs(outputs, self.from.as_slice())?;
        check_outputs(&[outputs, self.save.as_deref().as_slice()].concat(), inputs)
    }

    /// The ranking, and the seconds that reading took. With `--from`, `reading` gets what the model adds to it.
    pub fn ranking(&self, files: &[PathBuf], reading: &mut ReadOptions, options: &Options) -> Result<(Ranking, f64)> {
        let started = Instant::now();
        let Some(path) = &self.from else {
            let options = Options { record: options.record || self.save.is_some(), ..options.clone() };
            reading.only_to_rank_with(&options);
            let comparisons = input::read(files, reading)?;
            let read_seconds = started.elapsed().as_secs_f64();
            return Ok((comparisons.into_ranking(&options)?, read_seconds));
        };
        if files.is_empty() && options.forecasts {
            return Err(Error::usage("--forecasts needs comparisons to forecast").with_help("name a file of them"));
        }
        // The model that is updated is not shown, so it needs no intervals.
        let model =
            Ranking::load(path, &Options { intervals: options.intervals && files.is_empty(), ..options.clone() })?;
        reading.to_update(&model);
        if files.is_empty() {
            return Ok((model, started.elapsed().as_secs_f64()));
        }
        let comparisons = input::read(files, reading)?;
        let read_seconds = started.elapsed().as_secs_f64();
        Ok((model.update(&comparisons, &Options { home: reading.home, ..options.clone() })?, read_seconds))
    }

    /// The last thing to write: if any other output fails, the job can be run again from the same model.
    pub fn save(&self, ranking: &Ranking) -> Result<()> {
        self.save.as_ref().map_or(Ok(()), |path| ranking.save(path))
    }
}
