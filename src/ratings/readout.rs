//! The parameters that move no belief, and only say how beliefs are read. Each is fitted to a pass's forecasts.

use super::batch::Game;
use super::parameters::{Outlook, Parameters, draw_probability, logistic};

/// Halving the range from 0 to 1 this often leaves less than a part in a million.
const BISECTIONS: usize = 20;

/// The margins' slope is expected to be within about 0.05 of the model's own, which is this precision.
const SLOPE_PRECISION: f64 = 400.0;

/// A margin counts as no further than this many deviations from its forecast.
const FURTHEST: f64 = 4.0;

/// The likeliest chance of a draw between equals, which expects as many draws as there were.
pub(super) fn even_draw(parameters: &Parameters, forecasts: &[(&Game, Outlook)]) -> f64 {
    let drawn: f64 = forecasts.iter().map(|(game, _)| game.weight * game.drawn).sum();
    if drawn == 0.0 {
        return 0.0;
    }
    let chance = |&(game, outlook): &(&Game, Outlook)| (game.weight, logistic(parameters.log_odds(outlook)));
    let chances: Vec<_> = forecasts.iter().map(chance).collect();
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..BISECTIONS {
        let middle = f64::midpoint(low, high);
        let expected: f64 = chances.iter().map(|&(weight, chance)| weight * draw_probability(chance, middle)).sum();
        if expected < drawn {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// The log-odds that a lead of 1 is worth at the mean variance.
pub(super) fn odds_slope(parameters: &Parameters, forecasts: &[(&Game, Outlook)]) -> f64 {
    let variance = forecasts.iter().map(|(_, outlook)| outlook.variance).sum::<f64>() / forecasts.len().max(1) as f64;
    parameters.log_odds(Outlook { gap: 1.0, variance })
}

/// The slope of the margins on the leads. The other parameters answer mostly to who won, which leaves it open.
pub(super) fn margin_slope(parameters: &Parameters, forecasts: &[(&Game, Outlook)]) -> f64 {
    let (mut pull, mut precision) = (0.0, SLOPE_PRECISION);
    for &(game, outlook @ Outlook { gap, .. }) in forecasts {
        let deviation = parameters.spread(outlook, game.weight).sqrt();
        let surprise = (parameters.surprise(game.margin, gap) / deviation).clamp(-FURTHEST, FURTHEST);
        pull += surprise * gap / deviation;
        precision += (gap / deviation).powi(2);
    }
    // Scores must keep their order, whatever the margins.
    parameters.unit * (1.0 + pull / precision).max(0.5)
}
