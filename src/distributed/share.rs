//! Reading this process's share, and describing all shares as a single reader would.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::failure::{agree, file_number};
use super::naming;
use super::world::World;
use crate::comparisons::{Names, Rows, Skip, Skipped, Source, for_terminal};
use crate::diagnostics::Message;
use crate::input::{self, ReadOptions};
use crate::{Comparisons, Error, Notice, Outcome, Result};

pub(super) struct Share {
    /// This process's comparisons, under the ids that all processes use.
    pub rows: Rows,
    /// All names on the root, and none elsewhere.
    pub names: Names,
    /// What happened to all shares.
    pub source: Source,
    /// The comparisons in all shares.
    pub total: usize,
    /// The comparisons in the largest share.
    pub largest: usize,
}

/// What one process tells the others about its share.
#[derive(Default, Serialize, Deserialize)]
struct Summary {
    rows: usize,
    /// Absent if the process was given no file.
    first_file: Option<String>,
    outcome: Outcome,
    weighted: bool,
    counts_draws: bool,
    readings: Vec<Message>,
    assumed: Vec<Message>,
    skipped: Vec<SkippedRows>,
}

#[derive(Serialize, Deserialize)]
struct SkippedRows {
    why: Skip,
    rows: usize,
    /// The place of the first.
    first: String,
}

pub(super) fn read(world: &World, files: &[PathBuf], options: &ReadOptions) -> Result<Share> {
    let mut own = agree(world, files, input::read_share(files, options, world.rank, world.size))?;
    let summaries = world.all_gather(&Summary::of(&own));
    let mut source = Source::new(common_outcome(&summaries)?);
    let names = naming::renumber(world, &mut own, files, options.ignore_case)?;

    summaries.iter().flat_map(|summary| &summary.readings).for_each(|reading| source.add_reading(reading.clone()));
    let mut assumed: Vec<&Message> = summaries.iter().flat_map(|summary| &summary.assumed).collect();
    assumed.sort_by_cached_key(|assumption| file_number(&assumption.to_string(), files));
    for assumption in assumed {
        // Processes that share a file all say the same of its header.
        if !source.account().notices.contains(assumption) {
            source.assume(assumption.clone());
        }
    }
    naming::note_twins(&names, options.ignore_case, &mut source);
    source.note_skipped(all_skipped(&summaries, files));
    let total = summaries.iter().map(|summary| summary.rows).sum();
    source.require_rows(total)?;

    let mut rows = own.rows;
    if summaries.iter().any(|summary| summary.weighted) && rows.weight.is_none() {
        rows.weight = Some(vec![1.0; rows.len()]);
    }
    if summaries.iter().any(|summary| summary.counts_draws) {
        rows.drawn = common_drawn(world, &rows);
    }
    let largest = summaries.iter().map(|summary| summary.rows).max().unwrap_or(0);
    Ok(Share { rows, names, source, total, largest })
}

/// Each row's share of draws, on all processes or on none.
fn common_drawn(world: &World, rows: &Rows) -> Option<Vec<f64>> {
    let own: Option<Vec<f64>> = (0..rows.len()).map(|row| rows.drawn_share(row, Outcome::Wins)).collect();
    let all_know = world.all_gather(&own.is_some()).into_iter().all(|knows| knows);
    own.filter(|_| all_know)
}

impl Summary {
    fn of(comparisons: &Comparisons) -> Self {
        let Comparisons { rows, source, .. } = comparisons;
        let mut summary = Self {
            rows: rows.len(),
            first_file: source.files.first().map(|(_, file)| for_terminal(file).into_owned()),
            outcome: source.outcome,
            weighted: rows.weight.is_some(),
            counts_draws: rows.drawn.is_some(),
            readings: comparisons.reading_messages().collect(),
            ..Self::default()
        };
        for (position, (notice, message)) in source.notices().iter().zip(source.messages()).enumerate() {
            let (why, &rows, first) = match notice {
                Notice::SelfComparisons { rows, first } => (Skip::SelfComparison, rows, first),
                Notice::NoOutcome { rows, first } => (Skip::NoOutcome, rows, first),
                Notice::ZeroWeight { rows, first } => (Skip::ZeroWeight, rows, first),
                Notice::BadRows { rows, first } => (Skip::Bad, rows, first),
                // Twins may lie in different shares, so they are looked for again among all names.
                _ if source.about_twins.contains(&position) => continue,
                _ => {
                    summary.assumed.push(message);
                    continue;
                }
            };
            summary.skipped.push(SkippedRows { why, rows, first: first.clone() });
        }
        summary
    }
}

fn common_outcome(summaries: &[Summary]) -> Result<Outcome> {
    let holding = |outcome| {
        summaries.iter().filter(|summary| summary.outcome == outcome).find_map(|summary| summary.first_file.as_ref())
    };
    match (holding(Outcome::Margins), holding(Outcome::Wins)) {
        (Some(margins), Some(wins)) => {
            Err(Error::data(format!("{margins} holds margins and {wins} holds wins, which have no common scale"))
                .with_help("rank them apart, or give both the same columns"))
        }
        (None, Some(_)) => Ok(Outcome::Wins),
        _ => Ok(Outcome::Margins),
    }
}

fn all_skipped(summaries: &[Summary], files: &[PathBuf]) -> Skipped {
    let mut reports: Vec<_> = summaries.iter().flat_map(|summary| &summary.skipped).collect();
    reports.sort_by_cached_key(|report| file_number(&report.first, files));
    let mut skipped = Skipped::default();
    reports.into_iter().for_each(|report| skipped.add(report.why, report.rows, || report.first.clone()));
    skipped
}
