//! A small dense convex quadratic program, solved by a primal-dual interior-point method.

use super::cholesky::Cholesky;
use super::dense::{combine, product};
use crate::base::matrix::{Matrix, add_scaled, dot};

const MOST_ITERATIONS: usize = 80;
/// It ends when the mean product of a slack and its multiplier is this small.
const TOLERANCE: f64 = 1e-13;
/// The part of the way to the edge of the positive orthant that one step may go.
const STEP_FRACTION: f64 = 0.99;
/// The least and the greatest part of that mean product that the next step aims at.
const CENTRING: (f64, f64) = (0.05, 0.5);

/// Minimise `½ xᵀ hessian x + gradient·x`, with `rows x ≤ limits`, within `bounds`. All numbers should be near 1.
pub struct QuadraticProgram {
    pub hessian: Matrix,
    pub gradient: Vec<f64>,
    pub rows: Matrix,
    pub limits: Vec<f64>,
    /// Either may be infinite.
    pub bounds: Vec<(f64, f64)>,
}

impl QuadraticProgram {
    /// The solution, and the multiplier of each row. The program must be feasible and bounded.
    pub fn solve(&self) -> (Vec<f64>, Vec<f64>) {
        let (size, general) = (self.gradient.len(), self.rows.rows());
        // A bound is the constraint `sign * x[index] ≤ limit`. They follow the general rows.
        let sides = self
            .bounds
            .iter()
            .enumerate()
            .flat_map(|(index, &(low, high))| [(index, -1.0, -low), (index, 1.0, high)]);
        let sides: Vec<(usize, f64, f64)> = sides.filter(|side| side.2.is_finite()).collect();
        let limits: Vec<f64> = self.limits.iter().copied().chain(sides.iter().map(|side| side.2)).collect();
        let columns = self.rows.transposed();
        let times = |x: &[f64]| -> Vec<f64> {
            self.rows
                .iter()
                .map(|row| dot(row, x))
                .chain(sides.iter().map(|&(index, sign, _)| sign * x[index]))
                .collect()
        };

        let mut x = vec![0.0; size];
        let mut slacks: Vec<f64> = limits.iter().map(|limit| limit.max(1.0)).collect();
        let (mut multipliers, mut centring) =
            (Vec::from_iter(slacks.iter().map(|slack| 1.0 / slack)), CENTRING.1);
        let mut infeasibility = 1.0;
        for _ in 0..MOST_ITERATIONS {
            let gap = dot(&slacks, &multipliers) / limits.len() as f64;
            if gap.max(infeasibility) < TOLERANCE {
                break;
            }
            let ratios: Vec<f64> =
                multipliers.iter().zip(&slacks).map(|(multiplier, slack)| multiplier / slack).collect();
            let excesses: Vec<f64> =
                times(&x).iter().zip(&limits).map(|(value, limit)| value - limit).collect();
            // The multipliers after a full step are these, plus `ratios` times the rows' change.
            let pulls: Vec<f64> = (0..limits.len())
                .map(|row| centring * gap / slacks[row] + ratios[row] * (excesses[row] + slacks[row]))
                .collect();
            let weighted =
                Matrix::from_fn(general, size, |row, column| ratios[row] * self.rows[(row, column)]);
            let (mut system, pulled) = (product(&columns, &weighted), combine(&self.rows, &pulls));
            add_scaled(system.values_mut(), 1.0, self.hessian.view().values());
            let push =
                |index: usize| -self.gradient[index] - dot(self.hessian.row(index), &x) - pulled[index];
            let mut right = Vec::from_iter((0..size).map(push));
            for (row, &(index, sign, _)) in (general..).zip(&sides) {
                system[(index, index)] += ratios[row];
                right[index] -= sign * pulls[row];
            }
            let Some(factor) = Cholesky::new(system) else { break };
            let step = factor.solve(right);
            let changes = times(&step);
            let slack_step: Vec<f64> =
                (0..limits.len()).map(|row| -excesses[row] - changes[row] - slacks[row]).collect();
            let multiplier_step: Vec<f64> = (0..limits.len())
                .map(|row| pulls[row] + ratios[row] * changes[row] - multipliers[row])
                .collect();
            let pairs = slacks.iter().zip(&slack_step).chain(multipliers.iter().zip(&multiplier_step));
            let length = pairs
                .filter(|(_, step)| **step < 0.0)
                .map(|(value, step)| -STEP_FRACTION * value / step)
                .fold(1.0, f64::min);
            if !step.iter().chain(&multiplier_step).all(|value| value.is_finite()) {
                break;
            }
            add_scaled(&mut x, length, &step);
            add_scaled(&mut slacks, length, &slack_step);
            add_scaled(&mut multipliers, length, &multiplier_step);
            infeasibility *= 1.0 - length;
            centring = (1.0 - length).powi(2).clamp(CENTRING.0, CENTRING.1);
        }
        multipliers.truncate(general);
        (x, multipliers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_solution_and_the_multipliers() {
        // The point nearest to (2, 2, 2) with x + y ≤ 1, y − x ≤ 9, x ≥ 0.75 and z ≤ 1.
        let program = QuadraticProgram {
            hessian: Matrix::identity(3),
            gradient: vec![-2.0; 3],
            rows: Matrix::from_rows(3, [[1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]]),
            limits: vec![1.0, 9.0],
            bounds: vec![(0.75, f64::INFINITY), (f64::NEG_INFINITY, f64::INFINITY), (-1.0, 1.0)],
        };
        let (x, multipliers) = program.solve();
        let expected = [0.75, 0.25, 1.0, 1.75, 0.0];
        assert!(x.iter().chain(&multipliers).zip(expected).all(|(a, b)| (a - b).abs() < 1e-8), "{x:?}");
    }
}
