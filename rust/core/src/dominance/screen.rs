//! A linear pass that spares `is_nondominated` from sorting most of a cloud of points.

use super::{Plan, dominates, order};
use crate::base::matrix::MatrixRef;

/// About how many rows are looked at to learn each column's scale.
const SAMPLE_ROWS: usize = 16;

/// The rows that one strong row does not dominate. They include the whole first front.
pub fn candidates(points: MatrixRef, plan: &Plan) -> Vec<u32> {
    let mut rows = order::all_rows(points.rows());
    if rows.len() > plan.few_rows {
        // Naming the common widths lets the compiler unroll the loops over columns.
        match points.columns() {
            0 => (),
            2 => screen(points, 2, &mut rows),
            3 => screen(points, 3, &mut rows),
            4 => screen(points, 4, &mut rows),
            columns => screen(points, columns, &mut rows),
        }
    }
    rows
}

#[inline(always)]
fn screen(points: MatrixRef, columns: usize, kept: &mut Vec<u32>) {
    let rows = points.values().chunks_exact(columns);
    // Any row would give the right answer; the one with the least scaled sum tends to dominate the most.
    let weights: Vec<f64> = (0..columns).map(|column| weight(points, column)).collect();
    let (mut strong, mut least) = (points.row(0), f64::INFINITY);
    for row in rows.clone() {
        let sum: f64 = row.iter().zip(&weights[..columns]).map(|(value, weight)| value * weight).sum();
        if sum < least {
            (strong, least) = (row, sum);
        }
    }
    let mut count = 0;
    for (index, row) in rows.enumerate() {
        kept[count] = index as u32;
        count += usize::from(!dominates(&strong[..columns], row));
    }
    kept.truncate(count);
}

/// One over the range of a sample of the column, or 0 if that has none.
fn weight(points: MatrixRef, column: usize) -> f64 {
    let sample = (0..points.rows()).step_by(points.rows().div_ceil(SAMPLE_ROWS));
    let finite = sample.map(|row| points.row(row)[column]).filter(|value| value.is_finite());
    let (low, high) =
        finite.fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
    if low < high { 1.0 / (high - low) } else { 0.0 }
}
