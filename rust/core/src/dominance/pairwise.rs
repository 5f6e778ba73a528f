//! Comparing rows pair by pair, which for a few rows is quicker than sorting every column.

use crate::matrix::MatrixRef;

/// The ranks of distinct, sorted `rows`, in O(n² m) time.
pub fn rank(points: MatrixRef, rows: &[u32]) -> Vec<u32> {
    let rest = |row: u32| &points.row(row as usize)[1..];
    let mut ranks: Vec<u32> = Vec::with_capacity(rows.len());
    for &row in rows {
        let mut rank = 0;
        // Latest first: those tend to have the highest ranks, and then the others need no look.
        for (&earlier, &its_rank) in rows.iter().zip(&ranks).rev() {
            if its_rank >= rank && nowhere_worse(rest(earlier), rest(row)) {
                rank = its_rank + 1;
            }
        }
        ranks.push(rank);
    }
    ranks
}

/// Compares eight columns at a time without branches, and stops between such groups.
#[inline]
fn nowhere_worse(a: &[f64], b: &[f64]) -> bool {
    let all = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(true, |all, (a, b)| all & (a <= b));
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    a_groups.iter().zip(b_groups).all(|(a, b)| all(a, b)) && all(a_rest, b_rest)
}
