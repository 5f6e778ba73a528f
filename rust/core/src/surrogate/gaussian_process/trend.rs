//! The part of a model that is a quadratic polynomial of the ordered features.
//!
//! The kernel alone learns a variable's effect anew wherever another variable has moved by a length scale.
//! The trend shares it over the whole region, which is what makes many variables affordable. It has three parts,
//! each with a strength of its own: a line in each feature, a parabola in each, and a full quadratic form, which
//! is the same however the axes are turned.

use faer::{Mat, MatRef};

use crate::base::matrix::{Matrix, interleaved_dot};

/// With more features than this, no training set says enough about a full quadratic form to repay its cost.
const MOST_COUPLED: usize = 40;

/// The prior of the trend at some training points.
pub struct Trend {
    centre: Vec<f64>,
    /// The prior deviations of the coefficients of the three parts.
    deviations: [f64; 3],
    /// The training points about the centre, a row each.
    offsets: Mat<f64>,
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
        Self { offsets: offsets(points, &centre), centre, deviations }
    }

    fn variances(&self) -> [f64; 3] {
        self.deviations.map(|deviation| deviation * deviation)
    }

    /// The covariance of each training point, in a row, with each of `points`, in a column.
    pub fn covariances(&self, points: &Matrix) -> Mat<f64> {
        let ([linear, square, coupled], others) = (self.variances(), offsets(points, &self.centre));
        let mut covariances =
            squared(self.offsets.as_ref(), square) * squared(others.as_ref(), 1.0).transpose();
        let products = &self.offsets * others.transpose();
        for column in 0..products.ncols() {
            for (sum, product) in
                covariances.col_as_slice_mut(column).iter_mut().zip(products.col_as_slice(column))
            {
                *sum += product * (linear + coupled * product);
            }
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
        let weighted = Mat::from_fn(self.offsets.nrows(), size, |row, column| {
            weights[row] * self.offsets[(row, column)]
        });
        let mut form = Matrix::new(size);
        if coupled > 0.0 {
            let products = self.offsets.transpose() * &weighted;
            for column in 0..size {
                form.push(&Vec::from_iter(
                    products.col_as_slice(column).iter().map(|product| coupled * product),
                ));
            }
        }
        Polynomial {
            centre: self.centre.clone(),
            linear: (0..size)
                .map(|column| linear * weighted.col_as_slice(column).iter().sum::<f64>())
                .collect(),
            squares: (0..size)
                .map(|column| {
                    square * interleaved_dot(weighted.col_as_slice(column), self.offsets.col_as_slice(column))
                })
                .collect(),
            form,
        }
    }

    /// The derivatives of the log-likelihood by the logarithm of each strength, and by each coordinate of each
    /// training point. `by_covariance` is twice its derivative by each covariance.
    pub fn likelihood_gradient(&self, by_covariance: &Mat<f64>) -> ([f64; 3], Mat<f64>) {
        let (variances, offsets) = (self.variances(), &self.offsets);
        let mut parts = vec![by_covariance * offsets, by_covariance * squared(offsets.as_ref(), 1.0)];
        parts[1] = entrywise(&parts[1], offsets);
        if variances[2] > 0.0 {
            parts.push(entrywise(by_covariance, &(offsets * offsets.transpose())) * offsets);
        }
        let (mut by_strength, mut by_point) = ([0.0; 3], Mat::zeros(offsets.nrows(), offsets.ncols()));
        for (index, (part, degree)) in parts.iter().zip([1.0, 2.0, 2.0]).enumerate() {
            let columns = (0..part.ncols())
                .map(|column| interleaved_dot(part.col_as_slice(column), offsets.col_as_slice(column)));
            by_strength[index] = variances[index] * columns.sum::<f64>();
            by_point += faer::Scale(degree * variances[index]) * part;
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

fn offsets(points: &Matrix, centre: &[f64]) -> Mat<f64> {
    Mat::from_fn(points.rows(), centre.len(), |row, column| points.row(row)[column] - centre[column])
}

fn squared(values: MatRef<f64>, factor: f64) -> Mat<f64> {
    Mat::from_fn(values.nrows(), values.ncols(), |row, column| factor * values[(row, column)].powi(2))
}

fn entrywise(one: &Mat<f64>, other: &Mat<f64>) -> Mat<f64> {
    let mut product = one.clone();
    for column in 0..one.ncols() {
        product
            .col_as_slice_mut(column)
            .iter_mut()
            .zip(other.col_as_slice(column))
            .for_each(|(a, b)| *a *= b);
    }
    product
}
