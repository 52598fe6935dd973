//! How many of the true leaders a ranking finds.

use crate::diagnostics::{Setting, message};
use crate::{Error, Result};

pub(crate) fn check_top(top: usize, items: usize) -> Result<()> {
    if (1..=items).contains(&top) {
        return Ok(());
    }
    Err(Error::usage(message!("{} must be from 1 to the {items} items of the truth, not {top}", Setting::Top)))
}

/// The share of the true `top` that are among the first `top` by `scores`. An item scored -inf is never among them.
pub(crate) fn share_of_top(scores: &[f64], truth: &[f64], top: usize) -> f64 {
    // Items that tie across the ranking's border share the places that are left, as if lots were drawn.
    let ranked = Border::new(scores, top);
    let chance = |score: f64| match score {
        f64::NEG_INFINITY => 0.0,
        _ if score == ranked.score => ranked.places as f64 / ranked.ties as f64,
        _ => f64::from(score > ranked.score),
    };
    // Any of the items that tie across the truth's border is right, as long as there are places for them.
    let actual = Border::new(truth, top);
    let found = |keep: &dyn Fn(f64) -> bool| -> f64 {
        scores.iter().zip(truth).filter(|&(_, &true_score)| keep(true_score)).map(|(&score, _)| chance(score)).sum()
    };
    let above = found(&|true_score| true_score > actual.score);
    let tied = found(&|true_score| true_score == actual.score);
    (above + tied.min(actual.places as f64)) / top as f64
}

/// The lowest score within the top.
struct Border {
    score: f64,
    /// The items that have it.
    ties: usize,
    /// The places within the top that are left for them.
    places: usize,
}

impl Border {
    fn new(scores: &[f64], top: usize) -> Self {
        let score = *scores.to_vec().select_nth_unstable_by(top - 1, |a, b| b.total_cmp(a)).1;
        let ties = scores.iter().filter(|&&other| other == score).count();
        let above = scores.iter().filter(|&&other| other > score).count();
        Self { score, ties, places: top - above }
    }
}
