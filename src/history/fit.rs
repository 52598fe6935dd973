//! From dated comparisons to each node's score and its variance.

use super::HistoryOptions;
use super::drift::{self, Given, Variances};
use super::graph::Graph;
use super::newton::{Loss, Newton};
use super::periods::Periods;
use super::posterior::Sampler;
use crate::comparisons::{Rows, quoted};
use crate::diagnostics::{Setting, message};
use crate::fit::{Fitted, fit_named};
use crate::methods::likelihood::{bradley_terry, least_squares};
use crate::parallel::vector;
use crate::ranking::{DAYS_A_YEAR, dates, sign};
use crate::solver::Convergence;
use crate::{Comparisons, Error, Method, Options, Outcome, Result, Units};

/// Samples are solved until the slow errors that whole groups of items share have shown.
const BAND_TOL: f64 = 1e-3;

const STEADY_TOL: f64 = 1e-6;

/// A given drift is kept within this factor of the typical one, beyond which nothing changes but the rounding.
const DRIFT_RANGE: f64 = 1e12;

/// Scores and variances are in the method's own units, divided by `unit` and its square.
pub(super) struct FittedHistory {
    pub graph: Graph,
    pub method: Method,
    pub unit: f64,
    /// The nodes' come first.
    pub values: Vec<f64>,
    pub value_variances: Vec<f64>,
    pub effects: Vec<f64>,
    pub effect_errors: Vec<f64>,
    pub variances: Variances,
    /// By the graph's items, from 0 for the largest.
    pub component: Vec<u32>,
    pub component_sizes: Vec<usize>,
    pub convergence: Convergence,
}

pub(super) fn fit(comparisons: &Comparisons, options: &Options, history: &HistoryOptions) -> Result<FittedHistory> {
    let (rows, outcome) = (&comparisons.rows, comparisons.outcome());
    check(options, history)?;
    options.check_against(rows, outcome)?;
    let (method, loss) = choose_loss(options.method, outcome)?;
    let days = dates(rows, "a history")?;
    options.progress.report("building", None)?;

    let largest = vector::largest(&rows.margin);
    let unit = if loss.is_quadratic && largest > 0.0 { largest } else { 1.0 };
    let by_sign = !loss.is_quadratic && outcome == Outcome::Margins;
    let margins =
        vector::from_fn(rows.len(), |row| if by_sign { sign(rows.margin[row]) } else { rows.margin[row] / unit });
    let steady = steady_fit(comparisons, method, options)?;
    let factors = |number| vector::from_fn(rows.len(), |row| rows.covariate(number, row));
    let mut terms: Vec<_> = (0..steady.effects.len()).map(factors).collect();
    let term_units: Vec<f64> = terms.iter().map(|term| vector::largest(term)).collect();
    terms.iter_mut().zip(&term_units).for_each(|(term, unit)| vector::map_in_place(term, |_, value| value / unit));
    let graph = Graph::new(&comparisons.names, rows, days, Periods::new(days, history.period), &margins, &terms);
    if graph.len() == graph.ids.len() {
        let period = graph.periods.length;
        return Err(Error::data(format!(
            "no item has comparisons in more than one {period}, so there is no history to show"
        ))
        .with_help(message!("check {}, or choose a shorter {}", Setting::Date, Setting::Period)));
    }

    let typical = typical_variances(&graph, &margins, rows.weight.as_deref(), loss);
    let shown_unit = unit * Units::of(method, options.scale == crate::Scale::Elo).factor();
    let daily = |drift: f64| (drift / shown_unit).powi(2) / DAYS_A_YEAR;
    let drift = history.drift.map(|drift| daily(drift).clamp(typical.drift / DRIFT_RANGE, typical.drift * DRIFT_RANGE));
    let given = Given { rows: rows.len(), typical, estimates_noise: loss.is_quadratic, drift, ridge: options.prior };
    drop((margins, terms));

    let staged = |stage| Options { progress: options.progress.within(stage), ..options.clone() };
    let (estimating, solving) = (staged("estimating the drift"), staged("solving"));
    let expected = expected_scores(rows, &steady);
    let expected = graph.ids.iter().map(|&id| expected[id as usize] / unit).collect();
    let mut newton = Newton::new(&graph, loss, expected, &estimating);
    newton.products = steady.reports[0].products;
    let variances = drift::estimate(&mut newton, &given)?;
    newton.options = &solving;
    let (linearized, solved) = newton.minimize(variances.prior(), options.tol, given.error_scale(typical))?;

    let component: Vec<u32> = graph.ids.iter().map(|&id| steady.component[id as usize]).collect();
    let sampler =
        Sampler { graph: &graph, system: &linearized.system, limits: newton.limits(BAND_TOL), seed: options.seed };
    let (mut value_variances, sampled) = sampler.variances(&component)?;
    value_variances.iter_mut().for_each(|variance| *variance *= variances.noise);
    let worse = if solved.converged && !sampled.converged { sampled } else { solved };
    let convergence = Convergence { products: newton.products + sampled.products, ..worse };
    let values = newton.x.into_flattened();
    if !values.iter().chain(&value_variances).all(|value| (value * unit).is_finite()) {
        return Err(
            Error::data("the scores are too large to represent").with_help("rescale the margins or the weights")
        );
    }
    drop(linearized);
    let component_sizes = steady.reports.iter().map(|report| report.items).filter(|&size| size > 1).collect();
    let per_unit = |(value, unit): (f64, &f64)| value / unit;
    let effects = values[graph.len()..].iter().copied().zip(&term_units).map(per_unit).collect();
    let errors = value_variances[graph.len()..].iter().map(|variance| variance.sqrt());
    let effect_errors = errors.zip(&term_units).map(per_unit).collect();
    Ok(FittedHistory {
        effects,
        effect_errors,
        graph,
        method,
        unit,
        values,
        value_variances,
        variances,
        component,
        component_sizes,
        convergence,
    })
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
    fit_named((&comparisons.rows).into(), comparisons.outcome(), &steady, None, &name)
}

