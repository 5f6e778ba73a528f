//! What one descent minimises, and its quadratic model around the current design.

use crate::base::matrix::{Matrix, add_scaled, norm};
use crate::numeric::dense::combine;
use crate::numeric::quadratic_program::QuadraticProgram;

/// The weight of the sum of all objectives, at an end and elsewhere. It keeps a design from being weakly dominated.
const AUGMENTATION: f64 = 0.005;
const INNER_AUGMENTATION: f64 = 0.15;
/// Slopes outside these are nil, or absurd.
pub const LEAST_SLOPE: f64 = 1e-12;
pub const STEEPEST_SLOPE: f64 = 1e100;
/// A subproblem has only so many of the nearest constraints, and keeps this far inside them.
const MOST_CONSTRAINTS: usize = 300;
const LEAST_MARGIN: f64 = 1e-7;
/// The price of breaking linearised constraints, for when they cannot all be met.
const ELASTIC_PENALTY: f64 = 100.0;

/// An augmented Chebyshev function of the objectives, which are the first outputs.
pub struct Scalarisation {
    /// The objectives at the start.
    pub origin: Vec<f64>,
    /// The inverse of each objective's range.
    pub scales: Vec<f64>,
    /// The objectives of which the worst change counts. The others count only a little.
    pub pursued: Vec<usize>,
}

impl Scalarisation {
    fn augmentation(&self) -> f64 {
        if self.pursued.len() > 1 { INNER_AUGMENTATION } else { AUGMENTATION }
    }

    fn change(&self, objective: usize, outputs: &[f64]) -> f64 {
        self.scales[objective] * (outputs[objective] - self.origin[objective])
    }

    fn worst(&self, outputs: &[f64]) -> f64 {
        self.pursued
            .iter()
            .map(|&objective| self.change(objective, outputs))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn value(&self, outputs: &[f64]) -> f64 {
        let sum: f64 = (0..self.scales.len()).map(|objective| self.change(objective, outputs)).sum();
        self.worst(outputs) + self.augmentation() * sum
    }

    /// A guess at the multipliers of so many outputs.
    pub fn first_multipliers(&self, outputs: usize) -> Vec<f64> {
        let mut multipliers = vec![0.0; outputs];
        self.pursued.iter().for_each(|&objective| {
            multipliers[objective] = self.scales[objective] / self.pursued.len() as f64
        });
        multipliers
    }
}

/// The outputs' slopes and the curvature at one design.
pub struct Subproblem<'a> {
    pub scalarisation: &'a Scalarisation,
    pub jacobian: &'a Matrix,
    pub hessian: &'a Matrix,
}

impl Subproblem<'_> {
    /// The step within `room` for outputs that start at `outputs`, with the curvature divided by `length`, and each
    /// output's multiplier.
    pub fn solve(&self, outputs: &[f64], length: f64, room: &[(f64, f64)]) -> (Vec<f64>, Vec<f64>) {
        let Scalarisation { scales, pursued, .. } = self.scalarisation;
        let (size, norm) = (room.len(), |output: usize| norm(self.jacobian.row(output)));
        // The unit of merit in which the steepest objective has a slope of 1.
        let unit = (0..scales.len())
            .map(|objective| {
                scales[objective]
                    * norm(objective)
                    * if pursued.contains(&objective) { 1.0 } else { AUGMENTATION }
            })
            .fold(LEAST_SLOPE, f64::max);
        let mut multipliers = vec![0.0; outputs.len()];
        add_scaled(&mut multipliers, self.scalarisation.augmentation(), scales);

        // Two more variables follow the step: the worst change of an objective, and the distance to feasibility.
        let (mut rows, mut limits, mut sources) = (Matrix::new(size + 2), Vec::new(), Vec::new());
        let mut add_row = |output: usize, factor: f64, value: f64, relaxed_by: usize| {
            let row = rows.push_filled(0.0);
            add_scaled(row, factor, self.jacobian.row(output));
            row[relaxed_by] = -1.0;
            limits.push(-value);
            sources.push((output, factor));
        };
        let worst = self.scalarisation.worst(outputs);
        for &objective in pursued {
            add_row(
                objective,
                scales[objective] / unit,
                (self.scalarisation.change(objective, outputs) - worst) / unit,
                size,
            );
        }
        let diagonal = (size as f64).sqrt();
        let distances = (scales.len()..outputs.len()).map(|output| (outputs[output] / norm(output), output));
        let mut near: Vec<(f64, usize)> =
            distances.filter(|(distance, _)| distance.is_finite() && *distance > -diagonal).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(distance, output) in near.iter().take(MOST_CONSTRAINTS) {
            add_row(output, 1.0 / norm(output), distance.min(diagonal) + LEAST_MARGIN, size + 1);
        }
        let mut gradient: Vec<f64> =
            combine(self.jacobian, &multipliers).iter().map(|slope| slope / unit).collect();
        gradient.extend([1.0, ELASTIC_PENALTY]);
        let entry = |row: usize, column: usize| {
            if row.max(column) < size { self.hessian[(row, column)] / (unit * length) } else { 0.0 }
        };
        let bounds = [room, &[(f64::NEG_INFINITY, f64::INFINITY), (0.0, f64::INFINITY)]].concat();
        let program = QuadraticProgram {
            hessian: Matrix::from_fn(size + 2, size + 2, entry),
            gradient,
            rows,
            limits,
            bounds,
        };

        let (mut step, of_rows) = program.solve();
        step.truncate(size);
        for ((output, factor), multiplier) in sources.into_iter().zip(of_rows) {
            multipliers[output] += unit * factor * multiplier;
        }
        (step, multipliers)
    }
}
