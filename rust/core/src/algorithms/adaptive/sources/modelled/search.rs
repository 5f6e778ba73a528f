//! Designs from a model: a short evolution on its predictions, helped by its gradients.

use super::forecast::{Candidate, Forecaster};
use super::region::Region;
use crate::algorithms::adaptive::gain::Envelope;
use crate::algorithms::adaptive::model::{Encoding, Surrogate};
use crate::algorithms::adaptive::pool::Pool;
use crate::algorithms::adaptive::sources::Known;
use crate::algorithms::adaptive::sources::moves::{MOVES, Move, Parents};
use crate::algorithms::adaptive::tune;
use crate::matrix::Matrix;
use crate::random::Rng;

/// A candidate with its predicted worth.
struct Entry {
    candidate: Candidate,
    /// 0 unless it is predicted to be feasible.
    gain: f64,
    /// Infinite if it was not worth predicting.
    violation: f64,
}

pub struct Search<'a> {
    known: &'a Known,
    pool: &'a Pool,
    region: &'a Region,
    forecaster: Forecaster<'a>,
    /// By how many standard deviations the objectives are taken to be better than predicted.
    optimism: f64,
    rng: &'a mut Rng,
}

impl<'a> Search<'a> {
    pub fn new(
        known: &'a Known,
        region: &'a Region,
        surrogate: &'a Surrogate,
        optimism: f64,
        rng: &'a mut Rng,
    ) -> Self {
        let Known { encoding, pool, .. } = known;
        let point = vec![0.0; encoding.len()];
        let forecaster =
            Forecaster { surrogate, encoding, frame: &pool.frame, bounds: &region.bounds, point };
        Self { known, pool, region, forecaster, optimism, rng }
    }

    /// Appends up to `count` designs that are predicted to gain, and adds them to `envelope`.
    pub fn propose(mut self, count: usize, effort: usize, envelope: &mut Envelope, designs: &mut Matrix) {
        let generations = tune("gens", 5.0) as usize;
        let brood = effort / (generations + 2);
        let first: Vec<Candidate> = (0..2 * brood).map(|_| self.bred_from_pool()).collect();
        let mut entries = self.judged(first, envelope);
        for _ in 0..generations {
            let leaders = self.leaders(&entries, count + count / 2 + 3, envelope);
            let children = (0..brood).map(|_| self.bred_from(&mut entries, &leaders)).collect();
            entries.extend(self.judged(children, envelope));
        }
        let leaders = self.leaders(&entries, count + count / 2 + 2, envelope);
        let offers =
            self.with_margins(leaders.iter().map(|&leader| entries[leader].candidate.clone()).collect());
        let gains: Vec<f64> =
            offers.iter().map(|(candidate, chance)| chance * envelope.gain(&candidate.objectives)).collect();
        let taken = envelope
            .take_best(count, gains.into_iter(), |index| (&offers[index].0.objectives, offers[index].1));
        taken.iter().for_each(|&index| designs.push(&offers[index].0.design));
        if self.pool.front.is_empty() {
            let nearly_feasible = leaders.iter().filter(|&&leader| entries[leader].violation > 0.0);
            nearly_feasible
                .take((count - taken.len()).min(1 + count / 4))
                .for_each(|&leader| designs.push(&entries[leader].candidate.design));
        }
    }

    fn bred_from_pool(&mut self) -> Candidate {
        let (pool, members, rng) = (self.pool, &self.region.members, &mut *self.rng);
        let any = |rng: &mut Rng| pool.members.x.row(members[rng.below(members.len())]);
        let mut parents = Parents::of_elite(pool, any, rng);
        if let Some(centre) = self.region.centre {
            let near = |rng: &mut Rng| pool.members.x.row(members[rng.below(members.len().div_ceil(2))]);
            parents.base = if rng.chance(0.5) { pool.members.x.row(centre) } else { near(rng) };
            parents.mate = near(rng);
        } else if rng.chance(tune("anybase", 0.2)) {
            parents.base = any(rng);
        }
        let kind = if rng.chance(0.25) { Move::Blend } else { MOVES[rng.below(MOVES.len())] };
        let mut design = if rng.chance(0.1) {
            parents.base.to_vec()
        } else {
            kind.apply(&self.known.task.space, &parents, self.known.draw_gene(rng), rng)
        };
        if self.region.centre.is_none() && rng.chance(tune("random", 0.1)) {
            self.known.task.space.genes().iter().for_each(|gene| gene.resample(&mut design, rng));
        }
        let mut candidate = self.forecaster.candidate(design);
        if !self.region.bounds.is_empty() && self.rng.chance(tune("descend0", 0.3)) {
            candidate = self.forecaster.descend(&mut candidate, self.rng);
        }
        candidate
    }

