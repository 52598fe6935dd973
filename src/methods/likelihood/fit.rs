//! From a problem to its solution: choose the prior, minimize, and say how sure the result is.

use super::clusters::Clusters;
use super::loss::Loss;
use super::minimize::{ROUGH, minimize, step};
use super::noise;
use super::objective::Objective;
use super::posterior::Errors;
use super::posterior::Posterior;
use super::prior::{self, Choice, weights};
use crate::comparisons::Effect;
use crate::methods::intervals;
use crate::methods::statistics::Noise;
use crate::methods::{Method, PriorBasis, Problem, Solution};
use crate::parallel::vector;
use crate::solver::laplacian::{Norm, Prior};
use crate::solver::{Budget, Convergence, Run, StopReason, if_finished};
use crate::{Error, Result};

/// The accuracy of a first fit to margins. Its misfit is off by the square of this, times the sum of w y^2.
const PILOT_TOL: f64 = 1e-3;

/// A misfit below this share of the sum of w y^2 may be mostly that error.
const DOUBTFUL_MISFIT: f64 = 1e-3;

/// The variance that its approximations add to the log of an estimated ridge.
const RIDGE_DOUBT: f64 = 0.1;

/// The standard deviation of a score's error, for each unit that the local prior takes off its trend.
/// With these, intervals on simulated ladders cover 95%. The likeliest log-odds lie a little nearer to 0 still.
const TREND_DOUBT: f64 = 0.8;
const TREND_DOUBT_OF_WINS: f64 = 1.1;

/// A model in the making.
pub(crate) struct Fit<'a> {
    pub(super) objective: Objective<'a>,
    pub(super) choice: Choice,
}

impl<'a> Fit<'a> {
    /// Chooses the prior. If the products run out here or later, the record of [`converge`](Self::converge) says so.
    pub fn new(problem: &Problem<'a>, loss: Loss) -> Result<Self> {
        let choice = if_finished(prior::choose(problem, loss))?.unwrap_or_else(|| Choice::plain(problem, loss));
        Ok(Self { objective: Objective::new(problem, loss, choice.prior), choice })
    }

