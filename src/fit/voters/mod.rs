//! Weighing voters by reliability.
//!
//! A voter follows the scores on some share of the votes, and otherwise votes for reasons of their own. Each is judged
//! against the scores that the other voters give, and the expected share is the weight.

mod habits;
mod judge;

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Fitted, fit_components};
use crate::comparisons::{Outcome, RowLabels, Rows};
use crate::matrix;
use crate::parallel::SharedJoin;
use crate::parallel::vector;
use crate::{Method, Options, PriorFamily, Result};
use habits::Judgement;
use judge::Judge;

/// Judging has settled when no weight changes by more than this, which moves no score by a tenth of its error.
const SETTLED: f64 = 0.05;
const MOST_ROUNDS: usize = 8;

/// The fits that judge are Bradley-Terry with this ridge, which suits log-odds of any usual spread, to this tolerance.
const RIDGE: f64 = 0.5;
const TOL: f64 = 1e-3;

/// A voter keeps a trace of weight, so that their votes still link their items.
const LEAST_WEIGHT: f64 = 1e-3;

/// The top of the table, where a few voters' say deserves a warning.
const LEADERS: usize = 10;

/// It does if so few voters give most of a leader's comparisons, out of at least the second number.
const FEW_VOTERS: usize = 2;
const MANY_VOTERS: usize = 10;

/// What is known of one voter.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub label: u32,
    pub votes: f64,
    pub agreement: Option<f64>,
    pub side_bias: Option<f64>,
    pub weight: f64,
}

