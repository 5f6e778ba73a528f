//! The Hessian of the Lagrangian, by damped BFGS updates.
//!
//! It keeps the change of every output's gradient apart, and so can give the Hessian for any multipliers. What one
//! descent has learnt thus serves the next, which aims at another part of the front.

use std::collections::VecDeque;

use crate::base::matrix::{Matrix, add_scaled, dot};
use crate::numeric::dense::combine;

/// The curvature is learnt from so many steps, or from fewer if their Jacobians would hold more slopes than this.
const MOST_STEPS: usize = 60;
const MOST_STORED_SLOPES: usize = 4_000_000;
/// Directions not yet stepped in get this quantile of the curvatures seen. A low one makes steps bold there.
const UNSEEN_CURVATURE_QUANTILE: f64 = 0.2;
/// The usual damping of a BFGS update.
const DAMPING: f64 = 0.2;

/// Steps, oldest first, each with the change of the Jacobian over it.
#[derive(Default)]
pub struct Curvature(VecDeque<(Vec<f64>, Matrix)>);

impl Curvature {
    pub fn add(&mut self, step: Vec<f64>, change: Matrix) {
        let most = (MOST_STORED_SLOPES / (change.rows() * change.columns())).clamp(1, MOST_STEPS);
        if self.0.len() >= most {
            self.0.pop_front();
        }
        self.0.push_back((step, change));
    }

    pub fn forget(&mut self) {
        self.0.clear();
    }

    /// A positive definite matrix of this size. Without a step to learn from, it is `fallback` times the identity.
    pub fn hessian(&self, size: usize, multipliers: &[f64], fallback: f64) -> Matrix {
        let pairs: Vec<(&Vec<f64>, Vec<f64>)> =
            self.0.iter().map(|(step, change)| (step, combine(change, multipliers))).collect();
        let along = |(step, change): &(&Vec<f64>, Vec<f64>)| dot(step, change) / dot(step, step);
        let mut curvatures: Vec<f64> =
            pairs.iter().map(along).filter(|curvature| curvature.is_normal() && *curvature > 0.0).collect();
        curvatures.sort_unstable_by(f64::total_cmp);
        let scale = curvatures
            .get((UNSEEN_CURVATURE_QUANTILE * curvatures.len() as f64) as usize)
            .copied()
            .unwrap_or(fallback);
        let mut hessian = Matrix::zeros(size, size).plus_diagonal(scale);
        for (step, mut change) in pairs {
            let expected = combine(&hessian, step);
            let (before, seen) = (dot(step, &expected), dot(step, &change));
            if seen < DAMPING * before {
                let kept = (1.0 - DAMPING) * before / (before - seen);
                change
                    .iter_mut()
                    .zip(&expected)
                    .for_each(|(change, expected)| *change = kept * *change + (1.0 - kept) * expected);
            }
            let after = dot(step, &change);
            if !(before > 0.0 && after.is_normal() && dot(&change, &change).is_finite()) {
                continue;
            }
            for row in 0..size {
                add_scaled(hessian.row_mut(row), change[row] / after, &change);
                add_scaled(hessian.row_mut(row), -expected[row] / before, &expected);
            }
        }
        hessian
    }
}
