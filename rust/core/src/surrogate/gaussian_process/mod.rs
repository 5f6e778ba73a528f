//! A Gaussian-process model of one output, with its mean and variance at their most likely values.
//!
//! Equation numbers are those of Rasmussen and Williams (2006).

mod full_fit;
mod guide;
mod hyperparameters;
mod kernel;
mod scatter;
#[cfg(test)]
mod tests;
mod trainer;
mod trend;
mod warping;

use std::sync::Arc;

pub use self::guide::Guide;
use self::guide::Scaled;
use self::hyperparameters::Gradient;
pub(super) use self::hyperparameters::Hyperparameters;
use self::kernel::{TrainingPoints, blocks};
pub use self::scatter::Scatter;
pub(super) use self::scatter::Smoothed;
pub use self::trainer::{Effort, Trainer};
use self::trend::{Polynomial, Trend};
use self::warping::InputWarp;
pub use self::warping::OutputWarp;
use super::Encoding;
use crate::base::matrix::{Matrix, add_scaled, extent, interleaved_dot};
use crate::base::simd::{LANES, Lanes};
use crate::numeric::cholesky::Cholesky;

/// How often a factorisation is tried, with more noise each time.
const MOST_ATTEMPTS: usize = 4;

/// What a model is fitted to.
pub struct TrainingSet<'a> {
    /// What the features mean.
    pub encoding: &'a Encoding,
    /// Encoded designs.
    pub features: Matrix,
    /// Finite, and not all equal.
    pub values: Vec<f64>,
    /// The size of the region that the designs cover, 1 for the whole space. Length scales are relative to it.
    pub radius: f64,
    /// Whether a logarithm of the values may be modelled in their place.
    pub may_warp: bool,
    /// For the means of a noisy output, which are warped already.
    pub scatter: Option<Scatter>,
    /// The model of a similar function.
    pub guide: Option<&'a Arc<Guide>>,
}

impl TrainingSet<'_> {
    /// The features that are the same in all rows, with their values.
    pub fn unvaried(&self) -> Vec<(usize, f64)> {
        let first = self.features.row(0).iter().copied().enumerate();
        first.filter(|&(feature, value)| self.features.iter().all(|row| row[feature] == value)).collect()
    }

    /// The same with these rows alone and no scatter, or `None` if their values are all equal.
    pub fn select(&self, rows: &[usize]) -> Option<Self> {
        let values: Vec<f64> = rows.iter().map(|&row| self.values[row]).collect();
        let (least, greatest) = extent(&values);
        (least < greatest).then(|| Self {
            features: self.features.select(rows),
            values,
            scatter: None,
            ..*self
        })
    }
}

/// The map from features to the coordinates of the kernel: first the warps, then the scales.
struct InputMap {
    warps: Vec<InputWarp>,
    scales: Vec<f64>,
}

impl InputMap {
    fn warp(&self, features: &[f64], point: &mut [f64]) {
        point.copy_from_slice(features);
        point.iter_mut().zip(&self.warps).for_each(|(value, warp)| *value = warp.apply(*value));
    }

    fn warp_all(&self, features: &Matrix) -> Matrix {
        let mut warped = Matrix::new(features.columns());
        features.iter().for_each(|features| self.warp(features, warped.push_filled(0.0)));
        warped
    }

    fn scale(&self, point: &mut [f64]) {
        point.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
    }

    fn scale_all(&self, mut points: Matrix) -> Matrix {
        (0..points.rows()).for_each(|row| self.scale(points.row_mut(row)));
        points
    }
}

/// A fitted model, which a [`Trainer`] makes. Its predictions are of the warped output.
pub struct GaussianProcess {
    /// The map from the output to what is modelled.
    pub warp: OutputWarp,
    /// Of the unwarped values, so that it compares models with different warps.
    log_likelihood: f64,
    inputs: InputMap,
    points: Matrix,
    kernel: TrainingPoints,
    trend: Trend,
    polynomial: Polynomial,
    factor: Cholesky,
    weights: Vec<Lanes>,
    mean: f64,
    /// `None` also if its scale is 0.
    guide: Option<Scaled>,
    variance: f64,
    noise: f64,
    /// What the variances of a [`Scatter`] are multiplied by, relative to that of the kernel.
    scatter: f64,
}

