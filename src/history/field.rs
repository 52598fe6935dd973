//! What a band is measured from: an anchor, or else the mean of the field. That is the items of one component whose
//! careers have begun and not ended, each at its latest score.

use super::nodes::Nodes;
use crate::methods::likelihood::posterior::Origin;
use crate::parallel::vector;
use crate::solver::laplacian::{Anchor, Paths};

pub(super) struct Field<'a> {
    paths: &'a Paths,
    /// By period.
    sizes: Vec<f64>,
    anchor: Vec<Option<usize>>,
}

impl<'a> Field<'a> {
    /// `anchors` has a group of nodes for each component that has any.
    pub fn new(nodes: &'a Nodes, anchors: &[Vec<Anchor>]) -> Self {
        let component_of = |node: &usize| nodes.period_of(*node).0;
        let firsts: Vec<usize> = anchors.iter().map(|group| group[0].item).collect();
        let anchor_in =
            |&(component, _): &(u32, u32)| firsts.iter().copied().find(|node| component_of(node) == component);
        let paths = &nodes.paths;
        Self { paths, sizes: totals(paths, |_| 1.0), anchor: nodes.periods.iter().map(anchor_in).collect() }
    }
}

impl Origin for Field<'_> {
    fn measure(&self, errors: &mut [f64]) {
        let mut origins = totals(self.paths, |node| errors[node]);
        for ((origin, size), anchor) in origins.iter_mut().zip(&self.sizes).zip(&self.anchor) {
            *origin = anchor.map_or(*origin / size, |node| errors[node]);
        }
        vector::map_in_place(errors, |node, error| error - origins[self.paths.period[node] as usize]);
    }

    fn share(&self, node: usize) -> f64 {
        let period = self.paths.period[node] as usize;
        if self.anchor[period].is_some() { 0.0 } else { 1.0 / self.sizes[period] }
    }
}

/// For each period, the sum over its field of each item's latest `value(node)`.
fn totals(paths: &Paths, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut changes = vec![0.0; paths.dates.len() + 1];
    for nodes in paths.iter() {
        let mut latest = 0.0;
        for node in nodes.clone() {
            changes[paths.period[node] as usize] += value(node) - latest;
            latest = value(node);
        }
        changes[paths.period[nodes.end - 1] as usize + 1] -= latest;
    }
    (1..changes.len()).for_each(|period| changes[period] += changes[period - 1]);
    changes
}
