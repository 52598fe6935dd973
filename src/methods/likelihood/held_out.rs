//! Whether the robust fit predicts unseen comparisons as well as least squares does.
//!
//! With few comparisons an item, some scores fit any margins, and the likelihood of the fitted rows cannot tell.

use super::em;
use super::least_squares::{self, Pilot};
use super::mixture::Range;
use crate::Result;
use crate::matrix::COLOUR_PRODUCTS;
use crate::methods::{Options, Problem};
use crate::parallel::CounterRng;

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

/// Fits both without each fold in turn, and counts who more often has the winner ahead. Adds its products to `products`.
/// There is no verdict if they run out.
pub(super) fn favours_robust(problem: &Problem, range: Range, products: &mut usize) -> Result<Option<bool>> {
    let Problem { graph, comm, .. } = *problem;
    if *products + COLOUR_PRODUCTS > problem.options.max_products {
        return Ok(None);
    }
    *products += COLOUR_PRODUCTS;
    // A pair's fold depends on neither the order of the rows nor the names of the items.
    let colours = graph.colours(comm);
    let rng = CounterRng::new(problem.options.seed);
    let fold_of = |a: usize, b: usize| rng.bits(colours[a].to_bits().wrapping_add(colours[b].to_bits())) % FOLDS;
    let options = Options { tol: TOL, intervals: false, ..problem.options.clone() };
    let [mut lead, mut disagreements, mut held_out] = [0.0; 3];
    for fold in 0..FOLDS {
        let training = graph.subgraph(comm, |a, b| fold_of(a, b) != fold);
        let training = Problem { graph: &training, undecayed: None, options: &options, ..*problem };
        let Some([plain, robust]) = fit_both(&training, range, products)? else { return Ok(None) };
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
            return Ok(Some(lead > 0.0));
        }
    }
    Ok(Some(lead - CAUTIOUS * disagreements.sqrt() >= -NEGLIGIBLE_SHARE * held_out - NEGLIGIBLE_COUNT))
}

/// The scores of all items, and the covariates' effects.
struct Coefficients {
    scores: Vec<f64>,
    effects: Vec<f64>,
}

/// Least squares, and then the robust fit.
fn fit_both(problem: &Problem, range: Range, products: &mut usize) -> Result<Option<[Coefficients; 2]>> {
    let current = |pilot: &Pilot| Coefficients {
        scores: problem.comm.gather(pilot.scores()).into(),
        effects: pilot.effects().into(),
    };
    let mut pilot = Pilot::new(problem, *products)?;
    let start = pilot.newton.scores.clone();
    pilot.newton.prior = pilot.prior;
    least_squares::approach(&mut pilot.newton)?;
    let plain = current(&pilot);
    if let Some(noise) = pilot.noise() {
        pilot.newton.scores = start;
        em::run(&mut pilot, noise * noise, range)?;
    }
    *products = pilot.newton.products;
    Ok(pilot.newton.has_budget().then(|| [plain, current(&pilot)]))
}
