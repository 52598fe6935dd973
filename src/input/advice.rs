//! Advice on columns is tried on the input before it is given.

use super::ReadOptions;
use crate::diagnostics::{Mention, Setting, Value};
use crate::{Comparisons, Error, Progress, Result};

/// Larger inputs are not read again for a message.
pub(super) const MOST_BYTES: u64 = 32 << 20;

/// Advice may lead to another question, as naming the items does to that of the outcome.
const MOST_QUESTIONS: usize = 2;

type Read<'a> = &'a dyn Fn(&ReadOptions) -> Result<Comparisons>;

/// The `error`, less those of its offers that fail too.
pub(super) fn tried(error: Error, options: &ReadOptions, read: Read) -> Error {
    // A slip in one row must not hide the advice on all the others.
    let options = ReadOptions { skip_bad_rows: true, progress: Progress::default(), ..options.clone() };
    let help =
        error.typed_help().map(|help| help.keeping_offers(&|offer| works(offer, &options, read, MOST_QUESTIONS)));
    error.with_help_if_any(help.flatten())
}

/// An offer that is not about the columns, or that leaves a value to fill in, is not tried.
fn works(offer: &[&Mention], options: &ReadOptions, read: Read, questions: usize) -> bool {
    let Some(options) = with(offer, options) else { return true };
    match options.check().and_then(|()| read(&options)) {
        Ok(comparisons) => 2 * comparisons.bad_rows() <= comparisons.len(),
        Err(error) => error.typed_help().is_some_and(|help| {
            questions > 0 && help.offers().iter().any(|offer| works(offer, &options, read, questions - 1))
        }),
    }
}

fn with(offer: &[&Mention], options: &ReadOptions) -> Option<ReadOptions> {
    const OUTCOMES: [Setting; 6] =
        [Setting::Margin, Setting::Scores, Setting::Winner, Setting::Wins, Setting::WinCounts, Setting::Place];
    let mut options = options.clone();
    if offer.iter().any(|mention| OUTCOMES.contains(&mention.setting)) {
        (options.margin, options.winner, options.place) = (None, None, None);
        (options.wins, options.win_counts, options.draw_counts) = (false, None, None);
        options.scores.clear();
    }
    for Mention { setting, value } in offer {
        let values = match value {
            Value::List(values) => values.clone(),
            Value::Unstated if *setting == Setting::Wins => Vec::new(),
            _ => return None,
        };
        let one = Some(values.join(","));
        match setting {
            Setting::Items => options.set_items(values).ok()?,
            Setting::WinCounts => options.set_win_counts(values).ok()?,
            Setting::Margin => options.margin = one,
            Setting::Winner => options.winner = one,
            Setting::Place => options.place = one,
            Setting::Team => options.team = one,
            Setting::Date => options.date = one,
            Setting::Scores => options.scores = values,
            Setting::Contest => options.contest = values,
            Setting::Order => options.order = values,
            Setting::Ballots => options.ballots = values,
            Setting::Wins => options.wins = true,
            _ => return None,
        }
    }
    Some(options)
}
