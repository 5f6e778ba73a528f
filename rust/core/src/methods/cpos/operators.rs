//! The operators on intervals (sections 3 and 4). They take their random numbers as arguments.

use std::ops::Range;

use super::interval::{Interval, Verdicts, sort};

/// The breeder set of a 1-nondominated interval, with the interval itself in it (section 3.1).
///
/// `peers` are the sorted 1-nondominated intervals after [`merge`]. None includes another, so both their
/// ends rise, and those that meet the interval stand together. For a point, they are the 1-nondominated
/// points, and `reach` is the ball of the mating range; otherwise it is the interval.
pub fn breeders(reach: Interval, peers: &[Interval]) -> Range<usize> {
    peers.partition_point(|peer| peer.high < reach.low)..peers.partition_point(|peer| peer.low <= reach.high)
}

/// The union of two intervals, or the convex combination of two points (section 3.2).
pub fn recombine(parent: Interval, mate: Interval, weight: f64) -> Interval {
    if parent.is_point() {
        Interval::point(parent.low + weight * (mate.low - parent.low))
    } else {
        Interval { low: parent.low.min(mate.low), high: parent.high.max(mate.high) }
    }
}

/// Moves the ends to `low` and `high` (section 3.3). If they cross, what is left is the point to which
/// one has moved: the left one if both have.
pub fn mutate(parent: Interval, low: f64, high: f64) -> Interval {
    match low <= high {
        true => Interval { low, high },
        false => Interval::point(if low == parent.low { high } else { low }),
    }
}

/// Whether a mutant replaces its parent: it must raise N_1 - N_2 without raising N_2.
pub fn improves(mutant: Interval, parent: Interval, verdicts: &Verdicts) -> bool {
    let ((good, bad), (old_good, old_bad)) = (verdicts.tally(mutant), verdicts.tally(parent));
    bad <= old_bad && good + old_bad > old_good + bad
}

/// Cuts an interval at one of its samples, if that is dominated (section 3.4).
///
/// The offspring end at the samples next to the cut, since with the cut in them they could never be
/// 1-nondominated. A cut at an end leaves one offspring.
pub fn split(interval: Interval, cut: f64, verdicts: &Verdicts) -> [Option<Interval>; 2] {
    let (place, x) = (verdicts.place(cut), verdicts.x());
    if !verdicts.is_dominated(place) {
        return [Some(interval), None];
    }
    [
        (interval.low < cut).then(|| Interval { high: x[place - 1], ..interval }),
        (cut < interval.high).then(|| Interval { low: x[place + 1], ..interval }),
    ]
}

/// Sorts the population, and discards each 1-nondominated individual that another includes (section 4).
pub fn merge(population: &mut Vec<Interval>, verdicts: &Verdicts) {
    sort(population);
    let mut covered = f64::NEG_INFINITY;
    population.retain(|&individual| {
        if !verdicts.is_optimal(individual) {
            return true;
        }
        let reaches_further = individual.high > covered;
        covered = covered.max(individual.high);
        reaches_further
    });
}

/// Discards the individuals whose samples are all dominated (section 4), points included.
pub fn vanish(population: &mut Vec<Interval>, verdicts: &Verdicts) {
    population.retain(|&individual| verdicts.tally(individual).0 > 0);
}

/// Beyond the paper: adds the non-dominated samples that no individual of the sorted population holds, and
/// joins 1-nondominated individuals that have no sample between them.
///
/// So a region cannot be lost with a rejected mutant, or be left in two parts that do not quite touch.
pub fn gather(population: &mut Vec<Interval>, verdicts: &Verdicts) {
    let x = verdicts.x();
    let (mut strays, mut covered) = (Vec::new(), 0);
    for held in population.iter().map(|&one| verdicts.places(one)).chain(std::iter::once(x.len()..x.len())) {
        let free = (covered..held.start).filter(|&place| !verdicts.is_dominated(place));
        strays.extend(free.map(|place| Interval::point(x[place])));
        covered = covered.max(held.end);
    }
    population.extend(strays);
    sort(population);
    let (mut optimal, others): (Vec<_>, Vec<_>) =
        population.iter().partition(|&&one| verdicts.is_optimal(one));
    optimal.dedup_by(|right: &mut Interval, left| {
        let adjacent = verdicts.place(left.high) + 1 == verdicts.place(right.low);
        if adjacent {
            left.high = right.high;
        }
        adjacent
    });
    *population = [optimal, others].concat();
    sort(population);
}

#[cfg(test)]
mod tests {
    use super::super::interval::{intervals, verdicts};
    use super::*;

    #[test]
    fn breeders_meet_the_interval() {
        let peers = intervals([(0, 1), (1, 3), (2, 5), (4, 6), (7, 8)]);
        assert_eq!([1, 2, 4].map(|one| breeders(peers[one], &peers)), [0..3, 1..4, 4..5]);
    }

    #[test]
    fn intervals_unite_and_points_blend() {
        let [one, other, union, left, right, blend] =
            intervals([(1, 3), (2, 5), (1, 5), (0, 0), (4, 4), (1, 1)]);
        assert_eq!([recombine(one, other, 0.25), recombine(left, right, 0.25)], [union, blend]);
    }

    #[test]
    fn ends_that_cross_leave_a_point() {
        let [parent] = intervals([(2, 4)]);
        let moves = [(1.0, 4.0), (5.0, 4.0), (2.0, 1.0), (3.0, 3.0)];
        assert_eq!(
            moves.map(|(low, high)| mutate(parent, low, high)),
            intervals([(1, 4), (5, 5), (1, 1), (3, 3)])
        );
    }

    #[test]
    fn a_mutant_must_gain_without_taking_in_dominated_samples() {
        let [parent, mutants @ ..] = intervals([(1, 3), (2, 3), (1, 4), (1, 3), (1, 2), (1, 8)]);
        let accepted = mutants.map(|mutant| improves(mutant, parent, &verdicts("xx...x...")));
        assert_eq!(accepted, [true, true, false, false, false]);
    }

    #[test]
    fn only_a_dominated_cut_splits() {
        let (samples, [whole, left, right, trimmed]) =
            (verdicts("x..x.."), intervals([(0, 5), (0, 2), (4, 5), (1, 5)]));
        assert_eq!(split(whole, 3.0, &samples), [Some(left), Some(right)]);
        assert_eq!(split(whole, 0.0, &samples), [None, Some(trimmed)]);
        assert_eq!(split(whole, 2.0, &samples), [Some(whole), None]);
    }

    #[test]
    fn only_optimal_individuals_merge() {
        let mut population = intervals([(1, 2), (1, 3), (2, 2), (2, 4), (0, 5), (1, 3), (0, 1)]).to_vec();
        merge(&mut population, &verdicts("x....x"));
        assert_eq!(population, intervals([(0, 5), (0, 1), (1, 3), (2, 4)]));
    }

    #[test]
    fn wholly_dominated_individuals_vanish() {
        let mut population = intervals([(0, 1), (0, 2), (1, 1), (2, 2)]).to_vec();
        vanish(&mut population, &verdicts("xx."));
        assert_eq!(population, intervals([(0, 2), (2, 2)]));
    }

    #[test]
    fn strays_and_neighbours_are_gathered() {
        let mut population = intervals([(1, 2), (3, 4), (7, 8)]).to_vec();
        gather(&mut population, &verdicts(".....x.x.x."));
        assert_eq!(population, intervals([(0, 4), (6, 6), (7, 8), (10, 10)]));
    }
}
