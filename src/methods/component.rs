//! Ranking one connected component: choosing the method, and what every method needs around it.

use std::borrow::Cow;
use std::time::Instant;

use super::prepare::{self, Prepared};
use super::report::MIN_SPECTRAL_ITEMS;
use super::{Fit, MIN_ALIGNMENT, Method, Options, Reason};
use super::{bradley_terry, fewest_upsets, least_squares, outlier_check, robust, spectral};
use crate::comparisons::{Outcome, Rows};
use crate::matrix::{Entries, Graph, Matrix, Opponents, Repeats, Tiled};
use crate::parallel::{Communicator, vector};
use crate::solver::{Convergence, Limits};
use crate::{Error, Result, Solver};

/// An alignment of 0.9 implies a wide spectral gap, which Lanczos crosses in half this many products.
const PROMPT_PRODUCTS: usize = 60;

/// The edge of the first item in a comparison.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Home {
    Absent,
    Fitted,
    Known(f64),
}

/// How to rank one component.
#[derive(Clone)]
pub(crate) struct Job<'a> {
    pub comm: &'a dyn Communicator,
    pub outcome: Outcome,
    pub options: &'a Options,
    pub home: Home,
    /// Tells an item in an error.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    pub is_largest: bool,
}

impl Job<'_> {
    /// Ranks the component from this process's comparisons. If they are owned, their memory is reused or freed early.
    pub fn run(&self, mut given: Cow<Rows>) -> Result<Fit> {
        let (method, reason) = self.first_choice(given.items);
        if given.items == 1 {
            let alone = Fit::new(method, 1, vec![0.0], Convergence::EXACT);
            return Ok(Fit { comparisons: vec![0.0], ..alone });
        }
        let started = Instant::now();
        let Prepared { mut changed, unit, reweighted, signs_only } = prepare::for_method(self, &given, method)?;
        let home = if let Home::Known(edge) = self.home { Home::Known(edge / unit) } else { self.home };
        let job = Job { home, ..self.clone() };
        let repeats = match method {
            _ if home != Home::Absent => Repeats::KeepWithSides,
            Method::Robust => Repeats::Keep,
            _ => Repeats::Merge,
        };
        let trusts_margins = !matches!(method, Method::Robust | Method::BradleyTerry | Method::FewestUpsets);
        let sample = (self.is_largest && self.outcome == Outcome::Margins && trusts_margins)
            .then(|| outlier_check::sample(changed.as_ref().unwrap_or(&given), self.comm));
        let unweighted = reweighted.then(|| prepare::comparisons_per_item(&given));

        // Upsets are counted against H itself, which some methods' graphs are not.
        let is_h = repeats == Repeats::Merge && !signs_only && !reweighted;
        let needs_h = self.options.upsets || method == Method::FewestUpsets;
        let rows = if method == Method::Robust || (needs_h && !is_h) {
            Cow::Borrowed(changed.as_ref().unwrap_or(&given))
        } else {
            let given = std::mem::take(&mut given);
            changed.take().map_or(given, Cow::Owned)
        };
        let (graph, build_seconds) = job.build(rows, repeats, started);
        let comparisons = unweighted.unwrap_or_else(|| vector::from_fn(graph.len(), |i| graph.totals[i].weight));

        let mut fit = match method {
            Method::Normalized if reason == Reason::Aligned => job.try_spectral(&graph, &comparisons)?,
            Method::Normalized | Method::Unnormalized => spectral::fit(&job, &graph, method, &comparisons)?,
            Method::Robust => robust::fit(&job, changed.as_ref().unwrap_or(&given), &graph, &comparisons)?,
            Method::BradleyTerry | Method::FewestUpsets => bradley_terry::fit(&job, &graph, &comparisons)?,
            Method::LeastSquares | Method::Auto => least_squares::fit(&job, &graph, &comparisons)?,
        };
        if fit.report.reason == Reason::Requested {
            fit.report.reason = reason;
        }
        fit.findings.outlier_share =
            sample.flatten().and_then(|rows| outlier_check::notable_share(&rows, self.comm, &fit));
        let mut h = (needs_h && is_h).then_some(graph);
        let build_h = || Graph::new(Matrix::new(&*given), self.comm);
        if method == Method::FewestUpsets {
            fit = fewest_upsets::improve(self, &Opponents::new(h.get_or_insert_with(build_h)), fit)?;
        }
        if self.options.upsets {
            let started = Instant::now();
            fit.upsets = Some(h.unwrap_or_else(build_h).upsets(self.comm, &fit.scores));
            fit.upsets_seconds = started.elapsed().as_secs_f64();
        }
        if unit != 1.0 {
            fit.rescale(unit);
        }
        if self.comm.sum_over(fit.scores.len(), |i| [f64::from(!fit.scores[i].is_finite())])[0] > 0.0 {
            return Err(
                Error::data("the scores are too large to represent").with_help("divide the margins by a constant")
            );
        }
        Ok(Fit { comparisons, build_seconds, ..fit })
    }

    fn first_choice(&self, items: usize) -> (Method, Reason) {
        match (self.options.method, self.options.beyond_spectral()) {
            (Method::Auto, _) if self.outcome == Outcome::Wins => (Method::BradleyTerry, Reason::Wins),
            (Method::Auto, Some(flag)) => (Method::LeastSquares, Reason::Flag(flag)),
            (Method::Auto, None) if items < MIN_SPECTRAL_ITEMS => (Method::LeastSquares, Reason::FewItems),
            (Method::Auto, None) => (Method::Normalized, Reason::Aligned),
            (method, _) => (method, Reason::Requested),
        }
    }

    /// The graph, and the time that its CSR arrays and its totals took. Making tiles counts as solving.
    fn build(&self, rows: Cow<Rows>, repeats: Repeats, started: Instant) -> (Graph, f64) {
        let entries = match repeats {
            Repeats::Merge => Matrix::new(rows).into(),
            _ => Entries::new(rows, repeats),
        };
        let tiling = Instant::now();
        let tiled = Tiled::new(entries);
        let tiling = tiling.elapsed();
        (tiled.add_up(self.comm), (started.elapsed() - tiling).as_secs_f64())
    }

    /// The normalized method if it passes its check, and least squares if not.
    fn try_spectral(&self, graph: &Graph, comparisons: &[f64]) -> Result<Fit> {
        let prompt = if self.options.solver == Solver::Power { 4 * PROMPT_PRODUCTS } else { PROMPT_PRODUCTS };
        let limits = Limits { max_products: prompt.min(self.options.max_products), ..self.options.limits() };
        let attempt = spectral::attempt(self, graph, Method::Normalized, limits)?;
        let tried = attempt.report.clone();
        let aligned = tried.alignment.is_some_and(|alignment| alignment >= MIN_ALIGNMENT);
        if tried.converged && aligned {
            return spectral::with_intervals(self, graph, attempt, comparisons);
        }
        drop(attempt);
        let mut fit = least_squares::fit(self, graph, comparisons)?;
        fit.report.reason = if aligned || tried.residual > 1e-2 { Reason::SlowSpectral } else { Reason::LowAlignment };
        fit.report.products += tried.products;
        (fit.report.eigenvalue, fit.report.alignment) = (tried.eigenvalue, tried.alignment);
        Ok(fit)
    }
}
