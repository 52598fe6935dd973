//! From a fit's last step to its solution: the effects' errors, the intervals and the report.

use super::border::Evidence;
use super::newton::Newton;
use super::posterior;
use crate::methods::{Method, Problem, Solution};
use crate::solver::Convergence;
use crate::{Error, Result};

impl Newton<'_> {
    /// The result so far. `variance` is the noise of a comparison of curvature 1, for the intervals.
    pub fn finish(mut self, method: Method, mut record: Convergence, variance: f64) -> Result<Solution> {
        let Problem { options, comparisons, anchor, .. } = *self.problem;
        let mut effect_errors = Vec::new();
        if self.problem.fitted_effects() > 0 {
            self.update_evidence()?;
            if self.is_starved {
                record = self.record(false, record.residual.max(options.tol));
            }
            let shares = self.evidence.iter().flat_map(|evidence| evidence.factor.inverse_diagonal());
            effect_errors.extend(shares.map(|share| (variance * share).sqrt()));
        }
        let lost = self.lost_effect().filter(|_| !self.is_starved);
        if let Some(name) = lost.and_then(|number| self.problem.covariate_names().get(number)) {
            return Err(Error::inseparable(name));
        }
        let mut intervals = None;
        if options.intervals {
            let estimate = posterior::Estimate {
                scores: self.scores.clone(),
                prior_gradient: self.prior_gradient(),
                comparisons,
                variance,
                effect_modes: self.evidence.as_ref().map(Evidence::modes).unwrap_or_default(),
                anchor,
            };
            intervals = Some(self.with_laplacian(self.is_stiff(), |system| estimate.intervals(system, options))?);
        }
        let record = Convergence { products: self.products, ..record };
        let mut solution = Solution::new(method, self.graph.items(), self.scores, record);
        solution.report.prior = Some(self.prior.ridge);
        solution.report.local_prior = (self.prior.local > 0.0).then_some(self.prior.local);
        solution.findings.home_unknown = lost.is_some();
        Ok(Solution { intervals, effects: self.effects, effect_errors, ..solution })
    }
}
