//! Each item's score over time.
//!
//! An item has a score in each period in which it played, and its scores take a random walk. For the likelihood engine
//! that is a design, whose unknowns are the `nodes`, and one more term in the prior.

mod field;
mod fit;
mod nodes;
mod periods;
mod report;

use std::borrow::Cow;
use std::ops::Range;

use crate::comparisons::{Names, Term, quoted};
use crate::fit::prepare::comparisons_per_item;
use crate::methods::statistics::NORMAL_95;
use crate::ranking::{Anchors, DAYS_A_YEAR, ShownEffects, find_item};
use crate::{Comparisons, Error, Method, Options, Result, Scale, Units, Warning};
use fit::FittedHistory;
pub use periods::Period;
pub use report::HistoryReport;

/// An item has left if it has no comparison in this last share of the periods.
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
/// The method is least squares or Bradley-Terry. Of the other `options`, those for the prior, the home edge, the scale,
/// anchors, hiding items and the solver's limits apply.
pub fn history(comparisons: &Comparisons, options: &Options, history: &HistoryOptions) -> Result<History> {
    let mut anchors = Anchors::find(&comparisons.names, options)?;
    let fit =
        crate::parallel::memory::guarded(|| fit::fit(comparisons, options, history, &anchors.for_a_fit(options)))?;
    anchors.locate(&fit.steady.component);
    let units = Units::of(fit.method, options.scale == Scale::Elo);
    let points = points(&fit, units, &anchors);
    let mut careers = careers(&fit);
    let counts = comparisons_per_item(&comparisons.rows);
    let is_shown = |career: &Career| counts[career.id as usize] >= options.min_comparisons as f64;
    careers.sort_by_key(|career| !is_shown(career));
    let shown = careers.partition_point(is_shown);
    let report = report(comparisons, &fit, units, options, history, shown);
    let report = HistoryReport { anchors: anchors.named(&comparisons.names), ..report };
    Ok(History { names: comparisons.names.clone(), careers, shown, points, report })
}

/// The items' scores over time.
#[derive(Clone, Debug)]
pub struct History {
    names: Names,
    careers: Vec<Career>,
    /// The careers from here on are hidden.
    shown: usize,
    points: Vec<HistoryPoint>,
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
}

impl History {
    /// The items by component, and then by their latest scores. Those with no comparison in the last tenth of the
    /// periods come after the others.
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

fn points(fit: &FittedHistory, units: Units, anchors: &Anchors) -> Vec<HistoryPoint> {
    let nodes = &fit.nodes;
    let mut first_scores = vec![0.0; fit.steady.component.len()];
    for (&item, path) in nodes.items.iter().zip(nodes.paths.iter()) {
        first_scores[item as usize] = fit.unit * fit.scores[path.start];
    }
    let point = |item: usize, node: usize| {
        let (component, period) = nodes.period_of(node);
        let [first, last] = fit.calendar.spans[period as usize];
        // The node is the mean of a walk over its period, and the date is at one end of that.
        let variance = if anchors.holds(item) { 0.0 } else { fit.variances[node] + fit.drift * (last - first) / 3.0 };
        let half_width = fit.unit * units.factor() * NORMAL_95 * variance.sqrt();
        let score = anchors.shown(item, component, units, fit.unit * fit.scores[node], |anchor| first_scores[anchor]);
        HistoryPoint { day: last, score, score_low: score - half_width, score_high: score + half_width }
    };
    let mut points = Vec::with_capacity(nodes.len());
    for (&item, path) in nodes.items.iter().zip(nodes.paths.iter()) {
        points.extend(path.map(|node| point(item as usize, node)));
    }
    points
}

fn careers(fit: &FittedHistory) -> Vec<Career> {
    let first_recent = ((1.0 - RECENT_SHARE) * fit.calendar.len() as f64) as u32;
    let career = |(&id, points): (&u32, Range<usize>)| {
        let (component, last_period) = fit.nodes.period_of(points.end - 1);
        Career { id, component, is_active: last_period >= first_recent, points }
    };
    let mut careers: Vec<_> = fit.nodes.items.iter().zip(fit.nodes.paths.iter()).map(career).collect();
    let group = |career: &Career| (career.component, !career.is_active);
    let latest = |career: &Career| fit.scores[career.points.end - 1];
    careers.sort_by(|a, b| group(a).cmp(&group(b)).then(latest(b).total_cmp(&latest(a))));
    careers
}

fn report(
    comparisons: &Comparisons,
    fit: &FittedHistory,
    units: Units,
    options: &Options,
    history: &HistoryOptions,
    shown: usize,
) -> HistoryReport {
    let source = &comparisons.source;
    let items = fit.nodes.items.len();
    let factor = fit.unit * units.factor();
    let mut warnings: Vec<_> = source.notices().iter().cloned().map(Warning::Input).collect();
    let components = fit.steady.reports.iter().filter(|report| report.items > 1).count();
    if components > 1 {
        warnings.push(Warning::Disconnected { components, largest: fit.steady.reports[0].items });
    }
    if !fit.convergence.converged {
        warnings.push(Warning::NotConverged { components, residual: fit.convergence.residual });
    }
    let ShownEffects { covariates, home_edge, home_edge_se } = ShownEffects::new(&fit.effects, options.home, factor);
    if options.home && fit.effects.iter().all(|effect| effect.term != Term::Home) {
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
        method: fit.method,
        units,
        period: fit.calendar.length,
        periods: fit.calendar.len(),
        drift: history.drift.unwrap_or(factor * (fit.drift * DAYS_A_YEAR).sqrt()),
        noise: (fit.method == Method::LeastSquares).then(|| factor * fit.noise.sqrt()),
        home_edge,
        home_edge_se,
        covariates,
        anchors: Vec::new(),
        converged: fit.convergence.converged,
        products: fit.convergence.products,
        warnings,
        drift_is_given: history.drift.is_some(),
        input: source.account().clone(),
    }
}
