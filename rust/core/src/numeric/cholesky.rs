//! The Cholesky factor of a symmetric matrix of up to a few hundred rows, and what it solves.

use super::panel::{ROWS, load, plus, products, store};
use crate::base::matrix::{Matrix, interleaved_dot};
use crate::base::simd::{InstructionSet, LANES, Lanes, lanes};

/// The share of the largest entry by which the diagonal of an indefinite matrix is first raised.
const FIRST_RIDGE: f64 = 1e-10;

/// The lower triangular `L` of a matrix `L Lᵀ`. Above the diagonal it holds `Lᵀ`, so that both are read by rows.
pub struct Cholesky(Matrix);

impl Cholesky {
    /// The factor of the matrix with this upper triangle, or `None` unless that is positive definite.
    pub fn new(matrix: Matrix) -> Option<Self> {
        let mut factor = Self(matrix);
        InstructionSet::fastest().run(
            #[inline(always)]
            || factor.factorise(),
        )?;
        Some(factor)
    }

    /// The factor of a matrix whose diagonal was raised as far as that took, or `None` if it is not finite.
    pub fn with_ridge(matrix: &Matrix) -> Option<Self> {
        let largest = matrix.iter().flatten().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
        let ridges = std::iter::successors(Some(FIRST_RIDGE), |ridge| Some(10.0 * ridge));
        let mut ridges = [0.0].into_iter().chain(ridges.take_while(|&r| r < 10.0 * matrix.rows() as f64));
        ridges.find_map(|ridge| Self::new(matrix.clone().plus_diagonal(ridge * largest)))
    }

    /// Each panel of `Lᵀ` is that of the matrix, solved by the part of `L` that is known.
    #[inline(always)]
    fn factorise(&mut self) -> Option<()> {
        let size = self.0.rows();
        let mut panel = vec![[0.0; LANES]; size];
        for first in (0..size).step_by(LANES) {
            let end = size.min(first + LANES);
            for (row, values) in panel[..end].iter_mut().enumerate() {
                *values = load(&self.0.row(row)[first..]);
            }
            self.forward(0, &mut panel[..first]);
            for row in first..end {
                for (slot, values) in self.0.row_mut(row).iter_mut().zip(&panel[..first]) {
                    *slot = values[row - first];
                }
            }
            for start in (first..end).step_by(ROWS) {
                let known = products(|place| self.0.row((start + place).min(end - 1)), &panel[..first]);
                for (row, known) in (start..end).zip(known) {
                    let mut rest = plus(panel[row], -1.0, known);
                    for above in &panel[first..row] {
                        rest = plus(rest, -above[row - first], *above);
                    }
                    let pivot = Some(rest[row - first].sqrt()).filter(|pivot| pivot.is_normal())?;
                    panel[row] = lanes(|lane| rest[lane] / pivot);
                }
            }
            write_mirrored(&panel[..end], 0, first, &mut self.0);
        }
        Some(())
    }

    /// Solves by `L` for a panel that is zero above the row `from`.
    #[inline(always)]
    fn forward(&self, from: usize, panel: &mut [Lanes]) {
        let end = panel.len();
        for first in (from..end).step_by(ROWS) {
            let known =
                products(|place| &self.0.row((first + place).min(end - 1))[from..], &panel[from..first]);
            for (row, known) in (first..end).zip(known) {
                self.substitute(row, known, first..row, panel);
            }
        }
    }

    /// Solves by `Lᵀ` for the rows of a panel from `from` on.
    #[inline(always)]
    fn backward(&self, from: usize, panel: &mut [Lanes]) {
        for end in (from + 1..panel.len() + 1).rev().step_by(ROWS) {
            let known = products(|place| &self.0.row((end - 1).saturating_sub(place))[end..], &panel[end..]);
            for (row, known) in (from..end).rev().zip(known) {
                self.substitute(row, known, row + 1..end, panel);
            }
        }
    }

    /// Solves for one row of a panel. `known` lacks the terms of the rows `others`.
    #[inline(always)]
    fn substitute(&self, row: usize, mut known: Lanes, others: std::ops::Range<usize>, panel: &mut [Lanes]) {
        let entries = self.0.row(row);
        for other in others {
            known = plus(known, entries[other], panel[other]);
        }
        let (reciprocal, own) = (1.0 / entries[row], panel[row]);
        panel[row] = lanes(|lane| (own[lane] - known[lane]) * reciprocal);
    }

