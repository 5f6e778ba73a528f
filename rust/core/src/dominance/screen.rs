//! A linear pass that spares `is_nondominated` from sorting most of a cloud of points.

use super::dominates;
use crate::matrix::MatrixRef;

/// About how many rows are looked at to learn each column's scale.
const SAMPLE_ROWS: usize = 16;

/// The rows that one strong row does not dominate. They include the whole first front.
pub fn candidates(points: MatrixRef) -> Vec<u32> {
    // Naming the common widths lets the compiler unroll the loops over columns.
    match points.columns() {
        _ if points.values().is_empty() => (0..points.rows() as u32).collect(),
        2 => screen(points, 2),
        3 => screen(points, 3),
        4 => screen(points, 4),
        columns => screen(points, columns),
    }
}

#[inline(always)]
fn screen(points: MatrixRef, columns: usize) -> Vec<u32> {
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
    let mut kept = vec![0; points.rows()];
    let mut count = 0;
    for (index, row) in rows.enumerate() {
        kept[count] = index as u32;
        count += usize::from(!dominates(&strong[..columns], row));
    }
    kept.truncate(count);
    kept
}

/// One over the range of a sample of the column, or 0 if that has none.
fn weight(points: MatrixRef, column: usize) -> f64 {
    let sample = (0..points.rows()).step_by(points.rows().div_ceil(SAMPLE_ROWS));
    let finite = sample.map(|row| points.row(row)[column]).filter(|value| value.is_finite());
    let (low, high) =
        finite.fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
    if low < high { 1.0 / (high - low) } else { 0.0 }
}
