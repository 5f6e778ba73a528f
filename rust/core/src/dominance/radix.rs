//! A stable, approximate sort of rows by one value.
//!
//! The range of the values is cut into many more cells than there are rows, and the rows are put in the
//! order of their cells by a two-digit radix sort, which has no branch to mispredict.

use std::ops::Range;

/// The buffers of the radix sort. An entry is a cell in its high half and a row in its low half.
#[derive(Default)]
pub struct Radix {
    entries: Vec<u64>,
    spare: Vec<u64>,
    counts: Vec<u32>,
}

impl Radix {
    /// Puts `rows` in the order of their cells, and reports the stretches that share one. The least value
    /// and the greatest never do, so sorting such a stretch again, as `crowded`, always gains.
    pub fn sort(
        &mut self,
        rows: &mut [u32],
        value: impl Fn(u32) -> f64,
        crowded: bool,
        report: impl FnMut(Range<usize>),
    ) {
        self.entries.clear();
        // Adding zero turns -0.0 into 0.0.
        self.entries.extend(rows.iter().map(|&row| (value(row) + 0.0).to_bits()));
        let keys = self.entries.iter().map(|&bits| ordered(bits));
        let (least, greatest) =
            keys.fold((i64::MAX, i64::MIN), |(low, high), key| (key.min(low), key.max(high)));
        let [low, high] = [least, greatest].map(|key| f64::from_bits(ordered(key as u64) as u64));

        // Some 50 cells a row, while the counts of both digits still fit the first-level cache.
        let digit_bits = (rows.len().ilog2() / 2 + 4).min(12);
        let scale = f64::from((1 << (2 * digit_bits)) - 1) / (high - low);
        if !crowded && scale.is_normal() {
            self.sort_by_cell(rows, digit_bits, |bits| ((f64::from_bits(bits) - low) * scale) as u32);
        } else {
            // Equal cells suit most data, but not infinities or values spread over many powers of ten. Cells
            // with equally many floats in each part any values within a few rounds.
            let shift = (64 - greatest.abs_diff(least).leading_zeros()).saturating_sub(2 * digit_bits);
            self.sort_by_cell(rows, digit_bits, |bits| {
                (ordered(bits).wrapping_sub(least) as u64 >> shift) as u32
            });
        }
        for_each_shared_cell(&self.entries, report);
    }

    /// `entries` comes holding the bits of each row's value.
    fn sort_by_cell(&mut self, rows: &mut [u32], digit_bits: u32, cell: impl Fn(u64) -> u32) {
        let digits = 1 << digit_bits;
        let low_digit = |entry: u64| (entry >> 32) as usize & (digits - 1);
        let high_digit = |entry: u64| (entry >> (32 + digit_bits)) as usize & (digits - 1);
        self.counts.clear();
        self.counts.resize(2 * digits, 0);
        self.spare.resize(rows.len(), 0);
        let (low_counts, high_counts) = self.counts.split_at_mut(digits);
        for (entry, &row) in self.entries.iter_mut().zip(&*rows) {
            *entry = u64::from(cell(*entry)) << 32 | u64::from(row);
        }
        for &entry in &self.entries {
            low_counts[low_digit(entry)] += 1;
            high_counts[high_digit(entry)] += 1;
        }
        distribute(&self.entries, &mut self.spare, low_counts, low_digit);
        distribute(&self.spare, &mut self.entries, high_counts, high_digit);
        rows.iter_mut().zip(&self.entries).for_each(|(row, &entry)| *row = entry as u32);
    }
}

/// One pass of a counting sort.
fn distribute(from: &[u64], to: &mut [u64], counts: &mut [u32], digit: impl Fn(u64) -> usize) {
    let mut total = 0;
    for count in counts.iter_mut() {
        total += std::mem::replace(count, total);
    }
    for &entry in from {
        let count = &mut counts[digit(entry)];
        let place = std::mem::replace(count, *count + 1);
        to[place as usize] = entry;
    }
}

/// Turns the bits of a float into an integer that is ordered as the float is, and back.
#[inline]
fn ordered(bits: u64) -> i64 {
    (bits ^ (bits as i64 >> 63) as u64 >> 1) as i64
}

/// Reports each stretch of two or more entries in one cell.
fn for_each_shared_cell(entries: &[u64], mut report: impl FnMut(Range<usize>)) {
    let same = |a: u64, b: u64| a >> 32 == b >> 32;
    let mut end = 0;
    while let Some(gap) = entries[end..].windows(2).position(|pair| same(pair[0], pair[1])) {
        let start = end + gap;
        end = start + 2 + entries[start + 2..].iter().take_while(|&&next| same(entries[start], next)).count();
        report(start..end);
    }
}
