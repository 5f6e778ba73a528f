//! The normalised objective space (eqs. 6 to 9 and 19), and the utopia plane's place in it (eqs. 10, 12, 22).

use serde::Deserialize;

use crate::base::matrix::{Matrix, MatrixRef, dot, marked};
use crate::dominance::is_nondominated;
use crate::numeric::dense::{inverse, product};

/// T counts as ill-conditioned if it stretches the front over more than this in a normalised objective.
const MOST_STRETCH: f64 = 20.0;

/// A design widens the front's extent only if it gains at least this share of what it loses against another.
const LEAST_TRADE_OFF: f64 = 0.01;

/// Scaled objectives are cut off here, so that sums of them stay finite.
const FARTHEST: f64 = 1e100;

/// How the objectives are normalised, and how wide the plane is.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    /// Eq. 9, and the plane between the anchors.
    Nnc,
    /// Eq. 19, and the plane between the anchors.
    Ennc,
    /// Eq. 19, and the enlarged plane.
    Wnnc,
}

/// All that follows from the anchors.
#[derive(Clone, Debug)]
pub struct Frame {
    /// Row k is the objectives of the design that minimises objective k (eq. 5).
    pub anchors: Matrix,
    /// Eq. 6.
    pub utopia: Vec<f64>,
    /// Eq. 7.
    pub nadir: Vec<f64>,
    /// Whether the anchors give no usable T, so that the front's extent stands in for them.
    pub singular: bool,
    /// Half of L, which cannot overflow as L can.
    half_lengths: Vec<f64>,
    /// What is left of T after the scaling of eq. 9.
    shear: Matrix,
    /// The N_k of eq. 10.
    directions: Matrix,
    /// The plane's vertices in the normalised space.
    vertices: Matrix,
}

impl Frame {
    /// The frame of these anchors. `front`, the non-dominated objectives so far, shows whether T is usable.
    pub fn new(variant: Variant, anchors: Matrix, front: MatrixRef) -> Self {
        let n = anchors.columns();
        let ideal = Matrix::from_fn(n, n, |row, column| f64::from(row != column)); // eq. 25
        let mut frame = Self::scaled_to(anchors.view(), anchors.clone());
        let scaled = Matrix::from_rows(n, anchors.iter().map(|anchor| Vec::from_iter(frame.scaled(anchor))));
        let whole = Self::scaled_to_front(front, anchors);
        // Eq. 20: the matrix that takes each scaled anchor to its ideal place.
        let shear = product(&inverse(&scaled), &ideal).transposed();
        // Two anchors that differ always span their plane, however small a part of the front lies between.
        let normalised = if !frame.is_tame(&shear, if n == 2 { &frame } else { &whole }) {
            frame = Self { singular: true, ..whole };
            ideal
        } else if variant == Variant::Nnc {
            scaled
        } else {
            frame.shear = shear;
            ideal
        };
        frame.directions = Matrix::from_fn(n, n, |k, i| normalised.row(n - 1)[i] - normalised.row(k)[i]);
        frame.directions.truncate(n - 1);
        frame.vertices = match variant {
            // Eq. 21 for any n. For two objectives these are the anchors, in the other order.
            Variant::Wnnc if n > 2 => Matrix::from_fn(n, n, |k, i| if k == i { (n - 1) as f64 } else { 0.0 }),
            _ => normalised,
        };
        frame
    }

    /// The scaling of eq. 9 over the extent of `points`, as yet without a plane.
    fn scaled_to(points: MatrixRef, anchors: Matrix) -> Self {
        let (utopia, nadir) = points.extent();
        let halves = utopia.iter().zip(&nadir).map(|(best, worst)| 0.5 * worst - 0.5 * best);
        let n = anchors.columns();
        Self {
            half_lengths: halves.map(|half| if half > 0.0 { half } else { 0.5 }).collect(),
            shear: Matrix::identity(n),
            directions: Matrix::new(n),
            vertices: Matrix::new(n),
            singular: false,
            anchors,
            utopia,
            nadir,
        }
    }

    /// The scaling of eq. 9 over the anchors and `front`. With many objectives, a far design can be
    /// non-dominated by a hair in one of them, and would blow the extent up. Such designs are left out.
    fn scaled_to_front(front: MatrixRef, anchors: Matrix) -> Self {
        let n = anchors.columns();
        let mut points = Matrix::from_rows(n, anchors.iter().chain(front.iter()));
        let rough = Self::scaled_to(points.view(), anchors);
        let mut tilted = Matrix::new(n);
        for scaled in points.iter().map(|point| rough.scaled(point)) {
            let tilt = LEAST_TRADE_OFF * scaled.clone().sum::<f64>();
            tilted.push_filled(tilt).iter_mut().zip(scaled).for_each(|(sum, value)| *sum += value);
        }
        let mut counts = is_nondominated(tilted.view());
        counts[..n].fill(true);
        points.keep(&marked(&counts));
        Self::scaled_to(points.view(), rough.anchors)
    }

