//! The part of a model that is a sum of a line and a parabola in each ordered feature.
//!
//! The kernel alone learns a variable's effect anew wherever another variable has moved by a length scale.
//! The trend shares it over the whole region, which is what makes many variables affordable.

use faer::Mat;

use crate::matrix::Matrix;

/// The terms, each scaled by the prior deviation of its coefficient.
pub struct Trend {
    centre: Vec<f64>,
    /// For the lines and for the parabolas.
    scales: [f64; 2],
}

impl Trend {
    /// For the first `ordered` columns of `bent`. The `strengths` are for a region of radius 1.
    pub fn new(bent: &Matrix, ordered: usize, strengths: [f64; 2], radius: f64) -> Self {
        let mean = |column| bent.iter().map(|point| point[column]).sum::<f64>() / bent.rows() as f64;
        let scales = [strengths[0] / radius, strengths[1] / (radius * radius)];
        Self { centre: (0..ordered).map(mean).collect(), scales }
    }

    /// A row per point, with a feature's line in an even column and its parabola in the next.
    pub fn terms(&self, bent: &Matrix) -> Mat<f64> {
        Mat::from_fn(bent.rows(), 2 * self.centre.len(), |row, column| {
            let offset = bent.row(row)[column / 2] - self.centre[column / 2];
            if column % 2 == 0 { self.scales[0] * offset } else { self.scales[1] * offset * offset }
        })
    }

    /// The sum of the terms at a point, each times its coefficient.
    pub fn value(&self, bent: &[f64], coefficients: &[f64]) -> f64 {
        let offsets = bent.iter().zip(&self.centre).map(|(value, centre)| value - centre);
        let term = |(offset, pair): (f64, &[f64])| {
            offset * (self.scales[0] * pair[0] + self.scales[1] * pair[1] * offset)
        };
        offsets.zip(coefficients.chunks_exact(2)).map(term).sum()
    }

    /// The derivative by one feature of its two terms, each times its coefficient.
    pub fn slope(&self, feature: usize, bent: f64, coefficients: [f64; 2]) -> f64 {
        self.scales[0] * coefficients[0]
            + 2.0 * self.scales[1] * coefficients[1] * (bent - self.centre[feature])
    }
}
