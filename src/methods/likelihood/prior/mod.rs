//! The automatic prior. It is a ridge, unless the schedule knows something that the results do not:
//!
//! 1. If the scores show no trend along the schedule, who met whom says nothing.
//! 2. If opponents are closer than the file's own results could have made them, something else matched them, and
//!    each score is pulled to its opponents'.
//! 3. Short of that, the same holds only if the results look independent of the pairings. Otherwise the schedule
//!    repeats the results, and they must not count twice.

mod local;
mod modes;
mod schedule;
#[cfg(test)]
mod tests;
pub(super) mod weights;

use super::loss::Loss;
use super::objective::Objective;
use crate::methods::statistics::SufficientStatistics;
use crate::methods::{Doubt, PriorBasis, PriorFamily, Problem};
use crate::parallel::vector::{self, inverse_or_zero};
use crate::solver::Run;
use crate::solver::laplacian::Prior;
use local::{Local, STRONGEST};
use schedule::{Schedule, Trend};

/// The first games of a schedule that follows its results are blind. That keeps its trend's eigenvalue above this in
/// sorts, adaptive tests and sixty rounds of a new ladder.
const CLOSER_THAN_RESULTS: f64 = 0.07;

/// The fast modes hold a margin's whole variance where pairings are independent of luck, and under 0.6 of it in Swiss
/// rounds and on new ladders.
const INDEPENDENT: f64 = 0.85;

/// They hold more the looser the matching, but at most 1 + this * the trend's eigenvalue. Beyond that, as after sorts
/// and promotions, items are too unlike their opponents to be pulled to them.
const BY_LOOSENESS: f64 = 8.0;

/// Matching that owes nothing to the results passes that limit once the trend's spread is about as many times the noise.
/// So if it is this many times and the limit still holds, the results have chosen the opponents.
const WELL_MEASURED: f64 = 1.4 * BY_LOOSENESS;

/// With the local prior in use, a shortfall in the fast modes is worth a warning from this many standard errors.
const EVIDENT: f64 = 1.5;

/// Where the usual comparison involves an item with this many times the mean degree, such hubs drown the fast modes.
const HUBS: f64 = 1.7;

/// Modes treat an item as being of the mean degree. Past this ratio to the geometric mean, few are.
const MOST_UNEVEN: f64 = 30.0;

/// With fewer games an item, how closely results have sorted the items says little of their spread.
const MANY_GAMES: f64 = 10.0;

/// What a ridge that was asked for may take off a trend.
const MOST_SHRINKAGE: f64 = 0.1;

/// A ridge takes about a third off a trend, and its weight is known to about a quarter.
const UNSURE_SHRINKAGE: f64 = 0.08;

/// With a mode slower than this, scores fitted without a prior drift, and few comparisons may hold groups together.
const SLOW: f64 = 0.05;

/// Three standard errors, squared. A trend with less evidence may be chance, and one that cannot have it be missed.
const CONVINCING: f64 = 9.0;

/// A prior, and what is known about it.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// Where the weights are estimated, their first guess.
    pub prior: Prior,
    pub basis: PriorBasis,
    /// Present if the ridge is to be estimated, and then the most that it may be.
    pub strongest_ridge: Option<f64>,
    pub doubt: Option<Doubt>,
    /// The local prior, where the results cannot rule it out.
    pub rival: Option<Prior>,
    /// The share that it takes off the trend, beyond what the Hessian allows for.
    pub shrinkage: f64,
    /// The share of the local prior's variance that scores really have about their opponents'.
    pub local_share: f64,
}

impl Choice {
    pub fn new(prior: Prior, basis: PriorBasis) -> Self {
        Self { prior, basis, strongest_ridge: None, doubt: None, rival: None, shrinkage: 0.0, local_share: 1.0 }
    }

    /// The choice where the schedule has no say.
    pub fn plain(problem: &Problem, loss: Loss) -> Self {
        let statistics = SufficientStatistics::new(problem);
        let start = weights::first_guess(problem, &statistics, loss);
        match problem.options.prior {
            Some(ridge) => Self::new(Prior { ridge, ..start }, PriorBasis::Given),
            None if statistics.has_spare() || problem.walk.is_some() => {
                Self { strongest_ridge: Some(f64::INFINITY), ..Self::new(start, PriorBasis::Unrelated) }
            }
            None => Self::new(start, PriorBasis::Assumed),
        }
    }
}