    fn bred_from(&mut self, entries: &mut [Entry], leaders: &[usize]) -> Candidate {
        if leaders.is_empty() || self.rng.chance(0.1 + 0.5 / (1 + leaders.len() * leaders.len()) as f64) {
            return self.bred_from_pool();
        }
        let rng = &mut *self.rng;
        let leader = leaders[rng.below(leaders.len()).min(rng.below(leaders.len()))];
        if !self.region.bounds.is_empty() && rng.chance(tune("descend", 0.5)) {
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
        let design = MOVES[rng.below(MOVES.len())].apply(
            &self.known.task.space,
            &parents,
            self.known.draw_gene(rng),
            rng,
        );
        self.forecaster.candidate(design)
    }

    /// Constraints are predicted, and repaired, only where the objectives promise a gain.
    fn judged(&mut self, mut candidates: Vec<Candidate>, envelope: &Envelope) -> Vec<Entry> {
        if self.optimism > 0.0 {
            self.forecaster.flatter(&mut candidates, self.optimism);
        }
        let seeks_feasibility = self.pool.front.is_empty();
        let judge = |mut candidate: Candidate| {
            let mut gain = envelope.gain(&candidate.objectives);
            if gain == 0.0 && !seeks_feasibility {
                return None;
            }
            let mut violation = self.forecaster.violation(&mut candidate);
            if violation > 0.0 {
                candidate = self.forecaster.repair(candidate, &[]);
                violation = self.forecaster.violation(&mut candidate);
                if self.optimism > 0.0 && violation == 0.0 {
                    self.forecaster.flatter(std::slice::from_mut(&mut candidate), self.optimism);
                }
                gain = if violation == 0.0 { envelope.gain(&candidate.objectives) } else { 0.0 };
            }
            if seeks_feasibility && violation == 0.0 && gain == 0.0 {
                violation = f64::MIN_POSITIVE;
            }
            Some(Entry { candidate, gain, violation })
        };
        candidates.into_iter().filter_map(judge).collect()
    }

    /// The entries that together gain most, and while no design is feasible, then the least violating.
    fn leaders(&self, entries: &[Entry], count: usize, envelope: &Envelope) -> Vec<usize> {
        let gains = entries.iter().map(|entry| entry.gain);
        let mut leaders =
            envelope.clone().take_best(count, gains, |index| (&entries[index].candidate.objectives, 1.0));
        if self.pool.front.is_empty() {
            let mut others: Vec<usize> =
                (0..entries.len()).filter(|&index| entries[index].violation > 0.0).collect();
            others.sort_by(|&a, &b| entries[a].violation.total_cmp(&entries[b].violation));
            leaders.extend(others.into_iter().take(count - leaders.len()));
        }
        leaders
    }

    /// The candidates, and safer versions of those near a constraint, each with its chance of being feasible.
    fn with_margins(&mut self, candidates: Vec<Candidate>) -> Vec<(Candidate, f64)> {
        let constraints = &self.forecaster.surrogate.constraints;
        let features = Matrix::from_rows(
            self.pool.features.columns(),
            candidates.iter().map(|candidate| &candidate.features),
        );
        // An equality has no safe side.
        let deviations: Vec<Vec<f64>> = constraints
            .iter()
            .map(|model| {
                if model.tolerance.is_some() {
                    vec![0.0; features.rows()]
                } else {
                    model.deviations(&features)
                }
            })
            .collect();
        let mut offers = Vec::new();
        for (index, candidate) in candidates.into_iter().enumerate() {
            let deviations: Vec<f64> =
                deviations.iter().map(|column| tune("sigma", 1.0) * column[index]).collect();
            let mut versions = vec![candidate];
            for caution in [0.8, 2.0] {
                if chance_of_passing(&versions[0].excesses, &deviations) < 0.95 {
                    let margins: Vec<f64> = deviations.iter().map(|deviation| caution * deviation).collect();
                    versions.push(self.forecaster.repair(versions[0].clone(), &margins));
                }
            }
            if self.optimism > 0.0 {
                self.forecaster.flatter(&mut versions[1..], self.optimism);
            }
            for mut version in versions {
                if self.forecaster.violation(&mut version) == 0.0 && self.is_new(&version) {
                    let chance = chance_of_passing(&version.excesses, &deviations);
                    offers.push((version, chance));
                }
            }
        }
        offers
    }

    /// A smoothing model may promise a gain at a design that it has been fitted to.
    fn is_new(&self, candidate: &Candidate) -> bool {
        self.pool.features.iter().all(|known| {
            known[0] != candidate.features[0] && (known[0] - candidate.features[0]).abs() > 1e-9
                || Encoding::distance(known, &candidate.features) > 1e-18
        })
    }
}

/// The logistic curve stands in for the normal one; its heavier tails suit a model's errors.
fn chance_of_passing(excesses: &[f64], deviations: &[f64]) -> f64 {
    let uncertain = excesses.iter().zip(deviations).filter(|&(_, &deviation)| deviation > 0.0);
    uncertain.map(|(excess, deviation)| 1.0 / (1.0 + (1.7 * excess / deviation).exp())).product()
}