impl GaussianProcess {
    /// The model with these hyperparameters, under the most likely output warp. `None` if rounding defeats it.
    fn fit(data: &TrainingSet, parameters: &Hyperparameters) -> Option<Self> {
        let (count, ordered) = (data.values.len(), data.encoding.ordered);
        let zoom = |feature: usize| if feature < ordered { 1.0 / data.radius } else { 1.0 };
        let scales: Vec<f64> =
            parameters.relevances().enumerate().map(|(feature, scale)| scale * zoom(feature)).collect();
        let label_gaps = scales[ordered..].iter().map(|scale| scale * scale).collect();
        let inputs = InputMap { warps: parameters.input_warps(), scales };
        let warped = inputs.warp_all(&data.features);
        let trend = Trend::new(&warped, ordered, parameters.trend_strengths(), data.radius);
        let mut covariances = trend.covariances(&warped);
        let points = inputs.scale_all(warped);
        let kernel = TrainingPoints::new(&points, label_gaps, parameters.shape);

        let mut column = vec![[0.0; LANES]; count.div_ceil(LANES)];
        for (index, point) in points.iter().enumerate() {
            kernel.correlations(point, index / LANES, &mut column);
            add_scaled(&mut covariances.row_mut(index)[index..], 1.0, &column.as_flattened()[index..]);
            covariances[(index, index)] += parameters.noise();
            if let Some(scatter) = &data.scatter {
                covariances[(index, index)] += parameters.scatter() * scatter.variances[index];
            }
        }
        let factor = Cholesky::new(covariances)?;

        let scatter = data.scatter.as_ref();
        let mut warps = scatter.map_or_else(
            || {
                OutputWarp::options(
                    &data.values,
                    parameters.output_warp.or(data.guide.map(|guide| guide.process.warp)),
                )
            },
            |scatter| vec![scatter.warp],
        );
        warps.truncate(if data.may_warp { usize::MAX } else { 1 });
        // One triangular solve whitens the constant, in row 0, the values under every warp, and last any guide.
        let mut point = vec![0.0; data.features.columns()];
        let guided = data.guide.map(|guide| {
            Vec::from_iter(data.features.iter().map(|features| guide.predict(features, &mut point)))
        });
        let warped = |row: usize, point: usize| match row {
            0 => 1.0,
            _ if row > warps.len() => guided.as_ref().map_or(0.0, |guided| guided[point]),
            _ if scatter.is_some() => data.values[point],
            _ => warps[row - 1].apply(data.values[point]),
        };
        let mut whitened = Matrix::from_fn(warps.len() + 1 + usize::from(guided.is_some()), count, warped);
        let sums: Vec<f64> = whitened.iter().skip(1).map(|row| row.iter().sum()).collect();
        factor.whiten(&mut whitened);
        // What is left of the values is their difference from the scaled guide.
        let mut scales = vec![0.0; warps.len()];
        if guided.is_some() {
            let guide = whitened.row(warps.len() + 1).to_vec();
            for (index, scale) in scales.iter_mut().enumerate() {
                *scale = guide::scale(&guide, whitened.row(0), whitened.row(index + 1));
                add_scaled(whitened.row_mut(index + 1), -*scale, &guide);
            }
        }
        let ones = whitened.row(0);
        let fits = warps.iter().enumerate().map(|(index, warp)| {
            let values = whitened.row(index + 1);
            let mean = interleaved_dot(ones, values) / interleaved_dot(ones, ones);
            let squares: f64 = values.iter().zip(ones).map(|(value, one)| (value - mean * one).powi(2)).sum();
            if let Some(scatter) = scatter {
                let (fit, variance) = scatter.most_likely(squares, parameters.scatter());
                return (fit, index, mean, variance);
            }
            let variance = squares / count as f64;
            let fit = -0.5 * count as f64 * variance.ln() - warp.log_stretch(sums[index], count);
            (fit, index, mean, variance)
        });
        let (fit, best, mean, variance) =
            fits.filter(|fit| fit.0.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0))?;

