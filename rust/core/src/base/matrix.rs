//! Row-major matrices of `f64`: a row per design, and no object per individual.

use std::ops::{Index, IndexMut};

use super::simd::{greater, lanes, lesser};

/// Up to this many values are moved quicker one by one than by a call.
const SHORT_ROW: usize = 4;

/// A borrowed row-major matrix.
#[derive(Clone, Copy, Debug)]
pub struct MatrixRef<'a> {
    values: &'a [f64],
    rows: usize,
    columns: usize,
}

impl<'a> MatrixRef<'a> {
    /// Views `values` as `rows` rows of `columns` values. Either count may be zero.
    pub fn new(values: &'a [f64], rows: usize, columns: usize) -> Self {
        assert_eq!(values.len(), rows * columns, "the values must fill the shape");
        Self { values, rows, columns }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(self) -> usize {
        self.columns
    }

    /// All values, row after row.
    #[inline]
    pub fn values(self) -> &'a [f64] {
        self.values
    }

    /// One row.
    #[inline]
    pub fn row(self, index: usize) -> &'a [f64] {
        &self.values[index * self.columns..][..self.columns]
    }

    /// The rows in order.
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone {
        (0..self.rows).map(move |index| self.row(index))
    }

    /// The least and the greatest value of each column.
    pub fn extent(self) -> (Vec<f64>, Vec<f64>) {
        let (mut least, mut greatest) =
            (vec![f64::INFINITY; self.columns], vec![f64::NEG_INFINITY; self.columns]);
        for row in self.iter() {
            for ((least, greatest), &value) in least.iter_mut().zip(&mut greatest).zip(row) {
                (*least, *greatest) = (lesser(value, *least), greater(value, *greatest));
            }
        }
        (least, greatest)
    }
}

/// An owned row-major matrix that grows by rows and keeps its buffer when cleared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    values: Vec<f64>,
    rows: usize,
    columns: usize,
}

impl Matrix {
    /// A matrix with no rows yet.
    pub fn new(columns: usize) -> Self {
        Self { values: Vec::new(), rows: 0, columns }
    }

