//! Where one noisy, rising curve crosses a target, from as few of its points as possible.
//!
//! Three curves are followed: the mean, and both ends of its 95% interval. They share every point that was measured.

use std::collections::BTreeMap;

/// Densities are `2^(step / 32)`, which are 2.2% apart.
pub(super) const STEPS_PER_DOUBLING: i32 = 32;

/// The 97.5% points of Student's t, from one degree of freedom on.
const STUDENT: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

/// The mean of some trials, and half the width of its 95% interval.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub mean: f64,
    pub half_width: f64,
}

impl Estimate {
    /// Needs two values or more.
    pub fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Self { mean, half_width: student(values.len() - 1) * (variance / count).sqrt() }
    }
}

fn student(freedom: usize) -> f64 {
    // Beyond the table, Fisher's expansion is within 0.001.
    let inverse = 1.0 / freedom as f64;
    STUDENT.get(freedom - 1).copied().unwrap_or(1.96 + 2.372 * inverse + 3.1 * inverse * inverse)
}

/// The two measured steps around a crossing. A side is absent if no step was measured there.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    pub under: Option<i32>,
    pub reached: Option<i32>,
}

pub(super) struct Bisection {
    target: f64,
    lowest: i32,
    highest: i32,
    pub measured: BTreeMap<i32, Estimate>,
}

impl Bisection {
    pub fn new(target: f64, lowest: i32, highest: i32) -> Self {
        Self { target, lowest, highest, measured: BTreeMap::new() }
    }

    /// The step to measure next, or `None` once all three crossings are known.
    pub fn next_step(&self) -> Option<i32> {
        if self.measured.is_empty() {
            return Some(0.clamp(self.lowest, self.highest));
        }
        [self.crossing(), self.earliest_crossing(), self.latest_crossing()].into_iter().find_map(|at| self.narrow(at))
    }

    /// Doubles or halves the density until both sides are known, then bisects.
    fn narrow(&self, Bracket { under, reached }: Bracket) -> Option<i32> {
        let step = match (under, reached) {
            (Some(under), Some(reached)) => under.midpoint(reached),
            (Some(under), None) => (under + STEPS_PER_DOUBLING).min(self.highest),
            (None, Some(reached)) => (reached - STEPS_PER_DOUBLING).max(self.lowest),
            (None, None) => return None,
        };
        (!self.measured.contains_key(&step)).then_some(step)
    }

    /// Where the mean first reaches the target.
    pub fn crossing(&self) -> Bracket {
        self.first_to_reach(|estimate| estimate.mean)
    }

    /// Below this, the mean is surely under the target.
    pub fn earliest_crossing(&self) -> Bracket {
        // A wide interval far from the crossing says little, so walk outwards from it.
        let end = self.crossing().reached.unwrap_or(i32::MAX);
        let is_under = |estimate: &Estimate| estimate.mean + estimate.half_width < self.target;
        let under = self.measured.range(..end).rev().find(|(_, estimate)| is_under(estimate)).map(|(&step, _)| step);
        let reached = self.measured.keys().copied().find(|&step| Some(step) > under);
        Bracket { under, reached }
    }

    /// Here the mean is surely at the target.
    pub fn latest_crossing(&self) -> Bracket {
        self.first_to_reach(|estimate| estimate.mean - estimate.half_width)
    }

    fn first_to_reach(&self, value: fn(&Estimate) -> f64) -> Bracket {
        let reached = self.measured.iter().find(|(_, estimate)| value(estimate) >= self.target).map(|(&step, _)| step);
        let under = self.measured.range(..reached.unwrap_or(i32::MAX)).next_back().map(|(&step, _)| step);
        Bracket { under, reached }
    }

    /// A guess at the share of the work that is done, for a progress bar.
    pub fn share_done(&self) -> f64 {
        if self.next_step().is_none() {
            return 1.0;
        }
        // One point, then one for each halving of the bracket, and about as many to find it and for the interval.
        let expected = 2 * STEPS_PER_DOUBLING.ilog2() as usize + 1;
        self.measured.len() as f64 / expected.max(self.measured.len() + 1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The three crossings of the line `step`, whose interval reaches 4.5 up and down, and the points measured.
    fn search(target: f64) -> ([Option<i32>; 3], usize) {
        let mut bisection = Bisection::new(target, -100, 200);
        while let Some(step) = bisection.next_step() {
            bisection.measured.insert(step, Estimate { mean: f64::from(step), half_width: 4.5 });
        }
        let ends =
            [bisection.earliest_crossing().under, bisection.crossing().reached, bisection.latest_crossing().reached];
        (ends, bisection.measured.len())
    }

    #[test]
    fn a_line_is_crossed_where_it_should_be() {
        for step in -90..190 {
            let (ends, points) = search(f64::from(step) - 0.25);
            assert_eq!(ends, [Some(step - 5), Some(step), Some(step + 5)]);
            assert!(points <= 22, "{points}");
        }
        assert_eq!(search(300.0).0, [Some(200), None, None]);
        assert_eq!(search(-300.0).0, [None, Some(-100), Some(-100)]);
    }

    #[test]
    fn students_points_match_the_tables() {
        for (freedom, point) in [(4, 2.776), (10, 2.228), (20, 2.086), (120, 1.980)] {
            assert!((student(freedom) - point).abs() < 1e-3, "{freedom}");
        }
    }
}