        let mut centred = whitened.row(best + 1).to_vec();
        add_scaled(&mut centred, -mean, ones);
        let weights = &factor.solve_whitened(centred);
        Some(Self {
            warp: warps[best],
            guide: data
                .guide
                .filter(|_| scales[best] != 0.0)
                .map(|guide| Scaled::new(guide, scales[best], whitened.row(warps.len() + 1), ones, &factor)),
            log_likelihood: fit - 0.5 * factor.log_determinant(),
            weights: blocks(weights),
            polynomial: trend.fitted(weights),
            noise: parameters.noise(),
            scatter: parameters.scatter(),
            inputs,
            points,
            kernel,
            trend,
            factor,
            mean,
            variance,
        })
    }

    /// Like [`Self::fit`], but it raises the noise of `parameters` if rounding calls for that.
    pub(super) fn fit_with_jitter(data: &TrainingSet, parameters: &mut Hyperparameters) -> Option<Self> {
        (0..MOST_ATTEMPTS).find_map(|_| {
            let model = Self::fit(data, parameters);
            if model.is_none() {
                parameters.add_jitter();
            }
            model
        })
    }

    /// The derivatives of the log-likelihood (equation 5.9), and the mean leave-one-out error (equation 5.12)
    /// relative to the spread of the warped values.
    fn likelihood_gradient(&self, data: &TrainingSet) -> (Gradient, f64) {
        let (count, weights) = (self.points.rows(), self.weights.as_flattened());
        let inverse = self.factor.inverse();
        let errors: f64 = (0..count).map(|index| (weights[index] / inverse[(index, index)]).abs()).sum();
        let (least, greatest) = extent(&data.values);
        let error = errors / count as f64 / (self.warp.apply(greatest) - self.warp.apply(least));
        // Twice the derivative by each covariance.
        let mut by_covariance = inverse;
        for index in 0..count {
            let own = weights[index] / self.variance;
            let entries = by_covariance.row_mut(index).iter_mut().zip(weights);
            entries.for_each(|(entry, weight)| *entry = own * weight - *entry);
        }
        let InputMap { warps, scales } = &self.inputs;
        let (log_strengths, of_trend) = self.trend.likelihood_gradient(&by_covariance);
        let (log_relevances, warp_amounts) = (vec![0.0; scales.len()], vec![0.0; warps.len()]);
        let log_scatter = data.scatter.as_ref().map(|scatter| self.scatter_slope(scatter, &by_covariance));
        let mut gradient =
            Gradient { log_relevances, warp_amounts, log_strengths, log_noise: 0.0, log_scatter };
        let mut column = vec![[0.0; LANES]; self.weights.len()];
        // A warp moves the trend's centre too: for each, the sums of the two factors of that.
        let mut by_centre = vec![(0.0, 0.0); warps.len()];
        for (index, (point, features)) in self.points.iter().zip(data.features.iter()).enumerate() {
            gradient.log_noise += 0.5 * self.noise * by_covariance[(index, index)];
            column.as_flattened_mut()[..count].copy_from_slice(by_covariance.row(index));
            // The derivative by this point's coordinates. The chain rule does the rest.
            let by_point = self.kernel.slopes(point, &column);
            for (feature, slope) in by_point.iter().enumerate() {
                gradient.log_relevances[feature] +=
                    if feature < data.encoding.ordered { slope * point[feature] } else { *slope };
            }
            for (number, warp) in warps.iter().enumerate() {
                let sensitivity = warp.sensitivity(features[number], point[number] / scales[number]);
                let of_trend = of_trend[(number, index)];
                gradient.warp_amounts[number] += (by_point[number] * scales[number] + of_trend) * sensitivity;
                by_centre[number] = (by_centre[number].0 + of_trend, by_centre[number].1 + sensitivity);
            }
        }
        for (slope, (of_trend, sensitivity)) in gradient.warp_amounts.iter_mut().zip(by_centre) {
            *slope -= of_trend * sensitivity / count as f64;
        }
        (gradient, error)
    }

    /// The mean (equation 2.25). `point` is room to work in, as long as the features.
    pub fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        let guided = self
            .guide
            .as_ref()
            .map_or(0.0, |Scaled { guide, scale, .. }| scale * guide.predict(features, point));
        self.inputs.warp(features, point);
        let trend = self.polynomial.value(point);
        self.inputs.scale(point);
        self.mean + trend + self.kernel.sum(point, &self.weights) + guided
    }

    /// The derivatives of the mean by the features that are numbers or properties.
    pub fn gradient(&self, features: &[f64], point: &mut [f64]) -> Vec<f64> {
        let InputMap { warps, scales } = &self.inputs;
        self.inputs.warp(features, point);
        let of_trend = self.polynomial.gradient(point);
        self.inputs.scale(point);
        let mut slopes = self.kernel.slopes(point, &self.weights);
        slopes.truncate(warps.len());
        for (number, slope) in slopes.iter_mut().enumerate() {
            *slope = (*slope * scales[number] + of_trend[number]) * warps[number].slope(features[number]);
        }
        if let Some(Scaled { guide, scale, .. }) = &self.guide {
            add_scaled(&mut slopes, *scale, &guide.gradient(features, point));
        }
        slopes
    }

    /// The standard deviation (equation 2.26, with the noise) at each row of `features`.
    pub fn deviations(&self, features: &Matrix) -> Vec<f64> {
        let warped = self.inputs.warp_all(features);
        let mut covariances = self.trend.covariances(&warped);
        let priors: Vec<f64> = warped.iter().map(|point| 1.0 + self.trend.variance(point)).collect();
        let mut column = vec![[0.0; LANES]; self.weights.len()];
        for (index, point) in self.inputs.scale_all(warped).iter().enumerate() {
            self.kernel.correlations(point, 0, &mut column);
            add_scaled(covariances.row_mut(index), 1.0, column.as_flattened());
        }
        self.factor.whiten(&mut covariances);
        let unexplained =
            covariances.iter().zip(priors).map(|(row, prior)| prior - interleaved_dot(row, row));
        unexplained.map(|share| (self.variance * (share.max(0.0) + self.noise)).sqrt()).collect()
    }
}

