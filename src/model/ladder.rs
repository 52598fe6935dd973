//! Matchmaking: each item meets opponents whose true scores are near its own.

use super::random::Stream;
use super::theory::spread;

/// An opponent's score lies about this many standard deviations of all scores from the item's.
const WIDTH: f64 = 0.2;

/// Positions rise with the true score.
#[derive(Clone, Debug)]
pub(super) struct Ladder {
    scores: Vec<f64>,
    width: f64,
}

impl Ladder {
    /// Also returns the item at each position.
    pub fn new(truth: &[f64]) -> (Self, Vec<u32>) {
        let mut items: Vec<u32> = (0..truth.len() as u32).collect();
        items.sort_by(|&a, &b| truth[a as usize].total_cmp(&truth[b as usize]));
        let scores = items.iter().map(|&item| truth[item as usize]).collect();
        let deviation = spread(truth) / (truth.len() as f64).sqrt();
        (Self { scores, width: WIDTH * deviation }, items)
    }

    /// The other position whose score is nearest to that of `own` plus Gaussian noise.
    pub fn opponent(&self, own: usize, stream: &mut Stream) -> usize {
        let wanted = self.scores[own] + self.width * stream.normal();
        let border = self.scores.partition_point(|&score| score < wanted);
        let below = (0..border).rev().find(|&position| position != own);
        let above = (border..self.scores.len()).find(|&position| position != own);
        let distance = |position: &usize| (self.scores[*position] - wanted).abs();
        let nearest = below.into_iter().chain(above).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        self.any_equal(nearest.expect("there are two items"), own, stream)
    }

    /// Items with equal scores share their games.
    fn any_equal(&self, position: usize, own: usize, stream: &mut Stream) -> usize {
        let score = self.scores[position];
        let is_equal = |other: usize| self.scores.get(other) == Some(&score);
        if !is_equal(position.wrapping_sub(1)) && !is_equal(position + 1) {
            return position;
        }
        let start = self.scores.partition_point(|&other| other < score);
        let end = self.scores.partition_point(|&other| other <= score);
        loop {
            let drawn = start + stream.below(end - start);
            if drawn != own {
                return drawn;
            }
        }
    }
}
