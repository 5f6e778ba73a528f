//! Designs from a model: a short evolution on its predictions, helped by its gradients.

mod breeding;
mod caution;

use super::forecast::{Candidate, Forecaster};
use super::region::Region;
use crate::algorithms::adaptive::gain::Envelope;
use crate::algorithms::adaptive::model::Surrogate;
use crate::algorithms::adaptive::pool::Pool;
use crate::algorithms::adaptive::sources::Known;
use crate::matrix::Matrix;
use crate::random::Rng;

const GENERATIONS: usize = 5;

/// A candidate with its predicted worth.
struct Entry {
    candidate: Candidate,
    /// 0 unless it is predicted to be feasible.
    gain: f64,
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

    /// Appends up to `count` designs that are predicted to gain, and adds them to `envelope`. It tries
    /// about `effort` candidates.
    pub fn propose(mut self, count: usize, effort: usize, envelope: &mut Envelope, designs: &mut Matrix) {
        let brood = effort / (GENERATIONS + 2);
        let first: Vec<Candidate> = (0..2 * brood).map(|_| self.bred_from_pool()).collect();
        let mut entries = self.judged(first, envelope);
        for _ in 0..GENERATIONS {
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
}
