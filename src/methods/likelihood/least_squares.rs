//! Least squares: minimize sum w (y - x_a + x_b)^2, plus the prior.

use super::loss::{ItemTerms, LossTerms};
use super::newton::{Accuracy, Newton};
use super::prior::{self, Choice, Scale};
use crate::Result;
use crate::diagnostics::Setting;
use crate::methods::statistics::SufficientStatistics;
use crate::methods::{Method, Problem, Reads, Solution, Spec, Units};
use crate::parallel::vector;
use crate::solver::Convergence;
use crate::solver::laplacian::Prior;

pub(crate) const SPEC: Spec = Spec {
    reads: Reads::MeanMargins,
    units: Units::Margin,
    offers: &[Setting::Home, Setting::HalfLife, Setting::Prior, Setting::Intervals, Setting::Distributed],
    compared_by_default: true,
    solve: fit,
};

/// The accuracy of the pilot. Its misfit is off by the square of this, times the sum of w y^2.
const PILOT_TOL: f64 = 1e-3;

/// A misfit below this share of the sum of w y^2 may be mostly the pilot's own error.
const DOUBTFUL_MISFIT: f64 = 1e-3;

/// A step aims this far below the tolerance, since the worst item is further off than the usual one.
const STEP_MARGIN: f64 = 0.2;

/// A rough fit, which tells the noise and the prior. Least squares and the robust fit continue from it.
pub(crate) struct Pilot<'a> {
    pub(super) newton: Newton<'a>,
    pub(super) statistics: SufficientStatistics,
    pub(super) choice: Choice,
    /// The prior for the finished fit.
    pub(super) prior: Prior,
    /// Absent if no comparison is spare.
    pub(super) variance: Option<f64>,
    /// The scores fit every margin.
    pub(super) is_exact: bool,
}

pub(crate) fn fit(problem: &Problem) -> Result<Solution> {
    Pilot::start(problem, 0, true)?.finish()
}

impl<'a> Pilot<'a> {
    /// `spent` products have gone on earlier stages.
    pub fn new(problem: &'a Problem<'a>, spent: usize) -> Result<Self> {
        Self::start(problem, spent, false)
    }

    /// If it `will_finish` with a prior that is known already, a rough solve first would be wasted.
    fn start(problem: &'a Problem<'a>, spent: usize, will_finish: bool) -> Result<Self> {
        let statistics = SufficientStatistics::new(problem);
        let given = problem.options.prior.map(Prior::ridge);
        let is_estimated = given.is_none() && statistics.spare() > 0.0;
        let choice = match is_estimated {
            true => choose_prior(problem, spent)?,
            false => Choice::NONE,
        };
        let known = given.or(choice.prior);
        let mut newton = start(problem, known.unwrap_or_default(), spent + choice.products);
        if will_finish && known.is_some() {
            minimize(&mut newton)?;
        } else {
            approach(&mut newton)?;
        }
        let misfit = |newton: &Newton| newton.misfit + statistics.scatter;
        if misfit(&newton) < DOUBTFUL_MISFIT * statistics.squares {
            minimize(&mut newton)?;
        }

        let misfit = misfit(&newton);
        let is_exact = statistics.is_exact(misfit);
        // The choice saw old rows at full weight, so its noise includes all that the scores have drifted.
        let has_chosen_noise = choice.prior.is_some() && problem.undecayed.is_none();
        let variance = if has_chosen_noise { Some(choice.variance) } else { statistics.variance(misfit, 1.0) };
        let prior = match (known, variance) {
            (None, Some(variance)) if !is_exact && !newton.is_starved => {
                let mean_degree = 2.0 * statistics.weight / problem.graph.items() as f64;
                Prior::ridge(mean_degree * prior::rounded(prior::ridge_for_margins(&newton, variance) / mean_degree))
            }
            _ => newton.prior,
        };
        Ok(Self { newton, statistics, choice, prior, variance, is_exact })
    }

    /// The same fit on another form of the same comparisons.
    pub fn on<'b>(self, problem: &'b Problem<'b>) -> Pilot<'b> {
        let Self { newton, choice, prior, variance, is_exact, .. } = self;
        let statistics = SufficientStatistics::new(problem);
        let mut moved = Newton::new(problem, newton.prior, newton.products);
        moved.is_starved = newton.is_starved;
        moved.scores = newton.scores;
        moved.effects = newton.effects;
        moved.linearize(loss);
        Pilot { newton: moved, statistics, choice, prior, variance, is_exact }
    }

