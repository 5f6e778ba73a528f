//! The one loop in which products and triangular solves spend their time.
//!
//! A panel is [`LANES`] columns of a matrix, which for a few hundred rows stays in the fastest cache. Multiplications
//! and additions are not fused, so every processor rounds alike.

use crate::base::simd::{LANES, Lanes, lanes};

/// So many rows meet a panel at once, which keeps all their sums in registers.
pub const ROWS: usize = 4;

/// The products of some rows with a panel. No row may be shorter than the panel.
#[inline(always)]
pub fn products<'a>(row: impl Fn(usize) -> &'a [f64], panel: &[Lanes]) -> [Lanes; ROWS] {
    let rows: [&[f64]; ROWS] = lanes(|place| &row(place)[..panel.len()]);
    let mut sums = [[0.0; LANES]; ROWS];
    for (index, values) in panel.iter().enumerate() {
        for place in 0..ROWS {
            sums[place] = plus(sums[place], rows[place][index], *values);
        }
    }
    sums
}

/// `sums + factor * values`.
#[inline(always)]
pub fn plus(sums: Lanes, factor: f64, values: Lanes) -> Lanes {
    lanes(|lane| sums[lane] + factor * values[lane])
}

/// The first values, filled up with zeros.
#[inline(always)]
pub fn load(values: &[f64]) -> Lanes {
    values.first_chunk().copied().unwrap_or_else(|| lanes(|lane| values.get(lane).copied().unwrap_or(0.0)))
}

/// Writes as many of the values as there is room for.
#[inline(always)]
pub fn store(values: Lanes, slots: &mut [f64]) {
    match slots.first_chunk_mut() {
        Some(slots) => *slots = values,
        None => slots.copy_from_slice(&values[..slots.len()]),
    }
}
