//! Scores from differences along a spanning tree. On data without contradictions they are exact,
//! however long an iteration would take to carry the news from one end of the graph to the other.

use crate::matrix::Pattern;

/// Scores with x_a - x_b = `difference(a, b, entry)` on a spanning tree of a connected pattern.
/// There are none if another pair is off by more than `slack`, which on noisy data the first cycle shows.
pub(super) fn integrate(
    pattern: &Pattern,
    slack: f64,
    difference: impl Fn(usize, usize, usize) -> f64,
) -> Option<Vec<f64>> {
    let items = pattern.items();
    let mut forest = Forest { parent: (0..items as u32).collect(), above_parent: vec![0.0; items] };
    for (a, b, entry) in pattern.pairs() {
        let (root_a, height_a) = forest.find(a);
        let (root_b, height_b) = forest.find(b);
        let between_roots = difference(a, b, entry) - height_a + height_b;
        if root_a > root_b {
            forest.attach(root_a, root_b, between_roots);
        } else if root_a < root_b {
            forest.attach(root_b, root_a, -between_roots);
        } else if between_roots.abs() > slack {
            return None;
        }
    }
    Some((0..items).map(|item| forest.find(item).1).collect())
}

/// Union-find in which each item knows its score above its parent's.
struct Forest {
    parent: Vec<u32>,
    above_parent: Vec<f64>,
}

impl Forest {
    fn attach(&mut self, item: usize, parent: usize, above: f64) {
        self.parent[item] = parent as u32;
        self.above_parent[item] = above;
    }

    /// The root, and the item's score above it. The path is halved on the way.
    fn find(&mut self, mut item: usize) -> (usize, f64) {
        let mut height = 0.0;
        while self.parent[item] as usize != item {
            let parent = self.parent[item] as usize;
            self.attach(item, self.parent[parent] as usize, self.above_parent[item] + self.above_parent[parent]);
            height += self.above_parent[item];
            item = self.parent[item] as usize;
        }
        (item, height)
    }
}
