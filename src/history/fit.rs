//! A history by least squares or Bradley-Terry: each node's score and its variance, from one fit to all periods.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::field::Field;
use super::nodes::Nodes;
use super::periods::Periods;
use super::{Curves, HistoryOptions, HistoryPoint};
use crate::comparisons::{DAYS_A_YEAR, Effect, Rows, quoted};
use crate::diagnostics::{Setting, message};
use crate::fit::prepare::{self, Conversion};
use crate::fit::{Fitted, fit_named, require_finite};
use crate::matrix::{Graph, Repeats};
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::loss::Loss;
use crate::methods::statistics::NORMAL_95;
use crate::methods::{Problem, Walk};
use crate::parallel::{SingleProcess, vector};
use crate::ranking::{Anchors, dates};
use crate::solver::laplacian::Anchor;
use crate::solver::{Budget, Convergence};
use crate::{Comparisons, Error, Method, Options, Outcome, Result, Scale, Units};

const STEADY_TOL: f64 = 1e-4;

/// The samples behind the bands are this over the root of the nodes, within bounds. A small history has few independent
/// errors to average over, and in a large one most of a variance is known without samples.
const SAMPLES: usize = 6000;
const FEWEST_SAMPLES: usize = 6;
const MOST_SAMPLES: usize = 128;

/// Scores, effects and variances are in the method's own units, divided by `unit` or its square.
struct FittedHistory {
    nodes: Nodes,
    calendar: Periods,
    method: Method,
    unit: f64,
    scores: Vec<f64>,
    variances: Vec<f64>,
    effects: Vec<Effect>,
    /// The variance of a score's change in a day, and that of a margin.
    drift: f64,
    noise: f64,
    steady: Fitted,
    convergence: Convergence,
}

pub(super) fn curves(
    comparisons: &Comparisons,
    options: &Options,
    history: &HistoryOptions,
    anchors: &mut Anchors,
) -> Result<Curves> {
    let fit = fit(comparisons, options, history, &anchors.for_a_fit(options))?;
    anchors.locate(&fit.steady.component);
    let units = Units::of(fit.method, comparisons.outcome(), options.scale == Scale::Elo);
    Ok(Curves {
        careers: fit.nodes.items.iter().copied().zip(fit.nodes.paths.iter().map(|path| path.len())).collect(),
        points: points(&fit, units, anchors),
        component_sizes: fit.steady.reports.iter().map(|report| report.items).collect(),
        component: fit.steady.component,
        calendar: fit.calendar,
        method: fit.method,
        units,
        drift: fit.unit * (fit.drift * DAYS_A_YEAR).sqrt(),
        effects: fit.effects.iter().map(|effect| effect.times(fit.unit)).collect(),
        noise: (fit.method == Method::LeastSquares).then(|| fit.unit * fit.noise.sqrt()),
        convergence: fit.convergence,
    })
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
        HistoryPoint {
            day: last,
            played: nodes.played[node],
            score,
            score_low: score - half_width,
            score_high: score + half_width,
        }
    };
    let mut points = Vec::with_capacity(nodes.len());
    for (&item, path) in nodes.items.iter().zip(nodes.paths.iter()) {
        points.extend(path.map(|node| point(item as usize, node)));
    }
    points
}

/// `anchors` are in the method's own units.
fn fit(
    comparisons: &Comparisons,
    options: &Options,
    history: &HistoryOptions,
    anchors: &[Anchor],
) -> Result<FittedHistory> {
    let (rows, outcome) = (&comparisons.rows, comparisons.outcome());
    check(options, history)?;
    options.check_against(rows, outcome)?;
    if rows.lineups.is_some() {
        return Err(Error::usage("a history of teams needs the method dynamic").with_help(message!(
            "leave {}, {} and {} out",
            Setting::Method,
            Setting::Drift,
            Setting::Prior
        )));
    }
    let (method, loss) = choose_loss(options.method, outcome)?;
    let days = dates(rows, "a history")?;
    let steady = steady_fit(comparisons, method, options)?;
    let reads = method.spec().expect("a method has been chosen").reads;
    let conversion = Conversion::new(rows, outcome, reads, &SingleProcess)?;
    let unit = conversion.unit;
    let mut converted = Cow::Borrowed(rows);
    conversion.apply(&mut converted);
    let draw_share = prepare::draw_share(&converted, outcome, reads, &SingleProcess);

    let calendar = Periods::new(days, history.period);
    let centres = expected_scores(rows, &steady, unit);
    let (nodes, [first, second]) = Nodes::new(&comparisons.names, (rows, days), &calendar, &steady.component, &centres);
    if nodes.len() == nodes.items.len() {
        return Err(Error::no_history_in(calendar.length));
    }
    let between_nodes = Rows { items: nodes.len(), first, second, ..converted.into_owned() };
    let terms: Vec<_> = steady.effects.iter().map(|effect| effect.term.clone()).collect();
    let mut graph = Graph::new(prepare::entries(between_nodes.into(), &terms, Repeats::Merge), &SingleProcess);
    // Only fits at one time read the totals, and they are four numbers a node.
    graph.totals = Vec::new();

    let shown_unit = unit * Units::of(method, outcome, options.scale == Scale::Elo).factor();
    let drift = history.drift.map(|drift| (drift / shown_unit).powi(2) / DAYS_A_YEAR);
    let anchors = anchored_nodes(&nodes, anchors, unit);
    let effects: Vec<_> = steady.effects.iter().map(|effect| effect.times(1.0 / unit)).collect();
    let budget = Budget::new(options.max_products - steady.reports[0].products, &options.progress);
    let walk = Some(Walk { paths: &nodes.paths, drift });
    let plain = Problem::new(&SingleProcess, options, &budget, &graph);
    let mut fit = Fit::new(&Problem { effects: &effects, anchors: &anchors, walk, draw_share, ..plain }, loss)?;
    let mut convergence = fit.converge(false)?;
    let noise = fit.noise();
    let effects = fit.effects_with_errors(noise, &mut convergence)?;
    let count = (SAMPLES / nodes.len().isqrt()).clamp(FEWEST_SAMPLES, MOST_SAMPLES);
    let samples = fit.posterior(noise).sample(&Field::new(&nodes, &anchors), count, |_| ())?;
    if !samples.converged {
        convergence = convergence.cut_short();
    }
    convergence.products += steady.reports[0].products;

    let drift = noise.variance / fit.prior().walk;
    let scores = fit.into_scores();
    require_finite(&SingleProcess, &[unit * vector::largest(&scores), samples.variances.iter().sum()])?;
    let (variances, noise) = (samples.variances, noise.variance);
    Ok(FittedHistory { nodes, calendar, method, unit, scores, variances, effects, drift, noise, steady, convergence })
}

