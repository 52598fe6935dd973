//! The quadratic terms beside a Laplacian.

/// The weights of `ridge |x|^2 + local |x - D^-1 A x|^2 + walk * (the sum of step^2 / days)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Prior {
    /// Pulls each score to the mean.
    pub ridge: f64,
    /// Pulls each score to the mean of its opponents' scores.
    pub local: f64,
    /// Pulls each score to the one before it on its path.
    pub walk: f64,
}

impl Prior {
    pub fn ridge(ridge: f64) -> Self {
        Self { ridge, ..Self::default() }
    }

    /// Whether each weight is within this `factor` of the other's.
    pub fn is_within(self, factor: f64, other: Self) -> bool {
        let is_near = |a: f64, b: f64| a.max(b) <= factor * a.min(b);
        is_near(self.ridge, other.ridge) && is_near(self.local, other.local) && is_near(self.walk, other.walk)
    }

    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { ridge: change(self.ridge), local: change(self.local), walk: change(self.walk) }
    }

    pub fn times(self, factor: f64) -> Self {
        self.map(|weight| factor * weight)
    }
}

/// An unknown whose distance from the others of its group is given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub item: usize,
    pub score: f64,
}

/// Moves the anchors of each group to their distances, and keeps their mean.
pub(crate) fn hold(groups: &[Vec<Anchor>], scores: &mut [f64]) {
    spread(groups, scores, 1.0);
}

/// Gives the anchors of each group their mean, which projects on the changes that keep their distances.
pub(super) fn level(groups: &[Vec<Anchor>], values: &mut [f64]) {
    spread(groups, values, 0.0);
}

/// Sets the anchors this `share` of their distances apart.
fn spread(groups: &[Vec<Anchor>], values: &mut [f64], share: f64) {
    for group in groups.iter().filter(|group| group.len() > 1) {
        let offset = |anchor: &Anchor| share * (anchor.score - group[0].score);
        let sum: f64 = group.iter().map(|anchor| values[anchor.item] - offset(anchor)).sum();
        group.iter().for_each(|anchor| values[anchor.item] = sum / group.len() as f64 + offset(anchor));
    }
}
