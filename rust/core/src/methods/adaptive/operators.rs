//! Mutation and crossover, for the evolution on the real function and for that on its models.

use super::archive::Archive;
use crate::base::random::Rng;
use crate::space::{Gene, Space};
use crate::variation::{line_crossover, multiscale_mutation, multiscale_sigma};

/// The step sizes of a mutation of several genes, as parts of their ranges.
const JOINT_SIGMAS: (f64, f64) = (0.003, 0.5);
/// A line crossover mostly lands between the parents, and otherwise so many of their distances beyond the base.
const INTERPOLATION_CHANCE: f64 = 0.7;
const INTERPOLATION_WEIGHTS: (f64, f64) = (0.2, 0.8);
const EXTRAPOLATIONS: (f64, f64) = (0.1, 2.0);
/// Differential evolution changes few genes, as suits separate effects, or most, as suits coupled ones.
const CROSSOVER_RATES: [f64; 2] = [0.1, 0.9];
const DIFFERENTIAL_WEIGHTS: (f64, f64) = (0.3, 1.0);
/// A uniform mutation reaches this far beyond each bound, and so often lands on it.
const BOUND_SHARE: f64 = 0.1;
/// How often a child that equals a parent is mutated.
const MOST_MUTATIONS: usize = 4;

/// A way to make a design from others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    /// One gene, by a step of any size.
    Gaussian,
    /// One gene, to anywhere.
    Uniform,
    /// Some genes, by steps of one size.
    MultipleGaussian,
    /// Along the line through the mate.
    LineCrossover,
    /// Each gene from either parent.
    UniformCrossover,
    /// Differential evolution on a few genes or on most.
    Differential,
    /// Some genes, to anywhere.
    MultipleUniform,
}

/// In the order of their numbers.
pub const OPERATORS: [Operator; 7] = [
    Operator::Gaussian,
    Operator::Uniform,
    Operator::MultipleGaussian,
    Operator::LineCrossover,
    Operator::UniformCrossover,
    Operator::Differential,
    Operator::MultipleUniform,
];

/// The designs that an operator draws on.
pub struct Parents<'a> {
    pub base: &'a [f64],
    pub mate: &'a [f64],
    /// Two whose difference is a step of a sensible size and direction.
    pub pair: [&'a [f64]; 2],
}

impl<'a> Parents<'a> {
    /// A member of the elite or, with `miss_chance`, a near miss; a neighbour of it; and any two of `population`.
    pub fn of_elite(
        archive: &'a Archive,
        population: impl Fn(&mut Rng) -> &'a [f64],
        miss_chance: f64,
        rng: &mut Rng,
    ) -> Self {
        let base = archive.draw_start(miss_chance, rng);
        let mate = archive.draw_neighbour(base, rng);
        Self {
            base: archive.members.x.row(base),
            mate: archive.members.x.row(mate),
            pair: [population(rng), population(rng)],
        }
    }
}

impl Operator {
    pub fn changes_one_gene(self) -> bool {
        matches!(self, Self::Gaussian | Self::Uniform)
    }

    /// Any but [`Self::MultipleUniform`], which leads where a model knows least.
    pub fn draw(rng: &mut Rng) -> Self {
        OPERATORS[rng.below(Self::MultipleUniform as usize)]
    }

    /// One that may leave the parent's basin.
    pub fn draw_long_range(rng: &mut Rng) -> Self {
        [
            Self::Uniform,
            Self::Uniform,
            Self::MultipleUniform,
            Self::MultipleUniform,
            Self::Gaussian,
            Self::Differential,
        ][rng.below(6)]
    }

    /// A valid design that nearly always differs from the base and the mate. The gene `surely` takes part.
    pub fn apply(self, space: &Space, parents: &Parents, surely: usize, rng: &mut Rng) -> Vec<f64> {
        let genes = space.genes();
        let (mut child, mut mate) = (parents.base.to_vec(), parents.mate.to_vec());
        match self {
            Self::Gaussian => genes[surely].mutate(&mut child, multiscale_sigma(rng) * rng.normal(), rng),
            Self::Uniform => mutate_anywhere(&genes[surely], &mut child, rng),
            Self::MultipleUniform => {
                let share = rng.log_uniform(0.5 / genes.len() as f64, 1.0);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        mutate_anywhere(gene, &mut child, rng);
                    }
                }
            }
            Self::MultipleGaussian => {
                let (share, size) = (
                    rng.log_uniform(1.0 / genes.len() as f64, 1.0),
                    rng.log_uniform(JOINT_SIGMAS.0, JOINT_SIGMAS.1),
                );
                for (index, gene) in genes.iter().enumerate() {
                    // A choice has no small step, so it takes part as seldom as the step is small.
                    let share = if gene.has_steps() { share } else { share * size };
                    if index == surely || rng.chance(share) {
                        gene.mutate(&mut child, size * rng.normal(), rng);
                    }
                }
            }
            Self::LineCrossover => {
                let weight = if rng.chance(INTERPOLATION_CHANCE) {
                    rng.between(INTERPOLATION_WEIGHTS.0, INTERPOLATION_WEIGHTS.1)
                } else {
                    1.0 + rng.log_uniform(EXTRAPOLATIONS.0, EXTRAPOLATIONS.1)
                };
                line_crossover(space, &mut child, &mut mate, weight, rng);
            }
            Self::UniformCrossover => {
                let share = rng.log_uniform(0.5 / genes.len() as f64, 0.5);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        gene.cross(&mut child, &mut mate, rng, |own, other, _| (other, own));
                    }
                }
            }
            Self::Differential => {
                let (share, factor) = (
                    CROSSOVER_RATES[rng.below(CROSSOVER_RATES.len())],
                    rng.between(DIFFERENTIAL_WEIGHTS.0, DIFFERENTIAL_WEIGHTS.1),
                );
                mate.copy_from_slice(parents.pair[0]);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        let step = match gene {
                            Gene::Number(axis) => axis.step(parents.pair[1], parents.pair[0]),
                            // Its unit interval leads to the first of the pair.
                            Gene::Catalogue { .. } => 1.0,
                            _ => 0.0,
                        };
                        gene.cross(&mut child, &mut mate, rng, |own, other, _| (own + factor * step, other));
                    }
                }
            }
        }
        for _ in 0..MOST_MUTATIONS {
            if child != parents.base && child != parents.mate {
                break;
            }
            multiscale_mutation(space, &mut child, rng);
        }
        child
    }
}

/// The bounds themselves get a part of the draws, since so many optima lie on one.
fn mutate_anywhere(gene: &Gene, design: &mut [f64], rng: &mut Rng) {
    match gene {
        Gene::Number(axis) => design[axis.column] = axis.value(rng.between(-BOUND_SHARE, 1.0 + BOUND_SHARE)),
        _ => gene.mutate(design, 0.0, rng),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::testing::{assert_valid, mixed_space};

    #[test]
    fn every_operator_makes_a_valid_new_design_even_of_equal_parents() {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let mut designs = Matrix::new(space.columns());
        space.sample(2, &mut rng, &mut designs);
        for kind in OPERATORS.into_iter().cycle().take(600) {
            let [base, mate, one, other] = [0; 4].map(|_| designs.row(rng.below(2)));
            let gene = rng.below(space.genes().len());
            let child = kind.apply(&space, &Parents { base, mate, pair: [one, other] }, gene, &mut rng);
            assert_valid(&space, &child);
            assert_ne!(child, base);
        }
    }
}
