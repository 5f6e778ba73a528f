//! Rows as their places in the order of each column, grouped so that most groups need never be compared.

use super::{Plan, order};
use crate::base::matrix::MatrixRef;
use crate::base::threads;

/// Rows in an order in which none dominates an earlier one. An earlier row dominates a later one exactly
/// when all its places are lower.
pub struct Places {
    /// The index of each row in lexicographic order.
    pub indices: Vec<u32>,
    /// The number of places in a row.
    pub columns: usize,
    places: Vec<u32>,
    group_rows: usize,
    /// The highest place in each column, for each group.
    ceilings: Vec<Vec<u32>>,
}

impl Places {
    /// The places of distinct, sorted `rows`.
    pub fn new(points: MatrixRef, rows: &[u32], plan: &Plan) -> Self {
        let grouped = rows.len() >= plan.grouped_rows;
        // Ties go to the earlier row, which is the only one of the two that could dominate the other.
        let threaded = plan.is_threaded(rows.len() * points.columns());
        let mut columns = threads::map(threaded, points.columns() - 1, |column| {
            let values: Vec<f64> = rows.iter().map(|&row| points.row(row as usize)[column + 1]).collect();
            let mut places = vec![0; rows.len()];
            let order = order::by_column(MatrixRef::new(&values, values.len(), 1), 0, plan);
            order.iter().zip(0..).for_each(|(&index, place)| places[index as usize] = place);
            places
        });
        let mut indices = order::all_rows(rows.len());
        if grouped {
            // The order of the rows will no longer stand for the first column.
            columns.push(indices.clone());
            group(&mut indices, &columns, 0, plan.block_rows);
        }

        let mut places = vec![0; rows.len() * columns.len()];
        for (row, &index) in places.chunks_exact_mut(columns.len()).zip(&indices) {
            row.iter_mut().zip(&columns).for_each(|(place, column)| *place = column[index as usize]);
        }
        let ceiling = |group: &[u32]| corner(group.chunks_exact(columns.len()), u32::max);
        let groups = places.chunks(plan.block_rows * columns.len());
        let ceilings = if grouped { groups.map(ceiling).collect() } else { Vec::new() };
        Self { indices, columns: columns.len(), places, group_rows: plan.block_rows, ceilings }
    }

    /// The places of one row.
    #[inline(always)]
    pub fn of(&self, row: u32) -> &[u32] {
        &self.places[row as usize * self.columns..][..self.columns]
    }

    /// The lowest places of `rows`, for [`Self::above`]. Rows that are not grouped need none.
    #[inline(always)]
    pub fn floor(&self, rows: impl Iterator<Item = u32>) -> Vec<u32> {
        if self.ceilings.is_empty() { Vec::new() } else { corner(rows.map(|row| self.of(row)), u32::min) }
    }

    /// The positions in `rows`, whose `number`s rise, of all that could lie above `floor`.
    #[inline(always)]
    pub fn above<T>(&self, floor: &[u32], rows: &[T], number: impl Fn(&T) -> u32) -> Vec<u32> {
        let mut found = order::all_rows(rows.len());
        if self.ceilings.is_empty() {
            return found;
        }
        let is_above = |places: &[u32]| floor.iter().zip(places).fold(true, |all, (a, b)| all & (a < b));
        let (mut start, mut count) = (0, 0);
        while start < rows.len() {
            let group = number(&rows[start]) as usize / self.group_rows;
            let end = rows.partition_point(|row| (number(row) as usize) < (group + 1) * self.group_rows);
            if is_above(&self.ceilings[group]) {
                for (row, position) in rows[start..end].iter().zip(start as u32..) {
                    found[count] = position;
                    count += usize::from(is_above(self.of(number(row))));
                }
            }
            start = end;
        }
        found.truncate(count);
        found
    }
}

/// What `pick` makes of each column of `rows`.
#[inline(always)]
fn corner<'a>(mut rows: impl Iterator<Item = &'a [u32]>, pick: impl Fn(u32, u32) -> u32) -> Vec<u32> {
    let mut corner = rows.next().unwrap_or_default().to_vec();
    for row in rows {
        corner.iter_mut().zip(row).for_each(|(extreme, &place)| *extreme = pick(*extreme, place));
    }
    corner
}

/// Halves the rows by each column in turn, as a k-d tree does, down to groups of `size`. No row of an upper
/// half can dominate one of the lower.
fn group(indices: &mut [u32], columns: &[Vec<u32>], depth: usize, size: usize) {
    if indices.len() <= size {
        return indices.sort_unstable();
    }
    let column = &columns[depth % columns.len()];
    let middle = indices.len().div_ceil(size) / 2 * size;
    indices.select_nth_unstable_by_key(middle, |&index| column[index as usize]);
    let (lower, upper) = indices.split_at_mut(middle);
    group(lower, columns, depth + 1, size);
    group(upper, columns, depth + 1, size);
}
