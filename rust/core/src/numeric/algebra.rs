//! Sums on a few numbers, where a library's set-up would cost more than the work.

use crate::base::matrix::dot;

/// Gaussian elimination on the upper triangle of a positive definite system, each row ending in its right-hand
/// side.
pub fn solve_symmetric(system: &mut [f64], size: usize) -> Vec<f64> {
    let at = |row: usize, column: usize| row * (size + 1) + column;
    for pivot in 0..size {
        for row in pivot + 1..size {
            let factor = system[at(pivot, row)] / system[at(pivot, pivot)];
            (row..=size).for_each(|column| system[at(row, column)] -= factor * system[at(pivot, column)]);
        }
    }
    let mut solution = vec![0.0; size];
    for row in (0..size).rev() {
        let known = dot(&system[at(row, row + 1)..at(row, size)], &solution[row + 1..]);
        solution[row] = (system[at(row, size)] - known) / system[at(row, row)];
    }
    solution
}
