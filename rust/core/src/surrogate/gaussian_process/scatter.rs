//! Training values that are means of noisy evaluations, each with a variance of its own.
//!
//! The likelihood is that of all the evaluations, at the cost of the distinct designs (Binois, Gramacy and Ludkovski
//! 2018). The model's own noise then stands for detail that is too fine for the kernel, which repeats do not average.

use super::{GaussianProcess, OutputWarp, TrainingSet};
use crate::base::matrix::Matrix;

/// The noise of a training set. Its variances are known up to one factor, which is learnt.
pub struct Scatter {
    /// The warp that the values have been through.
    pub warp: OutputWarp,
    /// That of each value.
    pub variances: Vec<f64>,
    /// The squared distances of the evaluations from their design's mean, each over its variance.
    pub squares: f64,
    /// The degrees of freedom of those, which are the repeats.
    pub freedom: f64,
}

/// So many repeats leave no doubt of the factor.
const CERTAIN_FREEDOM: f64 = 1e7;

impl Scatter {
    /// That of values whose variances are known outright. What is learnt is then the variance of the kernel.
    pub(in crate::surrogate) fn known(warp: OutputWarp, variances: Vec<f64>) -> Self {
        Self { warp, variances, squares: CERTAIN_FREEDOM, freedom: CERTAIN_FREEDOM }
    }

    /// The log-likelihood without the determinant, and the kernel's variance that makes it greatest. `squares` are
    /// those of the whitened values.
    pub(super) fn most_likely(&self, squares: f64, factor: f64) -> (f64, f64) {
        let count = self.variances.len() as f64 + self.freedom;
        let variance = (squares + self.squares / factor) / count;
        (-0.5 * (count * variance.ln() + self.freedom * factor.ln()), variance)
    }
}

/// What a model makes of one of its own training values.
pub struct Smoothed {
    /// The value without its noise.
    pub value: f64,
    /// The standard deviation of that noise.
    pub noise: f64,
    /// The weight of the training value in `value`, which is also the share of the noise's variance that is left.
    pub leverage: f64,
}

impl GaussianProcess {
    /// What the variances of its [`Scatter`] are multiplied by.
    pub(in crate::surrogate) fn scatter_factor(&self) -> f64 {
        self.variance * self.scatter
    }

    /// The derivative of the log-likelihood by the logarithm of the factor.
    pub(super) fn scatter_slope(&self, scatter: &Scatter, by_covariance: &Matrix) -> f64 {
        let of_means: f64 =
            scatter.variances.iter().zip(0..).map(|(own, row)| own * by_covariance[(row, row)]).sum();
        0.5 * (self.scatter * of_means + scatter.squares / (self.scatter * self.variance) - scatter.freedom)
    }

    fn scatter_at(&self, data: &TrainingSet, row: usize) -> f64 {
        data.scatter.as_ref().map_or(0.0, |scatter| self.scatter * scatter.variances[row])
    }

    /// The values of the `data` that it was fitted to, without their noise.
    pub(in crate::surrogate) fn smoothed_values(&self, data: &TrainingSet) -> Vec<f64> {
        let pairs = data.values.iter().zip(self.weights.as_flattened()).enumerate();
        pairs.map(|(row, (value, weight))| value - self.scatter_at(data, row) * weight).collect()
    }

    /// The same with their errors, which allow for the constant being estimated too.
    pub(in crate::surrogate) fn smoothed(&self, data: &TrainingSet) -> Vec<Smoothed> {
        let inverse = self.factor.inverse();
        let sums = Vec::from_iter(inverse.iter().map(|row| row.iter().sum::<f64>()));
        let total: f64 = sums.iter().sum();
        let smoothed = |(row, value): (usize, f64)| {
            let (own, precision) =
                (self.scatter_at(data, row), inverse[(row, row)] - sums[row].powi(2) / total);
            Smoothed {
                value,
                noise: (self.variance * own).sqrt(),
                leverage: (1.0 - own * precision).clamp(0.0, 1.0),
            }
        };
        self.smoothed_values(data).into_iter().enumerate().map(smoothed).collect()
    }
}
