//! The part of a model that is a quadratic polynomial of the ordered features.
//!
//! The kernel alone learns a variable's effect anew wherever another variable has moved by a length scale.
//! The trend shares it over the whole region, which is what makes many variables affordable. It has three parts,
//! each with a strength of its own: a line in each feature, a parabola in each, and a full quadratic form, which
//! is the same however the axes are turned.

use crate::base::matrix::{Matrix, add_scaled, interleaved_dot};
use crate::numeric::dense::product;

/// With more features than this, no training set says enough about a full quadratic form to repay its cost.
const MOST_COUPLED: usize = 40;

/// The prior of the trend at some training points.
pub struct Trend {
    centre: Vec<f64>,
    /// The prior deviations of the coefficients of the three parts.
    deviations: [f64; 3],
    /// The training points about the centre, a column each.
    offsets: Matrix,
}

/// A trend with its coefficients fitted.
pub struct Polynomial {
    centre: Vec<f64>,
    linear: Vec<f64>,
    squares: Vec<f64>,
    /// Symmetric, or without rows.
    form: Matrix,
}

impl Trend {
    /// For the first `ordered` columns of `points`. The `strengths` are for a region of radius 1.
    pub fn new(points: &Matrix, ordered: usize, strengths: [f64; 3], radius: f64) -> Self {
        let mean = |column| points.iter().map(|point| point[column]).sum::<f64>() / points.rows() as f64;
        let centre: Vec<f64> = (0..ordered).map(mean).collect();
        let coupled = if (2..=MOST_COUPLED).contains(&ordered) { strengths[2] } else { 0.0 };
        let deviations = [strengths[0] / radius, strengths[1] / radius.powi(2), coupled / radius.powi(2)];
        Self { offsets: offsets(points, &centre).transposed(), centre, deviations }
    }

    fn variances(&self) -> [f64; 3] {
        self.deviations.map(|deviation| deviation * deviation)
    }

    /// The covariance of each of `points`, in a row, with each training point, in a column.
    pub fn covariances(&self, points: &Matrix) -> Matrix {
        let ([linear, square, coupled], others) = (self.variances(), offsets(points, &self.centre));
        let squares = entrywise(&self.offsets, &self.offsets);
        let mut covariances = product(&entrywise(&others, &others), &squares);
        let products = product(&others, &self.offsets);
        for (entry, product) in covariances.values_mut().iter_mut().zip(products.view().values()) {
            *entry = square * *entry + product * (linear + coupled * product);
        }
        covariances
    }

    /// The variance at a point.
    pub fn variance(&self, point: &[f64]) -> f64 {
        let [linear, square, coupled] = self.variances();
        let squares = || point.iter().zip(&self.centre).map(|(value, centre)| (value - centre).powi(2));
        let length = squares().sum::<f64>();
        length * (linear + coupled * length) + square * squares().map(|value| value * value).sum::<f64>()
    }

    /// The posterior mean, given the weight of each training point.
    pub fn fitted(&self, weights: &[f64]) -> Polynomial {
        let ([linear, square, coupled], size) = (self.variances(), self.centre.len());
        let weighted = Matrix::from_fn(size, weights.len(), |feature, point| {
            weights[point] * self.offsets[(feature, point)]
        });
        let mut form = Matrix::new(size);
        if coupled > 0.0 {
            form = product(&weighted, &self.offsets.transposed());
            form.values_mut().iter_mut().for_each(|entry| *entry *= coupled);
        }
        let pairs = weighted.iter().zip(self.offsets.iter());
        Polynomial {
            centre: self.centre.clone(),
            linear: weighted.iter().map(|row| linear * row.iter().sum::<f64>()).collect(),
            squares: pairs.map(|(row, offsets)| square * interleaved_dot(row, offsets)).collect(),
            form,
        }
    }

    /// The derivatives of the log-likelihood by the logarithm of each strength, and by each coordinate of each
    /// training point, in a column. `by_covariance` is twice its derivative by each covariance.
    pub fn likelihood_gradient(&self, by_covariance: &Matrix) -> ([f64; 3], Matrix) {
        let (variances, offsets) = (self.variances(), &self.offsets);
        let of_squares = product(&entrywise(offsets, offsets), by_covariance);
        let mut parts = vec![product(offsets, by_covariance), entrywise(&of_squares, offsets)];
        if variances[2] > 0.0 {
            parts.push(product(offsets, &entrywise(by_covariance, &product(&offsets.transposed(), offsets))));
        }
        let (mut by_strength, mut by_point) = ([0.0; 3], Matrix::zeros(offsets.rows(), offsets.columns()));
        for (index, (part, degree)) in parts.iter().zip([1.0, 2.0, 2.0]).enumerate() {
            by_strength[index] =
                variances[index] * interleaved_dot(part.view().values(), offsets.view().values());
            add_scaled(by_point.values_mut(), degree * variances[index], part.view().values());
        }
        (by_strength, by_point)
    }
}

impl Polynomial {
    pub fn value(&self, point: &[f64]) -> f64 {
        let offsets: Vec<f64> =
            point.iter().zip(&self.centre).map(|(value, centre)| value - centre).collect();
        let term =
            |feature: usize| offsets[feature] * (self.linear[feature] + self.curved(feature, &offsets));
        (0..offsets.len()).map(term).sum()
    }

    pub fn gradient(&self, point: &[f64]) -> Vec<f64> {
        let offsets: Vec<f64> =
            point.iter().zip(&self.centre).map(|(value, centre)| value - centre).collect();
        (0..offsets.len())
            .map(|feature| self.linear[feature] + 2.0 * self.curved(feature, &offsets))
            .collect()
    }

    /// Half the derivative of the terms of degree two by one feature.
    #[inline]
    fn curved(&self, feature: usize, offsets: &[f64]) -> f64 {
        let coupled =
            if self.form.rows() > 0 { interleaved_dot(self.form.row(feature), offsets) } else { 0.0 };
        self.squares[feature] * offsets[feature] + coupled
    }
}

fn offsets(points: &Matrix, centre: &[f64]) -> Matrix {
    Matrix::from_fn(points.rows(), centre.len(), |row, column| points.row(row)[column] - centre[column])
}

fn entrywise(one: &Matrix, other: &Matrix) -> Matrix {
    let mut product = one.clone();
    product.values_mut().iter_mut().zip(other.view().values()).for_each(|(a, b)| *a *= b);
    product
}
