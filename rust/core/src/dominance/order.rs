//! Sorting rows by their values, which is most of the work for all but the largest inputs.
//!
//! A radix sort puts the rows nearly in order. Those that it cannot tell apart are sorted again, within
//! their own range or on the next column, so the order is exact. Every step is stable.

use std::cmp::Ordering;
use std::ops::Range;

use super::radix::Radix;
use super::{MAX_ROWS, Plan};
use crate::base::matrix::MatrixRef;

/// The most rows that [`sort_short`] takes.
pub const SHORT_RUN: usize = 32;

/// Rows in lexicographic order, with repeats set aside.
pub struct Distinct {
    /// The first of each group of equal rows.
    pub rows: Vec<u32>,
    /// Each other row, with the first that it equals.
    pub copies: Vec<(u32, u32)>,
}

/// The numbers of `count` rows.
pub fn all_rows(count: usize) -> Vec<u32> {
    assert!(count <= MAX_ROWS, "rows are numbered in 32 bits");
    (0..count as u32).collect()
}

/// Sorts the given rows of `points`.
pub fn distinct_rows(points: MatrixRef, mut rows: Vec<u32>, plan: &Plan) -> Distinct {
    const COPY: u32 = u32::MAX;
    let mut copies = Vec::new();
    sort(&mut rows, points, 0..points.columns(), plan, |equal| {
        copies.extend(equal[1..].iter().map(|&copy| (copy, equal[0])));
        equal[1..].fill(COPY);
    });
    if !copies.is_empty() {
        rows.retain(|&row| row != COPY);
    }
    Distinct { rows, copies }
}

/// All rows in lexicographic order, equal ones in row order.
pub fn lexicographic_order(points: MatrixRef) -> Vec<u32> {
    let mut rows = all_rows(points.rows());
    sort(&mut rows, points, 0..points.columns(), &Plan::default(), |_| ());
    rows
}

/// All rows from the least value in `column` to the greatest, equal values in row order.
pub fn by_column(points: MatrixRef, column: usize, plan: &Plan) -> Vec<u32> {
    let mut rows = all_rows(points.rows());
    sort(&mut rows, points, column..column + 1, plan, |_| ());
    rows
}

/// Rows that agree in the columns before `column`, and are yet to be sorted on it.
struct Run {
    span: Range<usize>,
    column: usize,
    /// Whether they have already shared a cell of this column.
    crowded: bool,
}

/// Sorts `rows` on `columns`, and gives each group that is equal in all of them to `on_equal`.
fn sort(
    rows: &mut [u32],
    points: MatrixRef,
    columns: Range<usize>,
    plan: &Plan,
    mut on_equal: impl FnMut(&mut [u32]),
) {
    if rows.len() < 2 {
        return;
    }
    let mut radix = Radix::default();
    // A list rather than recursion, whose depth would grow with the columns.
    let mut runs = Vec::with_capacity(32);
    runs.push(Run { span: 0..rows.len(), column: columns.start, crowded: false });
    while let Some(Run { span, column, crowded }) = runs.pop() {
        let (start, rows) = (span.start, &mut rows[span.clone()]);
        if column == columns.end {
            on_equal(rows);
            continue;
        }
        if let [first, second] = *rows {
            // Most ties are pairs, such as a parent and a child that has kept one of its values.
            let rest = |row: u32| &points.row(row as usize)[column..columns.end];
            match rest(first).partial_cmp(rest(second)) {
                Some(Ordering::Equal) => on_equal(rows),
                order => rows.swap(0, usize::from(order == Some(Ordering::Greater))),
            }
            continue;
        }
        let (values, stride) = (&points.values()[column..], points.columns());
        let value = |row: u32| values[row as usize * stride];
        let mut sort_later = |tie: Range<usize>, column, crowded| {
            runs.push(Run { span: start + tie.start..start + tie.end, column, crowded });
        };
        // Counting a stray NaN as equal keeps it from being sorted for ever.
        if rows.iter().all(|&row| value(row).partial_cmp(&value(rows[0])).is_none_or(Ordering::is_eq)) {
            sort_later(0..rows.len(), column + 1, false);
        } else if rows.len() <= plan.short_run {
            sort_short(rows, value, |tie| sort_later(tie, column + 1, false));
        } else {
            radix.sort(rows, value, crowded, |cell| sort_later(cell, column, true));
        }
    }
}

/// Puts each row after as many as are less than it, which takes no branches, and reports the ties.
fn sort_short(rows: &mut [u32], value: impl Fn(u32) -> f64, mut report: impl FnMut(Range<usize>)) {
    let (mut given, mut values) = ([0; SHORT_RUN], [0.0; SHORT_RUN]);
    for (index, &row) in rows.iter().enumerate() {
        (given[index], values[index]) = (row, value(row));
    }
    let values = &values[..rows.len()];
    let mut places = [0u8; SHORT_RUN];
    for (place, value) in places.iter_mut().zip(values) {
        *place = values.iter().filter(|&other| other < value).count() as u8;
    }
    let mut equal = [0u8; SHORT_RUN];
    for (&row, &place) in given.iter().zip(&places[..rows.len()]) {
        let before = &mut equal[usize::from(place)];
        rows[usize::from(place + *before)] = row;
        *before += 1;
    }
    for (place, &count) in equal[..rows.len()].iter().enumerate().filter(|&(_, &count)| count > 1) {
        report(place..place + usize::from(count));
    }
}
