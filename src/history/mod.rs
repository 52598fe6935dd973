//! Each item's score over time.
//!
//! An item has a score in each period in which it played, and its scores take a random walk. `dynamic` smooths the
//! ratings that follow time. Least squares and Bradley-Terry `fit` all periods at once: for the likelihood engine that
//! is a design, whose unknowns are the `nodes`, and one more term in the prior.

mod dynamic;
mod field;
mod fit;
mod nodes;
mod periods;
mod report;
mod smoother;

use std::borrow::Cow;
use std::ops::Range;

use crate::comparisons::{Effect, Names, Term, quoted};
use crate::diagnostics::{Setting, message};
use crate::fit::prepare::comparisons_per_item;
use crate::ranking::{Anchors, ShownEffects, find_item};
use crate::ratings::ACTIVE_DAYS;
use crate::{Comparisons, Convergence, Error, Method, Options, PriorFamily, Result, Units, Warning};
pub use periods::Period;
use periods::Periods;
pub use report::HistoryReport;

/// An item has left if it has no comparison in this last share of the periods, or none for [`ACTIVE_DAYS`].
const RECENT_SHARE: f64 = 0.1;

/// What only a history needs. Start from [`HistoryOptions::default`], which takes both from the data.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HistoryOptions {
    /// The stretch within which an item has one score. By default, the shortest that makes at most 1,000 periods.
    pub period: Option<Period>,
    /// The standard deviation of a score's change in a year, in the units of the scores. By default it is estimated.
    pub drift: Option<f64>,
}

/// Fits each item's score over time, with a 95% band. The comparisons need dates.
///
/// The method is dynamic, least squares or Bradley-Terry. With [`Options::follow_time`], `auto` is dynamic unless a
/// prior or a drift is given. Of the other `options`, those for the prior, the home edge, the scale, anchors, hiding
/// items and the solver's limits apply.
pub fn history(comparisons: &Comparisons, options: &Options, history: &HistoryOptions) -> Result<History> {
    let labels = [(Setting::Cluster, &comparisons.rows.clusters), (Setting::Voter, &comparisons.rows.voters)];
    if let Some((setting, _)) = labels.into_iter().find(|(_, labels)| labels.is_some()) {
        return Err(Error::usage(message!("a history cannot honour {}", setting)).with_help("leave it out"));
    }
    let mut anchors = Anchors::find(&comparisons.names, options)?;
    let is_steered = history.drift.is_some() || options.prior.is_some() || options.prior_family != PriorFamily::Auto;
    let curves = crate::parallel::memory::guarded(|| match options.following_time(!is_steered) {
        Some((options, _)) => dynamic::curves(comparisons, &options, history, &mut anchors),
        None => fit::curves(comparisons, options, history, &mut anchors),
    })?;
    let mut careers = careers(&curves);
    let counts = comparisons_per_item(&comparisons.rows);
    let is_shown = |career: &Career| counts[career.id as usize] >= options.min_comparisons as f64;
    careers.sort_by_key(|career| !is_shown(career));
    let shown = careers.partition_point(is_shown);
    let report = report(comparisons, &curves, options, history, shown);
    let report = HistoryReport { anchors: anchors.named(&comparisons.names), ..report };
    Ok(History {
        names: comparisons.names.clone(),
        careers,
        shown,
        points: curves.points,
        calendar: curves.calendar,
        report,
    })
}

/// What a method leaves.
struct Curves {
    /// Each item that played, with the number of its points. They follow each other in this order.
    careers: Vec<(u32, usize)>,
    points: Vec<HistoryPoint>,
    /// By item; 0 is the largest.
    component: Vec<u32>,
    component_sizes: Vec<usize>,
    calendar: Periods,
    method: Method,
    units: Units,
    /// The standard deviation of a score's change in a year. It and the effects are in the method's own units.
    drift: f64,
    effects: Vec<Effect>,
    noise: Option<f64>,
    convergence: Convergence,
}

/// The items' scores over time.
#[derive(Clone, Debug)]
pub struct History {
    names: Names,
    careers: Vec<Career>,
    /// The careers from here on are hidden.
    shown: usize,
    points: Vec<HistoryPoint>,
    calendar: Periods,
    report: HistoryReport,
}

/// One item's place in a history.
#[derive(Clone, Debug)]
struct Career {
    id: u32,
    component: u32,
    is_active: bool,
    points: Range<usize>,
}

/// One item's scores.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ItemHistory<'a> {
    /// The item's name.
    pub item: Cow<'a, str>,
    /// From 1, largest first. Scores in different components do not compare.
    pub component: usize,
    /// One for each period in which it played, the earliest first.
    pub points: &'a [HistoryPoint],
    /// Whether it has had a comparison lately.
    pub(crate) is_active: bool,
}

/// An item's score in one period.
///
/// The band is of its distance from the mean of the items that were active then, or from an anchor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HistoryPoint {
    /// The last date of the period on which any item played, in days since 1970-01-01.
    pub day: f64,
    /// Higher is better; see [`HistoryReport::units`].
    pub score: f64,
    /// The lower end of the 95% band.
    pub score_low: f64,
    /// The upper end.
    pub score_high: f64,
    /// The day of its last comparison in the period.
    pub(crate) played: f64,
}

