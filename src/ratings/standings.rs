//! The ratings on their last date, in the form that every method leaves.

use super::{Parameters, Ratings, Rule};
use crate::comparisons::{DAYS_A_YEAR, Effect, Record, Term};
use crate::fit::{Fitted, require_finite};
use crate::matrix::Components;
use crate::methods::statistics::NORMAL_95;
use crate::methods::{Findings, ItemInterval, Solution};
use crate::parallel::{SingleProcess, vector};
use crate::solver::laplacian::Anchor;
use crate::{Options, Reason, Result, Scale};

/// An item counts as active if it has played within two years, which spans a missed season.
pub(crate) const ACTIVE_DAYS: f64 = 2.0 * DAYS_A_YEAR;

impl Parameters {
    /// The score that a strength of 1 is worth: in margins or, if `as_odds` or there are none, in log-odds.
    pub fn score_factor(&self, as_odds: bool) -> f64 {
        if as_odds { self.odds_slope } else { self.margin_slope }
    }
}

impl Ratings {
    /// The strength that gets the score 0: the mean of the active items, each as of its last game.
    /// Elo keeps its custom that a newcomer stands at the origin.
    fn centre(&self) -> f64 {
        if self.parameters.rule == Rule::Elo {
            return 0.0;
        }
        let since = self.state.last_day() - ACTIVE_DAYS;
        let [total, count] = vector::sum(self.state.careers.len(), |item| {
            let last_day = self.state.careers[item].last_day;
            if last_day < since { [0.0; 2] } else { [self.state.strength(&self.parameters, item, last_day).mean, 1.0] }
        });
        total / count
    }

    /// Today's, in the units that `factor` leads to.
    pub fn effects(&self, factor: f64) -> Vec<Effect> {
        let effect = |(number, term): (usize, &Term)| {
            let (mut value, mut standard_error) = (self.parameters.effects[number], self.standard_errors[number]);
            if *term == Term::Home && self.parameters.home_drift > 0.0 {
                let shift = self.state.beliefs.home.belief;
                (value, standard_error) = (value + shift.mean, shift.variance.sqrt());
            }
            Effect { term: term.clone(), value, standard_error }.times(factor)
        };
        self.terms.iter().enumerate().map(effect).collect()
    }

    pub fn lacks_home_edge(&self) -> bool {
        self.terms.iter().zip(&self.standard_errors).any(|(term, error)| *term == Term::Home && error.is_infinite())
    }

    /// An interval is of the difference from the first of the `anchors` in the item's component, if it has one.
    pub fn standings(
        &self,
        components: Components,
        records: Vec<Record>,
        anchors: &[Anchor],
        reason: Reason,
        options: &Options,
    ) -> Result<Fitted> {
        let factor = self.parameters.score_factor(options.scale == Scale::Elo);
        let today = |item: usize| self.state.strength(&self.parameters, item, self.state.last_day());
        let centre = self.centre();
        let scores = vector::from_fn(records.len(), |item| factor * (today(item).mean - centre));
        require_finite(&SingleProcess, &[vector::sum(scores.len(), |item| [0.0 * scores[item]])[0]])?;

        let mut origins = vec![None; components.sizes.len()];
        anchors.iter().rev().for_each(|anchor| origins[components.of_item[anchor.item] as usize] = Some(anchor.item));
        let interval = |item: usize| {
            let variance = match origins[components.of_item[item] as usize] {
                Some(anchor) if anchor == item => 0.0,
                Some(anchor) => today(item).variance + today(anchor).variance,
                None => today(item).variance,
            };
            ItemInterval { half_width: factor * NORMAL_95 * variance.sqrt(), ..ItemInterval::default() }
        };
        let intervals = options.intervals.then(|| (0..scores.len()).map(interval).collect());

        let convergence = self.training.convergence();
        let report = |&items: &usize| {
            let mut report = Solution::new(self.method(), items, Vec::new(), convergence).report;
            report.reason = reason;
            report.noise =
                (self.parameters.rule == Rule::Margins).then(|| self.parameters.unit * self.parameters.noise.sqrt());
            report
        };
        let mut findings = vec![Findings::default(); components.sizes.len()];
        findings[0].home_unknown = self.lacks_home_edge();
        Ok(Fitted {
            scores,
            comparisons: records.iter().map(|record| record.comparisons).collect(),
            intervals,
            own_deviations: options
                .intervals
                .then(|| vector::from_fn(records.len(), |item| factor * today(item).variance.sqrt())),
            reports: components.sizes.iter().map(report).collect(),
            component: components.of_item,
            findings,
            effects: self.effects(factor),
            records: Some(records),
            ..Fitted::default()
        })
    }
}
