//! The adaptive normalisation of NSGA-III (Deb and Jain 2014, Algorithm 2), with the safeguards of Blank, Deb
//! and Roy (2019): extreme points are remembered, and a degenerate plane gives way to the front's extent.

use crate::base::matrix::Matrix;
use crate::base::simd::{greater, lesser};
use crate::numeric::dense::inverse;

/// The weight of an objective on its own axis in the achievement function, where the others have 1.
const AXIS_WEIGHT: f64 = 1e-6;
/// A normalised objective below this counts as lying on the axis.
const NEGLIGIBLE: f64 = 1e-3;

/// What is remembered between generations.
pub struct Normalisation {
    ideal: Vec<f64>,
    extremes: Matrix,
}

impl Normalisation {
    pub fn new(objectives: usize) -> Self {
        Self { ideal: vec![f64::INFINITY; objectives], extremes: Matrix::new(objectives) }
    }

    /// Normalises `members` (equation 5). The `leading` first of them, at least one, are the non-dominated.
    pub fn apply(&mut self, members: &mut Matrix, leading: usize) {
        let (least, worst) = members.view().extent();
        self.ideal.iter_mut().zip(least).for_each(|(ideal, least)| *ideal = ideal.min(least));
        let mut front = Matrix::from_rows(members.columns(), members.iter().take(leading));
        let (all, nadir) = (self.gaps(&worst), self.gaps(&front.view().extent().1));
        let usable = |(&nadir, &all): (&f64, &f64)| match (nadir > 1e-6 * all, all > 0.0) {
            (true, _) => nadir,
            (false, true) => all,
            (false, false) => 1.0,
        };
        // The extremes are found in the front's own scale, so that the user's units cannot matter.
        let mut ranges: Vec<f64> = nadir.iter().zip(&all).map(usable).collect();
        self.extremes.iter().for_each(|extreme| front.push(extreme));
        let mut scaled = front.clone();
        self.scale(&mut scaled, &ranges);
        let extremes = extremes(&scaled);
        self.extremes = front.select(&extremes);
        if let Some(intercepts) = intercepts(&scaled.select(&extremes)) {
            ranges.iter_mut().zip(intercepts).for_each(|(range, intercept)| *range *= intercept.min(2.0));
        }
        self.scale(members, &ranges);
    }

    fn gaps(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.ideal).map(|(value, ideal)| (value - ideal).min(1e300)).collect()
    }

    fn scale(&self, points: &mut Matrix, ranges: &[f64]) {
        for row in 0..points.rows() {
            for ((value, ideal), range) in points.row_mut(row).iter_mut().zip(&self.ideal).zip(ranges) {
                *value = lesser((*value - ideal) / range, 1e12);
            }
        }
    }
}

/// For each axis, the point that minimises its achievement function (equation 4).
fn extremes(points: &Matrix) -> Vec<usize> {
    let mut best = vec![(f64::INFINITY, 0); points.columns()];
    for (row, point) in points.iter().enumerate() {
        // The greatest value off an axis is the greatest of all, or else the second.
        let (mut greatest, mut second) = (0.0, 0.0);
        for &value in point {
            (greatest, second) = (greater(greatest, value), greater(second, lesser(greatest, value)));
        }
        for (best, &value) in best.iter_mut().zip(point) {
            let off_axis = if value == greatest { second } else { greatest };
            let achievement =
                greater(if off_axis < NEGLIGIBLE { 0.0 } else { off_axis }, AXIS_WEIGHT * value);
            if achievement < best.0 {
                *best = (achievement, row);
            }
        }
    }
    best.into_iter().map(|(_, row)| row).collect()
}

/// Where the plane through the `extremes` cuts the axes, unless it is degenerate.
fn intercepts(extremes: &Matrix) -> Option<Vec<f64>> {
    let inverse = inverse(extremes);
    let intercepts = inverse.iter().map(|row| 1.0 / row.iter().sum::<f64>());
    intercepts.map(|intercept| (1e-6..1e6).contains(&intercept).then_some(intercept)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normalised<const M: usize>(rows: &[[f64; M]]) -> Vec<f64> {
        let mut members = Matrix::from_rows(M, rows);
        Normalisation::new(M).apply(&mut members, rows.len());
        members.into_values()
    }

    #[test]
    fn a_plane_becomes_the_unit_simplex_in_any_units() {
        // No point lies on the first axis, so its intercept is beyond the front's extent.
        let simplex = [[0.8, 0.1, 0.1], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.2, 0.3, 0.5]];
        let found = normalised(&simplex.map(|[a, b, c]| [1e12 * a, 1e-12 * b, 7.0 + c]));
        assert!(found.iter().zip(simplex.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
    }

    #[test]
    fn a_degenerate_plane_gives_way_to_the_extent() {
        assert_eq!(normalised(&[[0.0, 4.0, 3.0], [2.0, 0.0, 3.0]]), [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]);
    }
}
