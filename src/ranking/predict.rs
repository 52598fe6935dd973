//! What the scores say about a future comparison.

use super::dated::Dated;
use super::draws::draw_probability;
use super::{Ranking, lookup};
use crate::comparisons::{Outcome, Rows, Term, normalize_name, quoted};
use crate::diagnostics::{Setting, message};
use crate::ratings::{self, Outlook, Parameters, Rule};
use crate::{ComponentReport, Error, Method, Result, Units};

/// Looking for similar names is a scan, which a long list of unknown names must not repeat at scale.
const SCANNED: usize = 10_000;

/// The outlook for one item against another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// By how much the first item should win; for wins, its wins minus its losses a game.
    /// Absent where Bradley-Terry saw only the signs of margins.
    pub expected_margin: Option<f64>,
    /// The chance that the first item wins, with a draw as half a win. For the methods that follow time, it is the
    /// chance if the comparison has a winner.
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

    pub(super) fn of_outlook(outlook: Outlook, parameters: &Parameters, outcome: Outcome) -> Self {
        let win_probability = ratings::logistic(parameters.log_odds(outlook));
        let draw_probability = parameters.even_draw.map(|even| ratings::draw_probability(win_probability, even));
        let decided = 1.0 - draw_probability.unwrap_or(0.0);
        let expected_margin = match parameters.rule {
            Rule::Margins => Some(parameters.margin_slope * outlook.gap),
            Rule::Wins | Rule::Elo => (outcome == Outcome::Wins).then_some(decided * (2.0 * win_probability - 1.0)),
        };
        let outright_win_probability = draw_probability.map(|_| decided * win_probability);
        Self { expected_margin, win_probability, draw_probability, outright_win_probability }
    }

    /// The first item's expected share of the win, with a draw as half.
    pub(super) fn share(&self) -> f64 {
        let chances = self.outright_win_probability.zip(self.draw_probability);
        chances.map_or(self.win_probability, |(win, draw)| win + draw / 2.0)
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
    /// `a` against `b` on neutral ground, with every covariate at 0. After games between teams, each may be a
    /// line-up such as `"Ash+Birch"`.
    ///
    /// A saved model, or one that follows time, takes an unknown item for a newcomer: see [`note`](Self::note). Other
    /// rankings fail for one. Across components, only a method that follows time predicts.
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
        let players = self.players(a, b)?;
        if let Some(Dated { ratings, .. }) = &self.dated {
            let factor = ratings.parameters.score_factor(self.report.units == Units::Elo);
            let outlook = ratings.outlook(&players, edge / factor, ratings.state.last_day());
            return Ok(Prediction::of_outlook(outlook, &ratings.parameters, self.source.outcome));
        }
        self.require_link(&players)?;
        let prediction = self.predict_at_one_time(&players, edge).ok_or_else(Error::no_predictor)?;
        Ok(prediction.with_draws(self.even_draw_probability()))
    }

    /// What a reader of the prediction for `a` against `b` should know: that an item is unknown and taken for a
    /// newcomer, with the nearest names, or that nothing links the two.
    pub fn note(&self, a: &str, b: &str) -> Option<String> {
        let newcomer = |name: &str| {
            let guess =
                lookup::suggestion(&self.names, name, SCANNED).map_or(String::new(), |guess| format!(" ({guess})"));
            format!("{} is unknown, and taken for a newcomer{guess}", quoted(name))
        };
        let names = [a, b].into_iter().flat_map(|side| self.line_up(side));
        let mut notes: Vec<String> = names.filter(|name| self.id(name).is_none()).map(newcomer).collect();
        notes.extend(self.players(a, b).ok().and_then(|players| self.gulf(&players)));
        (!notes.is_empty()).then(|| notes.join("; "))
    }

    /// The names in a side such as "Ash+Birch", if the comparisons had teams. An item's own name is never cut.
    pub(crate) fn line_up<'a>(&self, side: &'a str) -> Vec<&'a str> {
        let separator = self.source.team_separator.as_deref().filter(|_| self.id(side).is_none());
        let separator = separator.map(|own| if side.contains(own) { own } else { "+" });
        separator.map_or(vec![side], |separator| side.split(separator).map(str::trim).collect())
    }

    /// Each player's id, which a newcomer lacks, with 1 on the side `a` and -1 on the side `b`.
    pub(super) fn players(&self, a: &str, b: &str) -> Result<Vec<(Option<u32>, f64)>> {
        let mut players = Vec::new();
        for (side, sign) in [(a, 1.0), (b, -1.0)] {
            for name in self.line_up(side) {
                let id = self.id_or_newcomer(name)?;
                if id.is_some() && players.contains(&(id, sign)) {
                    return Err(Error::data(format!("{} is on one side twice", quoted(name))));
                }
                players.push((id, sign));
            }
        }
        Ok(players)
    }

    pub(super) fn require_link(&self, players: &[(Option<u32>, f64)]) -> Result<()> {
        self.gulf(players)
            .map_or(Ok(()), |gulf| Err(Error::data(gulf).with_help("add a comparison between the two components")))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn takes_newcomers(&self) -> bool {
        self.takes_newcomers
    }

    fn id_or_newcomer(&self, name: &str) -> Result<Option<u32>> {
        match self.id(name) {
            None if !self.takes_newcomers || normalize_name(name, false).is_empty() => {
                Err(lookup::unknown_item(&self.names, name, SCANNED))
            }
            id => Ok(id),
        }
    }

    /// Says so if two of the known `players` are in different components.
    fn gulf(&self, players: &[(Option<u32>, f64)]) -> Option<String> {
        let component = |item: u32| self.fitted.component[item as usize];
        let mut known = players.iter().filter_map(|&(item, _)| item);
        let first = known.next()?;
        let other = known.find(|&item| component(item) != component(first))?;
        let [first, other] =
            [first, other].map(|item| format!("{} (component {})", quoted(&self.names.get(item)), component(item) + 1));
        Some(format!("no chain of comparisons links {first} to {other}"))
    }

    /// That of the first known player, or else the largest.
    fn component_of(&self, players: &[(Option<u32>, f64)]) -> usize {
        players.iter().find_map(|&(item, _)| item).map_or(0, |item| self.fitted.component[item as usize] as usize)
    }

    /// The first side's lead, and the variance that newcomers give it. A newcomer is one more item of the others'
    /// component, with the mean and the variance of its scores.
    pub(super) fn lead_at_one_time(&self, players: &[(Option<u32>, f64)]) -> (f64, f64) {
        let (mut lead, mut variance) = (0.0, 0.0);
        for &(item, side) in players {
            let of_newcomer = || self.spreads()[self.component_of(players)];
            let (score, doubt) = item.map_or_else(of_newcomer, |item| (self.fitted.scores[item as usize], 0.0));
            lead += side * score;
            variance += doubt;
        }
        (lead, variance)
    }

    fn predict_at_one_time(&self, players: &[(Option<u32>, f64)], edge: f64) -> Option<Prediction> {
        let (lead, variance) = self.lead_at_one_time(players);
        let (component, gap) = (&self.report.components[self.component_of(players)], lead + edge);
        if variance == 0.0 {
            return Prediction::new(gap, component, self.source.outcome);
        }
        let widened =
            ComponentReport { forecast_noise: component.forecast_noise.hypot(variance.sqrt()), ..component.clone() };
        let is_odds = component.method.units() == Some(Units::LogOdds);
        let gap = if is_odds { gap / (1.0 + std::f64::consts::PI / 8.0 * variance).sqrt() } else { gap };
        Prediction::new(gap, &widened, self.source.outcome)
    }

    fn spreads(&self) -> &[(f64, f64)] {
        self.spreads.get_or_init(|| {
            let share = |component: usize| 1.0 / self.report.components[component].items as f64;
            let scores = || self.fitted.component.iter().map(|&component| component as usize).zip(&self.fitted.scores);
            let mut spreads = vec![(0.0, 0.0); self.report.components.len()];
            scores().for_each(|(component, score)| spreads[component].0 += share(component) * score);
            for (component, score) in scores() {
                spreads[component].1 += share(component) * (score - spreads[component].0).powi(2);
            }
            spreads
        })
    }

    /// The chance of a draw between equals, which is fitted when it is first needed.
    pub(crate) fn even_draw_probability(&self) -> Option<f64> {
        if let Some(dated) = &self.dated {
            return dated.ratings.parameters.even_draw;
        }
        let win_probability = |rows: &Rows, row: usize| {
            let gap = rows.expected(&self.fitted.scores, &self.fitted.effects, row);
            let component = &self.report.components[self.fitted.component[rows.first[row] as usize] as usize];
            Prediction::new(gap, component, self.source.outcome).map_or(0.5, |outlook| outlook.win_probability)
        };
        *self.even_draw_probability.get_or_init(|| self.draws.between_equals(win_probability))
    }

    /// Letter case is ignored if it was in the comparisons.
    pub(super) fn id(&self, name: &str) -> Option<u32> {
        let folded = || {
            let fold = |id: u32| (normalize_name(&self.names.get(id), true).into_owned(), id);
            let ids = self.folded_ids.get_or_init(|| (0..self.names.len() as u32).map(fold).collect());
            ids.get(&*normalize_name(name, true)).copied()
        };
        self.exact_id(name).or_else(|| if self.source.ignores_case { folded() } else { None })
    }

    pub(super) fn exact_id(&self, name: &str) -> Option<u32> {
        let ids = self
            .ids
            .get_or_init(|| (0..self.names.len() as u32).map(|id| (self.names.get(id).into_owned(), id)).collect());
        ids.get(&*normalize_name(name, false)).copied()
    }
}