/// A leader whose place rests on a few voters.
#[derive(Clone, Debug)]
pub(crate) struct Sway {
    pub item: u32,
    pub voters: Vec<u32>,
    /// The place that they would give it, if they have been weighed down.
    pub prevented_rank: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Voters {
    pub names: Arc<[String]>,
    /// The lowest weight first.
    pub standings: Vec<Standing>,
    pub sways: Vec<Sway>,
}

/// The `rows` with each voter's weight on them, and what was found. `name` tells an item in an error.
pub(super) fn weigh(
    mut rows: Rows,
    outcome: Outcome,
    options: &Options,
    name: &(dyn Fn(u32) -> String + Sync),
) -> Result<(Rows, Voters)> {
    let labels = rows.voters.take().expect("the rows have voters");
    let clusters = rows.clusters.take();
    let by_voter = labels.by_label();
    // Each round then reads a voter's rows in one run.
    let mut sorted = matrix::select(&rows, by_voter.all(), rows.items, |item| item);
    let given = rows.weight.take();
    let judging = Options {
        method: Method::BradleyTerry,
        prior: Some(RIDGE),
        prior_family: PriorFamily::Auto,
        half_life_days: None,
        auto_half_life: false,
        tol: TOL,
        upsets: false,
        intervals: false,
        outliers: false,
        progress: options.progress.within("weighing voters"),
        ..options.clone()
    };
    let given_weight = |row: usize| given.as_ref().map_or(1.0, |given| given[row]);
    let mut weights = vec![1.0; labels.names.len()];
    let weighted = |row: usize, weights: &[f64]| given_weight(row) * weights[labels.of_row[row] as usize];
    let mut unweighted = None;
    let (mut judgements, mut fitted) = (Vec::<Judgement>::new(), Fitted::default());
    for _ in 0..MOST_ROUNDS {
        fitted = fit_components(Cow::Borrowed(&sorted), outcome, &judging, &[], name)?;
        unweighted.get_or_insert_with(|| fitted.scores.clone());
        let judge = Judge::new(&sorted, outcome, &fitted, RIDGE);
        let one = |scratch: &mut _, place: usize| {
            judge.judge(by_voter.span(place), weights[by_voter.get(place).0 as usize], scratch)
        };
        judgements = (0..by_voter.len())
            .into_par_iter()
            .with_min_len(by_voter.len() / 64)
            .shared_join()
            .map_init(|| judge.scratch(), one)
            .collect();
        let mut change: f64 = 0.0;
        for (place, weight) in habits::weights(&judgements).into_iter().enumerate() {
            let earlier = std::mem::replace(&mut weights[by_voter.get(place).0 as usize], weight.max(LEAST_WEIGHT));
            change = change.max((earlier - weight).abs());
        }
        if change <= SETTLED {
            break;
        }
        sorted.weight = Some(vector::from_fn(rows.len(), |place| weighted(by_voter.all()[place], &weights)));
    }
    drop(sorted);
    rows.weight = Some(vector::from_fn(rows.len(), |row| weighted(row, &weights)));

    let standing = |(place, judgement): (usize, &Judgement)| {
        let (label, votes) = by_voter.get(place);
        let votes = votes.iter().map(|&row| given_weight(row)).sum();
        Standing {
            label,
            votes,
            agreement: judgement.agreement,
            side_bias: judgement.side_bias,
            weight: weights[label as usize],
        }
    };
    let mut standings: Vec<_> = judgements.iter().enumerate().map(standing).collect();
    let partisans = standings
        .iter()
        .zip(&judgements)
        .filter_map(|(standing, judgement)| Some((judgement.favourite()?, standing.label)));
    let mut sways = prevented(partisans.collect(), &unweighted.unwrap_or_default(), &fitted.scores);
    if standings.len() >= MANY_VOTERS {
        sways.extend(resting_on_few(&rows, &labels, &fitted.scores));
    }
    standings.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    rows.clusters = clusters;
    Ok((rows, Voters { names: labels.names, standings, sways }))
}

fn leaders(scores: &[f64]) -> Vec<u32> {
    let mut items: Vec<u32> = (0..scores.len() as u32).collect();
    items.sort_by(|&a, &b| scores[b as usize].total_cmp(&scores[a as usize]));
    items.truncate(LEADERS);
    items
}

/// The items that `partisans`, each an item and a voter, would have lifted into a top place.
fn prevented(partisans: Vec<(u32, u32)>, unweighted: &[f64], scores: &[f64]) -> Vec<Sway> {
    let sway = |(item, rank): (u32, usize)| {
        let voters: Vec<u32> =
            partisans.iter().filter(|partisan| partisan.0 == item).map(|partisan| partisan.1).collect();
        let has_fallen = scores.iter().filter(|&&score| score > scores[item as usize]).count() >= rank;
        (!voters.is_empty() && has_fallen).then_some(Sway { item, voters, prevented_rank: Some(rank) })
    };
    leaders(unweighted).into_iter().zip(1..).filter_map(sway).collect()
}

/// The leaders most of whose comparisons come from a few voters, whom the others can then hardly check.
fn resting_on_few(rows: &Rows, labels: &RowLabels, scores: &[f64]) -> Vec<Sway> {
    let leaders = leaders(scores);
    let mut places = vec![None; rows.items];
    leaders.iter().enumerate().for_each(|(place, &item)| places[item as usize] = Some(place));
    let mut weights = vec![vec![0.0; labels.names.len()]; leaders.len()];
    for row in 0..rows.len() {
        rows.for_players(row, |item, _| {
            if let Some(place) = places[item as usize] {
                weights[place][labels.of_row[row] as usize] += rows.weight_of(row);
            }
        });
    }
    let sway = |(item, weights): (u32, Vec<f64>)| {
        let mut voters: Vec<u32> = (0..weights.len() as u32).filter(|&voter| weights[voter as usize] > 0.0).collect();
        voters.sort_by(|&a, &b| weights[b as usize].total_cmp(&weights[a as usize]));
        voters.truncate(FEW_VOTERS);
        let theirs: f64 = voters.iter().map(|&voter| weights[voter as usize]).sum();
        (theirs > 0.5 * vector::total(&weights)).then_some(Sway { item, voters, prevented_rank: None })
    };
    leaders.into_iter().zip(weights).filter_map(sway).collect()
}
