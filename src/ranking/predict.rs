//! What the scores say about a future comparison.

use super::draws::draw_probability;
use super::{Ranking, lookup};
use crate::comparisons::{Outcome, Rows, Term, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::{ComponentReport, Error, Method, Result, Units};

/// The outlook for one item against another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// By how much the first item should win; for wins, its wins minus its losses a game.
    /// Absent where Bradley-Terry saw only the signs of margins.
    pub expected_margin: Option<f64>,
    /// The chance that the first item wins, with a draw as half a win.
    pub win_probability: f64,
    /// The chance of a draw. Absent where the outcomes are shares of a win, which do not say how many games were drawn.
    pub draw_probability: Option<f64>,
    /// The chance that the first item wins, without the draws. Absent with `draw_probability`.
    pub outright_win_probability: Option<f64>,
}

impl Prediction {
    /// For an item that leads by `gap` in the method's own units. `fewest-upsets` predicts nothing.
    pub(super) fn new(gap: f64, component: &ComponentReport, outcome: Outcome) -> Option<Self> {
        let win_probability = match (component.method.units()?, outcome) {
            (Units::ItemsBelow, _) => return None,
            (Units::LogOdds, _) => 1.0 / (1.0 + (-gap).exp()),
            _ if gap == 0.0 => 0.5,
            _ => {
                let if_good = 0.5 * libm::erfc(-gap / (component.forecast_noise * std::f64::consts::SQRT_2));
                if_good + component.outlier_share.unwrap_or(0.0) * (0.5 - if_good)
            }
        };
        let expected_margin = match component.method.units()? {
            Units::LogOdds => (outcome == Outcome::Wins).then_some(2.0 * win_probability - 1.0),
            _ => Some(gap),
        };
        Some(Self { expected_margin, win_probability, draw_probability: None, outright_win_probability: None })
    }

    /// `even` is the chance of a draw between equals.
    fn with_draws(self, even: Option<f64>) -> Self {
        let draw_probability = even.map(|even| draw_probability(self.win_probability, even));
        let outright_win_probability = draw_probability.map(|draw| self.win_probability - draw / 2.0);
        Self { draw_probability, outright_win_probability, ..self }
    }
}

impl Error {
    pub(crate) fn no_predictor() -> Self {
        Self::usage("fewest-upsets describes past results and predicts nothing")
            .with_help(message!("use {}", Setting::Method.to(Method::BradleyTerry)))
    }
}

impl Ranking {
    /// `a` against `b` on neutral ground, with every covariate at 0. It fails for an unknown item, and across components.
    pub fn predict(&self, a: &str, b: &str) -> Result<Prediction> {
        self.predict_with(a, b, false, &[])
    }

    /// Like [`predict`](Self::predict), with the fitted home edge, if there is one, for `a`.
    pub fn predict_at_home(&self, a: &str, b: &str) -> Result<Prediction> {
        self.predict_with(a, b, true, &[])
    }

    /// Like [`predict`](Self::predict), with `a` perhaps at home, and with values for some of the fit's covariates.
    pub fn predict_with(&self, a: &str, b: &str, at_home: bool, covariates: &[(&str, f64)]) -> Result<Prediction> {
        let effects = &self.fitted.effects;
        let mut edge =
            effects.iter().find(|effect| at_home && effect.term == Term::Home).map_or(0.0, |home| home.value);
        for &(name, value) in covariates {
            let effect = effects.iter().find(|effect| effect.term.name() == Some(name));
            let effect = effect.ok_or_else(|| Error::usage(format!("the fit has no covariate {}", quoted(name))))?;
            edge += effect.value * value;
            if !edge.is_finite() {
                return Err(Error::data(format!(
                    "the covariate {} is {value:e}, which gives no finite prediction",
                    quoted(name)
                )));
            }
        }
        let known = |name| self.id(name).map(|id| id as usize).ok_or_else(|| self.unknown(name));
        let (first, second) = (known(a)?, known(b)?);
        let [component, other] = [first, second].map(|item| self.fitted.component[item] as usize);
        if component != other {
            let (a, b, component, other) = (quoted(a), quoted(b), component + 1, other + 1);
            return Err(Error::data(format!(
                "no chain of comparisons links {a} (component {component}) to {b} (component {other})"
            ))
            .with_help("add a comparison between the two components"));
        }
        let gap = self.fitted.scores[first] - self.fitted.scores[second] + edge;
        let prediction = Prediction::new(gap, &self.report.components[component], self.source.outcome);
        Ok(prediction.ok_or_else(Error::no_predictor)?.with_draws(self.even_draw_probability()))
    }

    /// The chance of a draw between equals, which is fitted when it is first needed.
    pub(crate) fn even_draw_probability(&self) -> Option<f64> {
        let win_probability = |rows: &Rows, row: usize| {
            let gap = rows.expected(&self.fitted.scores, &self.fitted.effects, row);
            let component = &self.report.components[self.fitted.component[rows.first[row] as usize] as usize];
            Prediction::new(gap, component, self.source.outcome).map_or(0.5, |outlook| outlook.win_probability)
        };
        *self.even_draw_probability.get_or_init(|| self.draws.between_equals(win_probability))
    }

    pub(super) fn id(&self, name: &str) -> Option<u32> {
        let ids = self
            .ids
            .get_or_init(|| (0..self.names.len() as u32).map(|id| (self.names.get(id).into_owned(), id)).collect());
        ids.get(&*normalize_name(name, false)).copied()
    }

    /// Each name under its case-folded form.
    #[cfg(feature = "cli")]
    pub(crate) fn spellings(&self) -> std::collections::HashMap<String, String> {
        let names = (0..self.names.len() as u32).map(|id| self.names.get(id));
        names.map(|name| (normalize_name(&name, true).into_owned(), name.into_owned())).collect()
    }

    fn unknown(&self, name: &str) -> Error {
        /// Looking for similar names is a scan, which a long list of unknown names must not repeat at scale.
        const SCANNED: usize = 10_000;
        lookup::unknown_item(&self.names, name, SCANNED)
    }
}