    pub fn scores(&self) -> &[f64] {
        &self.newton.scores
    }

    pub fn effects(&self) -> &[f64] {
        &self.newton.effects
    }

    /// The standard deviation of a margin about the fit, unless there is none.
    pub fn noise(&self) -> Option<f64> {
        self.variance.filter(|_| !self.is_exact).map(f64::sqrt)
    }

    /// Solves to the caller's tolerance.
    pub fn finish(mut self) -> Result<Solution> {
        self.newton.prior = self.prior;
        // Without its prior the answer is not the method's, however small the gradient.
        self.newton.is_starved |= self.choice.cut_short;
        let convergence = minimize(&mut self.newton)?;
        let variance = self.variance.unwrap_or(self.statistics.total_variance());
        let mut solution = self.newton.finish(Method::LeastSquares, convergence, variance)?;
        solution.report.noise = Some(variance.sqrt());
        solution.findings.weak_links = self.choice.weak_links;
        solution.findings.noise_unknown = self.variance.is_none();
        Ok(solution)
    }
}

pub(crate) fn loss(gap: f64, margin: f64, weight: f64) -> LossTerms {
    let residual = margin - gap;
    LossTerms { curvature: weight, descent: weight * residual, misfit: weight * residual * residual }
}

/// The choice takes the covariates' effects for noise, so where that matters it is made again without them.
fn choose_prior(problem: &Problem, spent: usize) -> Result<Choice> {
    let limits = problem.options.limits();
    let first = prior::choose(problem, Scale::Margins, limits.after(spent))?;
    let has_covariates = problem.graph.covariates.len() > usize::from(problem.options.home);
    let Some(prior) = first.prior.filter(|_| has_covariates) else { return Ok(first) };
    let mut newton = start(problem, prior, spent + first.products);
    approach(&mut newton)?;
    let graph = problem.graph.without_effects(problem.comm, &newton.effects);
    let plain = Problem { graph: &graph, undecayed: problem.undecayed.and(Some(&graph)), ..*problem };
    let second = prior::choose(&plain, Scale::Margins, limits.after(newton.products))?;
    Ok(Choice {
        products: newton.products - spent + second.products,
        cut_short: newton.is_starved || second.cut_short,
        ..second
    })
}

/// Linearized at scores of 0.
pub(super) fn start<'a>(problem: &'a Problem<'a>, prior: Prior, products: usize) -> Newton<'a> {
    let mut newton = Newton::new(problem, prior, products);
    // There the terms are the graph's totals, which cost no product.
    let totals = &problem.graph.totals;
    let at_zero = |i: usize, _| ItemTerms { curvature: totals[i].weight, descent: totals[i].net };
    vector::map_in_place(&mut newton.item_terms, at_zero);
    [newton.misfit] = problem.comm.sum_over(totals.len(), |i| [totals[i].squares / 2.0]);
    if !problem.graph.covariates.is_empty() {
        newton.linearize(loss);
    }
    newton
}

/// One rough step.
pub(super) fn approach(newton: &mut Newton) -> Result<()> {
    // Light comparisons hardly count in the objective, and left unfitted they would pass for outliers.
    let accuracy = if newton.is_stiff() { Accuracy::Scores(PILOT_TOL) } else { Accuracy::Objective(PILOT_TOL) };
    let step = newton.step(&newton.descent(), accuracy)?;
    newton.advance(&step, 1.0);
    linearize(newton);
    Ok(())
}

fn linearize(newton: &mut Newton) {
    if !newton.linearize_by_product() {
        newton.linearize(loss);
    }
}

/// One solve is enough unless rounding misled it, which the recomputed gradient shows.
fn minimize(newton: &mut Newton) -> Result<Convergence> {
    let tol = newton.problem.options.tol;
    let mut last = f64::INFINITY;
    loop {
        let descent = newton.descent();
        let residual = newton.residual(&descent)?;
        if newton.is_starved {
            return Ok(newton.record(false, residual.max(tol)));
        }
        if residual <= tol || residual > last / 2.0 || !newton.has_budget() {
            return Ok(newton.record(residual <= tol, residual));
        }
        let step = newton.step(&descent, Accuracy::Scores(STEP_MARGIN * tol / residual))?;
        newton.advance(&step, 1.0);
        linearize(newton);
        // The first residual is of a rough fit, and says little of what the next must be.
        last = if last.is_finite() { residual } else { f64::MAX };
    }
}
