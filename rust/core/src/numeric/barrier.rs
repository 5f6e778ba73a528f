//! Newton's method on sums of logarithmic barriers, for programs of up to a few hundred unknowns.
//!
//! Below a small slack, its knee, each barrier goes on as a parabola. So the search may start anywhere, and where
//! the conditions contradict each other it ends at a compromise.

use super::cholesky::Cholesky;
use crate::base::matrix::{Matrix, dot};

const MOST_STEPS: usize = 40;
const MOST_HALVINGS: usize = 40;
/// Newton's method stops when it expects to gain less than this share of the barriers' weight.
const LEAST_GAIN: f64 = 0.01;
/// The share of the expected gain that a step must bring (Armijo's rule).
const SUFFICIENT_GAIN: f64 = 0.1;

/// A function's value at a point, and if they are wanted its derivatives.
pub struct Sum {
    value: f64,
    wants_derivatives: bool,
    gradient: Vec<f64>,
    hessian: Matrix,
}

impl Sum {
    /// Adds `-weight * ln(slack)`, given the nonzero derivatives of the slack with their places. Returns how
    /// hard the barrier pushes, by which the caller scales any [`Self::curve`].
    pub fn barrier(&mut self, weight: f64, knee: f64, slack: f64, slopes: &[(usize, f64)]) -> f64 {
        let base = slack.max(knee);
        let below = (base - slack) / base;
        self.value += weight * (below + below * below / 2.0 - base.ln());
        let (force, stiffness) = (weight * (1.0 + below) / base, weight / (base * base));
        if self.wants_derivatives {
            for &(row, slope) in slopes {
                self.gradient[row] -= force * slope;
                let (line, scaled) = (self.hessian.row_mut(row), stiffness * slope);
                slopes.iter().for_each(|&(column, other)| line[column] += scaled * other);
            }
        }
        force
    }

    /// Adds to an entry of the Hessian, which must end symmetric.
    pub fn curve(&mut self, row: usize, column: usize, amount: f64) {
        if self.wants_derivatives {
            self.hessian[(row, column)] += amount;
        }
    }

    fn restart(&mut self, wants_derivatives: bool) -> &mut Self {
        (self.value, self.wants_derivatives) = (0.0, wants_derivatives);
        if wants_derivatives {
            self.gradient.fill(0.0);
            self.hessian.values_mut().fill(0.0);
        }
        self
    }
}

/// Minimises what `terms` adds up for a point and a weight, for each of the falling `weights` in turn.
pub fn minimise(mut x: Vec<f64>, weights: &[f64], mut terms: impl FnMut(&[f64], f64, &mut Sum)) -> Vec<f64> {
    let size = x.len();
    let (gradient, hessian) = (vec![0.0; size], Matrix::zeros(size, size));
    let (mut sum, mut next) = (Sum { value: 0.0, wants_derivatives: true, gradient, hessian }, x.clone());
    for &weight in weights {
        for _ in 0..MOST_STEPS {
            terms(&x, weight, sum.restart(true));
            let Some(factor) = Cholesky::with_ridge(&sum.hessian) else { return x };
            let step = factor.solve(sum.gradient.clone());
            let (value, gain) = (sum.value, dot(&step, &sum.gradient));
            let mut lengths =
                std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(MOST_HALVINGS);
            let mut is_enough = |length: f64| {
                next.iter_mut().zip(&x).zip(&step).for_each(|((next, x), step)| *next = x - length * step);
                terms(&next, weight, sum.restart(false));
                sum.value <= value - SUFFICIENT_GAIN * length * gain
            };
            if !(gain > LEAST_GAIN * weight && lengths.any(&mut is_enough)) {
                break;
            }
            std::mem::swap(&mut x, &mut next);
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_rectangle_under_a_line_is_found_from_a_start_that_breaks_every_condition() {
        let x = minimise(vec![-3.0, 9.0], &[1.0, 1e-2, 1e-4], |x, weight, sum| {
            sum.barrier(1.0, 1e-6, x[0], &[(0, 1.0)]);
            sum.barrier(1.0, 1e-6, x[1], &[(1, 1.0)]);
            sum.barrier(weight, 1e-9, 4.0 - x[0] - 2.0 * x[1], &[(0, -1.0), (1, -2.0)]);
        });
        assert!((x[0] - 2.0).abs() < 1e-2 && (x[1] - 1.0).abs() < 1e-2, "{x:?}");
    }
}