impl History {
    /// The items by component, and then by their latest scores. Those with no comparison in the last tenth of the
    /// periods, or for two years, come after the others.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ItemHistory<'_>> {
        self.careers[..self.shown].iter().map(|career| self.of(career))
    }

    /// All names, if each is an integer.
    #[doc(hidden)]
    pub fn integer_names(&self) -> Option<Vec<String>> {
        self.names.integers().map(|integers| integers.iter().map(i64::to_string).collect())
    }

    /// The named item's history, hidden or not. An unknown name is an error with the nearest ones.
    pub fn item(&self, name: &str) -> Result<ItemHistory<'_>> {
        let id = find_item(&self.names, name)?;
        let career = self.careers.iter().find(|career| career.id == id);
        career.map(|career| self.of(career)).ok_or_else(|| Error::data(format!("{} has no comparison", quoted(name))))
    }

    /// What was done, how well it went, and what to watch out for.
    pub fn report(&self) -> &HistoryReport {
        &self.report
    }

    /// The day of the first comparison.
    pub(crate) fn first_day(&self) -> f64 {
        self.calendar.spans[0][0]
    }

    /// For each period its last day, and the day since which an item must have played to be active then.
    pub(crate) fn periods(&self) -> impl Iterator<Item = [f64; 2]> {
        (0..self.calendar.len()).map(|period| [self.calendar.spans[period][1], active_since(&self.calendar, period)])
    }

    /// Those that the options hide too.
    pub(crate) fn names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.careers.iter().map(|career| self.names.get(career.id))
    }

    fn of(&self, career: &Career) -> ItemHistory<'_> {
        let points = &self.points[career.points.clone()];
        ItemHistory {
            item: self.names.get(career.id),
            component: career.component as usize + 1,
            points,
            is_active: career.is_active,
        }
    }
}

fn active_since(calendar: &Periods, period: usize) -> f64 {
    let recent = calendar.len() - ((1.0 - RECENT_SHARE) * calendar.len() as f64) as usize;
    let first_recent = (period + 1).saturating_sub(recent);
    calendar.spans[first_recent][0].max(calendar.spans[period][1] - ACTIVE_DAYS)
}

fn careers(curves: &Curves) -> Vec<Career> {
    let since = active_since(&curves.calendar, curves.calendar.len() - 1);
    let mut points = 0..0;
    let career = |&(id, len): &(u32, usize)| {
        points = points.end..points.end + len;
        let is_active = curves.points[points.end - 1].played >= since;
        Career { id, component: curves.component[id as usize], is_active, points: points.clone() }
    };
    let mut careers: Vec<_> = curves.careers.iter().map(career).collect();
    let group = |career: &Career| (career.component, !career.is_active);
    let latest = |career: &Career| curves.points[career.points.end - 1].score;
    careers.sort_by(|a, b| group(a).cmp(&group(b)).then(latest(b).total_cmp(&latest(a))));
    careers
}

fn report(
    comparisons: &Comparisons,
    curves: &Curves,
    options: &Options,
    history: &HistoryOptions,
    shown: usize,
) -> HistoryReport {
    let source = &comparisons.source;
    let items = curves.careers.len();
    let factor = curves.units.factor();
    let mut warnings: Vec<_> = source.notices().iter().cloned().map(Warning::Input).collect();
    let components = curves.component_sizes.iter().filter(|&&items| items > 1).count();
    if components > 1 {
        warnings.push(Warning::Disconnected { components, largest: curves.component_sizes[0] });
    }
    if !curves.convergence.converged {
        warnings.push(Warning::NotConverged { components, residual: curves.convergence.residual });
    }
    let ShownEffects { covariates, home_edge, home_edge_se } = ShownEffects::new(&curves.effects, options.home, factor);
    if options.home && curves.effects.iter().all(|effect| effect.term != Term::Home) {
        warnings.push(Warning::HomeUnknown);
    }
    if shown == 0 {
        warnings.push(Warning::AllHidden);
    }
    HistoryReport {
        items,
        hidden_items: items - shown,
        comparisons: comparisons.len(),
        readings: source.account().reading_texts(),
        method: curves.method,
        units: curves.units,
        period: curves.calendar.length,
        periods: curves.calendar.len(),
        drift: history.drift.unwrap_or(factor * curves.drift),
        noise: curves.noise,
        home_edge,
        home_edge_se,
        covariates,
        anchors: Vec::new(),
        converged: curves.convergence.converged,
        products: curves.convergence.products,
        warnings,
        drift_is_given: history.drift.is_some(),
        dates: source.dates,
        input: source.account().clone(),
    }
}

impl Error {
    fn no_history_by(method: Method) -> Self {
        Self::usage(message!("{} cannot fit a history", Setting::Method.to(method)))
            .with_help(message!("use dynamic, least-squares or bradley-terry, or leave {} out", Setting::Method))
    }

    fn no_history_in(period: Period) -> Self {
        Self::data(format!("no item has comparisons in more than one {period}, so there is no history to show"))
            .with_help(message!("check {}, or choose a shorter {}", Setting::Date, Setting::Period))
    }
}
