//! Fits the model of one noisy output again and again as data come.

use super::Evidence;
use crate::surrogate::{Denoiser, Estimate, GaussianProcess, Samples, Tally, is_exact, plain_estimates};

/// Hyperparameters are learnt anew when the age has grown by this factor. Between, only the data change.
const RELEARNING_GROWTH: f64 = 1.3;

#[derive(Clone, Default)]
pub struct NoisyTrainer {
    denoiser: Option<Denoiser>,
    /// The age of the run at which to learn the hyperparameters anew.
    next_learning: usize,
    /// For each member, from the last fit.
    pub estimates: Vec<Option<Estimate>>,
}

impl NoisyTrainer {
    /// The model of the output in a slot, from some members and their means. `None` if it has no noise, or if the
    /// data are too few to model that.
    pub fn fit(
        &mut self,
        known: &[(usize, f64)],
        slot: usize,
        evidence: &Evidence,
    ) -> Option<GaussianProcess> {
        let (noise, archive) = (evidence.noise?, evidence.archive);
        let criteria = &evidence.task.criteria;
        if criteria
            .objectives
            .get(slot)
            .is_some_and(|objective| criteria.cheap_place(objective.output).is_some())
        {
            return None;
        }
        // There is none for a design outside the space, nor for the worst value of an array.
        let own = |member: usize| noise.record(archive, member)?.tallies.get(slot).copied();
        let tally =
            |&(member, mean): &(usize, f64)| own(member).unwrap_or(Tally { count: 1.0, mean, spread: 0.0 });
        let tallies = Vec::from_iter(known.iter().map(tally));
        if is_exact(&tallies) {
            return None;
        }
        let members = Vec::from_iter(known.iter().map(|&(member, _)| member));
        let samples =
            Samples { encoding: evidence.encoding, features: archive.features.select(&members), tallies };
        if evidence.age >= self.next_learning || self.denoiser.is_none() {
            self.next_learning = (RELEARNING_GROWTH * evidence.age as f64) as usize;
            self.denoiser = Denoiser::learn(&samples);
        }
        let (process, estimates) = self.denoiser.as_ref().and_then(|denoiser| denoiser.fit(&samples)).unzip();
        self.estimates = vec![None; archive.len()];
        for (member, estimate) in
            members.into_iter().zip(estimates.unwrap_or_else(|| plain_estimates(&samples.tallies)))
        {
            self.estimates[member] = Some(estimate).filter(|estimate| estimate.error.is_finite());
        }
        let process = process?;
        // Members that the model had no room for get its prediction, or their luck would put them on the front. One
        // that is worse than all it has seen may hold a penalty, and stays as it is.
        let worst = known.iter().map(|&(_, mean)| mean).fold(f64::NEG_INFINITY, f64::max);
        let mut point = vec![0.0; evidence.encoding.width()];
        for (member, estimate) in self.estimates.iter_mut().enumerate().filter(|(_, one)| one.is_none()) {
            if own(member).is_some_and(|tally| tally.mean <= worst) {
                let value = process.warp.invert(process.predict(archive.features.row(member), &mut point));
                *estimate = value.is_finite().then(|| Estimate::exact(value));
            }
        }
        Some(process)
    }
}
