//! The Hessian of the Lagrangian, by damped BFGS updates.
//!
//! It keeps the change of every output's gradient apart, and so can give the Hessian for any multipliers. What one
//! descent has learnt thus serves the next, which aims at another part of the front.

use std::collections::VecDeque;

use faer::Mat;

use crate::base::matrix::{Matrix, dot};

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
    pub fn hessian(&self, size: usize, multipliers: &[f64], fallback: f64) -> Mat<f64> {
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
        let mut hessian = Mat::from_fn(size, size, |row, column| if row == column { scale } else { 0.0 });
        for (step, mut change) in pairs {
            let expected: Vec<f64> =
                (0..size).map(|column| dot(hessian.col_as_slice(column), step)).collect();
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
            for column in 0..size {
                for (row, entry) in hessian.col_as_slice_mut(column).iter_mut().enumerate() {
                    *entry +=
                        change[row] * change[column] / after - expected[row] * expected[column] / before;
                }
            }
        }
        hessian
    }
}

/// The sum of the rows, each times its factor.
pub fn combine(rows: &Matrix, factors: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; rows.columns()];
    for (row, factor) in rows.iter().zip(factors).filter(|(_, factor)| **factor != 0.0) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
    }
    sums
}
