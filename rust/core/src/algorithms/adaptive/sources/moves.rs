//! Designs from no model: the moves of an evolutionary algorithm. The search on a model uses them too.

use super::super::pool::Pool;
use crate::random::Rng;
use crate::space::{Gene, Space};
use crate::variation::{cross_gene, line_crossover, multiscale_mutation, mutate_gene};

/// A way to make a design from others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// One gene, by a step of any size.
    Nudge,
    /// One gene, to anywhere.
    Reset,
    /// Some genes, by steps of one size.
    Shake,
    /// Along the line through the mate.
    Blend,
    /// Each gene from either parent.
    Mix,
    /// Differential evolution on a few genes or on most.
    Differ,
    /// Some genes, to anywhere.
    Scatter,
}

/// In the order of their numbers.
pub const MOVES: [Move; 7] =
    [Move::Nudge, Move::Reset, Move::Shake, Move::Blend, Move::Mix, Move::Differ, Move::Scatter];

/// The designs that a move draws on.
pub struct Parents<'a> {
    pub base: &'a [f64],
    pub mate: &'a [f64],
    /// Two whose difference is a step of a sensible size and direction.
    pub pair: [&'a [f64]; 2],
}

impl<'a> Parents<'a> {
    /// A member of the elite with a neighbour of it, and any two of `crowd`.
    pub fn of_elite(pool: &'a Pool, crowd: impl Fn(&mut Rng) -> &'a [f64], rng: &mut Rng) -> Self {
        let base = pool.draw_elite(rng);
        let mate = pool.draw_neighbour(base, rng);
        Self {
            base: pool.members.x.row(base),
            mate: pool.members.x.row(mate),
            pair: [crowd(rng), crowd(rng)],
        }
    }
}

impl Move {
    /// Any but [`Self::Scatter`], which leads where a model knows least.
    pub fn draw(rng: &mut Rng) -> Self {
        MOVES[rng.below(Self::Scatter as usize)]
    }

    /// One that may leave the parent's basin.
    pub fn draw_leap(rng: &mut Rng) -> Self {
        [Self::Reset, Self::Reset, Self::Scatter, Self::Scatter, Self::Nudge, Self::Differ][rng.below(6)]
    }

    /// A valid design that nearly always differs from the base and the mate. The gene `surely` takes part.
    pub fn apply(self, space: &Space, parents: &Parents, surely: usize, rng: &mut Rng) -> Vec<f64> {
        let genes = space.genes();
        let (mut child, mut mate) = (parents.base.to_vec(), parents.mate.to_vec());
        match self {
            Self::Nudge => {
                mutate_gene(&genes[surely], &mut child, rng.log_uniform(0.003, 1.0) * rng.normal(), rng)
            }
            Self::Reset => mutate_anywhere(&genes[surely], &mut child, rng),
            Self::Scatter => {
                let share = rng.log_uniform(0.5 / genes.len() as f64, 1.0);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        mutate_anywhere(gene, &mut child, rng);
                    }
                }
            }
            Self::Shake => {
                let (share, size) =
                    (rng.log_uniform(1.0 / genes.len() as f64, 1.0), rng.log_uniform(0.003, 0.5));
                for (index, gene) in genes.iter().enumerate() {
                    // A choice has no small step, so it takes part as seldom as the step is small.
                    let share = if matches!(gene, Gene::Number(_)) { share } else { share * size };
                    if index == surely || rng.chance(share) {
                        mutate_gene(gene, &mut child, size * rng.normal(), rng);
                    }
                }
            }
            Self::Blend => {
                let weight =
                    if rng.chance(0.7) { rng.between(0.2, 0.8) } else { 1.0 + rng.log_uniform(0.1, 2.0) };
                line_crossover(space, &mut child, &mut mate, weight, rng);
            }
            Self::Mix => {
                let share = rng.log_uniform(0.5 / genes.len() as f64, 0.5);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        cross_gene(gene, &mut child, &mut mate, rng, |own, other, _| (other, own));
                    }
                }
            }
            Self::Differ => {
                let (share, factor) = (if rng.chance(0.5) { 0.9 } else { 0.1 }, rng.between(0.3, 1.0));
                mate.copy_from_slice(parents.pair[0]);
                for (index, gene) in genes.iter().enumerate() {
                    if index == surely || rng.chance(share) {
                        let step = match gene {
                            Gene::Number(axis) => {
                                axis.unit(parents.pair[0][axis.column])
                                    - axis.unit(parents.pair[1][axis.column])
                            }
                            _ => 0.0,
                        };
                        cross_gene(gene, &mut child, &mut mate, rng, |own, other, _| {
                            (own + factor * step, other)
                        });
                    }
                }
            }
        }
        for _ in 0..4 {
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
        Gene::Number(axis) => design[axis.column] = axis.value(rng.between(-0.1, 1.1)),
        _ => mutate_gene(gene, design, 0.0, rng),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Matrix;
    use crate::testing::{assert_valid, mixed_space};

    #[test]
    fn every_move_makes_a_valid_new_design_even_of_equal_parents() {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let mut designs = Matrix::new(space.columns());
        space.sample(2, &mut rng, &mut designs);
        for kind in MOVES.into_iter().cycle().take(600) {
            let [base, mate, one, other] = [0; 4].map(|_| designs.row(rng.below(2)));
            let gene = rng.below(space.genes().len());
            let child = kind.apply(&space, &Parents { base, mate, pair: [one, other] }, gene, &mut rng);
            assert_valid(&space, &child);
            assert_ne!(child, base);
        }
    }
}
