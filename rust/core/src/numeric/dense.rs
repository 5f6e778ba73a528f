//! Products, inverses and updates of dense matrices.

use super::panel::{ROWS, load, products, store};
use crate::base::matrix::{Matrix, add_scaled, dot};
use crate::base::simd::{InstructionSet, LANES};

/// The matrix product.
pub fn product(left: &Matrix, right: &Matrix) -> Matrix {
    debug_assert_eq!(left.columns(), right.rows());
    let (rows, mut panel) = (left.rows(), vec![[0.0; LANES]; right.rows()]);
    let mut product = Matrix::zeros(rows, right.columns());
    InstructionSet::fastest().run(
        #[inline(always)]
        || {
            for column in (0..right.columns()).step_by(LANES) {
                for (row, values) in panel.iter_mut().enumerate() {
                    *values = load(&right.row(row)[column..]);
                }
                for first in (0..rows).step_by(ROWS) {
                    let sums = products(|place| left.row((first + place).min(rows - 1)), &panel);
                    for (row, sums) in (first..rows).zip(sums) {
                        store(sums, &mut product.row_mut(row)[column..]);
                    }
                }
            }
        },
    );
    product
}

/// The sum of the rows, each times its factor.
pub fn combine(rows: &Matrix, factors: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; rows.columns()];
    for (row, &factor) in rows.iter().zip(factors).filter(|(_, factor)| **factor != 0.0) {
        add_scaled(&mut sums, factor, row);
    }
    sums
}

/// The inverse of a small square matrix, by Gauss-Jordan elimination. It is not finite if the matrix is singular.
pub fn inverse(matrix: &Matrix) -> Matrix {
    let size = matrix.rows();
    let beside_identity =
        |row: usize| [matrix.row(row), &Vec::from_iter((0..size).map(|one| f64::from(one == row)))].concat();
    let mut rows = Vec::from_iter((0..size).map(beside_identity));
    for column in 0..size {
        let largest = (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, largest.unwrap_or(column));
        let pivot = Vec::from_iter(rows[column].iter().map(|entry| entry / rows[column][column]));
        for row in &mut rows {
            let factor = -row[column];
            add_scaled(row, factor, &pivot);
        }
        rows[column] = pivot;
    }
    Matrix::from_rows(size, rows.iter().map(|row| &row[size..]))
}

/// Broyden's update: the least change of a Jacobian that explains the `changes` of its outputs over a step.
///
/// `unseen` is the squared length of the step in what the Jacobian has no column for. That takes its share of the blame.
pub fn broyden_update(jacobian: &mut Matrix, step: &[f64], unseen: f64, changes: impl Iterator<Item = f64>) {
    let square = dot(step, step) + unseen;
    for (output, change) in changes.enumerate() {
        let gain = (change - dot(jacobian.row(output), step)) / square;
        // A step of no length and a missing value teach nothing.
        if gain.is_finite() {
            add_scaled(jacobian.row_mut(output), gain, step);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;
    use crate::testing::assert_close;

    #[test]
    fn a_product_of_any_shape_is_the_sum_of_its_terms() {
        let mut rng = Rng::new(0);
        for (rows, inner, columns) in [(0, 2, 3), (3, 0, 2), (1, 1, 1), (4, 3, 8), (7, 5, 19)] {
            let left = Matrix::from_fn(rows, inner, |_, _| rng.normal());
            let right = Matrix::from_fn(inner, columns, |_, _| rng.normal());
            let expected = Matrix::from_rows(columns, left.iter().map(|row| combine(&right, row)));
            assert_close(&product(&left, &right), &expected);
        }
    }

    #[test]
    fn an_inverse_needs_no_diagonal_and_shows_a_singular_matrix() {
        let matrix = Matrix::from_rows(3, [[0.0, 1.0, 1.0], [1.0, 0.0, 2.0], [3.0, 1.0, 0.0]]);
        assert_close(&product(&matrix, &inverse(&matrix)), &Matrix::identity(3));
        let singular = inverse(&Matrix::from_rows(2, [[1.0, 2.0], [2.0, 4.0]]));
        assert!(singular.into_values().iter().all(|entry| !entry.is_finite()));
    }
}
