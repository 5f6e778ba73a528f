//! The sweep for two objectives (Jensen 2003).

use super::Fronts;
use crate::base::matrix::MatrixRef;

const FEW_FRONTS: usize = 16;

/// The ranks of distinct, sorted `rows`, in O(n log n) time.
pub fn rank(points: MatrixRef, rows: &[u32], fronts: Fronts) -> Vec<u32> {
    // Gathered first, so that the cache misses overlap.
    let seconds: Vec<f64> = rows.iter().map(|&row| points.row(row as usize)[1]).collect();
    // The least second objective of each front so far. It rises from front to front.
    let mut least: Vec<f64> = Vec::with_capacity(64);
    let place = |&second: &f64| {
        // Counting a few fronts takes no branch, and no step waits for the one before.
        let rank = match least.len() <= FEW_FRONTS {
            true => least.iter().filter(|&&other| other <= second).count(),
            false => least.partition_point(|&other| other <= second),
        };
        if rank < least.len() {
            least[rank] = second;
        } else if rank == 0 || fronts == Fronts::All {
            least.push(second);
        }
        rank as u32
    };
    seconds.iter().map(place).collect()
}
