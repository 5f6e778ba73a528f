//! How the evolution on the models makes its candidates.

use super::{Acquisition, Candidate, Entry};
use crate::base::random::Rng;
use crate::methods::adaptive::operators::{Operator, Parents};

/// The chances that a first candidate has a parent from outside the elite, comes from a line crossover, is a
/// plain copy, is random, and takes a gradient step.
const ANY_PARENT_CHANCE: f64 = 0.2;
const LINE_CROSSOVER_CHANCE: f64 = 0.25;
const COPY_CHANCE: f64 = 0.1;
const RANDOM_CHANCE: f64 = 0.1;
const FIRST_DESCENT_CHANCE: f64 = 0.3;
/// The chance that its parent is a near miss.
const NEAR_MISS_CHANCE: f64 = 0.1;
/// The chances that a later candidate is made like a first one, and that it is a gradient step.
const ARCHIVE_CHANCE: f64 = 0.1;
const DESCENT_CHANCE: f64 = 0.5;

impl Acquisition<'_> {
    /// A child of evaluated designs.
    pub(super) fn bred_from_archive(&mut self) -> Candidate {
        let (archive, region, rng) = (&self.state.archive, self.predictor.region, &mut *self.rng);
        let any = |rng: &mut Rng| archive.members.x.row(region.members[rng.below(region.members.len())]);
        let mut parents = Parents::of_elite(archive, any, NEAR_MISS_CHANCE, rng);
        if let Some(&centre) = region.parents.first() {
            let near = |rng: &mut Rng| archive.members.x.row(region.parents[rng.below(region.parents.len())]);
            parents.base = if rng.chance(0.5) { archive.members.x.row(centre) } else { near(rng) };
            parents.mate = near(rng);
        } else if rng.chance(ANY_PARENT_CHANCE) {
            parents.base = any(rng);
        }
        let kind =
            if rng.chance(LINE_CROSSOVER_CHANCE) { Operator::LineCrossover } else { Operator::draw(rng) };
        let mut design = if rng.chance(COPY_CHANCE) {
            parents.base.to_vec()
        } else {
            kind.apply(&self.state.task.space, &parents, self.state.draw_gene(rng), rng)
        };
        if region.radius == 1.0 && rng.chance(RANDOM_CHANCE) {
            self.state.task.space.genes().iter().for_each(|gene| gene.resample(&mut design, rng));
        }
        let mut candidate = self.predictor.candidate(design);
        if !self.predictor.region.bounds.is_empty() && self.rng.chance(FIRST_DESCENT_CHANCE) {
            candidate = self.predictor.descend(&mut candidate, self.rng);
        }
        candidate
    }

    /// A child of the `leaders`, which stand best first.
    pub(super) fn bred_from(&mut self, entries: &mut [Entry], leaders: &[usize]) -> Candidate {
        if leaders.is_empty()
            || self.rng.chance(ARCHIVE_CHANCE + 0.5 / (1 + leaders.len() * leaders.len()) as f64)
        {
            return self.bred_from_archive();
        }
        let rng = &mut *self.rng;
        let leader = leaders[rng.below(leaders.len()).min(rng.below(leaders.len()))];
        if !self.predictor.region.bounds.is_empty() && rng.chance(DESCENT_CHANCE) {
            return self.predictor.descend(&mut entries[leader].candidate, rng);
        }
        let (archive, entries) = (&self.state.archive, &*entries);
        let other = |rng: &mut Rng| {
            if rng.chance(0.5) {
                &entries[leaders[rng.below(leaders.len())]].candidate.design
            } else {
                archive.members.x.row(archive.draw_elite(rng))
            }
        };
        let parents = Parents {
            base: &entries[leader].candidate.design,
            mate: other(rng),
            pair: [other(rng), other(rng)],
        };
        let design =
            Operator::draw(rng).apply(&self.state.task.space, &parents, self.state.draw_gene(rng), rng);
        self.predictor.candidate(design)
    }
}
