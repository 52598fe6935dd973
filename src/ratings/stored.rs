//! Ratings as a saved model holds them.

use serde::{Deserialize, Serialize};

use super::batch::{Batch, Career};
use super::parameters::{Beliefs, HomeShift};
use super::{Belief, Parameters, Ratings, Seen, State, Training};
use crate::comparisons::{Effect, Term};

/// Lists go by item.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredRatings {
    parameters: Parameters,
    training: Training,
    mean: Vec<f64>,
    variance: Vec<f64>,
    games: Vec<f64>,
    /// Null for an item without a game.
    last_day: Vec<Option<f64>>,
    home: HomeShift,
    last_date: Batch,
    before_last_date: Vec<Belief>,
    home_before_last_date: HomeShift,
    seen: Seen,
}

impl StoredRatings {
    pub fn new(Ratings { parameters, training, state, seen, .. }: &Ratings) -> Self {
        Self {
            parameters: parameters.clone(),
            training: *training,
            mean: state.beliefs.items.iter().map(|belief| belief.mean).collect(),
            variance: state.beliefs.items.iter().map(|belief| belief.variance).collect(),
            games: state.careers.iter().map(|career| career.games).collect(),
            last_day: state.careers.iter().map(|career| career.has_played().then_some(career.last_day)).collect(),
            last_date: state.last_date.clone(),
            before_last_date: state.before_last_date.clone(),
            home: state.beliefs.home,
            home_before_last_date: state.home_before_last_date,
            seen: seen.clone(),
        }
    }

    /// `effects` are in the parameters' own units. `None` if the parts do not fit together.
    pub fn restore(self, items: usize, effects: Vec<Effect>) -> Option<Ratings> {
        let lengths = [self.mean.len(), self.variance.len(), self.games.len(), self.last_day.len()];
        let has_home = effects.last().is_some_and(|effect| effect.term == Term::Home);
        if lengths != [items; 4]
            || (self.parameters.home_drift > 0.0 && !has_home)
            || self.parameters.effects.len() != effects.len()
            || !self.has_sound_last_date(items)
        {
            return None;
        }
        let beliefs = self.mean.into_iter().zip(self.variance).map(|(mean, variance)| Belief { mean, variance });
        let career = |(games, last_day): (f64, Option<f64>)| match last_day {
            Some(last_day) => Career { last_day, games, visit: 0 },
            None => Career::UNPLAYED,
        };
        let state = State {
            beliefs: Beliefs { items: beliefs.collect(), home: self.home },
            home_before_last_date: self.home_before_last_date,
            careers: self.games.into_iter().zip(self.last_day).map(career).collect(),
            last_date: self.last_date,
            before_last_date: self.before_last_date,
        };
        let (terms, standard_errors) = effects.into_iter().map(|effect| (effect.term, effect.standard_error)).unzip();
        let Self { parameters, training, seen, .. } = self;
        Some(Ratings { parameters, terms, standard_errors, training, state, seen })
    }

    fn has_sound_last_date(&self, items: usize) -> bool {
        let Batch { dates, visits, games, players, term_values } = &self.last_date;
        let [date] = &dates[..] else { return false };
        (date.visits.clone(), date.games.clone()) == (0..visits.len(), 0..games.len())
            && self.before_last_date.len() == visits.len()
            && term_values.len() == games.len() * self.parameters.effects.len()
            && visits.iter().all(|visit| (visit.item as usize) < items)
            && games.iter().all(|game| players.get(game.players.clone()).is_some())
            && players.iter().all(|player| (player.visit as usize) < visits.len())
    }
}