    /// The same fit on another form of the same comparisons.
    pub fn on<'b>(&self, problem: &Problem<'b>) -> Fit<'b> {
        let mut objective = Objective::new(problem, self.objective.loss, self.objective.prior);
        objective.effects.clone_from(&self.objective.effects);
        objective.change(|scores, _| scores.clone_from(&self.objective.scores));
        Fit { objective, choice: self.choice }
    }

    pub fn scores(&self) -> &[f64] {
        &self.objective.scores
    }

    pub fn effects(&self) -> Vec<Effect> {
        self.objective.named_effects()
    }

    /// A rough fit under the first guess of the prior, from which the noise and the weights can be estimated.
    pub fn approach(&mut self) -> Run<()> {
        let objective = &mut self.objective;
        let is_wins = objective.loss.is_logistic();
        // Light comparisons hardly count in the objective, and left unfitted they would pass for outliers.
        let norm = if is_wins || objective.is_stiff() { Norm::Scores } else { Norm::Energy };
        step(objective, norm, if is_wins { ROUGH } else { PILOT_TOL })?;
        objective.linearize()?;
        if !is_wins && self.objective.misfit() < DOUBTFUL_MISFIT * self.objective.statistics.squares {
            let tol = self.objective.problem.options.tol;
            minimize(&mut self.objective, tol)?;
        }
        Ok(())
    }

    /// The standard deviation of a margin about the fit, unless the scores fit every margin.
    pub fn residual_deviation(&self) -> Option<f64> {
        let statistics = &self.objective.statistics;
        let variance = || statistics.variance(self.objective.misfit(), 1.0, weights::determined(&self.objective));
        (!statistics.is_exact(self.objective.misfit())).then(variance).map(f64::sqrt)
    }

    /// Estimates the weights that are open, and solves to the caller's tolerance. `is_near` after an approach.
    pub fn converge(&mut self, is_near: bool) -> Result<Convergence> {
        let Problem { options, walk, .. } = self.objective.problem;
        let strongest_ridge = self.choice.strongest_ridge;
        let mut settle = || {
            if !is_near {
                self.approach()?;
            }
            self.objective.linearize()?;
            let is_exact = walk.is_none()
                && !self.objective.loss.is_logistic()
                && self.objective.statistics.is_exact(self.objective.misfit());
            if is_exact { Ok(()) } else { weights::settle(&mut self.objective, strongest_ridge) }
        };
        if strongest_ridge.is_some() || walk.is_some() {
            if_finished(settle())?;
        }
        minimize(&mut self.objective, options.tol)
    }

    /// The noise of a comparison of curvature 1.
    pub fn noise(&mut self) -> Noise {
        self.objective.linearize_unpaid();
        match self.objective.loss {
            Loss::Gaussian => {
                let noise =
                    self.objective.statistics.noise(self.objective.misfit(), weights::determined(&self.objective));
                Noise { variance: weights::noise_behind_walk(&self.objective).unwrap_or(noise.variance), ..noise }
            }
            Loss::Logistic => Noise::known(noise::of_wins(&self.objective)),
            Loss::Mixture(mixture) => Noise::known(mixture.noise.powi(2)),
        }
    }

    pub fn prior(&self) -> Prior {
        self.objective.prior
    }

    /// The effects with their standard errors, which may cost the `record` its convergence.
    pub fn effects_with_errors(&mut self, noise: Noise, record: &mut Convergence) -> Result<Vec<Effect>> {
        let mut effects = self.effects();
        let objective = &mut self.objective;
        if objective.problem.fitted_effects().is_empty() {
            return Ok(effects);
        }
        if if_finished(objective.update_evidence())?.is_none() {
            *record = record.cut_short();
        } else if let Some(name) = objective.lost_effect().and_then(|number| effects[number].term.name()) {
            return Err(Error::inseparable(name));
        }
        record.products = objective.problem.budget.spent();
        let shares = objective.hessian.evidence.iter().flat_map(|evidence| evidence.factor.inverse_diagonal());
        effects
            .iter_mut()
            .zip(shares)
            .for_each(|(effect, share)| effect.standard_error = (noise.variance * share).sqrt());
        Ok(effects)
    }

    /// With the doubt about the effects and about the prior's weights.
    pub fn posterior(&mut self, noise: Noise) -> Posterior<'_> {
        let Self { objective, choice } = self;
        let evidence = objective.hessian.evidence.iter();
        let mut modes: Vec<_> = evidence.flat_map(|own| own.factor.forward_vectors(own.shifts.clone())).collect();
        modes.iter_mut().for_each(|mode| vector::map_in_place(mode, |_, shift| noise.variance.sqrt() * shift));
        let Objective { scores, terms, prior, problem, loss, .. } = &*objective;
        if choice.basis != PriorBasis::Given && problem.walk.is_none() {
            let determined = weights::determined(objective);
            let of_ridge = (RIDGE_DOUBT + 2.0 / (2.0 + determined * determined / scores.len() as f64)).sqrt();
            let by_ridge =
                |i: usize| prior.ridge * vector::inverse_or_zero(terms.degree[i] + prior.ridge + prior.local);
            let of_trend = choice.shrinkage * if loss.is_logistic() { TREND_DOUBT_OF_WINS } else { TREND_DOUBT };
            modes.push(vector::from_fn(scores.len(), |i| scores[i] * (of_trend + of_ridge * by_ridge(i))));
        }
        // Only the curvatures are needed from here on.
        objective.terms.descent = Vec::new();
        let options = objective.problem.options;
        let hessian = objective.laplacian(objective.is_stiff(), &[]);
        Posterior { hessian, options, noise: noise.variance, local_share: choice.local_share, modes }
    }

    #[cfg(feature = "files")]
    pub fn into_scores(self) -> Vec<f64> {
        self.objective.scores
    }

    /// The solution at the current scores, which ended with this `record`.
    pub fn finish(mut self, method: Method, mut record: Convergence) -> Result<Solution> {
        let problem = self.objective.problem;
        let noise = self.noise();
        let is_clustered = problem.rows.is_some_and(|rows| rows.clusters.is_some());
        if is_clustered {
            self.objective.require_exact_evidence();
        }
        let mut effects = self.effects_with_errors(noise, &mut record)?;
        let needs_clusters = problem.options.intervals || !problem.fitted_effects().is_empty();
        let clusters = (is_clustered && needs_clusters).then(|| Clusters::new(&self.objective)).flatten();
        for (effect, error) in effects.iter_mut().zip(clusters.iter().flat_map(Clusters::standard_errors)) {
            effect.standard_error = if effect.standard_error.is_finite() { error } else { effect.standard_error };
        }
        let home_unknown = record.stop != StopReason::OutOfProducts && self.objective.lost_effect().is_some();
        let errors = problem.options.intervals.then(|| self.errors_with_rival(noise, clusters.as_ref(), &mut record));
        let errors = errors.transpose()?;
        let Self { objective: Objective { scores, prior, loss, statistics, terms, .. }, choice } = self;
        let mut solution = Solution { effects, ..Solution::new(method, problem.graph.items(), scores, record) };
        if let Some(Errors { intervals, loadings }) = errors {
            (solution.intervals, solution.loadings) = (Some(intervals), loadings);
        }
        if problem.comm.is_single_process() {
            let mut deviations = terms.degree;
            let pull = prior.ridge + prior.local;
            vector::map_in_place(&mut deviations, |_, degree| {
                (noise.variance * vector::inverse_or_zero(degree + pull)).sqrt()
            });
            solution.conditional_deviations = Some(deviations);
        }
        if !loss.is_logistic() {
            solution.record_noise(noise);
        }
        solution.report.prior = Some(prior.ridge);
        solution.report.local_prior = (prior.local > 0.0).then_some(prior.local);
        solution.report.prior_basis = choice.basis;
        solution.findings.home_unknown = home_unknown;
        solution.findings.doubt = choice.doubt;
        solution.findings.nothing_spare =
            !statistics.has_spare() && (!loss.is_logistic() || choice.basis != PriorBasis::Given);
        Ok(solution)
    }

    /// Where another prior is about as likely, the intervals reach over what that one would say.
    fn errors_with_rival(
        &mut self,
        noise: Noise,
        clusters: Option<&Clusters>,
        record: &mut Convergence,
    ) -> Result<Errors> {
        let Some(rival) = self.choice.rival else { return self.errors(noise, clusters, record) };
        let problem = self.objective.problem;
        let budget = Budget::new(problem.options.max_products, &problem.options.progress);
        let mut other = self.on(&Problem { budget: &budget, ..problem });
        other.choice = Choice::new(rival, PriorBasis::Matched);
        other.objective.set_prior(rival);
        let mut solved = minimize(&mut other.objective, PILOT_TOL)?;
        let noise = other.noise();
        other.effects_with_errors(noise, &mut solved)?;
        let clusters = clusters.and_then(|_| Clusters::new(&other.objective));
        let errors = other.errors(noise, clusters.as_ref(), &mut solved)?;
        if solved.stop == StopReason::OutOfProducts {
            *record = record.cut_short();
        }
        Ok(Errors { intervals: intervals::moved(errors.intervals, other.scores(), self.scores(), &problem), ..errors })
    }
}
