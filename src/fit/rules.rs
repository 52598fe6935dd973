//! Which options go together. The rules that depend on the method come from the table of methods.

use crate::comparisons::{Outcome, Rows};
use crate::diagnostics::{Mention, Message, Setting, message};
use crate::methods::Units;
use crate::{Error, Method, Options, PriorFamily, Reason, Result, Scale};

impl Options {
    /// The settings in use that not every method offers.
    pub(crate) fn demands(&self) -> impl Iterator<Item = Setting> {
        let in_use = [
            (Setting::Intervals, self.intervals),
            (Setting::Home, self.home),
            (Setting::HalfLife, self.half_life_days.is_some() || self.auto_half_life),
            (Setting::Prior, self.prior.map_or(self.prior_family != PriorFamily::Auto, |prior| prior > 0.0)),
            (Setting::Outliers, self.outliers),
        ];
        in_use.into_iter().filter_map(|(setting, is_used)| is_used.then_some(setting))
    }

    /// The first setting in use that `method` cannot honour.
    pub(crate) fn beyond(&self, method: Method) -> Option<Setting> {
        self.demands().find(|&setting| !method.offers(setting))
    }

    /// The first setting in use that needs dates.
    pub(crate) fn needs_dates(&self) -> Option<Mention> {
        let in_use = [
            (Setting::Method.to(self.method), self.method.follows_time()),
            (Setting::HalfLife.into(), self.half_life_days.is_some() || self.auto_half_life),
            (Setting::Forecasts.into(), self.forecasts),
            (Setting::ActiveWithin.into(), self.active_within_days.is_some()),
        ];
        in_use.into_iter().find_map(|(mention, is_used)| is_used.then_some(mention))
    }

    /// These options with the method that follows time, and why it is used. `None` if none is.
    pub(crate) fn following_time(&self, has_dates: bool) -> Option<(Self, Reason)> {
        let has_half_life = self.half_life_days.is_some() || self.auto_half_life;
        let (method, reason) = match self.method {
            Method::Auto if self.follow_time && has_dates && !has_half_life => (Method::Dynamic, Reason::Dates),
            method if method.follows_time() => (method, Reason::Requested),
            _ => return None,
        };
        let scale = if method == Method::Elo { Scale::Elo } else { self.scale };
        Some((Self { method, scale, ..self.clone() }, reason))
    }

    /// Refuses what is wrong whatever the data.
    pub(crate) fn check(&self) -> Result<()> {
        let require = |holds: bool, setting: Setting, rule: &str| match holds {
            true => Ok(()),
            false => Err(Error::usage(message!("{} must be {rule}", setting))),
        };
        require(self.tol > 0.0 && self.tol < 1.0, Setting::Tol, "above 0 and below 1, such as 1e-8")?;
        require(self.max_products > 0, Setting::MaxProducts, "at least 1")?;
        let is_fair_prior = self.prior.is_none_or(|prior| (0.0..=1e30).contains(&prior));
        require(is_fair_prior, Setting::Prior, "auto, ridge, local, or from 0 to 1e30")?;
        require(
            self.prior.is_none() || self.prior_family == PriorFamily::Auto,
            Setting::Prior,
            "a family or a number, not both",
        )?;
        require(self.half_life_days.is_none_or(|days| days > 0.0), Setting::HalfLife, "positive, such as 2y")?;
        require(self.active_within_days.is_none_or(|days| days >= 0.0), Setting::ActiveWithin, "a span such as 2y")?;
        require((40..=100_000).contains(&self.replicates), Setting::Replicates, "from 40 to 100000")?;
        if self.outliers && !self.method.offers(Setting::Outliers) {
            return Err(Error::usage(message!("{} needs {}", Setting::Outliers, Setting::Method.to(Method::Robust))));
        }
        require(self.all_anchors().all(|(_, score)| score.is_finite()), Setting::Anchor, "a finite score")?;
        if self.method.follows_time() && self.prior.is_some() {
            return Err(self.method.cannot_honour(Setting::Prior));
        }
        self.beyond(self.method).map_or(Ok(()), |setting| Err(self.method.cannot_honour(setting)))
    }

