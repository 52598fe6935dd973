//! What is known of each item after some games, and how further games carry it on.

use super::batch::{Batch, Career, Log};
use super::filter::{Filter, Step};
use super::parameters::{Belief, Beliefs, HomeShift, Outlook, Parameters};
use crate::solver::laplacian::Anchor;
use crate::{Progress, Result};

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub beliefs: Beliefs,
    /// By item.
    pub careers: Vec<Career>,
    /// The games of the last date. Games of one date act at once, so it is run again if an update adds to it.
    pub last_date: Batch,
    /// For each visit of that date, the belief that it started from.
    pub before_last_date: Vec<Belief>,
    pub home_before_last_date: HomeShift,
}

/// Hears of a pass.
pub(crate) trait Observer: Send {
    /// The outlooks of the `batch`'s last games, which are the rows of the log from `first_row` on.
    fn games(&mut self, parameters: &Parameters, batch: &Batch, first_row: usize, outlooks: &[Outlook]);

    fn visit(&mut self, _parameters: &Parameters, _step: Step) {}
}

/// Before any game. An anchor's score is its distance from the anchors' level.
pub(super) fn first_beliefs(parameters: &Parameters, items: usize, anchors: &[Anchor]) -> Beliefs {
    let mut beliefs = vec![parameters.newcomer(); items];
    for anchor in anchors {
        beliefs[anchor.item] = Belief { mean: parameters.anchor_level + anchor.score, variance: 0.0 };
    }
    Beliefs { items: beliefs, home: HomeShift::default() }
}

impl State {
    /// Minus infinity before any game.
    pub fn last_day(&self) -> f64 {
        self.last_date.dates.last().map_or(f64::NEG_INFINITY, |date| date.day)
    }

    /// The item's strength and its variance on a day that is not before its last game.
    pub fn strength(&self, parameters: &Parameters, item: usize, day: f64) -> Belief {
        let career = &self.careers[item];
        let belief = parameters.aged(self.beliefs.items[item], career.years_until(day));
        Belief { mean: belief.mean + parameters.bonus(belief, career.practice()), ..belief }
    }

    /// Takes in a log that has no game before the last date. Items that it does not know yet start as newcomers.
    pub(super) fn advance(
        &mut self,
        parameters: &Parameters,
        log: Log,
        observer: &mut impl Observer,
        progress: &Progress,
    ) -> Result<()> {
        self.beliefs.items.resize(log.rows.items, parameters.newcomer());
        self.careers.resize(log.rows.items, Career::UNPLAYED);
        let runs = log.runs();
        let Some(first_run) = runs.first() else { return Ok(()) };
        let mut batch = if log.days[0] == self.last_day() { self.reopen() } else { Batch::default() };
        log.extend(&mut batch, first_run.clone(), &mut self.careers);

        let mut filter = Filter::default();
        let mut next = Batch::default();
        for (number, run) in runs.iter().enumerate() {
            progress.report("rating", Some(run.start as f64 / log.days.len() as f64))?;
            let next_run = runs.get(number + 1);
            if next_run.is_none() {
                self.before_last_date =
                    batch.visits.iter().map(|visit| self.beliefs.items[visit.item as usize]).collect();
                self.home_before_last_date = self.beliefs.home;
            }
            // One thread lays out the next batch while another runs this one.
            let lay_out = || {
                next.clear();
                next_run.into_iter().for_each(|run| log.extend(&mut next, run.clone(), &mut self.careers));
            };
            let run_this = || {
                filter.run(parameters, &batch, &mut self.beliefs, |step| observer.visit(parameters, step));
                observer.games(parameters, &batch, run.start, &filter.outlooks[batch.games.len() - run.len()..]);
            };
            crate::parallel::join(run_this, lay_out);
            std::mem::swap(&mut batch, &mut next);
        }
        self.last_date = next;
        Ok(())
    }

    /// Undoes the last date, and returns its games.
    fn reopen(&mut self) -> Batch {
        for (place, (visit, &before)) in self.last_date.visits.iter().zip(&self.before_last_date).enumerate() {
            self.beliefs.items[visit.item as usize] = before;
            self.careers[visit.item as usize].visit = place as u32;
        }
        self.beliefs.home = self.home_before_last_date;
        std::mem::take(&mut self.last_date)
    }
}