    /// A matrix of the given rows, each `columns` long.
    pub fn from_rows<R: AsRef<[f64]>>(columns: usize, rows: impl IntoIterator<Item = R>) -> Self {
        let (mut matrix, rows) = (Self::new(columns), rows.into_iter());
        matrix.values.reserve(rows.size_hint().0 * columns);
        rows.for_each(|row| matrix.push(row.as_ref()));
        matrix
    }

    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { values: vec![0.0; rows * columns], rows, columns }
    }

    /// The identity matrix.
    pub fn identity(size: usize) -> Self {
        Self::zeros(size, size).plus_diagonal(1.0)
    }

    /// The matrix with `entry(row, column)` in each place.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|row| values.extend((0..columns).map(|column| entry(row, column))));
        Self { values, rows, columns }
    }

    /// A copy with the rows as columns.
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    /// A square matrix with `amount` added to its diagonal.
    pub fn plus_diagonal(mut self, amount: f64) -> Self {
        self.values.iter_mut().step_by(self.columns + 1).for_each(|entry| *entry += amount);
        self
    }

    /// All values, row after row, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// A borrowed view.
    #[inline]
    pub fn view(&self) -> MatrixRef<'_> {
        MatrixRef { values: &self.values, rows: self.rows, columns: self.columns }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row.
    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        self.view().row(index)
    }

    /// One row, to change.
    #[inline]
    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.columns..][..self.columns]
    }

    /// The rows in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.view().iter()
    }

    /// Appends a copy of `row`.
    #[inline]
    pub fn push(&mut self, row: &[f64]) {
        assert_eq!(row.len(), self.columns, "a row must have one value per column");
        self.values.extend_from_slice(row);
        self.rows += 1;
    }

    /// Appends copies of all rows of `other`.
    pub fn append(&mut self, other: &Self) {
        assert_eq!(other.columns, self.columns, "a row must have one value per column");
        self.values.extend_from_slice(&other.values);
        self.rows += other.rows;
    }

    /// Appends a row of `value` and returns it for filling in.
    #[inline]
    pub fn push_filled(&mut self, value: f64) -> &mut [f64] {
        self.values.resize(self.values.len() + self.columns, value);
        self.rows += 1;
        self.row_mut(self.rows - 1)
    }

    /// Appends copies of two rows and returns them for changing, as crossover needs.
    #[inline]
    pub fn push_pair(&mut self, first: &[f64], second: &[f64]) -> (&mut [f64], &mut [f64]) {
        let start = self.values.len();
        self.push(first);
        self.push(second);
        self.values[start..].split_at_mut(self.columns)
    }

    /// Makes room for `rows` more rows, and says whether the memory was to be had.
    pub fn try_reserve(&mut self, rows: usize) -> bool {
        self.values.try_reserve(rows * self.columns).is_ok()
    }

    /// Drops the rows from `rows` on.
    pub fn truncate(&mut self, rows: usize) {
        self.rows = self.rows.min(rows);
        self.values.truncate(self.rows * self.columns);
    }

    /// Drops every row.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Keeps only the listed rows, which must be in rising order.
    pub fn keep(&mut self, rows: &[usize]) {
        debug_assert!(rows.is_sorted_by(|a, b| a < b));
        let columns = self.columns;
        for (to, &from) in rows.iter().enumerate() {
            if columns <= SHORT_ROW {
                (0..columns).for_each(|column| {
                    self.values[to * columns + column] = self.values[from * columns + column]
                });
            } else if to != from {
                self.values.copy_within(from * columns..(from + 1) * columns, to * columns);
            }
        }
        self.truncate(rows.len());
    }

    /// A copy of the listed rows, in the order given.
    pub fn select(&self, rows: &[usize]) -> Self {
        let mut values = Vec::with_capacity(rows.len() * self.columns);
        for run in rows.chunk_by(|a, b| a + 1 == *b) {
            values.extend_from_slice(&self.values[run[0] * self.columns..][..run.len() * self.columns]);
        }
        Self { values, rows: rows.len(), columns: self.columns }
    }

    /// Gives up the values, row after row.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.row(row)[column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(row)[column]
    }
}

/// Keeps only the listed items, which must be in rising order: [`Matrix::keep`] for a column.
pub fn keep<T: Copy>(items: &mut Vec<T>, places: &[usize]) {
    for (to, &from) in places.iter().enumerate() {
        items[to] = items[from];
    }
    items.truncate(places.len());
}

/// The places of the flags that are set, in rising order.
pub fn marked(flags: &[bool]) -> Vec<usize> {
    // Without a branch, which random flags would mispredict.
    let (mut places, mut count) = (vec![0; flags.len()], 0);
    for (place, &flag) in flags.iter().enumerate() {
        places[count] = place;
        count += usize::from(flag);
    }
    places.truncate(count);
    places
}

/// The scalar product of two rows.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds a multiple of one row to another.
#[inline]
pub fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The changes from one row to another.
pub fn changes<'a>(from: &'a [f64], to: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    to.iter().zip(from).map(|(to, from)| to - from)
}

/// The Euclidean length of a row.
#[inline]
pub fn norm(row: &[f64]) -> f64 {
    length(row.iter().copied())
}

/// The same for any coordinates, also where their squares would overflow or vanish.
#[inline]
pub fn length(coordinates: impl Iterator<Item = f64> + Clone) -> f64 {
    let squares: f64 = coordinates.clone().map(|coordinate| coordinate * coordinate).sum();
    if squares.is_normal() || squares.is_nan() { squares.sqrt() } else { coordinates.fold(0.0, f64::hypot) }
}

/// Like [`dot`], but summed in four interleaved parts, which is quicker for long vectors and rounds differently.
#[inline]
pub fn interleaved_dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| lanes(|lane| sums[lane] + a[lane] * b[lane]);
    let sums = a_blocks.iter().zip(b_blocks).fold([0.0; 4], add);
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + dot(a_rest, b_rest)
}

/// The least and the greatest of the values that are not NaN.
pub fn extent(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
}
