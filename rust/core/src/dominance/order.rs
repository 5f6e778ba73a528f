//! Sorting rows by their values, which is most of the work for all but the largest inputs.
//!
//! A row is sorted as one integer: the leading bits of its value, then its number. That is several times
//! faster than comparing floats through an index. Rows whose leading bits agree are then sorted again, on
//! the remaining bits or the next column, so the order is exact.

use super::{MAX_ROWS, Plan};
use crate::matrix::MatrixRef;
use crate::threads;

/// Rows in lexicographic order, with repeats set aside.
pub struct Distinct {
    /// The first of each group of equal rows.
    pub rows: Vec<u32>,
    /// Each other row, with the first that it equals.
    pub copies: Vec<(u32, u32)>,
}

/// Sorts the given rows of `points`.
pub fn distinct_rows(points: MatrixRef, rows: impl Iterator<Item = usize>, plan: &Plan) -> Distinct {
    const COPY: u64 = u64::MAX;
    let (values, columns) = (points.values(), points.columns());
    let mask = row_mask(points.rows());
    let mut entries: Vec<u64> = rows.map(|row| row as u64).collect();
    let mut copies = Vec::new();
    let set_aside = |equal: &mut [u64]| {
        let original = (equal[0] & mask) as u32;
        copies.extend(equal[1..].iter().map(|entry| ((entry & mask) as u32, original)));
        equal[1..].fill(COPY);
    };
    sort(&mut entries, mask, columns, |row, column| values[row * columns + column], set_aside, plan);
    if !copies.is_empty() {
        entries.retain(|&entry| entry != COPY);
    }
    Distinct { rows: entries.iter().map(|entry| (entry & mask) as u32).collect(), copies }
}

/// The indices of `values` from the least value to the greatest, equal values by index.
pub fn ascending(values: &[f64], plan: &Plan) -> Vec<u32> {
    let mask = row_mask(values.len());
    let mut entries: Vec<u64> = (0..values.len() as u64).collect();
    sort(&mut entries, mask, 1, |index, _| values[index], |_| (), plan);
    entries.iter().map(|entry| (entry & mask) as u32).collect()
}

/// The low bits of an entry, which hold its row. They are never all set.
fn row_mask(rows: usize) -> u64 {
    assert!(rows <= MAX_ROWS, "rows are numbered in 32 bits");
    (rows as u64 + 1).next_power_of_two() - 1
}

/// An integer that is ordered as `value` is.
#[inline]
fn sort_key(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits(); // Adding zero turns -0.0 into 0.0.
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}

/// Sorts entries, given by rising row, by `value(row, column)`. Each group of equal rows goes to `on_equal`.
fn sort(
    entries: &mut [u64],
    mask: u64,
    columns: usize,
    value: impl Fn(usize, usize) -> f64,
    mut on_equal: impl FnMut(&mut [u64]),
    plan: &Plan,
) {
    // A list rather than recursion, whose depth would grow with the columns.
    let mut unsorted = Vec::new();
    let mut next = (entries.len() > 1).then_some((entries, 0));
    while let Some((run, column)) = next.take().or_else(|| unsorted.pop()) {
        if column == columns {
            on_equal(run);
            continue;
        }
        let key = |entry: u64| sort_key(value((entry & mask) as usize, column));
        let keys = run.iter().map(|&entry| key(entry));
        let (least, greatest) = keys.fold((u64::MAX, 0), |(low, high), key| (key.min(low), key.max(high)));
        if least == greatest {
            next = Some((run, column + 1));
            continue;
        }
        // Spreading the keys over all 64 bits parts the least from the greatest, so every pass gains.
        let shift = (greatest - least).leading_zeros();
        let mut dropped = 0;
        for entry in run.iter_mut() {
            let spread = key(*entry).wrapping_sub(least) << shift;
            dropped |= spread & mask;
            *entry = spread & !mask | *entry & mask;
        }
        sort_integers(run, if plan.is_threaded(run.len()) { threads::count() } else { 1 }, plan);
        let column = if dropped == 0 { column + 1 } else { column };
        let ties = run.chunk_by_mut(|a, b| a ^ b <= mask).filter(|tie| tie.len() > 1);
        unsorted.extend(ties.map(|tie| (tie, column)));
    }
}

/// Splits at the median until there is a part for each thread, then uses the standard sort.
fn sort_integers(integers: &mut [u64], parts: usize, plan: &Plan) {
    if parts == 1 || !plan.is_threaded(integers.len()) || integers.is_sorted() {
        return integers.sort_unstable();
    }
    let (low, _, high) = integers.select_nth_unstable(integers.len() / 2);
    let parts = parts.div_ceil(2);
    threads::join(true, || sort_integers(low, parts, plan), || sort_integers(high, parts, plan));
}
