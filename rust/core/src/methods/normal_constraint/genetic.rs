//! The genetic algorithm of Appendix A: one generation's children from a sorted population.

use crate::base::matrix::Matrix;
use crate::base::random::Rng;
use crate::space::Space;
use crate::variation::line_crossover;

/// P_c.
const CROSSOVER_PROBABILITY: f64 = 0.8;
/// P_m, for each gene. Beyond ten genes it falls, so that a child has one mutation on average.
const MUTATION_PROBABILITY: f64 = 0.1;
/// The d of the recombination. The paper's 0 keeps children between their parents, where a small
/// population shrinks to a point before it has followed a constraint's edge to its end.
const EXTENSION: f64 = 1.5;
/// The limits of a child's log-uniform σ, as a share of a variable's range. The paper's is always 0.2.
const SIGMAS: (f64, f64) = (0.01, 1.0);

/// The ranking operation: the μ′ of a population that is sorted best first.
fn ranking(members: usize) -> impl Iterator<Item = f64> + Clone {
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
fn intermediate_recombination(space: &Space, first: &mut [f64], second: &mut [f64], rng: &mut Rng) {
    line_crossover(space, first, second, rng.between(-EXTENSION, 1.0 + EXTENSION), rng);
}

/// Gaussian mutation of each gene with probability P_m, and of one in any case if `certain`.
fn gaussian_mutation(space: &Space, design: &mut [f64], sigma: f64, certain: bool, rng: &mut Rng) {
    let genes = space.genes();
    let probability = MUTATION_PROBABILITY.min(1.0 / genes.len() as f64);
    let chosen = certain.then(|| rng.below(genes.len()));
    for (place, gene) in genes.iter().enumerate() {
        if chosen == Some(place) || rng.chance(probability) {
            gene.mutate(design, sigma * rng.normal(), rng);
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
    pub fn breed(&mut self, designs: &Matrix, members: &[usize], pairs: usize, children: &mut Matrix) {
        let Self { space, rng, parents } = self;
        stochastic_universal_sampling(ranking(members.len()), 2 * pairs, rng.unit(), parents);
        rng.shuffle(parents);
        for pair in parents.chunks(2) {
            let (first, second) =
                children.push_pair(designs.row(members[pair[0]]), designs.row(members[pair[1]]));
            if rng.chance(CROSSOVER_PROBABILITY) {
                intermediate_recombination(space, first, second, rng);
            }
            for child in [first, second] {
                // A copy of a parent would be a wasted turn.
                let is_copy = pair.iter().any(|&parent| designs.row(members[parent]) == child);
                gaussian_mutation(space, child, rng.log_uniform(SIGMAS.0, SIGMAS.1), is_copy, rng);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_valid, mixed_space, real};

    #[test]
    fn the_ranking_gives_each_member_its_place_from_the_worst() {
        assert_eq!(Vec::from_iter(ranking(4)), [4.0, 3.0, 2.0, 1.0]);
    }

    #[test]
    fn sampling_gives_each_member_its_share_wherever_the_wheel_stops() {
        let mut chosen = Vec::new();
        for offset in [0.0, 0.5, 0.999] {
            stochastic_universal_sampling([3.0, 0.0, 2.0, 1.0].into_iter(), 6, offset, &mut chosen);
            assert_eq!(chosen, [0, 0, 0, 2, 2, 3]);
        }
    }

    #[test]
    fn recombination_puts_mirrored_children_on_the_parents_line() {
        let (space, mut rng) = (Space::new(&[real(-9.0, 9.0), real(-9.0, 9.0)]), Rng::new(0));
        let mut weights = Matrix::new(1);
        for _ in 0..1000 {
            let (mut first, mut second) = ([1.0, 2.0], [0.0, 0.0]);
            intermediate_recombination(&space, &mut first, &mut second, &mut rng);
            assert!((first[1] - 2.0 * first[0]).abs() < 1e-12 && (first[0] + second[0] - 1.0).abs() < 1e-12);
            weights.push(&first[..1]);
        }
        let (least, greatest) = weights.view().extent();
        assert!((least[0] + EXTENSION).abs() < 0.05 && (greatest[0] - 1.0 - EXTENSION).abs() < 0.05);
    }

    #[test]
    fn mutation_moves_a_tenth_of_few_genes_and_one_of_many() {
        for (genes, expected) in [(5, 0.5), (100, 1.0)] {
            let (space, mut rng) = (Space::new(&vec![real(-1.0, 1.0); genes]), Rng::new(0));
            let mut moved = |certain| {
                let mut design = vec![0.0; genes];
                gaussian_mutation(&space, &mut design, 0.2, certain, &mut rng);
                design.iter().filter(|&&value| value != 0.0).count()
            };
            assert!(((0..4000).map(|_| moved(false)).sum::<usize>() as f64 / 4000.0 - expected).abs() < 0.06);
            assert!((0..100).all(|_| moved(true) > 0));
        }
    }

    #[test]
    fn children_are_valid_whatever_the_variables() {
        let mut breeder = Breeder::new(mixed_space(), Rng::new(0));
        let [mut parents, mut children] = [(); 2].map(|()| Matrix::new(breeder.space.columns()));
        breeder.space.sample(3, &mut breeder.rng, &mut parents);
        breeder.breed(&parents, &[2, 0], 200, &mut children);
        assert_eq!(children.rows(), 400);
        children.iter().for_each(|child| assert_valid(&breeder.space, child));
    }
}