    /// Replaces each row `b` by `L⁻¹ b`.
    pub fn whiten(&self, rows: &mut Matrix) {
        let mut panel = vec![[0.0; LANES]; self.0.rows()];
        for first in (0..rows.rows()).step_by(LANES) {
            let group = first..rows.rows().min(first + LANES);
            panel.fill([0.0; LANES]);
            for row in group.clone() {
                panel.iter_mut().zip(rows.row(row)).for_each(|(slots, value)| slots[row % LANES] = *value);
            }
            InstructionSet::fastest().run(
                #[inline(always)]
                || self.forward(0, &mut panel),
            );
            for row in group {
                rows.row_mut(row)
                    .iter_mut()
                    .zip(&panel)
                    .for_each(|(slot, values)| *slot = values[row % LANES]);
            }
        }
    }

    /// The solution for a right-hand side.
    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        for (row, entries) in self.0.iter().enumerate() {
            x[row] = (x[row] - interleaved_dot(&entries[..row], &x)) / entries[row];
        }
        self.solve_whitened(x)
    }

    /// The solution for a right-hand side that has been through [`Self::whiten`].
    pub fn solve_whitened(&self, mut x: Vec<f64>) -> Vec<f64> {
        for row in (0..x.len()).rev() {
            let entries = self.0.row(row);
            x[row] = (x[row] - interleaved_dot(&entries[row + 1..], &x[row + 1..])) / entries[row];
        }
        x
    }

    /// The inverse of the matrix.
    pub fn inverse(&self) -> Matrix {
        let size = self.0.rows();
        let (mut inverse, mut panel) = (Matrix::zeros(size, size), vec![[0.0; LANES]; size]);
        InstructionSet::fastest().run(
            #[inline(always)]
            || {
                for first in (0..size).step_by(LANES) {
                    panel[first..].fill([0.0; LANES]);
                    (first..size.min(first + LANES)).for_each(|row| panel[row][row - first] = 1.0);
                    self.forward(first, &mut panel);
                    self.backward(first, &mut panel);
                    write_mirrored(&panel, first, first, &mut inverse);
                }
            },
        );
        inverse
    }

    /// The logarithm of the determinant of the matrix.
    pub fn log_determinant(&self) -> f64 {
        2.0 * (0..self.0.rows()).map(|row| self.0[(row, row)].ln()).sum::<f64>()
    }
}

/// Writes the rows of a panel from `from` on into the columns from `first` on, and its columns into those rows. Where
/// the two cross, the upper triangle counts.
#[inline(always)]
fn write_mirrored(panel: &[Lanes], from: usize, first: usize, matrix: &mut Matrix) {
    for (row, values) in panel.iter().enumerate().skip(from) {
        store(*values, &mut matrix.row_mut(row)[first..]);
    }
    let end = panel.len().min(first + LANES);
    for row in first..end {
        for part in [first..row, end..panel.len()] {
            for (slot, values) in matrix.row_mut(row)[part.clone()].iter_mut().zip(&panel[part]) {
                *slot = values[(row - first) % LANES];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::dot;
    use crate::base::random::Rng;
    use crate::numeric::dense::product;
    use crate::testing::assert_close;

    #[test]
    fn a_factor_of_any_size_solves_inverts_and_whitens() {
        let mut rng = Rng::new(0);
        for size in [0, 1, 3, 4, 8, 9, 14, 27] {
            let root = Matrix::from_fn(size, size, |_, _| rng.normal());
            let matrix = product(&root, &root.transposed()).plus_diagonal(1.0);
            let upper = Matrix::from_fn(size, size, |a, b| if a <= b { matrix[(a, b)] } else { f64::NAN });
            let factor = Cholesky::new(upper).unwrap();
            assert_close(&product(&matrix, &factor.inverse()), &Matrix::identity(size));
            let solved = Matrix::from_rows(size, matrix.iter().map(|row| factor.solve(row.to_vec())));
            assert_close(&solved, &Matrix::identity(size));
            // The whitened rows of the matrix are those of L.
            let mut lower = matrix.clone();
            factor.whiten(&mut lower);
            assert_close(&product(&lower, &lower.transposed()), &matrix);
        }
    }

    #[test]
    fn an_indefinite_matrix_gives_a_way_down_only_with_a_ridge_and_nan_gives_none() {
        let indefinite = Matrix::from_rows(2, [[1.0, 3.0], [3.0, 1.0]]);
        let step = Cholesky::with_ridge(&indefinite).unwrap().solve(vec![1.0, -1.0]);
        assert!(dot(&step, &[1.0, -1.0]) > 0.0 && Cholesky::new(indefinite).is_none());
        assert!(Cholesky::with_ridge(&Matrix::from_rows(1, [[f64::NAN]])).is_none());
    }
}
