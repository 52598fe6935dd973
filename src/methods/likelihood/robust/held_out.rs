//! Whether the robust fit predicts unseen comparisons as well as least squares does.
//!
//! With few comparisons an item, some scores fit any margins, and the likelihood of the fitted rows cannot tell.

use super::em;
use crate::matrix::COLOUR_PRODUCTS;
use crate::methods::likelihood::fit::Fit;
use crate::methods::likelihood::least_squares;
use crate::methods::likelihood::mixture::Range;
use crate::methods::{Options, Problem};
use crate::parallel::CounterRng;
use crate::solver::Run;

const FOLDS: u64 = 10;

/// A lead of this many standard errors ends the test early.
const DECISIVE: f64 = 3.0;

/// After all folds, the robust fit must not be worse at this many standard errors.
const CAUTIOUS: f64 = 2.0;

/// It may lose this share of the held-out comparisons, and this many more, which lets tiny data keep its outliers.
const NEGLIGIBLE_SHARE: f64 = 5e-4;
const NEGLIGIBLE_COUNT: f64 = 6.0;

/// The fits only have to order pairs.
const TOL: f64 = 1e-5;

/// Fits both without each fold in turn, and counts who more often has the winner ahead.
pub(super) fn favours_robust(problem: &Problem, range: Range) -> Run<bool> {
    let Problem { graph, comm, budget, .. } = *problem;
    budget.spend(COLOUR_PRODUCTS)?;
    // A pair's fold depends on neither the seed, the order of the rows nor the names of the items.
    let colours = graph.colours(comm);
    let rng = CounterRng::new(0);
    let fold_of = |a: usize, b: usize| rng.bits(colours[a].to_bits().wrapping_add(colours[b].to_bits())) % FOLDS;
    let options = Options { tol: TOL, ..problem.options.clone() };
    let [mut lead, mut disagreements, mut held_out] = [0.0; 3];
    for fold in 0..FOLDS {
        let training = graph.reweighted(comm, |a, b| f64::from(fold_of(a, b) != fold));
        let [plain, robust] =
            fit_both(&Problem { graph: &training, undecayed: None, options: &options, ..*problem }, range)?;
        let counts = graph.sum(comm, |a, b, entry| {
            if fold_of(a, b) != fold {
                return [0.0; 3];
            }
            let is_right =
                |fit: &Coefficients| graph.gap(&fit.scores, &fit.effects, (a, b, entry)) * graph.margin[entry] > 0.0;
            let gain = f64::from(is_right(&robust)) - f64::from(is_right(&plain));
            [gain, gain.abs(), 1.0]
        });
        lead += counts[0];
        disagreements += counts[1];
        held_out += counts[2];
        if lead.abs() > DECISIVE * disagreements.sqrt() {
            return Ok(lead > 0.0);
        }
    }
    Ok(lead - CAUTIOUS * disagreements.sqrt() >= -NEGLIGIBLE_SHARE * held_out - NEGLIGIBLE_COUNT)
}

/// The scores of all items, and the covariates' effects.
struct Coefficients {
    scores: Vec<f64>,
    effects: Vec<f64>,
}

/// Least squares, and then the robust fit.
fn fit_both(problem: &Problem, range: Range) -> Run<[Coefficients; 2]> {
    let coefficients = |fit: &Fit| Coefficients {
        scores: problem.comm.gather(fit.scores()).into(),
        effects: fit.objective.effects.clone(),
    };
    let mut robust = least_squares::pilot(problem)?;
    let mut plain = robust.on(problem);
    plain.converge(true)?;
    if let Some(noise) = robust.residual_deviation() {
        em::run(&mut robust, noise * noise, range)?;
    }
    problem.budget.spend(0)?;
    Ok([coefficients(&plain), coefficients(&robust)])
}
