//! Crossover and mutation for mixed variables.
//!
//! An algorithm says how two numbers cross, or how one moves, in the unit interval. This module applies
//! that to reals, integers and logarithmic scales, and supplies the operators for the other kinds of gene.

mod permutation;
mod simulated_binary;

pub use permutation::{order_crossover, shift_order};
pub use simulated_binary::{polynomial_mutation, simulated_binary_crossover};

use crate::base::random::Rng;
use crate::space::{Axis, Gene, Space};

/// Crosses one gene of two designs in place. `blend` maps two unit positions to the children's.
#[inline]
pub fn cross_gene(
    gene: &Gene,
    first: &mut [f64],
    second: &mut [f64],
    rng: &mut Rng,
    blend: impl FnOnce(f64, f64, &mut Rng) -> (f64, f64),
) {
    match gene {
        Gene::Number(axis) => {
            let (a, b) = (axis.unit(first[axis.column]), axis.unit(second[axis.column]));
            let (new_a, new_b) = blend(a, b, rng);
            place(axis, first, a, new_a);
            place(axis, second, b, new_b);
        }
        Gene::Choice { column, .. } => {
            if rng.chance(0.5) {
                std::mem::swap(&mut first[*column], &mut second[*column]);
            }
        }
        Gene::Permutation(columns) => {
            order_crossover(&mut first[columns.clone()], &mut second[columns.clone()], rng);
        }
        Gene::Catalogue { column, catalogue } => {
            // The unit interval is the way from the first parent's properties to the second's.
            let (from, to) = (first[*column] as usize, second[*column] as usize);
            let (a, b) = blend(0.0, 1.0, rng);
            first[*column] = catalogue.between(from, to, a) as f64;
            second[*column] = catalogue.between(from, to, b) as f64;
        }
        Gene::Subset(subset) => subset.cross(first, second, rng),
    }
}

/// The way to the unit interval and back rounds, so a value that has not moved is left as it is.
#[inline]
fn place(axis: &Axis, design: &mut [f64], old_unit: f64, new_unit: f64) {
    if new_unit != old_unit {
        design[axis.column] = axis.value(new_unit);
    }
}

/// Replaces two designs by `weight * own + (1 - weight) * other`, with one weight for all numbers.
///
/// The children lie on the parents' line, and between them for a weight in [0, 1].
pub fn line_crossover(space: &Space, first: &mut [f64], second: &mut [f64], weight: f64, rng: &mut Rng) {
    for gene in space.genes() {
        cross_gene(gene, first, second, rng, |a, b, _| (b + weight * (a - b), a + weight * (b - a)));
    }
}

/// Mutates one gene: a number moves by `step` in the unit interval, and on a grid by at least one
/// value; a choice becomes another, in a catalogue one about `step` away, or any if that is 0; a permutation is
/// shifted; a subset gains, loses or exchanges an item.
#[inline]
pub fn mutate_gene(gene: &Gene, design: &mut [f64], step: f64, rng: &mut Rng) {
    match gene {
        Gene::Number(axis) => design[axis.column] = axis.nudged(design[axis.column], step),
        Gene::Choice { column, count } => {
            design[*column] = rng.other_than(design[*column] as usize, *count) as f64;
        }
        Gene::Permutation(columns) => shift_order(&mut design[columns.clone()], rng),
        Gene::Catalogue { column, catalogue } => {
            let old = design[*column] as usize;
            design[*column] = match step {
                0.0 => rng.other_than(old, catalogue.count()),
                _ => catalogue.neighbour(old, step, rng),
            } as f64;
        }
        Gene::Subset(subset) => subset.mutate(design, rng),
    }
}

/// A σ that is log-uniform from 0.3% to 100% of the range, so that one operator both explores and polishes.
pub fn multiscale_sigma(rng: &mut Rng) -> f64 {
    rng.log_uniform(0.003, 1.0)
}

/// Mutates one random gene by a Gaussian step with a [`multiscale_sigma`].
pub fn multiscale_mutation(space: &Space, design: &mut [f64], rng: &mut Rng) {
    let gene = &space.genes()[rng.below(space.genes().len())];
    let step = multiscale_sigma(rng) * rng.normal();
    mutate_gene(gene, design, step, rng);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::testing::{assert_valid, finite_space, mixed_space, real};

    #[test]
    fn every_operator_keeps_designs_valid() {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let mut parents = Matrix::new(space.columns());
        space.sample(2, &mut rng, &mut parents);
        let (mut first, mut second) = (parents.row(0).to_vec(), parents.row(1).to_vec());
        for round in 0..2000 {
            match round % 4 {
                0 => line_crossover(&space, &mut first, &mut second, rng.between(-1.0, 2.0), &mut rng),
                1 => simulated_binary_crossover(&space, &mut first, &mut second, &mut rng),
                2 => polynomial_mutation(&space, &mut first, &mut rng),
                _ => multiscale_mutation(&space, &mut second, &mut rng),
            }
            assert_valid(&space, &first);
            assert_valid(&space, &second);
        }
    }

    #[test]
    fn a_discrete_gene_always_changes() {
        let (space, mut rng) = (finite_space(), Rng::new(1));
        let mut design = space.first_design().to_vec();
        for _ in 0..500 {
            let before = design.clone();
            multiscale_mutation(&space, &mut design, &mut rng);
            assert_ne!(design, before);
        }
    }

    #[test]
    fn line_crossover_extends_the_parents_line_up_to_the_bounds() {
        let space = Space::new(&[real(0.0, 8.0), real(0.0, 8.0)]);
        let (mut first, mut second) = ([2.0, 0.0], [6.0, 4.0]);
        line_crossover(&space, &mut first, &mut second, 1.25, &mut Rng::new(0));
        assert_eq!((first, second), ([1.0, 0.0], [7.0, 5.0]));
    }
}
