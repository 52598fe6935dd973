//! Counts the pairs that two orders disagree on, without visiting them.

use rayon::prelude::*;

pub(super) struct Agreement {
    pub displacements: Vec<f64>,
    pub kendall_tau: f64,
}

/// Walks up the true order, counting for each item how the truly weaker ones were scored.
pub(super) fn compare(scores: &[f64], truth: &[f64]) -> Agreement {
    let n = scores.len();
    let (by_score, by_truth) = (standings(scores), standings(truth));
    let mut walk: Vec<(u32, u32, u32)> = (0..n).map(|item| (by_truth[item].0, by_score[item].0, item as u32)).collect();
    walk.par_sort_unstable();

    let mut weaker = Counts(vec![0; n + 1]);
    let mut displacements = vec![0.0; n];
    let mut balance = 0i128;
    let mut untied_in_truth = 0u64;
    let mut untied_in_scores = 0u64;
    for equals in walk.chunk_by(|a, b| a.0 == b.0) {
        let mut equals_scored_lower = 0;
        for twins in equals.chunk_by(|a, b| a.1 == b.1) {
            let (truly_weaker, scored_lower, first) = twins[0];
            let right = weaker.below(scored_lower);
            let weaker_scored_higher = truly_weaker - weaker.below(scored_lower + 1);
            let stronger_scored_lower = scored_lower - right - equals_scored_lower;
            let undecided = by_score[first as usize].1 - twins.len() as u32;
            let wrong = f64::from(weaker_scored_higher + stronger_scored_lower) + f64::from(undecided) / 2.0;
            for &(_, _, item) in twins {
                displacements[item as usize] = wrong / (n - 1) as f64;
                balance += i128::from(right) - i128::from(weaker_scored_higher);
                untied_in_truth += u64::from(truly_weaker);
                untied_in_scores += u64::from(scored_lower);
            }
            equals_scored_lower += twins.len() as u32;
        }
        equals.iter().for_each(|&(_, scored_lower, _)| weaker.add(scored_lower));
    }
    let pairs = (untied_in_truth as f64 * untied_in_scores as f64).sqrt();
    Agreement { displacements, kendall_tau: if pairs > 0.0 { balance as f64 / pairs } else { 0.0 } }
}

/// For each value, how many values are smaller and how many are equal, itself included.
fn standings(values: &[f64]) -> Vec<(u32, u32)> {
    let mut sorted: Vec<(f64, u32)> = values.iter().copied().zip(0..).collect();
    sorted.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut standings = vec![(0, 0); values.len()];
    let mut smaller = 0;
    for equals in sorted.chunk_by(|a, b| a.0 == b.0) {
        equals.iter().for_each(|&(_, item)| standings[item as usize] = (smaller, equals.len() as u32));
        smaller += equals.len() as u32;
    }
    standings
}

/// A Fenwick tree: a multiset of small numbers with prefix counts in O(log n).
struct Counts(Vec<u32>);

impl Counts {
    fn add(&mut self, value: u32) {
        let mut node = value as usize + 1;
        while node < self.0.len() {
            self.0[node] += 1;
            node += node & node.wrapping_neg();
        }
    }

    fn below(&self, value: u32) -> u32 {
        let mut node = value as usize;
        let mut count = 0;
        while node > 0 {
            count += self.0[node];
            node &= node - 1;
        }
        count
    }
}