/// Each item's first score, as far as it is known without its results. Where items meet their near equals that is its
/// opponents' mean, since a pull to 0 would flatten a ladder.
fn expected_scores(rows: &Rows, steady: &Fitted) -> Vec<f64> {
    let mut sums = vec![0.0; rows.items];
    for row in 0..rows.len() {
        let (a, b) = (rows.first[row] as usize, rows.second[row] as usize);
        if steady.reports[steady.component[a] as usize].local_prior.is_some() {
            sums[a] += rows.weight_of(row) * steady.scores[b] / steady.comparisons[a];
            sums[b] += rows.weight_of(row) * steady.scores[a] / steady.comparisons[b];
        }
    }
    sums
}

fn check(options: &Options, history: &HistoryOptions) -> Result<()> {
    if options.half_life_days.is_some() || options.auto_half_life {
        return Err(Error::usage(message!("a history lets the scores move, so it takes no {}", Setting::HalfLife))
            .with_help(message!("leave it out; {} sets how fast they move", Setting::Drift)));
    }
    if options.anchor.is_some() {
        return Err(Error::usage(message!(
            "a history has no one score for an item, so it takes no {}",
            Setting::Anchor
        )));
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
        (Method::Auto, Outcome::Wins) | (Method::BradleyTerry, _) => {
            Ok((Method::BradleyTerry, Loss { terms: bradley_terry::loss, is_quadratic: false }))
        }
        (Method::Auto | Method::LeastSquares, _) => {
            Ok((Method::LeastSquares, Loss { terms: least_squares::loss, is_quadratic: true }))
        }
        _ => Err(Error::usage(message!("{} cannot fit a history", Setting::Method.to(method)))
            .with_help(message!("use {}", Setting::Method.to_either(Method::LeastSquares, Method::BradleyTerry)))),
    }
}

/// Half of a margin's square is put down to noise, and a career changes a score by as much as scores differ.
fn typical_variances(graph: &Graph, margins: &[f64], weights: Option<&[f64]>, loss: Loss) -> Variances {
    let mut spread = 1.0;
    let mut noise = 1.0;
    if loss.is_quadratic {
        let mean_square = vector::dot(margins, margins) / margins.len() as f64;
        let median = |weights: &[f64]| *weights.to_vec().select_nth_unstable_by(weights.len() / 2, f64::total_cmp).1;
        spread = (mean_square / 2.0).max(f64::EPSILON.powi(2));
        noise = spread * weights.map_or(1.0, median);
    }
    let days: f64 = graph.closeness.iter().map(|&closeness| vector::inverse_or_zero(closeness)).sum();
    let careers = (0..graph.ids.len()).filter(|&item| graph.nodes_of(item).len() > 1).count();
    Variances { drift: spread * careers as f64 / days, spread, noise }
}
