//! The nearest samples to a point, by a k-d tree.

use super::super::samples::Samples;
use super::grid::MOST_DIMENSIONS;

type Point = [f64; MOST_DIMENSIONS];

/// Samples in the order of a balanced tree: the middle of each slice parts the rest along the next axis.
pub struct Neighbours {
    nodes: Vec<(Point, usize)>,
    dimensions: usize,
}

fn padded(point: &[f64]) -> Point {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

impl Neighbours {
    pub fn new(samples: &Samples, members: &[usize]) -> Self {
        Self::of(members.iter().map(|&one| (padded(samples.point(one)), one)).collect(), samples.dimensions())
    }

    fn of(mut nodes: Vec<(Point, usize)>, dimensions: usize) -> Self {
        fn arrange(nodes: &mut [(Point, usize)], axis: usize, dimensions: usize) {
            if nodes.len() > 1 {
                let (left, _, right) =
                    nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
                arrange(left, (axis + 1) % dimensions, dimensions);
                arrange(right, (axis + 1) % dimensions, dimensions);
            }
        }
        arrange(&mut nodes, 0, dimensions);
        Self { nodes, dimensions }
    }

    /// Up to `count` samples other than at the point itself, each with its squared distance, the nearest first.
    pub fn nearest(&self, point: &[f64], count: usize) -> Vec<(f64, usize)> {
        let mut found = Vec::with_capacity(count + 1);
        self.search(&self.nodes, 0, &padded(point), count, &mut found);
        found
    }

    fn search(
        &self,
        nodes: &[(Point, usize)],
        axis: usize,
        point: &Point,
        count: usize,
        found: &mut Vec<(f64, usize)>,
    ) {
        let middle = nodes.len() / 2;
        let Some((own, sample)) = nodes.get(middle) else { return };
        let (left, right, offset) = (&nodes[..middle], &nodes[middle + 1..], point[axis] - own[axis]);
        let (near, far) = if offset < 0.0 { (left, right) } else { (right, left) };
        let next = (axis + 1) % self.dimensions;
        self.search(near, next, point, count, found);
        let reach = found.get(count - 1).map_or(f64::INFINITY, |furthest| furthest.0);
        if offset * offset < reach {
            let square: f64 = own.iter().zip(point).map(|(a, b)| (a - b) * (a - b)).sum();
            if square > 0.0 && square < reach {
                found.insert(found.partition_point(|other| other.0 <= square), (square, *sample));
                found.truncate(count);
            }
            self.search(far, next, point, count, found);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    #[test]
    fn the_tree_finds_what_sorting_finds() {
        let mut rng = Rng::new(0);
        for (dimensions, count) in [(1, 3), (2, 200), (4, 200)] {
            let points = super::super::grid::scan(dimensions, count, &mut rng);
            let tree =
                Neighbours::of(points.iter().map(|point| padded(point)).zip(0..).collect(), dimensions);
            for point in &points[..3] {
                let square =
                    |other: usize| points[other].iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum();
                let mut all: Vec<usize> = (0..points.len()).collect();
                all.sort_by(|&a, &b| f64::total_cmp(&square(a), &square(b)));
                assert!(tree.nearest(point, 9).iter().map(|found| &found.1).eq(all.iter().skip(1).take(9)));
            }
        }
    }
}
