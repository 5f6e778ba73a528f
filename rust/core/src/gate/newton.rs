//! The slopes of the cheap outputs, and Newton steps onto their limits.
//!
//! Measuring the slopes takes a call for each number. So they are kept for as long as they predict well, which for
//! linear outputs is for ever, and are corrected after each step by Broyden's update.

use super::{Checked, Gate};
use crate::base::matrix::{Matrix, changes, dot, length, norm};
use crate::numeric::dense::broyden_update;
use crate::numeric::projection::{CONSTRAINT_SOFTNESS, LinearConstraint, shortest_step};
use crate::numeric::sparse_projection::{self, SparseLimit};
use crate::problem::criteria::Limit;
use crate::space::Axis;

/// The step of the forward differences, in the unit interval.
const SPACING: f64 = 1e-6;
/// A dense step heeds at most so many of the nearest limits, and fewer if a sparse step will see to the rest.
const MOST_LIMITS: usize = 150;
const MOST_LIMITS_BEFORE_SPARSE: usize = 20;
/// With more limits than this, and at most so many slopes for each, a sparse step heeds them all.
const LEAST_SPARSE_LIMITS: usize = 60;
const MOST_SPARSE_SLOPES: usize = 10;
/// So many multiplications of a sparse step take about as long as a call.
const WORK_PER_CALL: f64 = 10_000.0;
/// A step aims inside a limit by this part of the breach, and by this distance, to make up for curvature and rounding.
const OVERSHOOT: f64 = 0.01;
const LEAST_OVERSHOOT: f64 = 1e-6;
/// Slopes are measured anew if a step leaves more than this part of the violation...
const LEAST_PROGRESS: f64 = 0.5;
/// ...or if they miss the change of an output by more than this part of it.
const MOST_ERROR: f64 = 0.2;

/// The Jacobian at a design.
#[derive(Clone)]
pub struct Slopes {
    centre: Checked,
    /// A row per cheap output, and a column for the unit value of each number.
    jacobian: Matrix,
    /// The columns that were frozen at the centre, and so have no slope.
    frozen: Vec<bool>,
    /// For each output the numbers that it depends on, if the limits are many and those are few.
    pattern: Option<Vec<Vec<usize>>>,
}

