//! A fit of any method to some of the comparisons, for predicting the others.

use std::borrow::Cow;

use super::Prediction;
use crate::comparisons::{Comparisons, Outcome, Rows, quoted};
use crate::fit::{Fitted, fit_named};
use crate::matrix::Components;
use crate::ratings::{Chronicle, Ratings, Scorecard};
use crate::{Options, Result};

pub(super) struct Trained {
    pub fitted: Fitted,
    ratings: Option<Ratings>,
}

impl Trained {
    /// `rows` are some or all of the `comparisons`.
    pub fn new(comparisons: &Comparisons, rows: Cow<Rows>, options: &Options) -> Result<Self> {
        let (names, outcome) = (&comparisons.names, comparisons.outcome());
        let Some((options, reason)) = options.following_time(rows.day.is_some()) else {
            let fitted = fit_named(rows, outcome, options, &[], &|item| quoted(&names.get(item)))?;
            return Ok(Self { fitted, ratings: None });
        };
        options.check_against(&rows, outcome)?;
        let (components, records) = (Components::new(&rows), rows.records(outcome, Vec::new()));
        let games = Chronicle::new(rows, outcome);
        let mut ratings = Ratings::learn(&games, names, &components, &[], &options)?;
        let mut scorecard = Scorecard::new(games.rows.len(), false);
        ratings.take_in(&games, names, &mut scorecard, &options.progress)?;
        let fitted =
            Fitted { upsets: scorecard.upsets, ..ratings.standings(components, records, &[], reason, &options)? };
        Ok(Self { fitted, ratings: Some(ratings) })
    }

    pub fn converged(&self) -> bool {
        self.fitted.reports.iter().all(|report| report.converged)
    }

    /// The first item's lead, and what that predicts. Ratings are aged to the row's date, but see no further game.
    pub fn predict(&self, rows: &Rows, row: usize, outcome: Outcome) -> (f64, Option<Prediction>) {
        let Self { fitted, ratings } = self;
        let Some((ratings, days)) = ratings.as_ref().zip(rows.day.as_ref()) else {
            let gap = rows.expected(&fitted.scores, &fitted.effects, row);
            let component = fitted.component[rows.first[row] as usize] as usize;
            return (gap, Prediction::new(gap, &fitted.reports[component], outcome));
        };
        let players: Vec<_> = rows.players(row).map(|(item, side)| (Some(item), f64::from(side))).collect();
        let edge = ratings.effects(1.0).iter().map(|effect| effect.value * rows.value(&effect.term, row)).sum();
        let outlook = ratings.outlook(&players, edge, days[row]);
        (outlook.gap, Some(Prediction::of_outlook(outlook, &ratings.parameters, outcome)))
    }
}
