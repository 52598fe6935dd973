//! One pass over the games: each date is forecast from the dates before it, and then moves the beliefs.
//!
//! The games of a date act at once, so their order does not matter. Each gives its players the precision and the pull
//! that would make the usual update if it were their only game: m += v slope, and v *= 1 - v curvature.

use super::batch::{Batch, Date, Player, Visit};
use super::parameters::{Belief, Beliefs, HomeShift, Outlook, Parameters, Response, logistic};
use crate::comparisons::DAYS_A_YEAR;
use crate::parallel::cpu::prefetch;

/// Games that act at once overshoot if a player's variance times their stiffness nears 1. Where its other games pass
/// this load, a game acts in parts, each from the beliefs that the parts before it left.
const MOST_LOAD: f64 = 0.5;

/// Each round multiplies a loaded player's precision by about 1.5, so this many take in a load of 1e10.
const MOST_ROUNDS: usize = 60;

/// A belief is requested from memory this many visits before it is needed.
const VISITS_AHEAD: usize = 16;

/// An item during a date on which it plays.
#[derive(Clone, Copy, Default)]
struct Attendee {
    strength: f64,
    variance: f64,
    /// The strength less the skill.
    bonus: f64,
    /// What the games of a round add up for it.
    load: f64,
    precision: f64,
    pull: f64,
}

/// A game, and the weight of it that has yet to act.
struct Pending {
    game: usize,
    edge: f64,
    weight: f64,
    response: Response,
}

/// How a date changed what is believed of an item.
#[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only a history reads it"))]
pub(crate) struct Step<'a> {
    pub day: f64,
    pub visit: &'a Visit,
    /// After ageing, but before the games.
    pub before: Belief,
    pub after: Belief,
}

#[derive(Default)]
pub(super) struct Filter {
    /// One for each game of the latest batch.
    pub outlooks: Vec<Outlook>,
    attendees: Vec<Attendee>,
    /// The attendees' beliefs before the games.
    before: Vec<Belief>,
    pending: Vec<Pending>,
}

impl Filter {
    /// `observe` hears of each visit.
    pub fn run(
        &mut self,
        parameters: &Parameters,
        batch: &Batch,
        beliefs: &mut Beliefs,
        mut observe: impl FnMut(Step),
    ) {
        self.outlooks.clear();
        for date in &batch.dates {
            let visits = &batch.visits[date.visits.clone()];
            let has_newcomers = self.arrive(parameters, batch, date, &beliefs.items);
            self.forecast(parameters, batch, date, beliefs.home.belief.mean);
            if has_newcomers && parameters.matching != 0.0 {
                self.place_newcomers(parameters, batch, date);
            }
            if parameters.home_drift > 0.0 {
                self.follow_home_edge(parameters, batch, date, &mut beliefs.home);
            }
            self.take_in_results(parameters, batch);
            for ((visit, attendee), &before) in visits.iter().zip(&self.attendees).zip(&self.before) {
                let after = Belief { mean: attendee.strength - attendee.bonus, variance: attendee.variance };
                beliefs.items[visit.item as usize] = after;
                observe(Step { day: date.day, visit, before, after });
            }
        }
    }

    /// Ages the date's items, and tells whether any is new.
    #[inline]
    fn arrive(&mut self, parameters: &Parameters, batch: &Batch, date: &Date, beliefs: &[Belief]) -> bool {
        self.attendees.clear();
        self.before.clear();
        let mut has_newcomers = false;
        for at in date.visits.clone() {
            if let Some(later) = batch.visits.get(at + VISITS_AHEAD) {
                prefetch(&beliefs[later.item as usize]);
            }
            let visit = &batch.visits[at];
            let belief = parameters.aged(beliefs[visit.item as usize], visit.years);
            let bonus = parameters.bonus(belief, visit.practice);
            let strength = belief.mean + bonus;
            self.attendees.push(Attendee { strength, variance: belief.variance, bonus, ..Attendee::default() });
            self.before.push(belief);
            has_newcomers |= visit.is_first;
        }
        has_newcomers
    }

    #[inline]
    fn forecast(&mut self, parameters: &Parameters, batch: &Batch, date: &Date, home_shift: f64) {
        let terms = parameters.effects.len();
        for number in date.games.clone() {
            let game = &batch.games[number];
            let values = &batch.term_values[number * terms..][..terms];
            let shift = values.last().map_or(0.0, |at_home| at_home * home_shift);
            let edge =
                values.iter().zip(&parameters.effects).fold(shift, |edge, (value, effect)| edge + value * effect);
            let outlook = outlook(&self.attendees, &batch.players[game.players.clone()], edge);
            let response = parameters.response(outlook, game.margin);
            self.outlooks.push(outlook);
            self.pending.push(Pending { game: number, edge, weight: game.weight, response });
        }
    }

