//! The two operators of `create` (Appendix B, step 7). The paper names them, but gives no settings.
//!
//! Each has a form that moves the variables together, which follows a constraint's edge to the front's end,
//! and one that moves them apart, which leaves the variables that are already right where they are.

use crate::base::random::Rng;
use crate::space::Space;
use crate::variation::{line_crossover, multiscale_mutation, multiscale_sigma};

/// How far beyond its parents a child may lie, as a share of their distance: the d of α ∈ [-d, 1 + d].
const EXTENSION: f64 = 1.0;
/// How often each gene gets an α of its own.
const GENEWISE_PROBABILITY: f64 = 0.5;
/// How often a mutation moves every gene, and not just one.
const WHOLE_PROBABILITY: f64 = 1.0 / 3.0;

/// Replaces two parents by `α * own + (1 - α) * other`.
pub fn extended_linear_recombination(space: &Space, first: &mut [f64], second: &mut [f64], rng: &mut Rng) {
    let alpha = |rng: &mut Rng| rng.between(-EXTENSION, 1.0 + EXTENSION);
    if !rng.chance(GENEWISE_PROBABILITY) {
        return line_crossover(space, first, second, alpha(rng), rng);
    }
    for gene in space.genes() {
        gene.cross(first, second, rng, |a, b, rng| {
            let shift = alpha(rng) * (a - b);
            (b + shift, a - shift)
        });
    }
}

/// Moves one gene or all of them by Gaussian steps.
pub fn gaussian_mutation(space: &Space, design: &mut [f64], rng: &mut Rng) {
    if !rng.chance(WHOLE_PROBABILITY) {
        return multiscale_mutation(space, design, rng);
    }
    let sigma = multiscale_sigma(rng);
    for gene in space.genes() {
        gene.mutate(design, sigma * rng.normal(), rng);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::real;

    #[test]
    fn children_mirror_each_other_and_half_of_them_lie_on_the_parents_line() {
        let (space, mut rng) = (Space::new(&[real(-9.0, 9.0), real(-9.0, 9.0)]), Rng::new(0));
        let mut on_line = 0;
        for _ in 0..1000 {
            let (mut first, mut second) = ([1.0, 1.0], [0.0, 0.0]);
            extended_linear_recombination(&space, &mut first, &mut second, &mut rng);
            assert!(
                first
                    .iter()
                    .zip(second)
                    .all(|(a, b)| (a + b - 1.0).abs() < 1e-12 && (-1.0..=2.0).contains(a))
            );
            on_line += usize::from((first[0] - first[1]).abs() < 1e-12);
        }
        assert!((450..550).contains(&on_line));
    }

    #[test]
    fn a_mutation_moves_one_gene_or_all() {
        let (space, mut rng) = (Space::new(&vec![real(-1.0, 1.0); 3]), Rng::new(0));
        let mut counts = [0; 4];
        for _ in 0..900 {
            let mut design = [0.0; 3];
            gaussian_mutation(&space, &mut design, &mut rng);
            counts[design.iter().filter(|&&value| value != 0.0).count()] += 1;
        }
        assert!(matches!(counts, [0, 550..650, 0, 250..350]), "{counts:?}");
    }
}
