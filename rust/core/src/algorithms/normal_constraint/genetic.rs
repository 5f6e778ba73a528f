//! The genetic algorithm of Appendix A: one generation's children from a sorted population.

use super::tune;
use crate::matrix::Matrix;
use crate::random::Rng;
use crate::space::Space;
use crate::variation::{line_crossover, mutate_gene};

/// P_c.
const CROSSOVER_PROBABILITY: f64 = 0.8;
/// P_m, for each gene.
const MUTATION_PROBABILITY: f64 = 0.1;
/// The paper's σ, as a share of a variable's range.
const WIDEST_SIGMA: f64 = 0.2;

/// The ranking operation: the μ′ of a population that is sorted best first.
pub fn ranking(members: usize) -> impl ExactSizeIterator<Item = f64> + Clone {
    (0..members).map(move |place| (members - place) as f64)
}

/// Stochastic universal sampling (eq. 29): the members under `count` evenly spaced pointers, the first of
/// which lies `offset` of their spacing, in [0, 1), into the wheel.
pub fn stochastic_universal_sampling(
    fitness: impl Iterator<Item = f64> + Clone,
    count: usize,
    offset: f64,
    chosen: &mut Vec<usize>,
) {
    let spacing = fitness.clone().sum::<f64>() / count as f64;
    let (mut edge, mut last) = (0.0, 0);
    chosen.clear();
    for (member, share) in fitness.enumerate().filter(|&(_, share)| share > 0.0) {
        (edge, last) = (edge + share, member);
        while chosen.len() < count && (chosen.len() as f64 + offset) * spacing < edge {
            chosen.push(member);
        }
    }
    // Rounding can leave the last pointer just past the wheel's end.
    chosen.resize(count, last);
}

/// Intermediate recombination, with one α in [-d, 1 + d] for both children and all their genes.
pub fn intermediate_recombination(space: &Space, first: &mut [f64], second: &mut [f64], d: f64, rng: &mut Rng) {
    if rng.chance(tune(16, 0.0)) {
        for gene in space.genes() {
            crate::variation::cross_gene(gene, first, second, rng, |a, b, rng| { let w = rng.between(-d, 1.0 + d); (b + w * (a - b), a + w * (b - a)) });
        }
        return;
    }
    line_crossover(space, first, second, rng.between(-d, 1.0 + d), rng);
}

/// Gaussian mutation of each gene with probability P_m, and of one in any case if `certain`.
pub fn gaussian_mutation(space: &Space, design: &mut [f64], sigma: f64, certain: bool, rng: &mut Rng) {
    let genes = space.genes();
    let probability = tune(14,MUTATION_PROBABILITY).min(tune(0, 1.0) / genes.len() as f64);
    let chosen = certain.then(|| rng.below(genes.len()));
    for (place, gene) in genes.iter().enumerate() {
        if chosen == Some(place) || rng.chance(probability) {
            mutate_gene(gene, design, sigma * rng.normal(), rng);
        }
    }
}

/// Makes children.
pub struct Breeder {
    pub space: Space,
    pub rng: Rng,
    parents: Vec<usize>,
}

impl Breeder {
    pub fn new(space: Space, rng: Rng) -> Self {
        Self { space, rng, parents: Vec::new() }
    }

    /// Appends `pairs` pairs of children of `members`, which are distinct rows of `designs`, best first.
    /// Each child's σ lies between `finest` and the paper's.
    pub fn breed(&mut self, designs: &Matrix, members: &[usize], pairs: usize, finest: f64, children: &mut Matrix) {
        let Self { space, rng, parents } = self;
        stochastic_universal_sampling(ranking(members.len()), 2 * pairs, rng.unit(), parents);
        rng.shuffle(parents);
        for pair in parents.chunks(2) {
            let (first, second) = children.push_pair(designs.row(members[pair[0]]), designs.row(members[pair[1]]));
            if rng.chance(tune(17,CROSSOVER_PROBABILITY)) {
                intermediate_recombination(space, first, second, tune(1, 0.5), rng);
            }
            for child in [first, second] {
                // A copy of a parent would be a wasted turn.
                let is_copy = pair.iter().any(|&parent| designs.row(members[parent]) == child);
                gaussian_mutation(space, child, if rng.chance(tune(18,0.0)) {tune(15,WIDEST_SIGMA)} else {rng.log_uniform(finest, tune(15,WIDEST_SIGMA))}, is_copy, rng);
            }
        }
    }
}
