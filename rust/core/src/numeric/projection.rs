//! The shortest step within a box that meets some linear constraints, each as nearly as its softness asks.
//!
//! It minimises `|s|² + Σ max(0, excess + gradient·s)² / softness` by Newton's method on the dual: the constraints
//! that bind and the coordinates that are not at a bound give a small linear system, and its solution gives
//! the next guess of both. A guess may fail to settle, which costs no more than a poor candidate.

use crate::base::matrix::dot;
use crate::numeric::algebra::solve_symmetric;
use crate::space::{Axis, Space};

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
        let length = dot(&gradient, &gradient).sqrt();
        gradient.iter_mut().for_each(|slope| *slope /= length);
        let excess = excess / length;
        (length > 0.0 && excess.is_finite()).then_some(Self { gradient, excess, softness, is_equality })
    }

    /// That each mixture keep its total, in a step of `length` coordinates that starts with the unit values of `axes`.
    pub fn totals(space: &Space, axes: &[Axis], length: usize) -> Vec<Self> {
        let total = |columns: std::ops::Range<usize>| {
            let mut gradient = vec![0.0; length];
            for (slope, axis) in
                gradient.iter_mut().zip(axes).filter(|(_, axis)| columns.contains(&axis.column))
            {
                *slope = axis.stretch();
            }
            Self::new(gradient, 0.0, CONSTRAINT_SOFTNESS, true)
        };
        space.mixtures().iter().filter_map(|mixture| total(mixture.columns())).collect()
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

        let size = binding.len();
        let mut system = vec![0.0; size * (size + 1)];
        for (row, &index) in binding.iter().enumerate() {
            let constraint = &constraints[index];
            let masked: Vec<f64> = constraint
                .gradient
                .iter()
                .zip(&is_free)
                .map(|(&slope, &free)| if free { slope } else { 0.0 })
                .collect();
            let equation = &mut system[row * (size + 1)..][..size + 1];
            for (column, &other) in binding.iter().enumerate().skip(row) {
                equation[column] = dot(&masked, &constraints[other].gradient);
            }
            equation[row] += constraint.softness;
            equation[size] = constraint.excess + dot(&constraint.gradient, &step) - dot(&masked, &step);
        }
        multipliers.fill(0.0);
        free_step.fill(0.0);
        for (&index, multiplier) in binding.iter().zip(solve_symmetric(&mut system, size)) {
            multipliers[index] = multiplier;
            free_step
                .iter_mut()
                .zip(&constraints[index].gradient)
                .for_each(|(wish, slope)| *wish -= multiplier * slope);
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
