//! Predicted against observed results, on a sample of the comparisons that were fitted.

use super::draws::sampled_rows;
use super::{Prediction, Ranking};
use crate::Units;
use crate::comparisons::{Outcome, Rows};
use crate::matrix;
use crate::ratings::{Scorecard, logistic};

/// Ten points of this many rows together are each within about a percentage point.
const SAMPLED_ROWS: usize = 20_000;

const MOST_POINTS: usize = 10;
const LEAST_ROWS_A_POINT: usize = 30;

/// Each comparison is seen from the side of the item that was expected to win.
pub(crate) struct Calibration {
    /// The mean prediction and the mean result of groups of equal weight, from the closest pairings to the most uneven.
    pub points: Vec<[f64; 2]>,
    /// Whether those are shares of a win, and not margins.
    pub is_chance: bool,
    /// The share of the decided comparisons that went as expected. Equal scores count half.
    pub accuracy: Option<f64>,
    /// The rows that this rests on.
    pub rows: usize,
}

struct Observation {
    predicted: f64,
    observed: f64,
    weight: f64,
}

/// Rows with the weights that they have in a fit. They are taken before it, since it may consume the comparisons.
pub(super) fn sample(rows: &Rows, half_life_days: Option<f64>) -> Rows {
    let mut sample = matrix::select(rows, &sampled_rows(rows.len(), SAMPLED_ROWS), rows.items, |item| item);
    if let Some(decayed) = half_life_days.and_then(|days| sample.decayed_weights(days)) {
        sample.weight = Some(decayed);
    }
    sample
}

impl Calibration {
    /// Of the comparisons that had a winner.
    fn of_forecasts(scorecard: &Scorecard) -> Option<Self> {
        let observation =
            |&[log_odds, observed, weight]: &[f64; 3]| Observation { predicted: logistic(log_odds), observed, weight };
        let points = group_means(scorecard.sample.iter().map(observation).collect());
        let accuracy = Some(1.0 - scorecard.upsets.rate()?);
        let rows = scorecard.sample.iter().filter(|&&[.., weight]| weight > 0.0).count();
        Some(Self { points, is_chance: true, accuracy, rows })
    }
}

impl Ranking {
    /// Absent if the method predicts nothing, or if the comparisons were on other processes.
    pub(crate) fn calibration(&self) -> Option<Calibration> {
        if let Some(dated) = &self.dated {
            return Calibration::of_forecasts(&dated.scorecard);
        }
        let rows = self.sample.as_ref()?;
        let outcome = self.source.outcome;
        let is_chance = outcome == Outcome::Wins || self.report.units != Units::Margin;
        let heaviest = (0..rows.len()).map(|row| rows.weight_of(row)).fold(0.0, f64::max);
        let mut observations = Vec::with_capacity(rows.len());
        let mut right = 0.0;
        let mut decided = 0.0;
        for row in 0..rows.len() {
            let gap = rows.expected(&self.fitted.scores, &self.fitted.effects, row);
            let component = &self.report.components[self.fitted.component[rows.first[row] as usize] as usize];
            let chance = Prediction::new(gap.abs(), component, outcome)?.win_probability;
            let margin = if gap < 0.0 { -rows.margin[row] } else { rows.margin[row] };
            let lead = if outcome == Outcome::Wins || margin == 0.0 { margin } else { margin.signum() };
            let share = (1.0 + lead) / 2.0;
            let weight = rows.weight_of(row) / heaviest;
            if margin != 0.0 {
                decided += weight;
                right += weight * if gap == 0.0 { 0.5 } else { share };
            }
            let [predicted, observed] = if is_chance { [chance, share] } else { [gap.abs(), margin] };
            observations.push(Observation { predicted, observed, weight });
        }
        let accuracy = (decided > 0.0).then(|| right / decided);
        Some(Calibration { points: group_means(observations), is_chance, accuracy, rows: rows.len() })
    }
}

fn group_means(mut observations: Vec<Observation>) -> Vec<[f64; 2]> {
    observations.retain(|observation| observation.weight > 0.0);
    observations.sort_by(|a, b| a.predicted.total_cmp(&b.predicted));
    let count = (observations.len() / LEAST_ROWS_A_POINT).clamp(1, MOST_POINTS);
    let total: f64 = observations.iter().map(|observation| observation.weight).sum();
    let mut means = vec![[0.0; 2]; count];
    let mut weights = vec![0.0; count];
    let mut before = 0.0;
    for Observation { predicted, observed, weight } in observations {
        let group = (((before + weight / 2.0) / total * count as f64) as usize).min(count - 1);
        before += weight;
        weights[group] += weight;
        // A running mean, since a sum of the largest margins would overflow.
        let part = weight / weights[group];
        for (mean, value) in means[group].iter_mut().zip([predicted, observed]) {
            *mean = (1.0 - part) * *mean + part * value;
        }
    }
    means.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0).map(|(mean, _)| mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Comparisons, Method, Options, rank};

    fn calibration(games: &Comparisons, method: Method) -> Option<Calibration> {
        rank(games, &Options { method, prior: Some(0.0), ..Options::default() }).unwrap().calibration()
    }

    #[test]
    fn seven_wins_in_ten_are_predicted_and_observed_from_either_side() {
        let wins = Comparisons::from_weighted_wins([("B", "A", 3.0), ("A", "B", 7.0)]).unwrap();
        let found = calibration(&wins, Method::BradleyTerry).unwrap();
        assert!(found.is_chance && found.points.len() == 1);
        assert!(found.points[0].iter().chain(&found.accuracy).all(|figure| (figure - 0.7).abs() < 1e-6));
        assert!(calibration(&wins, Method::FewestUpsets).is_none());
    }

    /// Item k has the score k, and meets item 0 twice: once 1 above that margin, and once 1 below.
    #[test]
    fn margins_are_grouped_by_their_predictions() {
        let rows = (1..=150).flat_map(|k| [(k, 0, f64::from(k) + 1.0), (0, k, 1.0 - f64::from(k))]);
        let found = calibration(&Comparisons::from_indices(151, rows).unwrap(), Method::LeastSquares).unwrap();
        assert_eq!((found.is_chance, found.accuracy, found.points.len()), (false, Some(1.0), 10));
        for (group, point) in found.points.iter().enumerate() {
            assert!(point.iter().all(|mean| (mean - (15 * group + 8) as f64).abs() < 1e-4), "{point:?}");
        }
    }
}