/// What a model would say of its own data if it had not seen some of them. The hyperparameters stay as they are.
pub struct LeftOut<'a> {
    model: &'a GaussianProcess,
    inverse: Matrix,
}

impl<'a> LeftOut<'a> {
    pub fn new(model: &'a GaussianProcess) -> Self {
        let mut inverse = model.factor.inverse();
        // A guide's scale must not have seen those either, or one that fits by chance would seem to predict.
        for leverage in model.guide.iter().map(|scaled| &scaled.leverage) {
            (0..inverse.rows()).for_each(|row| add_scaled(inverse.row_mut(row), -leverage[row], leverage));
        }
        Self { model, inverse }
    }

    /// For the first `wanted` of `rows`, when all of those are left out: by how much the warped value exceeds the
    /// prediction, and the prediction's standard deviation. This is equation 5.12 for a block.
    pub fn errors(&self, rows: &[usize], wanted: usize) -> Option<Vec<(f64, f64)>> {
        let weights = self.model.weights.as_flattened();
        let block = Matrix::from_fn(rows.len(), rows.len(), |a, b| self.inverse[(rows[a], rows[b])]);
        let factor = Cholesky::new(block)?;
        let weights: Vec<f64> = rows.iter().map(|&row| weights[row]).collect();
        let error = |place: usize| {
            let column = &factor.solve((0..rows.len()).map(|row| f64::from(row == place)).collect());
            (interleaved_dot(column, &weights), (self.model.variance * column[place]).sqrt())
        };
        Some((0..wanted).map(error).collect())
    }
}
