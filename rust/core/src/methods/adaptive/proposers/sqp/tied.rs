//! The Jacobian where the gate may have moved a probe, which then differs from the centre in more than its own number.

use super::descent::Point;
use crate::base::matrix::{Matrix, changes, norm};
use crate::gate::Gate;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::dense::product;
use crate::problem::Task;
use crate::space::Axis;

/// This keeps the slopes finite in directions that no probe could take.
const PROBE_RIDGE: f64 = 1e-6;

/// Fits `jacobian` to the steps that the `probes` really took, and puts in the exact slopes of the cheap outputs.
pub fn refit(jacobian: &mut Matrix, centre: &Point, probes: &[Point], axes: &[Axis], gate: &mut Gate) {
    let Task { space, criteria, .. } = gate.task().clone();
    let change = |probe: &Point| changes(&centre.outputs, &probe.outputs).collect();
    let mut rows: Vec<(Vec<f64>, Vec<f64>)> =
        probes.iter().map(|probe| (centre.step_to(probe, axes), change(probe))).collect();
    // Settling undoes a scaling of a mixture, so no output changes along that.
    for mixture in space.mixtures() {
        let along = |axis: &Axis| match mixture.columns().contains(&axis.column) {
            true => (centre.design[axis.column] - axis.low) / axis.stretch(),
            false => 0.0,
        };
        rows.push((axes.iter().map(along).collect(), vec![0.0; centre.outputs.len()]));
    }
    let lengths = Vec::from_iter(rows.iter().map(|(step, _)| norm(step)));
    let per_length =
        |row: usize, value: f64| Some(value / lengths[row]).filter(|slope| slope.is_finite()).unwrap_or(0.0);
    let steps = Matrix::from_fn(rows.len(), axes.len(), |row, axis| per_length(row, rows[row].0[axis]));
    let rises =
        Matrix::from_fn(jacobian.rows(), rows.len(), |output, row| per_length(row, rows[row].1[output]));
    if let Some(factor) = Cholesky::new(product(&steps.transposed(), &steps).plus_diagonal(PROBE_RIDGE)) {
        *jacobian = product(&rises, &product(&steps, &factor.inverse()));
    }

    let (point, all_axes) = (gate.check(centre.design.clone()), space.axes());
    gate.measure(&point);
    let objectives = criteria.objectives.iter().map(|objective| (objective.output, objective.sign));
    for (row, (output, sign)) in
        objectives.chain(criteria.limits.iter().map(|limit| (limit.output, limit.sign))).enumerate()
    {
        if let Some(place) = criteria.cheap_place(output) {
            let slopes = gate.slopes_of(place, sign, all_axes.len());
            for (slot, axis) in jacobian.row_mut(row).iter_mut().zip(axes) {
                *slot = slopes[all_axes.partition_point(|other| other.column < axis.column)];
            }
        }
    }
}
