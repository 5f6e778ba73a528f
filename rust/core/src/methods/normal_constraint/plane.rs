//! The points of the utopia plane (eqs. 11 to 14): all ways to share `divisions - 1` steps among the vertices.

use crate::base::error::Error;
use crate::base::matrix::Matrix;
use crate::base::random::Rng;

/// The most points, and so subproblems, that a plane may have.
const MOST_POINTS: usize = 1_000_000;

/// The number of points, or a refusal that names the most divisions that fit.
pub fn require_plane(vertices: usize, divisions: usize) -> Result<usize, Error> {
    let points = point_count(vertices, divisions);
    if (2..=MOST_POINTS).contains(&divisions) && points <= MOST_POINTS as f64 {
        return Ok(points as usize);
    }
    let count = if points < 1e15 { format!("{points:.0}") } else { "over 1e15".into() };
    Err(Error::Settings(format!(
        "divisions={divisions} makes {count} subproblems for {vertices} objectives, and the limit is \
         1,000,000; the most that fits is divisions={}",
        divisions_within(vertices, MOST_POINTS)
    )))
}

/// The number of points, C(divisions + vertices - 2, vertices - 1). It is exact while it is small.
pub fn point_count(vertices: usize, divisions: usize) -> f64 {
    (1..vertices).fold(1.0, |count, k| count * (divisions as f64 - 1.0 + k as f64) / k as f64)
}

/// The largest number of divisions that gives at most `points` points, and at least 2.
pub fn divisions_within(vertices: usize, points: usize) -> usize {
    (3..=points)
        .take_while(|&divisions| point_count(vertices, divisions) <= points as f64)
        .last()
        .unwrap_or(2)
}

/// The points in lexicographic order, each as the steps that it gives to every vertex.
pub struct Plane {
    vertices: usize,
    steps: usize,
    shares: Vec<u32>,
    /// `ways[k][s]` is the number of ways to share `s` steps among `k + 1` vertices.
    ways: Vec<Vec<usize>>,
}

impl Plane {
    /// The plane with `divisions` points along each edge, two or more.
    pub fn new(vertices: usize, divisions: usize) -> Self {
        let steps = divisions - 1;
        let mut ways = vec![vec![1; divisions]; vertices];
        for k in 1..vertices {
            (1..divisions).for_each(|s| ways[k][s] = ways[k][s - 1] + ways[k - 1][s]);
        }
        let mut point = vec![0; vertices];
        point[vertices - 1] = steps as u32;
        let mut shares = point.clone();
        while let Some(last) = point.iter().rposition(|&share| share > 0).filter(|&last| last > 0) {
            point[last - 1] += 1;
            point[vertices - 1] = std::mem::take(&mut point[last]) - 1;
            shares.extend_from_slice(&point);
        }
        Self { vertices, steps, shares, ways }
    }

    /// The weights α of eq. 13, a row per point.
    pub fn weights(&self) -> Matrix {
        let weights = |point: &[u32]| Vec::from_iter(point.iter().map(|&s| f64::from(s) / self.steps as f64));
        Matrix::from_rows(self.vertices, self.shares.chunks(self.vertices).map(weights))
    }

    /// The δ of eq. 11.
    pub fn increment(&self) -> f64 {
        1.0 / self.steps as f64
    }

    /// A random point up to `reach` steps from `point` along an edge's direction. Needs two vertices.
    pub fn neighbour(&self, point: usize, reach: usize, rng: &mut Rng) -> usize {
        let shares = &self.shares[point * self.vertices..][..self.vertices];
        let from = loop {
            let vertex = rng.below(self.vertices);
            if shares[vertex] > 0 {
                break vertex;
            }
        };
        let to = rng.other_than(from, self.vertices);
        let moved = 1 + rng.below(reach.min(shares[from] as usize));
        self.index(|k| shares[k] as usize + moved * usize::from(k == to) - moved * usize::from(k == from))
    }

    /// The place of a point in the order: the count of those that give less to an earlier vertex.
    fn index(&self, share: impl Fn(usize) -> usize) -> usize {
        let (mut index, mut left) = (0, self.steps);
        for (vertex, ways) in self.ways.iter().rev().enumerate() {
            index += ways[left] - ways[left - share(vertex)];
            left -= share(vertex);
        }
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_divisions_give_the_vertices_and_the_middles_of_the_edges() {
        let expected =
            [[0., 0., 1.], [0., 0.5, 0.5], [0., 1., 0.], [0.5, 0., 0.5], [0.5, 0.5, 0.], [1., 0., 0.]];
        assert_eq!(Plane::new(3, 3).weights(), Matrix::from_rows(3, expected));
    }

    #[test]
    fn points_are_counted_and_found_without_a_search() {
        for (vertices, divisions) in [(1, 9), (2, 50), (3, 50), (5, 7), (12, 2)] {
            let plane = Plane::new(vertices, divisions);
            assert_eq!(plane.weights().rows() as f64, point_count(vertices, divisions));
            for (place, point) in plane.shares.chunks(vertices).enumerate() {
                assert_eq!(plane.index(|k| point[k] as usize), place);
            }
        }
        assert_eq!([1274, 1275].map(|points| divisions_within(3, points)), [49, 50]);
    }

    #[test]
    fn an_inner_point_of_a_triangle_has_six_neighbours() {
        let (plane, mut rng) = (Plane::new(3, 4), Rng::new(0));
        let found: std::collections::BTreeSet<_> =
            (0..100).map(|_| plane.neighbour(5, 1, &mut rng)).collect();
        assert_eq!(Vec::from_iter(found), [1, 2, 4, 6, 7, 8]);
    }
}
