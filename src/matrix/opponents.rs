//! Whole rows of H, for searches that go from item to item.

use super::graph::Graph;
use crate::parallel::pages;

pub(crate) struct Opponents {
    starts: Vec<usize>,
    other: Vec<u32>,
    margin: Vec<f64>,
}

impl Opponents {
    pub fn new(graph: &Graph) -> Self {
        let (pattern, len) = (&graph.pattern, 2 * graph.margin.len());
        let mut starts = vec![0; pattern.items() + 1];
        pattern.pairs().for_each(|(a, b, _)| [a, b].into_iter().for_each(|item| starts[item + 1] += 1));
        (1..starts.len()).for_each(|item| starts[item] += starts[item - 1]);
        let (mut cursors, mut other, mut margin) = (starts.clone(), pages::zeroed(len), pages::zeroed(len));
        pattern.pairs().for_each(|(a, b, entry)| {
            for (item, opponent, y) in [(a, b, graph.margin[entry]), (b, a, -graph.margin[entry])] {
                (other[cursors[item]], margin[cursors[item]]) = (opponent as u32, y);
                cursors[item] += 1;
            }
        });
        Self { starts, other, margin }
    }

    /// The opponents of `item` in ascending order, with its margin over each.
    pub fn of(&self, item: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[item]..self.starts[item + 1];
        self.other[range.clone()].iter().map(|&other| other as usize).zip(self.margin[range].iter().copied())
    }
}