    /// Refuses what is wrong for these comparisons too.
    pub(crate) fn check_against(&self, rows: &Rows, outcome: Outcome) -> Result<()> {
        self.check()?;
        if rows.items == 0 {
            return Err(Error::data("there are no comparisons to rank"));
        }
        if let Some(asker) = self.needs_dates().filter(|_| rows.day.is_none()) {
            return Err(Error::needs_dates(asker));
        }
        if self.forecasts && self.following_time(true).is_none() {
            return Err(Error::usage(message!("{} needs a method that follows time", Setting::Forecasts))
                .with_help(message!("use {}", Setting::Method.to_either(Method::Dynamic, Method::Elo))));
        }
        if let Some(setting) = rows.demands().find(|&setting| !self.method.offers(setting)) {
            return Err(self.method.cannot_honour(setting));
        }
        if rows.lineups.is_some() && self.prior_family == PriorFamily::Local {
            return Err(Error::usage(message!("{} knows only pairs", Setting::Prior.to("local")))
                .with_help("leave it out for teams"));
        }
        if rows
            .clusters
            .as_ref()
            .is_some_and(|clusters| clusters.of_row.iter().all(|&cluster| cluster == clusters.of_row[0]))
        {
            return Err(Error::data("all comparisons are in one cluster, so nothing shows how clusters vary")
                .with_help(message!("check that {} names the right column, or leave it out", Setting::Cluster)));
        }
        if rows.clusters.is_some() && self.intervals && self.method.follows_time() {
            return Err(self.method.cannot_honour(Setting::Cluster));
        }
        self.check_scale(outcome)
    }

    pub(crate) fn check_scale(&self, outcome: Outcome) -> Result<()> {
        let gives_odds = self.method.units().map_or(outcome == Outcome::Wins, |units| units == Units::LogOdds);
        if self.scale == Scale::Elo && !gives_odds && self.following_time(false).is_none() {
            return Err(Error::usage(message!("{} needs scores that are log-odds", Setting::Scale.to("elo")))
                .with_help(message!("add {}", Setting::Method.to(Method::BradleyTerry))));
        }
        Ok(())
    }
}

impl Rows {
    /// The settings behind these rows that not every method offers.
    pub(crate) fn demands(&self) -> impl Iterator<Item = Setting> {
        let in_use = [
            (Setting::Team, self.lineups.is_some()),
            (Setting::Covariate, !self.covariates.is_empty()),
            (Setting::Voter, self.voters.is_some()),
        ];
        in_use.into_iter().filter_map(|(setting, is_used)| is_used.then_some(setting))
    }
}

impl Method {
    pub(crate) fn cannot_honour(self, setting: Setting) -> Error {
        if setting == Setting::Team {
            return Error::usage(message!(
                "{} knows only pairs, and these sides have several players",
                Setting::Method.to(self)
            ))
            .with_help(message!(
                "use {}, or dynamic with dates",
                Setting::Method.to_either(Self::BradleyTerry, Self::LeastSquares)
            ));
        }
        let help = match (self.follows_time(), setting) {
            (true, Setting::Intervals) => message!("use {}", Setting::Method.to(Self::Dynamic)),
            (true, _) => message!("leave it out, or use least-squares or bradley-terry with {}", Setting::HalfLife),
            (false, _) => message!("use least-squares, robust or bradley-terry, or leave {} out", Setting::Method),
        };
        Error::usage(message!("{} cannot honour {}", Setting::Method.to(self), setting)).with_help(help)
    }

    /// `auto` finds a method for any setting, but cannot promise one that lists outliers.
    pub(crate) fn offers(self, setting: Setting) -> bool {
        let setting = if setting == Setting::Covariate { Setting::Home } else { setting };
        match self {
            Self::Dynamic => matches!(setting, Setting::Home | Setting::Team | Setting::Intervals),
            Self::Elo => matches!(setting, Setting::Home | Setting::Team),
            _ if setting == Setting::Voter => self.offers(Setting::Home),
            _ => self.spec().map_or(setting != Setting::Outliers, |spec| spec.offers.contains(&setting)),
        }
    }
}

impl Error {
    pub(crate) fn needs_dates(asker: impl Into<Message>) -> Self {
        Self::usage(message!("{} needs the date of each comparison", asker))
            .with_help(message!("add {}", Setting::Date.placeholder("COL")))
    }
}
