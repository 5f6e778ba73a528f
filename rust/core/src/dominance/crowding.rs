//! How much room each row of a front has around it.

use super::{Plan, order};
use crate::base::matrix::MatrixRef;

/// The crowding distance of each row of one front (Deb et al. 2002). It is never NaN.
///
/// Equal values stand in row order. A column with no range adds nothing, not even infinite ends. Between
/// the ends, an infinite value counts as the nearest finite one of its column.
pub fn crowding_distance(front: MatrixRef) -> Vec<f64> {
    Plan::default().crowding_distance(front)
}

impl Plan {
    /// [`crowding_distance`] by this plan.
    pub fn crowding_distance(&self, front: MatrixRef) -> Vec<f64> {
        let mut distances = vec![0.0; front.rows()];
        let mut order = Vec::new();
        for column in 0..front.columns() {
            let (values, stride) = (front.values(), front.columns());
            let value = |&row: &u32| values[row as usize * stride + column];
            // On a front of two objectives, one falls as the other rises, which spares the second sort.
            order.reverse();
            if column == 0 || !order.is_sorted_by(|a, b| value(a) < value(b)) {
                order = order::by_column(front, column, self);
            }
            add_column(value, &order, &mut distances);
        }
        distances
    }
}

fn add_column(value: impl Fn(&u32) -> f64 + Copy, order: &[u32], distances: &mut [f64]) {
    let [first, .., last] = order else { return };
    if value(first) == value(last) {
        return;
    }
    distances[*first as usize] = f64::INFINITY;
    distances[*last as usize] = f64::INFINITY;

    let mut finite = order.iter().map(value).filter(|value| value.is_finite());
    let (Some(low), Some(high)) = (finite.next(), finite.next_back()) else { return };
    if low < high {
        // Halving keeps a range wider than the largest float from overflowing.
        let scale = if (high - low).is_finite() { 1.0 } else { 0.5 };
        let position = |row| value(row).clamp(low, high) * scale;
        let range = high * scale - low * scale;
        for near in order.windows(3) {
            distances[near[1] as usize] += (position(&near[2]) - position(&near[0])) / range;
        }
    }
}
