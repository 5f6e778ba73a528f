//! Survival by constrained non-dominated sorting (Deb et al. 2002, section VI).

use crate::base::matrix::{MatrixRef, marked};
use crate::base::random::Rng;
use crate::dominance::pareto_rank;
use crate::problem::population::{Infeasibility, Population};

/// How a survivor fares in a tournament.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitness {
    /// How far it is from being feasible.
    pub infeasibility: Infeasibility,
    /// Its front among the feasible members, and 0 if it is infeasible.
    pub rank: u32,
    /// The room around it in its front.
    pub room: f64,
}

/// What sets the members of the NSGA family apart.
pub trait Diversity: Send {
    /// Chooses `size` of the rows of `objectives`, or all if there are no more, as (row, room) pairs.
    ///
    /// `fronts` lists the rows of each front. All but the last must be chosen whole.
    fn choose(
        &mut self,
        objectives: MatrixRef,
        fronts: &[&[usize]],
        size: usize,
        rng: &mut Rng,
    ) -> Vec<(usize, f64)>;

    /// Whether `one` wins a tournament against `other`.
    fn prefers(&self, one: &Fitness, other: &Fitness) -> bool;
}

/// The best `size` members in rising order, and their fitnesses: feasible ones front by front, then
/// the least violating.
pub fn survivors(
    pool: &Population,
    size: usize,
    diversity: &mut impl Diversity,
    rng: &mut Rng,
) -> (Vec<usize>, Vec<Fitness>) {
    let mut feasible = Vec::from_iter(0..pool.len());
    let mut infeasible = Vec::from_iter(feasible.extract_if(.., |member| !pool.is_feasible(*member)));
    let objectives = pool.f.select(&feasible);
    let ranks = pareto_rank(objectives.view());
    let by_rank = in_order_of(&ranks);
    let mut listed = 0;
    let fronts: Vec<&[usize]> = by_rank
        .chunk_by(|&a, &b| ranks[a] == ranks[b])
        .take_while(|front| {
            listed += front.len();
            listed - front.len() < size
        })
        .collect();

    let (mut stays, mut places) = (vec![false; pool.len()], vec![(0, 0.0); pool.len()]);
    for (row, room) in diversity.choose(objectives.view(), &fronts, size, rng) {
        (stays[feasible[row]], places[feasible[row]]) = (true, (ranks[row], room));
    }
    if feasible.len() < size {
        // Of equal violations the newer survives, so that the search drifts across a plateau.
        infeasible.reverse();
        infeasible.sort_by(|&a, &b| pool.infeasibility(a).order(&pool.infeasibility(b)));
        infeasible.iter().take(size - feasible.len()).for_each(|&member| stays[member] = true);
    }
    let fitness = |&member: &usize| {
        let (rank, room) = places[member];
        Fitness { infeasibility: pool.infeasibility(member), rank, room }
    };
    let kept = marked(&stays);
    let fitnesses = kept.iter().map(fitness).collect();
    (kept, fitnesses)
}

/// The rows from the lowest rank to the highest, and in row order within one: a counting sort.
fn in_order_of(ranks: &[u32]) -> Vec<usize> {
    let mut starts = vec![0; ranks.iter().max().map_or(0, |&last| last as usize + 2)];
    ranks.iter().for_each(|&rank| starts[rank as usize + 1] += 1);
    (1..starts.len()).for_each(|rank| starts[rank] += starts[rank - 1]);
    let mut rows = vec![0; ranks.len()];
    for (row, &rank) in ranks.iter().enumerate() {
        rows[starts[rank as usize]] = row;
        starts[rank as usize] += 1;
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::nsga::Crowding;
    use crate::testing::population;

    fn kept(pool: &Population, size: usize) -> Vec<usize> {
        survivors(pool, size, &mut Crowding, &mut Rng::new(0)).0
    }

    #[test]
    fn feasible_fronts_come_first_and_then_the_least_violation() {
        let pool = population(&[([0.0, 0.0], 2.0), ([5.0, 5.0], 0.0), ([9.0, 9.0], 1.0), ([4.0, 4.0], 0.0)]);
        assert_eq!(
            [1, 2, 3, 9].map(|size| kept(&pool, size)),
            [&[3][..], &[1, 3], &[1, 2, 3], &[0, 1, 2, 3]]
        );
    }

    #[test]
    fn the_last_front_loses_its_most_crowded_member() {
        let pool = population(&[0.0, 1.0, 1.1, 2.0, 4.0].map(|value| ([value, -value], 0.0)));
        assert_eq!(kept(&pool, 4), [0, 1, 3, 4]);
    }
}
