//! A Gaussian-process model of one output, with its mean and variance at their most likely values.

use faer::linalg::solvers::{DenseSolveCore, Llt};
use faer::{Mat, Side};

use super::kernel::{Centres, LANES, Lanes, blocks};
use super::outputs::extent;
use super::shape::{Shape, Slopes};
use super::trend::Trend;
use super::warp::{Bend, Warp};
use crate::matrix::{Matrix, dot};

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

/// The map from features to the coordinates of [`Centres`]: first the bends, then the scales.
struct Lens {
    bends: Vec<Bend>,
    scales: Vec<f64>,
}

impl Lens {
    fn bend(&self, features: &[f64], point: &mut [f64]) {
        point.copy_from_slice(features);
        point.iter_mut().zip(&self.bends).for_each(|(value, bend)| *value = bend.apply(*value));
    }

    fn bend_all(&self, features: &Matrix) -> Matrix {
        let mut bent = Matrix::new(features.columns());
        features.iter().for_each(|features| self.bend(features, bent.push_filled(0.0)));
        bent
    }

    fn scale(&self, point: &mut [f64]) {
        point.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
    }

    fn scale_all(&self, mut points: Matrix) -> Matrix {
        (0..points.rows()).for_each(|row| self.scale(points.row_mut(row)));
        points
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
    trend: Trend,
    terms: Mat<f64>,
    factor: Llt<f64>,
    weights: Vec<Lanes>,
    coefficients: Vec<f64>,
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
        let bent = lens.bend_all(&sample.features);
        let trend = Trend::new(&bent, sample.ordered, shape.trend_strengths(), sample.radius);
        let terms = trend.terms(&bent);
        let points = lens.scale_all(bent);
        let centres = Centres::new(&points, label_gaps);

        let mut covariances = &terms * terms.transpose();
        let mut column = vec![[0.0; LANES]; count.div_ceil(LANES)];
        for (index, point) in points.iter().enumerate() {
            centres.correlations(point, index / LANES, &mut column);
            add(&column.as_flattened()[index..], &mut covariances.col_as_slice_mut(index)[index..]);
            covariances[(index, index)] += shape.noise();
        }
        let factor = covariances.llt(Side::Lower).ok()?;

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
        let weights = weights.col_as_slice(0);
        Some(Self {
            warp: warps[best],
            log_likelihood: fit - (0..count).map(|index| factor.L()[(index, index)].ln()).sum::<f64>(),
            weights: blocks(weights),
            coefficients: (0..terms.ncols()).map(|term| dot(terms.col_as_slice(term), weights)).collect(),
            noise: shape.noise(),
            lens,
            points,
            centres,
            trend,
            terms,
            factor,
            mean,
            variance,
        })
    }

    /// The derivatives of the log-likelihood (Rasmussen and Williams 2006, equation 5.9).
    pub fn likelihood_slopes(&self, sample: &Sample) -> Slopes {
        let (count, weights) = (self.points.rows(), self.weights.as_flattened());
        let inverse = self.factor.inverse();
        // Their equation 5.12.
        let errors: f64 = (0..count).map(|index| (weights[index] / inverse[(index, index)]).abs()).sum();
        let (least, greatest) = extent(&sample.values);
        let error = errors / count as f64 / (self.warp.apply(greatest) - self.warp.apply(least));
        // Twice the derivative by each covariance.
        let mut pulls = inverse;
        for index in 0..count {
            let own = weights[index] / self.variance;
            pulls
                .col_as_slice_mut(index)
                .iter_mut()
                .zip(weights)
                .for_each(|(pull, weight)| *pull = own * weight - *pull);
        }
        let by_term = &pulls * &self.terms;
        let Lens { bends, scales } = &self.lens;
        let mut slopes = Slopes { error, ..Slopes::zeros(scales.len(), bends.len()) };
        for term in 0..by_term.ncols() {
            slopes.log_strengths[term % 2] += dot(by_term.col_as_slice(term), self.terms.col_as_slice(term));
        }
        let mut column = vec![[0.0; LANES]; self.weights.len()];
        // A bend moves the trend's centre too: for each, the sums of the two factors of that.
        let mut by_centre = vec![(0.0, 0.0); bends.len()];
        for (index, (point, features)) in self.points.iter().zip(sample.features.iter()).enumerate() {
            slopes.log_noise += 0.5 * self.noise * pulls[(index, index)];
            column.as_flattened_mut()[..count].copy_from_slice(pulls.col_as_slice(index));
            // The derivative by this point's coordinates. The chain rule does the rest.
            let by_point = self.centres.slopes(point, &column);
            for (feature, slope) in by_point.iter().enumerate() {
                slopes.log_relevances[feature] +=
                    if feature < sample.ordered { slope * point[feature] } else { *slope };
            }
            for (number, bend) in bends.iter().enumerate() {
                let bent = point[number] / scales[number];
                let of_trend =
                    self.trend.slope(number, bent, [0, 1].map(|term| by_term[(index, 2 * number + term)]));
                let sensitivity = bend.sensitivity(features[number], bent);
                slopes.bends[number] += (by_point[number] * scales[number] + of_trend) * sensitivity;
                by_centre[number] = (by_centre[number].0 + of_trend, by_centre[number].1 + sensitivity);
            }
        }
        for (slope, (of_trend, sensitivity)) in slopes.bends.iter_mut().zip(by_centre) {
            *slope -= of_trend * sensitivity / count as f64;
        }
        slopes
    }

    /// `point` is room to work in, as long as the features.
    pub fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        self.lens.bend(features, point);
        let trend = self.trend.value(point, &self.coefficients);
        self.lens.scale(point);
        self.mean + trend + self.centres.sum(point, &self.weights)
    }

    /// The derivatives of the prediction by the features that are numbers.
    pub fn gradient(&self, features: &[f64], point: &mut [f64]) -> Vec<f64> {
        let Lens { bends, scales } = &self.lens;
        self.lens.bend(features, point);
        self.lens.scale(point);
        let mut slopes = self.centres.slopes(point, &self.weights);
        slopes.truncate(bends.len());
        for (number, slope) in slopes.iter_mut().enumerate() {
            let coefficients = [0, 1].map(|term| self.coefficients[2 * number + term]);
            let of_trend = self.trend.slope(number, point[number] / scales[number], coefficients);
            *slope = (*slope * scales[number] + of_trend) * bends[number].slope(features[number]);
        }
        slopes
    }

    /// The standard deviation of the prediction at each row of `features`.
    pub fn deviations(&self, features: &Matrix) -> Vec<f64> {
        let bent = self.lens.bend_all(features);
        let terms = self.trend.terms(&bent);
        let mut covariances = &self.terms * terms.transpose();
        let mut column = vec![[0.0; LANES]; self.weights.len()];
        for (index, point) in self.lens.scale_all(bent).iter().enumerate() {
            self.centres.correlations(point, 0, &mut column);
            add(column.as_flattened(), covariances.col_as_slice_mut(index));
        }
        self.factor.L().solve_lower_triangular_in_place(covariances.as_mut());
        let prior = |index: usize| 1.0 + terms.row(index).iter().map(|term| term * term).sum::<f64>();
        let unexplained = |index: usize| (prior(index) - covariances.col(index).squared_norm_l2()).max(0.0);
        (0..features.rows()).map(|index| (self.variance * (unexplained(index) + self.noise)).sqrt()).collect()
    }
}

fn add(values: &[f64], sums: &mut [f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}
