//! The three Pareto rankings (section 3.1), and selection by one of them (section 3.4).

use crate::base::matrix::{Matrix, MatrixRef};
use crate::base::random::Rng;
use crate::dominance::pareto_rank;
use crate::problem::population::Population;

/// The ranks of each member. The best is 0, where the paper counts from 1.
pub struct Ranks {
    /// RankObj.
    pub objective: Vec<u32>,
    /// RankCon.
    pub constraint: Vec<u32>,
    /// RankCom.
    pub combined: Vec<u32>,
}

impl Ranks {
    /// The ranks for these objectives and signed constraints. An equality comes as its two sides.
    pub fn new(objectives: MatrixRef, constraints: MatrixRef) -> Self {
        let objective = pareto_rank(objectives);
        // A constraint that every member meets is a column of zeros, which changes no rank.
        let broken: Vec<usize> = (0..constraints.columns())
            .filter(|&column| constraints.iter().any(|g| g[column] > 0.0))
            .collect();
        if broken.is_empty() {
            return Self { constraint: vec![0; objective.len()], combined: objective.clone(), objective };
        }
        let mut violations = Matrix::new(broken.len());
        let mut both = Matrix::new(objectives.columns() + broken.len());
        for (f, g) in objectives.iter().zip(constraints.iter()) {
            let c = violations.push_filled(0.0);
            c.iter_mut().zip(&broken).for_each(|(c, &column)| *c = g[column].max(0.0));
            let (left, right) = both.push_filled(0.0).split_at_mut(f.len());
            left.copy_from_slice(f);
            right.copy_from_slice(c);
        }
        Self { objective, constraint: pareto_rank(violations.view()), combined: pareto_rank(both.view()) }
    }

    pub(super) fn of(population: &Population) -> Self {
        Self::new(population.f.view(), population.g.view())
    }

    /// The members that section 3.2 carries over: feasible, and of the first combined rank.
    pub(super) fn feasible_front(&self, population: &Population) -> Vec<usize> {
        (0..population.len()).filter(|&m| self.combined[m] == 0 && population.is_feasible(m)).collect()
    }
}

/// The fitness of each member: 1 for the worst rank, and 1 more for each rank above.
pub fn linear_fitness(ranks: &[u32]) -> impl Iterator<Item = usize> {
    let worst = ranks.iter().copied().max().unwrap_or(0);
    ranks.iter().map(move |rank| (worst - rank) as usize + 1)
}

/// A wheel on which a member's share is its fitness.
pub struct Roulette {
    /// Where each member's share ends.
    edges: Vec<usize>,
}

impl Roulette {
    /// The wheel for one ranking of at least one member.
    pub fn new(ranks: &[u32]) -> Self {
        let edges = linear_fitness(ranks).scan(0, |edge, fitness| {
            *edge += fitness;
            Some(*edge)
        });
        Self { edges: edges.collect() }
    }

    /// A random member.
    pub fn spin(&self, rng: &mut Rng) -> usize {
        let ball = rng.below(self.edges[self.edges.len() - 1]);
        self.edges.partition_point(|&edge| edge <= ball)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_rankings_differ_and_slack_counts_for_nothing() {
        let objectives = Matrix::from_rows(1, [[3.0], [1.0], [2.0], [4.0]]);
        let constraints = Matrix::from_rows(2, [[-1.0, -1.0], [2.0, -5.0], [3.0, 0.0], [-9.0, -9.0]]);
        let ranks = Ranks::new(objectives.view(), constraints.view());
        assert_eq!(ranks.objective, [2, 0, 1, 3]);
        assert_eq!(ranks.constraint, [0, 1, 2, 0]);
        assert_eq!(ranks.combined, [0, 0, 1, 1]);
    }

    #[test]
    fn the_chance_of_a_member_is_linear_in_its_rank() {
        let (wheel, mut rng) = (Roulette::new(&[2, 0, 1, 0]), Rng::new(0));
        let mut wins = [0.0_f64; 4];
        (0..90_000).for_each(|_| wins[wheel.spin(&mut rng)] += 1e-4);
        assert!(wins.iter().zip([1.0, 3.0, 2.0, 3.0]).all(|(wins, fitness)| (wins - fitness).abs() < 0.05));
    }
}