    /// Whether `shear`, after this frame's scaling, keeps the extent of `whole` within [`MOST_STRETCH`].
    fn is_tame(&self, shear: &Matrix, whole: &Self) -> bool {
        let spans = whole.half_lengths.iter().zip(&self.half_lengths).map(|(whole, own)| whole / own);
        let stretch =
            |row: &[f64]| row.iter().zip(spans.clone()).map(|(t, span)| t.abs() * span).sum::<f64>();
        // A singular system leaves NaN or infinity, and both fail this test.
        shear.iter().all(|row| stretch(row) <= MOST_STRETCH)
    }

    /// The number of objectives.
    pub fn objectives(&self) -> usize {
        self.utopia.len()
    }

    /// Whether one design is best in every objective, which leaves nothing to trade.
    pub fn is_point(&self) -> bool {
        self.utopia == self.nadir
    }

    /// Eq. 9.
    #[inline]
    pub fn scaled<'a>(&'a self, objectives: &'a [f64]) -> impl Iterator<Item = f64> + Clone + 'a {
        let terms = objectives.iter().zip(&self.utopia).zip(&self.half_lengths);
        terms.map(|((value, best), half)| ((0.5 * value - 0.5 * best) / half).clamp(-FARTHEST, FARTHEST))
    }

    /// The T of eq. 19. Under eq. 9 it is diagonal.
    pub fn transform(&self) -> Matrix {
        let n = self.objectives();
        Matrix::from_fn(n, n, |row, column| 0.5 * self.shear[(row, column)] / self.half_lengths[column])
    }

    /// The points of the plane (eqs. 12 and 22) that have these weights, in the normalised space.
    pub fn points(&self, weights: &Matrix) -> Matrix {
        product(weights, &self.vertices)
    }

    /// The right sides N_kᵀ X_pj of eq. 17, a row for each row of weights.
    pub fn limits(&self, weights: &Matrix) -> Matrix {
        product(&self.points(weights), &self.directions.transposed())
    }

    /// Writes all that the subproblems need to know of a design: see [`Position`].
    pub fn locate(&self, objectives: &[f64], position: &mut Position) {
        let Position { scaled, normalised, sides, cost, total } = position;
        scaled.clear();
        scaled.extend(self.scaled(objectives));
        normalised.clear();
        normalised.extend(self.shear.iter().map(|row| dot(row, scaled)));
        sides.clear();
        sides.extend(self.directions.iter().map(|direction| dot(direction, normalised)));
        (*cost, *total) = (normalised[normalised.len() - 1], scaled.iter().sum());
    }
}

/// A design as the subproblems see it.
#[derive(Clone, Debug, Default)]
pub struct Position {
    scaled: Vec<f64>,
    normalised: Vec<f64>,
    /// The left sides N_kᵀ μ̄ of eq. 17.
    pub sides: Vec<f64>,
    /// The μ̄_n that eq. 15 minimises.
    pub cost: f64,
    /// The sum of the objectives under eq. 9, which is less for a design that dominates.
    pub total: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    const GEARBOX: [[f64; 3]; 3] = [[2948.2, 1308.0, 850.6], [6012.9, 694.7, 809.9], [5950.8, 1048.5, 754.5]];

    fn frame<const N: usize>(variant: Variant, anchors: [[f64; N]; N], front: &[[f64; N]]) -> Frame {
        Frame::new(variant, Matrix::from_rows(N, anchors), Matrix::from_rows(N, front).view())
    }

    fn assert_normalises(frame: &Frame, expected: [[f64; 3]; 3], tolerance: f64) {
        let mut position = Position::default();
        for (anchor, expected) in frame.anchors.iter().zip(expected) {
            frame.locate(anchor, &mut position);
            let is_close = position.normalised.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
            assert!(is_close, "{position:?} is not at {expected:?}");
        }
    }

    #[test]
    fn the_printed_anchors_give_equations_24_and_25() {
        let equation_24 = [[0.0, 1.0, 1.0], [1.0, 0.0, 0.5767], [0.9797, 0.5769, 0.0]];
        assert_normalises(&frame(Variant::Nnc, GEARBOX, &[]), equation_24, 3e-4);
        let equation_25 = [[0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]];
        assert_normalises(&frame(Variant::Ennc, GEARBOX, &[]), equation_25, 1e-12);
    }

    #[test]
    fn the_enlarged_plane_has_the_vertices_of_equation_21() {
        let expected = [[2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
        assert_eq!(frame(Variant::Wnnc, GEARBOX, &[]).vertices, Matrix::from_rows(3, expected));
    }

    #[test]
    fn anchors_that_nearly_coincide_give_way_to_the_extent_of_the_front() {
        for gap in [0.0, 1e-3] {
            let anchors = [[0.0, 1.0, 1.0], [1.0, 0.0, gap], [1.0, gap, 0.0]];
            let frame = frame(Variant::Ennc, anchors, &[[0.5, 4.0, 0.5]]);
            assert!(frame.singular);
            assert_eq!(
                frame.transform(),
                Matrix::from_fn(3, 3, |i, k| f64::from(i == k) * [1.0, 0.25, 1.0][i])
            );
        }
    }

    #[test]
    fn the_widest_range_of_floats_is_scaled_without_overflow() {
        let frame = frame(Variant::Wnnc, [[-f64::MAX, 1e-300], [f64::MAX, 0.0]], &[]);
        assert_eq!(Vec::from_iter(frame.scaled(&[0.0, 1e300])), [0.5, FARTHEST]);
    }
}
