//! Pareto dominance between rows of minimised objectives. No input may hold a NaN.

use crate::matrix::MatrixRef;

/// Whether `a` is nowhere worse than `b` and somewhere better.
#[inline]
pub fn dominates(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b) && a != b
}

/// The front of each row, 0 being the first. Equal rows share a rank.
pub fn pareto_rank(points: MatrixRef) -> Vec<u32> {
    let mut order: Vec<usize> = (0..points.rows()).collect();
    order.sort_by(|&a, &b| points.row(a).partial_cmp(points.row(b)).expect("no NaN"));
    let mut ranks = vec![0; order.len()];
    for (place, &row) in order.iter().enumerate() {
        let above = order[..place].iter().filter(|&&other| dominates(points.row(other), points.row(row)));
        ranks[row] = above.map(|&other| ranks[other] + 1).max().unwrap_or(0);
    }
    ranks
}

/// Whether each row is in the first front. Equal rows are all kept.
pub fn is_nondominated(points: MatrixRef) -> Vec<bool> {
    points.iter().map(|row| !points.iter().any(|other| dominates(other, row))).collect()
}

/// The crowding distance of each row of one front (Deb et al. 2002).
pub fn crowding_distance(front: MatrixRef) -> Vec<f64> {
    let mut distances = vec![0.0; front.rows()];
    for column in 0..front.columns() {
        let value = |row: usize| front.row(row)[column];
        let mut order: Vec<usize> = (0..front.rows()).collect();
        order.sort_by(|&a, &b| value(a).partial_cmp(&value(b)).expect("no NaN"));
        let (Some(&first), Some(&last)) = (order.first(), order.last()) else { continue };
        let range = value(last) - value(first);
        if range > 0.0 {
            order.windows(3).for_each(|w| distances[w[1]] += (value(w[2]) - value(w[0])) / range);
            distances[first] = f64::INFINITY;
            distances[last] = f64::INFINITY;
        }
    }
    distances
}
