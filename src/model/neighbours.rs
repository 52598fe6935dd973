//! Local leagues: items are random points in the unit square, and meet their nearest neighbours.

use super::random::Stream;

/// A search then reads few cells and few points that it does not need.
const POINTS_PER_CELL: usize = 4;

/// Points sorted into a square grid of cells, row by row.
#[derive(Clone, Debug)]
pub(super) struct Plane {
    points: Vec<[f64; 2]>,
    /// The cells along one side.
    side: usize,
    /// The first point of each cell, and then the number of points.
    starts: Vec<u32>,
}

impl Plane {
    pub fn new(n: usize, stream: &mut Stream) -> Self {
        let side = (n / POINTS_PER_CELL).isqrt().max(1);
        let cell = |&[x, y]: &[f64; 2]| cell_along(y, side) * side + cell_along(x, side);
        let mut points: Vec<[f64; 2]> = (0..n).map(|_| [stream.uniform(), stream.uniform()]).collect();
        points.sort_by_key(cell);
        let starts = (0..=side * side).map(|at| points.partition_point(|point| cell(point) < at) as u32).collect();
        Self { points, side, starts }
    }

    /// The `count` other points nearest to point `own`, nearest first, or all others if there are fewer.
    pub fn nearest(&self, own: usize, count: usize) -> Vec<usize> {
        // A disc of this radius holds `count` points on average. It widens until it does hold them.
        let mut radius = ((count + 1) as f64 / (std::f64::consts::PI * self.points.len() as f64)).sqrt();
        let count = count.min(self.points.len() - 1);
        loop {
            radius *= 1.25;
            let mut found = self.within(own, radius);
            if found.len() >= count {
                found.sort_by(|a, b| a.0.total_cmp(&b.0));
                return found[..count].iter().map(|&(_, other)| other).collect();
            }
        }
    }

    /// The squared distance and the number of each other point in a disc.
    fn within(&self, own: usize, radius: f64) -> Vec<(f64, usize)> {
        let [x, y] = self.points[own];
        let cells = |centre: f64| [centre - radius, centre + radius].map(|edge| cell_along(edge, self.side));
        let [left, right] = cells(x);
        let [bottom, top] = cells(y);
        let mut found = Vec::new();
        for row in bottom..=top {
            let start = self.starts[row * self.side + left] as usize;
            let end = self.starts[row * self.side + right + 1] as usize;
            for other in (start..end).filter(|&other| other != own) {
                let [dx, dy] = [self.points[other][0] - x, self.points[other][1] - y];
                let squared = dx * dx + dy * dy;
                if squared <= radius * radius {
                    found.push((squared, other));
                }
            }
        }
        found
    }
}

/// A coordinate outside the square counts as in the nearest cell.
fn cell_along(coordinate: f64, side: usize) -> usize {
    ((coordinate * side as f64) as usize).min(side - 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::Purpose;

    #[test]
    fn the_grid_finds_what_a_full_search_finds() {
        for n in [2, 7, 300] {
            let plane = Plane::new(n, &mut Stream::new(1, Purpose::Points, 1, 0));
            for (own, [x, y]) in plane.points.iter().enumerate() {
                let distance = |other: &usize| (plane.points[*other][0] - x).hypot(plane.points[*other][1] - y);
                let mut others: Vec<usize> = (0..n).filter(|&other| other != own).collect();
                others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                for count in [0, 1, 10, 1000] {
                    assert_eq!(plane.nearest(own, count), others[..count.min(n - 1)]);
                }
            }
        }
    }
}