pub(super) fn choose(problem: &Problem, loss: Loss) -> Run<Choice> {
    let plain = Choice::plain(problem, loss);
    let is_wins = loss.is_logistic();
    let is_exact = plain.basis == PriorBasis::Assumed && !is_wins;
    if plain.basis == PriorBasis::Given || is_exact || problem.walk.is_some() || problem.teams.is_some() {
        return Ok(plain);
    }
    let family = problem.options.prior_family;
    let is_decayed = problem.undecayed.is_some();
    let problem = &Problem { graph: problem.undecayed.unwrap_or(problem.graph), ..*problem };
    let [mean_degree, geometric_mean, usual_degree] = mean_degrees(problem);
    if mean_degree > MOST_UNEVEN * geometric_mean && family != PriorFamily::Local {
        return Ok(plain);
    }
    let (net, squares) = results_less_effects(problem, is_wins)?;
    let Some(schedule) = Schedule::of(problem, &net, squares, is_wins, family == PriorFamily::Local)? else {
        return Ok(plain);
    };

    // A sign has expectation tanh(gap / 2), so a game's curvature is a quarter of its variance with the draws put back.
    let unit = mean_degree * if is_wins { (schedule.noise + problem.draw_share) / 4.0 } else { 1.0 };
    let ridge_below = |most: f64, basis: PriorBasis| Choice {
        strongest_ridge: Some(most),
        shrinkage: UNSURE_SHRINKAGE,
        ..Choice::new(Prior::ridge(plain.prior.ridge.min(most)), basis)
    };
    let reading =
        schedule.trend.map(|trend| (trend.eigenvalue, cause_of(trend, &schedule, usual_degree / mean_degree)));
    let mut choice = match (family, reading) {
        (PriorFamily::Local, _) | (PriorFamily::Auto, Some((_, PriorBasis::Matched))) => matched(&schedule, unit),
        (_, Some((eigenvalue, PriorBasis::Matched))) => {
            ridge_below(MOST_SHRINKAGE * eigenvalue * unit, PriorBasis::Sparing)
        }
        _ if plain.basis == PriorBasis::Assumed => plain,
        (_, Some((_, basis))) if 2.0 * problem.graph.entries(problem.comm) < MANY_GAMES * schedule.items => {
            Choice { basis, ..plain }
        }
        (_, Some((eigenvalue, basis))) => ridge_below(strongest_to_sort(eigenvalue) * unit, basis),
        (_, None) => unrelated(&schedule, plain, unit, is_wins || is_decayed),
    };
    // On a tree, the lack of spare comparisons is the doubt to tell.
    choice.doubt = choice.doubt.filter(|_| plain.basis != PriorBasis::Assumed);
    if choice.prior != plain.prior {
        choice.prior = weights::rounded(choice.prior, mean_degree);
    }
    Ok(choice)
}

/// Steps 2 and 3 of the rule. `hubs` is the degree at the end of the usual comparison, over the mean degree.
fn cause_of(trend: Trend, schedule: &Schedule, hubs: f64) -> PriorBasis {
    let fast = schedule.fast / schedule.total;
    if trend.eigenvalue < CLOSER_THAN_RESULTS {
        PriorBasis::Matched
    } else if fast < INDEPENDENT {
        PriorBasis::FollowsResults
    } else if hubs >= HUBS || fast >= 1.0 + BY_LOOSENESS * trend.eigenvalue {
        PriorBasis::Unclear
    } else if trend.spread > WELL_MEASURED * schedule.noise {
        PriorBasis::FollowsResults
    } else {
        PriorBasis::Matched
    }
}

/// The strongest ridge, over an item's curvature, under which results could sort the items to this `eigenvalue`.
///
/// With a ridge of r, the best pairing by results so far leaves 1 - (1 + r)(1 - r ln(1 + 1 / r)), which is 1/2 for
/// equal items. From [`CLOSER_THAN_RESULTS`] up, this is within about a third of the inverse of that.
fn strongest_to_sort(eigenvalue: f64) -> f64 {
    0.42 * eigenvalue / (1.0 - 2.0 * eigenvalue).max(0.0)
}

/// The local prior, with the doubts that go with it. `unit` is the curvature of an item of the mean degree.
fn matched(schedule: &Schedule, unit: f64) -> Choice {
    let Schedule { trend, total, fast, fast_error, .. } = *schedule;
    let Local { prior, shrinkage, real_share } = Local::new(schedule);
    let doubt = if schedule.has_cycles && fast / total < INDEPENDENT.min(1.0 - EVIDENT * fast_error) {
        Some(Doubt::FollowsResults)
    } else {
        trend.filter(|trend| trend.evidence < CONVINCING).map(|_| Doubt::FaintTrend)
    };
    Choice { doubt, shrinkage, local_share: real_share, ..Choice::new(prior.times(unit), PriorBasis::Matched) }
}

/// A ridge, where no trend shows.
fn unrelated(schedule: &Schedule, mut choice: Choice, unit: f64, has_first_guess: bool) -> Choice {
    let Schedule { items, slowest, noise, spread, .. } = *schedule;
    if slowest < SLOW && !has_first_guess {
        choice.prior = Prior::ridge(unit * (noise / spread).min(STRONGEST));
    }
    // A trend as large as all other differences together would have this chi-squared.
    if slowest < SLOW && items * spread * slowest < CONVINCING * noise {
        choice.doubt = Some(Doubt::WeakLinks);
        choice.rival = Some(Local::new(schedule).prior.times(unit));
    }
    choice
}

/// The mean degree, the geometric mean, and the mean at the ends of a comparison.
fn mean_degrees(&Problem { graph, comm, .. }: &Problem) -> [f64; 3] {
    let [sum, logs, squares] = comm.sum_over(graph.len(), |i| {
        let degree = graph.totals[i].weight;
        [degree, libm::log(degree.max(f64::MIN_POSITIVE)), degree * degree]
    });
    let items = graph.items() as f64;
    [sum / items, libm::exp(logs / items), squares * inverse_or_zero(sum)]
}

/// Each item's net margin, and the sum of squares, less what the covariates alone explain, which is no noise.
fn results_less_effects(problem: &Problem, is_wins: bool) -> Run<(Vec<f64>, f64)> {
    let graph = problem.graph;
    // A row of win counts has lost the squares of its games.
    let all_wins = graph.sums[0] * (1.0 - problem.draw_share);
    let squares = if is_wins { all_wins } else { SufficientStatistics::new(problem).squares };
    if graph.covariates.is_empty() || (is_wins && !problem.fits_effects) {
        return Ok((vector::from_fn(graph.len(), |i| graph.totals[i].net), squares));
    }
    let mut objective = Objective::new(&Problem { anchors: &[], ..*problem }, Loss::Gaussian, Prior::default());
    let descent = objective.descent()?;
    let step = objective.effect_errors(&descent);
    objective.change(|_, effects| vector::add_scaled(effects, 1.0, &step));
    objective.linearize()?;
    Ok((objective.terms.descent, squares - (graph.sums[1] - objective.terms.misfit)))
}