    /// Starts each newcomer near the known players whom it meets.
    ///
    /// A forecast uses only the game's own players, since who else a newcomer meets that day may tell who won.
    fn place_newcomers(&mut self, parameters: &Parameters, batch: &Batch, date: &Date) {
        let visits = &batch.visits[date.visits.clone()];
        let is_new = |visit: usize| visits[visit].is_first && self.before[visit].variance > 0.0;
        // For each attendee, the sum of the starts that its games suggest, and their number.
        let mut starts = vec![(0.0, 0.0); visits.len()];
        for number in date.games.clone() {
            let players = &batch.players[batch.games[number].players.clone()];
            let known = || players.iter().filter(|player| !is_new(player.visit as usize));
            let count = known().count();
            if count == 0 || count == players.len() {
                continue;
            }
            let total: f64 = known().map(|player| self.attendees[player.visit as usize].strength).sum();
            let start = parameters.matching * total / count as f64;
            for player in players.iter().filter(|player| is_new(player.visit as usize)) {
                self.outlooks[number].gap += f64::from(player.side) * start;
                starts[player.visit as usize].0 += start;
                starts[player.visit as usize].1 += 1.0;
            }
        }
        for (attendee, (sum, count)) in self.attendees.iter_mut().zip(starts).filter(|(_, (_, count))| *count > 0.0) {
            attendee.strength += sum / count;
        }
        self.respond(parameters, batch);
    }

    /// The edge takes a random walk of its own, and all of the date's games at home move it together.
    ///
    /// It answers to who won against the forecasts, and not to the margins, so that it keeps the chances true.
    fn follow_home_edge(&self, parameters: &Parameters, batch: &Batch, date: &Date, home: &mut HomeShift) {
        let terms = parameters.effects.len();
        let (mut pull, mut precision) = (0.0, 0.0);
        for game in date.games.clone().filter(|game| batch.term_values[(game + 1) * terms - 1] != 0.0) {
            let (weight, share) = batch.games[game].decided(parameters.rule);
            let slope = parameters.log_odds(Outlook { gap: 1.0, ..self.outlooks[game] });
            let chance = logistic(slope * self.outlooks[game].gap);
            pull += weight * slope * (share - chance);
            precision += weight * slope * slope * chance * (1.0 - chance);
        }
        let years = home.day.map_or(0.0, |earlier| (date.day - earlier) / DAYS_A_YEAR);
        let before = home.belief.variance + parameters.home_drift * years;
        let variance = before / (1.0 + before * precision);
        *home =
            HomeShift { belief: Belief { mean: home.belief.mean + variance * pull, variance }, day: Some(date.day) };
    }

    /// Sets each pending game's response from the beliefs as they now stand.
    fn respond(&mut self, parameters: &Parameters, batch: &Batch) {
        for pending in &mut self.pending {
            let game = &batch.games[pending.game];
            let outlook = outlook(&self.attendees, &batch.players[game.players.clone()], pending.edge);
            pending.response = parameters.response(outlook, game.margin);
        }
    }

    #[inline]
    fn take_in_results(&mut self, parameters: &Parameters, batch: &Batch) {
        for round in 1.. {
            self.act(batch, if round < MOST_ROUNDS { MOST_LOAD } else { f64::INFINITY });
            self.pending.retain(|pending| pending.weight > 0.0);
            if self.pending.is_empty() {
                return;
            }
            self.respond(parameters, batch);
        }
    }

    /// One round, in which each pending game spends as much of its weight as `most_load` allows.
    #[inline]
    fn act(&mut self, batch: &Batch, most_load: f64) {
        let Self { attendees, pending, .. } = self;
        let players = |pending: &Pending| &batch.players[batch.games[pending.game].players.clone()];
        for game in pending.iter() {
            for player in players(game) {
                attendees[player.visit as usize].load += game.weight * game.response.stiffness;
            }
        }
        for game in pending.iter_mut() {
            let Response { slope, curvature, stiffness } = game.response;
            let own_load = game.weight.min(1.0) * stiffness;
            let load_on = |player: &Player| {
                let attendee = &attendees[player.visit as usize];
                attendee.variance * (attendee.load - own_load)
            };
            let load = players(game).iter().map(load_on).fold(0.0, f64::max);
            let spent = if load > most_load { game.weight * most_load / load } else { game.weight };
            for player in players(game) {
                let attendee = &mut attendees[player.visit as usize];
                let factor = spent / (1.0 - attendee.variance * curvature);
                attendee.precision += factor * curvature;
                attendee.pull += factor * slope * f64::from(player.side);
            }
            game.weight -= spent;
        }
        for player in pending.iter().flat_map(players) {
            let attendee = &mut attendees[player.visit as usize];
            attendee.variance /= 1.0 + attendee.variance * attendee.precision;
            attendee.strength += attendee.variance * attendee.pull;
            (attendee.load, attendee.precision, attendee.pull) = (0.0, 0.0, 0.0);
        }
    }
}

#[inline]
fn outlook(attendees: &[Attendee], players: &[Player], edge: f64) -> Outlook {
    let mut outlook = Outlook { gap: edge, variance: 0.0 };
    for player in players {
        let attendee = &attendees[player.visit as usize];
        outlook.gap += f64::from(player.side) * attendee.strength;
        outlook.variance += attendee.variance;
    }
    outlook
}
