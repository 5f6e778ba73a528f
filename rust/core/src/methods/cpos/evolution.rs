//! The generations of section 6.

use super::interval::{Interval, Verdicts};
use super::line::Line;
use super::operators::{breeders, gather, improves, merge, mutate, recombine, split, vanish};
use crate::base::random::Rng;

/// The parameters, with lengths as shares of the range.
#[derive(Clone, Copy)]
pub struct Parameters {
    /// σ.
    pub sigma: f64,
    /// R.
    pub mating_range: f64,
    /// MaxIteration.
    pub patience: usize,
}

/// A member of the intermediate population, before its ends have been evaluated.
enum Offspring {
    Certain(Interval),
    Mutant { mutant: Interval, parent: Interval },
}

/// The interval population, with all its earlier states.
pub struct Evolution {
    line: Line,
    parameters: Parameters,
    /// P(0), P(1) and so on.
    generations: Vec<Vec<Interval>>,
    /// The sorted individuals, each with the number of generations for which it has not changed.
    population: Vec<(Interval, usize)>,
    offspring: Vec<Offspring>,
}

impl Evolution {
    /// `size` intervals with uniformly random ends.
    pub fn new(line: Line, parameters: Parameters, size: usize, rng: &mut Rng) -> Self {
        let random_interval = |_| {
            let (a, b) = (line.at(rng.unit()), line.at(rng.unit()));
            Interval { low: a.min(b), high: a.max(b) }
        };
        let generations = vec![(0..size).map(random_interval).collect()];
        Self { line, parameters, generations, population: Vec::new(), offspring: Vec::new() }
    }

    /// The population of each generation so far.
    pub fn generations(&self) -> &[Vec<Interval>] {
        &self.generations
    }

    /// The ends of the first population, which must be evaluated before [`Self::begin`].
    pub fn first_ends(&self) -> Vec<f64> {
        self.generations[0].iter().flat_map(|interval| [interval.low, interval.high]).collect()
    }

    /// Moves each new end that has not been evaluated to the nearest sample. `None` means that there is none.
    pub fn move_ends_to_samples(&mut self, verdicts: &Verdicts) -> Option<()> {
        let first = self.generations[0].iter_mut();
        let new = self
            .offspring
            .iter_mut()
            .map(|(Offspring::Certain(new) | Offspring::Mutant { mutant: new, .. })| new);
        for individual in first.chain(new) {
            *individual =
                Interval { low: verdicts.nearest(individual.low)?, high: verdicts.nearest(individual.high)? };
        }
        Some(())
    }

    /// Admits the first population. Section 4 checks every individual as it enters.
    pub fn begin(&mut self, verdicts: &Verdicts) {
        self.admit(self.generations[0].clone(), verdicts);
    }

    /// The stop condition (section 5).
    pub fn has_settled(&self) -> bool {
        self.population.iter().all(|&(_, age)| age >= self.parameters.patience)
    }

    /// Recombines or mutates each individual, and returns the ends to evaluate before [`Self::select`].
    ///
    /// One that has outlasted the patience rests. Otherwise each region would go on spending
    /// evaluations until all the others happen to be still at once.
    pub fn vary(&mut self, verdicts: &Verdicts, rng: &mut Rng) -> Vec<f64> {
        let optimal = self.population.iter().map(|&(one, _)| one).filter(|&one| verdicts.is_optimal(one));
        let (points, intervals): (Vec<_>, Vec<_>) = optimal.partition(|one| one.is_point());
        let mut ends = Vec::new();
        for &(parent, age) in &self.population {
            if age >= self.parameters.patience {
                self.offspring.push(Offspring::Certain(parent));
            } else if let Some(mate) =
                self.mate(parent, if parent.is_point() { &points } else { &intervals }, rng)
            {
                let child = recombine(parent, mate, rng.unit());
                let child = Interval { low: self.line.snap(child.low), high: self.line.snap(child.high) };
                ends.extend([child.low, child.high]);
                self.offspring.push(Offspring::Certain(child));
            } else {
                let mutant = self.mutant(parent, rng);
                ends.extend([mutant.low, mutant.high]);
                self.offspring.push(Offspring::Mutant { mutant, parent });
            }
        }
        ends
    }

    /// A mate, if the parent is one of the 1-nondominated `peers` and has any. They are all equally fit,
    /// so proportional selection is uniform.
    fn mate(&self, parent: Interval, peers: &[Interval], rng: &mut Rng) -> Option<Interval> {
        let own = peers.partition_point(|peer| peer.low < parent.low);
        if peers.get(own) != Some(&parent) {
            return None;
        }
        let range = self.parameters.mating_range;
        let reach = if parent.is_point() {
            let [low, high] = [-range, range].map(|distance| self.line.shifted(parent.low, distance));
            Interval { low: low.min(parent.low), high: high.max(parent.low) }
        } else {
            parent
        };
        let set = breeders(reach, peers);
        (set.len() > 1).then(|| peers[set.start + rng.other_than(own - set.start, set.len())])
    }

    /// A normal step of the left end, the right end or both (section 3.3.1).
    fn mutant(&self, parent: Interval, rng: &mut Rng) -> Interval {
        let (left, right) = [(true, false), (false, true), (true, true)][rng.below(3)];
        let mut end = |x: f64, moves: bool| match moves {
            true => self.line.shifted(x, self.parameters.sigma * rng.normal()),
            false => x,
        };
        mutate(parent, end(parent.low, left), end(parent.high, right))
    }

    /// Ends a generation: settles each mutant's fate, then splits, merges and lets vanish.
    pub fn select(&mut self, verdicts: &Verdicts, rng: &mut Rng) {
        let mut next = Vec::with_capacity(self.offspring.len());
        for offspring in self.offspring.drain(..) {
            let individual = match offspring {
                Offspring::Certain(child) => child,
                Offspring::Mutant { mutant, parent } if improves(mutant, parent, verdicts) => mutant,
                Offspring::Mutant { parent, .. } => parent,
            };
            match verdicts.tally(individual) {
                (_, 0) => next.push(individual),
                (_, dominated) => {
                    let cut = verdicts.nth_dominated(individual, rng.below(dominated));
                    next.extend(split(individual, cut, verdicts).into_iter().flatten());
                }
            }
        }
        self.admit(next, verdicts);
        self.generations.push(self.population.iter().map(|&(individual, _)| individual).collect());
    }

    fn admit(&mut self, mut next: Vec<Interval>, verdicts: &Verdicts) {
        vanish(&mut next, verdicts);
        merge(&mut next, verdicts);
        gather(&mut next, verdicts);
        // Joining two individuals may have made one that includes a third.
        merge(&mut next, verdicts);
        let age = |individual: Interval| {
            let place = self.population.binary_search_by(|(other, _)| other.order(individual));
            place.map_or(0, |place| self.population[place].1 + 1)
        };
        self.population = next.into_iter().map(|individual| (individual, age(individual))).collect();
    }
}
