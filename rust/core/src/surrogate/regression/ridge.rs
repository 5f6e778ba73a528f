//! Ridge regression on sparse rows by conjugate gradients, for a few outputs at once.

use crate::base::simd::lanes;

pub const LANES: usize = 4;
/// A value for each of the regressions that are solved together.
pub type Lanes = [f64; LANES];

/// The iteration ends when the squared residual is this part of the squared right-hand side.
const TOLERANCE: f64 = 1e-12;

/// The index and value of the terms of one design that are not zero.
pub type Row = Vec<(u32, f32)>;

/// The sum of a row's terms, each times its coefficients.
#[inline]
pub fn product(row: &Row, coefficients: &[Lanes]) -> Lanes {
    let add = |sums: Lanes, &(index, value): &(u32, f32)| {
        let coefficients = coefficients[index as usize];
        lanes(|lane| sums[lane] + f64::from(value) * coefficients[lane])
    };
    row.iter().fold([0.0; LANES], add)
}

/// A weighted least-squares problem with a free intercept.
pub struct Ridge<'a> {
    pub rows: &'a [Row],
    pub targets: &'a [Lanes],
    /// 0 where a target is missing.
    pub weights: &'a [Lanes],
    pub penalties: Lanes,
}

impl Ridge<'_> {
    /// Improves `coefficients` by at most so many iterations, and returns the intercepts.
    pub fn solve(&self, coefficients: &mut [Lanes], iterations: usize) -> Lanes {
        let mut residual = self.back_projection(self.targets, coefficients.len());
        let goal = inner(&residual, &residual).map(|square| TOLERANCE * square);
        add_scaled(&mut residual, [-1.0; LANES], &self.normal_product(coefficients));
        let (mut direction, mut square) = (residual.clone(), inner(&residual, &residual));
        for _ in 0..iterations {
            if (0..LANES).all(|lane| square[lane] <= goal[lane]) {
                break;
            }
            let image = self.normal_product(&direction);
            let step = ratio(square, inner(&direction, &image));
            add_scaled(coefficients, step, &direction);
            add_scaled(&mut residual, step.map(|step| -step), &image);
            let last = std::mem::replace(&mut square, inner(&residual, &residual));
            let kept = ratio(square, last);
            for (direction, residual) in direction.iter_mut().zip(&residual) {
                *direction = lanes(|lane| residual[lane] + kept[lane] * direction[lane]);
            }
        }
        let (target, fitted) = (self.mean(self.targets), self.mean(&self.products(coefficients)));
        lanes(|lane| target[lane] - fitted[lane])
    }

    fn products(&self, coefficients: &[Lanes]) -> Vec<Lanes> {
        self.rows.iter().map(|row| product(row, coefficients)).collect()
    }

    fn mean(&self, values: &[Lanes]) -> Lanes {
        let total =
            self.weights.iter().fold([0.0; LANES], |sums, weights| lanes(|lane| sums[lane] + weights[lane]));
        ratio(inner(self.weights, values), total)
    }

    /// `Xᵀ W (values − their mean)`.
    fn back_projection(&self, values: &[Lanes], terms: usize) -> Vec<Lanes> {
        let (mean, mut sums) = (self.mean(values), vec![[0.0; LANES]; terms]);
        for ((row, values), weights) in self.rows.iter().zip(values).zip(self.weights) {
            let centred: Lanes = lanes(|lane| weights[lane] * (values[lane] - mean[lane]));
            for &(index, value) in row {
                let sum = &mut sums[index as usize];
                *sum = lanes(|lane| sum[lane] + f64::from(value) * centred[lane]);
            }
        }
        sums
    }

    /// The matrix of the normal equations times `vector`.
    fn normal_product(&self, vector: &[Lanes]) -> Vec<Lanes> {
        let mut image = self.back_projection(&self.products(vector), vector.len());
        add_scaled(&mut image, self.penalties, vector);
        image
    }
}

fn inner(one: &[Lanes], other: &[Lanes]) -> Lanes {
    one.iter().zip(other).fold([0.0; LANES], |sums, (a, b)| lanes(|lane| sums[lane] + a[lane] * b[lane]))
}

fn add_scaled(sums: &mut [Lanes], factors: Lanes, values: &[Lanes]) {
    for (sums, values) in sums.iter_mut().zip(values) {
        *sums = lanes(|lane| sums[lane] + factors[lane] * values[lane]);
    }
}

/// 0 in a lane that has nothing to solve.
fn ratio(above: Lanes, below: Lanes) -> Lanes {
    lanes(|lane| if below[lane] > 0.0 { above[lane] / below[lane] } else { 0.0 })
}
