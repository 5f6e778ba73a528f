//! Crossover and mutation of whole designs, made of the operators of each [`Gene`](crate::space::Gene).

mod simulated_binary;

pub use simulated_binary::{polynomial_mutation, simulated_binary_crossover};

use crate::base::random::Rng;
use crate::space::Space;

/// Replaces two designs by `weight * own + (1 - weight) * other`, with one weight for all numbers.
///
/// The children lie on the parents' line, and between them for a weight in [0, 1].
pub fn line_crossover(space: &Space, first: &mut [f64], second: &mut [f64], weight: f64, rng: &mut Rng) {
    for gene in space.genes() {
        gene.cross(first, second, rng, |a, b, _| (b + weight * (a - b), a + weight * (b - a)));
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
    gene.mutate(design, step, rng);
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
                2 => polynomial_mutation(&space)(&mut first, &mut rng),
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
