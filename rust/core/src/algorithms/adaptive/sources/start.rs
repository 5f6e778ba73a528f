//! The first designs: a Latin hypercube, with the values of each choice used equally often.

use crate::matrix::Matrix;
use crate::random::Rng;
use crate::space::{Gene, Space};

/// Appends `count` designs.
pub fn latin_hypercube(space: &Space, count: usize, rng: &mut Rng, designs: &mut Matrix) {
    let first = designs.rows();
    space.sample(count, rng, designs);
    let mut strata: Vec<usize> = (0..count).collect();
    for gene in space.genes() {
        rng.shuffle(&mut strata);
        for (row, &stratum) in strata.iter().enumerate() {
            let unit = (stratum as f64 + rng.unit()) / count as f64;
            match *gene {
                Gene::Number(axis) => designs.row_mut(first + row)[axis.column] = axis.value(unit),
                Gene::Choice { column, count } => {
                    designs.row_mut(first + row)[column] =
                        ((unit * count as f64) as usize).min(count - 1) as f64;
                }
                Gene::Permutation(_) => {}
            }
        }
    }
}
