//! Comparing rows pair by pair, a vector of them at a time. Up to some hundreds of rows, that is quicker than
//! sorting every column.

use super::Plan;
use crate::base::matrix::MatrixRef;
use crate::base::simd::{greater, lanes};

const LANES: usize = 16;

/// Aligned, since a load that straddles two cache lines costs double.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

/// The ranks of distinct, sorted `rows`, in O(n² m) time.
pub fn rank(points: MatrixRef, rows: &[u32], plan: &Plan) -> Vec<u32> {
    let (columns, blocks) = (points.columns() - 1, rows.len().div_ceil(LANES));
    // A block of rows after another, and within a block by column.
    let mut values = vec![Lanes([0.0; LANES]); blocks * columns];
    for (index, &row) in rows.iter().enumerate() {
        let block = &mut values[index / LANES * columns..];
        block
            .iter_mut()
            .zip(&points.row(row as usize)[1..])
            .for_each(|(slots, &value)| slots.0[index % LANES] = value);
    }
    // The least rank that each row has been seen to need. As floats, these share the comparisons' vectors.
    let mut ranks = vec![Lanes([0.0; LANES]); blocks];
    let mut settled = Vec::with_capacity(rows.len());
    plan.instructions.run(
        #[inline(always)]
        || {
            for (index, &row) in rows.iter().enumerate() {
                let (own, rank) = (&points.row(row as usize)[1..], ranks[index / LANES].0[index % LANES]);
                settled.push(rank as u32);
                // This also raises the earlier rows of its own block, whose ranks have been read already.
                for (block, Lanes(ranks)) in values.chunks_exact(columns).zip(&mut ranks).skip(index / LANES)
                {
                    let mut needed = [rank + 1.0_f64; LANES];
                    for (Lanes(others), own) in block.iter().zip(own) {
                        needed = lanes(|lane| if *own <= others[lane] { needed[lane] } else { 0.0 });
                    }
                    *ranks = lanes(|lane| greater(needed[lane], ranks[lane]));
                }
            }
        },
    );
    settled
}
