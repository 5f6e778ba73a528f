//! A Gaussian-process model of one output, with its mean and variance at their most likely values.

use faer::linalg::solvers::{DenseSolveCore, Llt};
use faer::{Mat, Side};

use super::kernel::{Centres, LANES, Lanes, blocks};
use super::shape::{Shape, Slopes};
use super::warp::{Bend, Warp};
use crate::matrix::Matrix;

/// What a model is fitted to.
pub struct Sample {
    /// Encoded designs.
    pub features: Matrix,
    /// Finite, and not all equal.
    pub values: Vec<f64>,
    /// How many features come before the labels.
    pub ordered: usize,
    /// The size of the region that the designs cover. Length scales are relative to it.
    pub radius: f64,
}

/// The map from features to the coordinates of [`Centres`].
struct Lens {
    bends: Vec<Bend>,
    scales: Vec<f64>,
}

impl Lens {
    fn project(&self, features: &[f64], point: &mut [f64]) {
        point.copy_from_slice(features);
        point.iter_mut().zip(&self.bends).for_each(|(value, bend)| *value = bend.apply(*value));
        point.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
    }
}

/// A fitted model. Its predictions are of the warped output.
pub struct Kriging {
    pub warp: Warp,
    /// Of the unwarped values, so that it compares models with different warps.
    pub log_likelihood: f64,
    lens: Lens,
    points: Matrix,
    centres: Centres,
    factor: Llt<f64>,
    weights: Vec<Lanes>,
    mean: f64,
    variance: f64,
    noise: f64,
}

impl Kriging {
    /// The model of this shape, under the most likely of the `warps`. `None` if rounding defeats it.
    pub fn fit(sample: &Sample, shape: &Shape, warps: &[Warp]) -> Option<Self> {
        let count = sample.values.len();
        let zoom = |feature: usize| if feature < sample.ordered { 1.0 / sample.radius } else { 1.0 };
        let scales: Vec<f64> =
            shape.relevances().enumerate().map(|(feature, scale)| scale * zoom(feature)).collect();
        let label_gaps = scales[sample.ordered..].iter().map(|scale| scale * scale).collect();
        let lens = Lens { bends: shape.bends(), scales };
        let mut points = Matrix::new(sample.features.columns());
        sample.features.iter().for_each(|features| lens.project(features, points.push_filled(0.0)));
        let centres = Centres::new(&points, label_gaps);

        let mut correlations = Mat::<f64>::zeros(count, count);
        let mut column = vec![[0.0; LANES]; count.div_ceil(LANES)];
        for (index, point) in points.iter().enumerate() {
            centres.correlations(point, index / LANES, &mut column);
            correlations.col_as_slice_mut(index)[index..]
                .copy_from_slice(&column.as_flattened()[index..count]);
            correlations[(index, index)] += shape.noise();
        }
        let factor = correlations.llt(Side::Lower).ok()?;

        // One triangular solve whitens the constant, in column 0, and the values under every warp.
        let warped = |row: usize, column: usize| {
            if column == 0 { 1.0 } else { warps[column - 1].apply(sample.values[row]) }
        };
        let mut whitened = Mat::from_fn(count, warps.len() + 1, warped);
        let sums: Vec<f64> =
            (1..=warps.len()).map(|column| whitened.col_as_slice(column).iter().sum()).collect();
        factor.L().solve_lower_triangular_in_place(whitened.as_mut());
        let ones = whitened.col_as_slice(0);
        let fits = warps.iter().enumerate().map(|(index, warp)| {
            let values = whitened.col_as_slice(index + 1);
            let mean = dot(ones, values) / dot(ones, ones);
            let squares: f64 = values.iter().zip(ones).map(|(value, one)| (value - mean * one).powi(2)).sum();
            let variance = squares / count as f64;
            (
                -0.5 * count as f64 * variance.ln() - warp.log_stretch(sums[index], count),
                index,
                mean,
                variance,
            )
        });
        let (fit, best, mean, variance) =
            fits.filter(|fit| fit.0.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0))?;

        let mut weights = Mat::from_fn(count, 1, |row, _| whitened[(row, best + 1)] - mean * ones[row]);
        factor.L().transpose().solve_upper_triangular_in_place(weights.as_mut());
        Some(Self {
            warp: warps[best],
            log_likelihood: fit - (0..count).map(|index| factor.L()[(index, index)].ln()).sum::<f64>(),
            weights: blocks(weights.col_as_slice(0)),
            noise: shape.noise(),
            lens,
            points,
            centres,
            factor,
            mean,
            variance,
        })
    }

    /// The derivatives of the log-likelihood (Rasmussen and Williams 2006, equation 5.9).
    pub fn likelihood_slopes(&self, sample: &Sample) -> Slopes {
        let inverse = self.factor.inverse();
        let weights = self.weights.as_flattened();
        let Lens { bends, scales } = &self.lens;
        let mut slopes =
            Slopes { log_relevances: vec![0.0; scales.len()], bends: vec![0.0; bends.len()], log_noise: 0.0 };
        let mut pulls = vec![[0.0; LANES]; self.weights.len()];
        for (index, (point, features)) in self.points.iter().zip(sample.features.iter()).enumerate() {
            let own = weights[index] / self.variance;
            for ((pull, weight), inverse) in
                pulls.as_flattened_mut().iter_mut().zip(weights).zip(inverse.col_as_slice(index))
            {
                *pull = own * weight - inverse;
            }
            slopes.log_noise += 0.5 * self.noise * pulls.as_flattened()[index];
            // The derivative by this point's coordinates. The chain rule does the rest.
            let by_point = self.centres.slopes(point, &pulls);
            for (feature, slope) in by_point.iter().enumerate() {
                slopes.log_relevances[feature] +=
                    if feature < sample.ordered { slope * point[feature] } else { *slope };
            }
            for (number, bend) in bends.iter().enumerate() {
                let sensitivity = bend.sensitivity(features[number], point[number] / scales[number]);
                slopes.bends[number] += by_point[number] * scales[number] * sensitivity;
            }
        }
        slopes
    }

    /// `point` is room to work in, as long as the features.
    pub fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        self.lens.project(features, point);
        self.mean + self.centres.sum(point, &self.weights)
    }

    /// The derivatives of the prediction by the features that are numbers.
    pub fn gradient(&self, features: &[f64], point: &mut [f64]) -> Vec<f64> {
        self.lens.project(features, point);
        let mut slopes = self.centres.slopes(point, &self.weights);
        slopes.truncate(self.lens.bends.len());
        for (number, slope) in slopes.iter_mut().enumerate() {
            *slope *= self.lens.scales[number] * self.lens.bends[number].slope(features[number]);
        }
        slopes
    }

    /// The standard deviation of the prediction at each row of `features`.
    pub fn deviations(&self, features: &Matrix) -> Vec<f64> {
        let count = self.points.rows();
        let mut correlations = Mat::<f64>::zeros(count, features.rows());
        let (mut point, mut column) = (vec![0.0; features.columns()], vec![[0.0; LANES]; self.weights.len()]);
        for (index, features) in features.iter().enumerate() {
            self.lens.project(features, &mut point);
            self.centres.correlations(&point, 0, &mut column);
            correlations.col_as_slice_mut(index).copy_from_slice(&column.as_flattened()[..count]);
        }
        self.factor.L().solve_lower_triangular_in_place(correlations.as_mut());
        let unexplained = |index: usize| (1.0 - correlations.col(index).squared_norm_l2()).max(0.0);
        (0..features.rows()).map(|index| (self.variance * (unexplained(index) + self.noise)).sqrt()).collect()
    }
}

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}
