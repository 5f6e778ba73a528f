//! The shortest step within a box that meets some linear constraints, each as nearly as its softness asks.
//!
//! It minimises `|s|² + Σ max(0, excess + gradient·s)² / softness` by Newton's method on the dual: the constraints
//! that bind and the coordinates that are not at a bound give a small linear system, and its solution gives
//! the next guess of both. A guess may fail to settle, which costs no more than a poor candidate.

use super::cholesky::Cholesky;
use crate::base::matrix::{Matrix, add_scaled, dot, norm};

/// The most guesses of what binds.
const PROJECTION_ROUNDS: usize = 10;
/// The softness of a constraint that is all but rigid, yet keeps the system regular.
pub const CONSTRAINT_SOFTNESS: f64 = 1e-7;

/// That `excess + gradient·step` be at most 0, or exactly 0.
#[derive(Clone, Debug)]
pub struct LinearConstraint {
    /// Of length 1.
    gradient: Vec<f64>,
    excess: f64,
    softness: f64,
    is_equality: bool,
}

impl LinearConstraint {
    /// `None` if no step can change it. A `softness` of 1 gets half the step that would meet it.
    pub fn new(mut gradient: Vec<f64>, excess: f64, softness: f64, is_equality: bool) -> Option<Self> {
        let length = norm(&gradient);
        gradient.iter_mut().for_each(|slope| *slope /= length);
        let excess = excess / length;
        (length > 0.0 && excess.is_finite()).then_some(Self { gradient, excess, softness, is_equality })
    }
}

/// The step, with each coordinate within its `room`.
pub fn shortest_step(constraints: &[LinearConstraint], room: &[(f64, f64)]) -> Vec<f64> {
    let mut free_step = vec![0.0; room.len()];
    let mut step = vec![0.0; room.len()];
    let mut multipliers = vec![0.0; constraints.len()];
    let mut binding: Vec<usize> = Vec::new();
    let mut is_free: Vec<bool> = room.iter().map(|(low, high)| low < high).collect();
    for round in 0..PROJECTION_ROUNDS {
        let binds = |&index: &usize| {
            let constraint = &constraints[index];
            let is_broken = || constraint.excess + dot(&constraint.gradient, &step) > 0.0;
            constraint.is_equality || multipliers[index] > 0.0 || (multipliers[index] == 0.0 && is_broken())
        };
        let now_binding: Vec<usize> = (0..constraints.len()).filter(binds).collect();
        let now_free: Vec<bool> = room
            .iter()
            .zip(&free_step)
            .map(|(&(low, high), wish)| low < high && (low..=high).contains(wish))
            .collect();
        if round > 0 && now_binding == binding && now_free == is_free {
            break;
        }
        (binding, is_free) = (now_binding, now_free);

        let (mut system, mut right) = (Matrix::zeros(binding.len(), binding.len()), Vec::new());
        for (row, &index) in binding.iter().enumerate() {
            let LinearConstraint { gradient, excess, softness, .. } = &constraints[index];
            let masked = Vec::from_iter(
                gradient.iter().zip(&is_free).map(|(&slope, &free)| if free { slope } else { 0.0 }),
            );
            for (column, &other) in binding.iter().enumerate().skip(row) {
                system[(row, column)] = dot(&masked, &constraints[other].gradient);
            }
            system[(row, row)] += softness;
            right.push(excess + dot(gradient, &step) - dot(&masked, &step));
        }
        let Some(factor) = Cholesky::new(system) else { break };
        multipliers.fill(0.0);
        free_step.fill(0.0);
        for (&index, multiplier) in binding.iter().zip(factor.solve(right)) {
            multipliers[index] = multiplier;
            add_scaled(&mut free_step, -multiplier, &constraints[index].gradient);
        }
        for ((step, wish), &(low, high)) in step.iter_mut().zip(&free_step).zip(room) {
            *step = wish.max(low).min(high);
        }
    }
    step
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_step(constraints: &[([f64; 2], f64, bool)], room: [(f64, f64); 2], expected: [f64; 2]) {
        let constraint = |&(gradient, excess, equality): &([f64; 2], _, _)| {
            LinearConstraint::new(gradient.to_vec(), excess, 1e-9, equality)
        };
        let step = shortest_step(&constraints.iter().filter_map(constraint).collect::<Vec<_>>(), &room);
        assert!(step.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{step:?}");
    }

    const FREE: (f64, f64) = (-9.0, 9.0);

    #[test]
    fn only_an_equality_pulls_from_the_safe_side() {
        assert_step(&[([1.0, 1.0], 2.0, false)], [FREE; 2], [-1.0, -1.0]);
        assert_step(&[([1.0, 1.0], -2.0, false)], [FREE; 2], [0.0, 0.0]);
        assert_step(&[([1.0, 1.0], -2.0, true)], [FREE; 2], [1.0, 1.0]);
    }

    #[test]
    fn the_step_slides_along_a_bound_or_another_constraint() {
        assert_step(&[([1.0, 1.0], 2.0, false)], [(-0.5, 9.0), FREE], [-0.5, -1.5]);
        assert_step(&[([1.0, 1.0], 2.0, false), ([0.0, -1.0], -0.25, false)], [FREE; 2], [-1.75, -0.25]);
    }
}
