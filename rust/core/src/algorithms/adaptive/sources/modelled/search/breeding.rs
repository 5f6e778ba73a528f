//! How the search on a model makes its candidates.

use super::{Candidate, Entry, Search};
use crate::algorithms::adaptive::sources::moves::{Move, Parents};
use crate::random::Rng;

impl Search<'_> {
    /// A child of evaluated designs.
    pub(super) fn bred_from_pool(&mut self) -> Candidate {
        let (pool, members, rng) = (self.pool, &self.region.members, &mut *self.rng);
        let any = |rng: &mut Rng| pool.members.x.row(members[rng.below(members.len())]);
        let mut parents = Parents::of_elite(pool, any, rng);
        if let Some(centre) = self.region.centre {
            let near = |rng: &mut Rng| pool.members.x.row(members[rng.below(members.len().div_ceil(2))]);
            parents.base = if rng.chance(0.5) { pool.members.x.row(centre) } else { near(rng) };
            parents.mate = near(rng);
        } else if rng.chance(0.2) {
            parents.base = any(rng);
        }
        let kind = if rng.chance(0.25) { Move::Blend } else { Move::draw(rng) };
        let mut design = if rng.chance(0.1) {
            parents.base.to_vec()
        } else {
            kind.apply(&self.known.task.space, &parents, self.known.draw_gene(rng), rng)
        };
        if self.region.centre.is_none() && rng.chance(0.1) {
            self.known.task.space.genes().iter().for_each(|gene| gene.resample(&mut design, rng));
        }
        let mut candidate = self.forecaster.candidate(design);
        if !self.region.bounds.is_empty() && self.rng.chance(0.3) {
            candidate = self.forecaster.descend(&mut candidate, self.rng);
        }
        candidate
    }

    /// A child of the `leaders`, which stand best first.
    pub(super) fn bred_from(&mut self, entries: &mut [Entry], leaders: &[usize]) -> Candidate {
        if leaders.is_empty() || self.rng.chance(0.1 + 0.5 / (1 + leaders.len() * leaders.len()) as f64) {
            return self.bred_from_pool();
        }
        let rng = &mut *self.rng;
        let leader = leaders[rng.below(leaders.len()).min(rng.below(leaders.len()))];
        if !self.region.bounds.is_empty() && rng.chance(0.5) {
            return self.forecaster.descend(&mut entries[leader].candidate, rng);
        }
        let (pool, entries) = (self.pool, &*entries);
        let other = |rng: &mut Rng| {
            if rng.chance(0.5) {
                &entries[leaders[rng.below(leaders.len())]].candidate.design
            } else {
                pool.members.x.row(pool.draw_elite(rng))
            }
        };
        let parents = Parents {
            base: &entries[leader].candidate.design,
            mate: other(rng),
            pair: [other(rng), other(rng)],
        };
        let design = Move::draw(rng).apply(&self.known.task.space, &parents, self.known.draw_gene(rng), rng);
        self.forecaster.candidate(design)
    }
}