impl Gate {
    fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|axis| axis.step(from, to)).collect()
    }

    /// Measures the slopes at a design.
    pub fn measure(&mut self, centre: &Checked) {
        if self.task.cheap.is_none() {
            return;
        }
        let (design, frozen) = (&centre.design, self.task.space.frozen_columns(&centre.design));
        let (mut probes, mut probed) = (Matrix::new(design.len()), Vec::new());
        for (number, axis) in self.axes.iter().enumerate().filter(|(_, axis)| !frozen[axis.column]) {
            let probe =
                |step| self.task.space.with_number(design, axis, axis.nudged(design[axis.column], step));
            if let Some(probe) = probe(SPACING).or_else(|| probe(-SPACING)) {
                probed.push((number, axis.step(design, &probe)));
                probes.push(&probe);
            }
        }
        let mut jacobian = Matrix::zeros(centre.outputs.len(), self.axes.len());
        for ((number, step), outputs) in probed.into_iter().zip(self.outputs(probes.view()).iter()) {
            for (output, slope) in changes(&centre.outputs, outputs).map(|change| change / step).enumerate() {
                jacobian[(output, number)] = if slope.is_finite() { slope } else { 0.0 };
            }
        }
        (0..jacobian.rows()).for_each(|output| self.centre_on_mixtures(jacobian.row_mut(output), design));
        let pattern = self.sparse_pattern(&jacobian);
        self.slopes = Some(Slopes { centre: centre.clone(), jacobian, frozen, pattern });
    }

    fn sparse_pattern(&self, jacobian: &Matrix) -> Option<Vec<Vec<usize>>> {
        let limits = &self.criteria.limits;
        if limits.len() <= LEAST_SPARSE_LIMITS || !self.task.space.mixtures().is_empty() {
            return None;
        }
        let nonzero =
            |slopes: &[f64]| Vec::from_iter((0..slopes.len()).filter(|&number| slopes[number] != 0.0));
        let pattern = Vec::from_iter(jacobian.iter().map(nonzero));
        let slopes: usize = limits.iter().map(|limit| pattern[limit.output].len()).sum();
        (slopes <= MOST_SPARSE_SLOPES * limits.len()).then_some(pattern)
    }

    /// The shortest step from `point` onto all the limits, if they are sparse.
    fn sparse_step(&mut self, point: &Checked, room: &[(f64, f64)]) -> Option<Vec<f64>> {
        let Some(Slopes { jacobian, pattern: Some(pattern), .. }) = &self.slopes else { return None };
        let linearised = |limit: &Limit| {
            let movable = pattern[limit.output].iter().filter(|&&number| room[number].0 < room[number].1);
            let gradient = Vec::from_iter(
                movable.map(|&number| (number, limit.sign * jacobian.row(limit.output)[number])),
            );
            let length = length(gradient.iter().map(|&(_, slope)| slope));
            // In a long chain of limits, an overshoot of each would add up to more than there is room for.
            let inside = if limit.equality { limit.slack } else { LEAST_OVERSHOOT * length };
            SparseLimit::new(gradient, limit.excess(&point.outputs) + inside, limit.equality)
        };
        let limits = self.criteria.limits.iter().filter(|limit| !limit.equality || limit.sign > 0.0);
        let (step, work) = sparse_projection::shortest_step(limits.filter_map(linearised).collect(), room);
        self.credit -= work as f64 / WORK_PER_CALL;
        Some(step)
    }

    /// The slopes in a mixture are measured against its pivot. This makes them hold for a step that is settled by scaling.
    fn centre_on_mixtures(&self, slopes: &mut [f64], design: &[f64]) {
        let amount = |axis: &Axis| design[axis.column] - axis.low;
        for mixture in self.task.space.mixtures() {
            let parts =
                || self.axes.iter().enumerate().filter(|(_, axis)| mixture.columns().contains(&axis.column));
            let mean =
                parts().map(|(number, axis)| amount(axis) * slopes[number] / axis.stretch()).sum::<f64>()
                    / parts().map(|(_, axis)| amount(axis)).sum::<f64>().max(f64::MIN_POSITIVE);
            parts().for_each(|(number, axis)| slopes[number] -= mean * axis.stretch());
        }
    }

    /// Whether the slopes that it has would have predicted the outputs at `point`.
    fn explains(&self, point: &Checked) -> bool {
        let Some(Slopes { centre, jacobian, frozen, .. }) = &self.slopes else { return false };
        let step = self.step_between(&centre.design, &point.design);
        let is_right = |(slopes, (new, old)): (&[f64], (&f64, &f64))| {
            let size = length(slopes.iter().zip(&step).map(|(slope, step)| slope * step));
            (new - old - dot(slopes, &step)).abs() <= MOST_ERROR * size
        };
        *frozen == self.task.space.frozen_columns(&point.design)
            && jacobian.iter().zip(point.outputs.iter().zip(&centre.outputs)).all(is_right)
    }

    /// Brings the slopes up to date for `point`, as far as its credit allows.
    pub fn look_at(&mut self, point: &Checked) {
        let can_afford = self.credit >= self.axes.len() as f64;
        if self.slopes.is_none() || (can_afford && !self.explains(point)) {
            self.measure(point);
        }
    }

    /// The latest slopes of a cheap output, filled up with zeros to `length`.
    pub fn slopes_of(&self, output: usize, sign: f64, length: usize) -> Vec<f64> {
        let row = self.slopes.as_ref().map_or(&[][..], |slopes| slopes.jacobian.row(output));
        row.iter().map(|slope| sign * slope).chain(std::iter::repeat(0.0)).take(length).collect()
    }

    /// What a step from `point` must meet: the totals of the mixtures, and the nearest limits by the latest slopes.
    /// The step has `length` coordinates, and starts with the unit values of the numbers.
    pub fn linearised(&self, point: &Checked, length: usize) -> Vec<LinearConstraint> {
        // The lower side of an equality is the same output again.
        let mut nearest =
            Vec::from_iter(self.criteria.limits.iter().filter(|limit| !limit.equality || limit.sign > 0.0));
        let is_sparse = self.slopes.as_ref().is_some_and(|slopes| slopes.pattern.is_some());
        let most = if is_sparse { MOST_LIMITS_BEFORE_SPARSE } else { MOST_LIMITS };
        if nearest.len() > most {
            let breach = |limit: &Limit| match limit.excess(&point.outputs) / limit.scale {
                excess if limit.equality => excess.abs(),
                excess => excess,
            };
            nearest.select_nth_unstable_by(most, |a, b| breach(b).total_cmp(&breach(a)));
            nearest.truncate(most);
        }
        let mut limits = Vec::new();
        for limit in nearest {
            let (gradient, excess) =
                (self.slopes_of(limit.output, limit.sign, length), limit.excess(&point.outputs));
            let inside = match limit.equality {
                true => limit.slack,
                false => OVERSHOOT * excess.max(0.0) + LEAST_OVERSHOOT * norm(&gradient),
            };
            limits.extend(LinearConstraint::new(
                gradient,
                excess + inside,
                CONSTRAINT_SOFTNESS,
                limit.equality,
            ));
        }
        for mixture in self.task.space.mixtures() {
            let slope =
                |axis: &Axis| if mixture.columns().contains(&axis.column) { axis.stretch() } else { 0.0 };
            let gradient = self.axes.iter().map(slope).chain(std::iter::repeat(0.0)).take(length).collect();
            limits.extend(LinearConstraint::new(gradient, 0.0, CONSTRAINT_SOFTNESS, true));
        }
        limits
    }

    /// The least violating design on the way of up to so many Newton steps.
    pub fn project(&mut self, mut point: Checked, steps: usize) -> Checked {
        let mut is_fresh = false;
        for round in 0..steps {
            if point.violation == 0.0 || self.axes.is_empty() {
                break;
            }
            if self.slopes.is_none() {
                self.measure(&point);
                is_fresh = true;
            }
            let next = self.newton_step(&point, round == 0);
            let is_slow = next.violation > LEAST_PROGRESS * point.violation;
            if next.violation < point.violation {
                point = next;
            } else if is_fresh && round > 0 {
                break;
            }
            if is_slow && !is_fresh && self.credit >= self.axes.len() as f64 {
                self.measure(&point);
                is_fresh = true;
            }
        }
        point
    }

    fn newton_step(&mut self, from: &Checked, is_first: bool) -> Checked {
        let frozen = self.task.space.frozen_columns(&from.design);
        // Rounding undoes a small step on a grid, so the later ones are left to the reals, if there are any.
        let moves_grids = is_first || self.axes.iter().all(|axis| axis.grid.is_some());
        let room = self.axes.iter().map(|axis| {
            let may_move = !frozen[axis.column] && (moves_grids || axis.grid.is_none());
            if may_move { axis.room(&from.design) } else { (0.0, 0.0) }
        });
        let room = Vec::from_iter(room);
        let step = self
            .sparse_step(from, &room)
            .unwrap_or_else(|| shortest_step(&self.linearised(from, room.len()), &room));
        let mut design = from.design.clone();
        self.axes.iter().zip(step).for_each(|(axis, step)| axis.advance(&mut design, step));
        if design == from.design {
            return from.clone();
        }
        let next = self.check(design);
        let step = self.step_between(&from.design, &next.design);
        // Sparse slopes stay as they are, since the update would fill them in.
        if let Some(Slopes { jacobian, pattern: None, .. }) = &mut self.slopes {
            broyden_update(jacobian, &step, 0.0, changes(&from.outputs, &next.outputs));
        }
        next
    }
}