/// A fit in which no score moves. It finds the components, refuses covariates without an estimate, and tells whether
/// items meet their near equals.
fn steady_fit(comparisons: &Comparisons, method: Method, options: &Options) -> Result<Fitted> {
    let steady = Options {
        method,
        tol: options.tol.max(STEADY_TOL),
        max_products: options.max_products.div_ceil(2),
        upsets: false,
        intervals: false,
        progress: options.progress.within("building"),
        ..options.clone()
    };
    let name = |item| quoted(&comparisons.names.get(item));
    fit_named((&comparisons.rows).into(), comparisons.outcome(), &steady, &[], &name)
}

/// Each item's first score, as far as it is known without its results. Where items meet their near equals that is its
/// opponents' mean, since a pull to 0 would flatten a ladder.
fn expected_scores(rows: &Rows, steady: &Fitted, unit: f64) -> Vec<f64> {
    let mut sums = vec![0.0; rows.items];
    let degrees = prepare::comparisons_per_item(rows);
    for row in 0..rows.len() {
        let (a, b) = (rows.first[row] as usize, rows.second[row] as usize);
        if steady.reports[steady.component[a] as usize].local_prior.is_some() {
            sums[a] += rows.weight_of(row) / degrees[a] * (steady.scores[b] / unit);
            sums[b] += rows.weight_of(row) / degrees[b] * (steady.scores[a] / unit);
        }
    }
    sums
}

/// An anchor has its score at all times. The nodes are grouped by component.
fn anchored_nodes(nodes: &Nodes, anchors: &[Anchor], unit: f64) -> Vec<Vec<Anchor>> {
    let mut groups: BTreeMap<u32, Vec<Anchor>> = BTreeMap::new();
    for (&item, path) in nodes.items.iter().zip(nodes.paths.iter()) {
        if let Some(anchor) = anchors.iter().find(|anchor| anchor.item == item as usize) {
            let group = groups.entry(nodes.period_of(path.start).0).or_default();
            group.extend(path.map(|node| Anchor { item: node, score: anchor.score / unit }));
        }
    }
    groups.into_values().collect()
}

fn check(options: &Options, history: &HistoryOptions) -> Result<()> {
    if options.half_life_days.is_some() || options.auto_half_life {
        return Err(Error::usage(message!("a history lets the scores move, so it takes no {}", Setting::HalfLife))
            .with_help(message!("leave it out; {} sets how fast they move", Setting::Drift)));
    }
    if options.prior == Some(0.0) {
        return Err(Error::usage("a history needs a prior, which ties each period's scores to the others'")
            .with_help(message!("leave {} out, or give it a positive value", Setting::Prior)));
    }
    if history.drift.is_some_and(|drift| !(drift >= 0.0 && drift.is_finite())) {
        return Err(Error::usage(message!("{} must be a number that is not negative", Setting::Drift)));
    }
    Ok(())
}

fn choose_loss(method: Method, outcome: Outcome) -> Result<(Method, Loss)> {
    match (method, outcome) {
        (Method::Auto, Outcome::Wins) | (Method::BradleyTerry, _) => Ok((Method::BradleyTerry, Loss::Logistic)),
        (Method::Auto | Method::LeastSquares, _) => Ok((Method::LeastSquares, Loss::Gaussian)),
        _ => Err(Error::no_history_by(method)),
    }
}
