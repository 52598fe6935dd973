//! How far apart two items truly are, and how sure that is.

use super::Ranking;
use crate::diagnostics::{Setting, message};
use crate::methods::statistics::NORMAL_95;
use crate::{Error, Result, Units};

/// One item's score less another's, with a 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// In the units of the scores, on neutral ground.
    pub difference: f64,
    /// The lower end of its interval.
    pub difference_low: f64,
    /// The upper end.
    pub difference_high: f64,
    /// The chance that the first item is truly the better. More data takes it to 0 or 1, unlike the chance of a win.
    pub better_probability: f64,
}

impl Ranking {
    /// `a` less `b`, which are named as for [`predict`](Self::predict).
    ///
    /// It needs [`Options::intervals`](crate::Options::intervals), and [`Options::differences`](crate::Options::differences)
    /// too unless the method follows time. The errors of two scores often cancel, which their own intervals do not show.
    pub fn difference(&self, a: &str, b: &str) -> Result<Difference> {
        self.require_differences()?;
        let players = self.players(a, b)?;
        let (lead, variance) = match &self.dated {
            Some(dated) => {
                let outlook = dated.ratings.outlook(&players, 0.0, dated.ratings.state.last_day());
                let factor = dated.ratings.parameters.score_factor(self.report.units == Units::Elo);
                (factor * outlook.gap, factor * factor * outlook.variance)
            }
            None => {
                self.require_link(&players)?;
                let (lead, of_newcomers) = self.lead_at_one_time(&players);
                (lead, of_newcomers + self.variance_of(&players))
            }
        };
        let [difference, deviation] = [lead, variance.sqrt()].map(|size| self.report.units.factor() * size);
        let deviations = if difference == 0.0 { 0.0 } else { difference / deviation };
        Ok(Difference {
            difference,
            difference_low: difference - NORMAL_95 * deviation,
            difference_high: difference + NORMAL_95 * deviation,
            better_probability: 0.5 * libm::erfc(-deviations / std::f64::consts::SQRT_2),
        })
    }

    pub(crate) fn require_differences(&self) -> Result<()> {
        if self.fitted.intervals.is_some() && (self.dated.is_some() || self.fitted.loadings.is_some()) {
            return Ok(());
        }
        Err(Error::usage("this ranking does not keep how its scores' errors go together")
            .with_help(message!("predict from the comparisons, with {}", Setting::Intervals)))
    }

    /// Of the sum of the known `players`' errors, each with its side.
    fn variance_of(&self, players: &[(Option<u32>, f64)]) -> f64 {
        let Some((intervals, loadings)) = self.fitted.intervals.as_ref().zip(self.fitted.loadings.as_ref()) else {
            return 0.0;
        };
        let mut sum: Vec<f64> = Vec::new();
        for (item, side) in players.iter().filter_map(|&(item, side)| Some((item? as usize, side))) {
            let deviation = intervals[item].half_width / NORMAL_95;
            sum.resize(sum.len().max(loadings[item].len()), 0.0);
            sum.iter_mut()
                .zip(&loadings[item])
                .for_each(|(sum, &loading)| *sum += side * deviation * f64::from(loading));
        }
        sum.iter().map(|part| part * part).sum()
    }
}
