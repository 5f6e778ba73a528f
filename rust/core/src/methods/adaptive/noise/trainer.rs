//! Fits the model of one noisy output again and again as data come.

use super::records::Records;
use crate::base::matrix::extent;
use crate::methods::adaptive::models::{Evidence, Target};
use crate::surrogate::GaussianProcess;
use crate::surrogate::noisy::{Denoiser, Estimate, Observations, Tally};

/// Hyperparameters are learnt anew when the age has grown by this factor. Between, only the data change.
const RELEARNING_GROWTH: f64 = 1.3;

#[derive(Clone, Default)]
pub struct Trainer {
    denoiser: Option<Denoiser>,
    /// The age of the run at which to learn the hyperparameters anew.
    next_learning: usize,
}

/// What a fit gives. It is empty for an output without noise.
#[derive(Default)]
pub struct Denoised {
    /// `None` if the data are too few.
    pub process: Option<GaussianProcess>,
    /// By member.
    pub estimates: Vec<Option<Estimate>>,
}

impl Trainer {
    /// Fits a target, which holds the means of some `members`.
    pub fn fit(
        &mut self,
        target: &Target,
        members: &[usize],
        records: &Records,
        evidence: &Evidence,
    ) -> Denoised {
        let (archive, (best, worst)) = (evidence.archive, extent(&target.values));
        let own = |member: usize| records.get(archive, member)?.column(target.slot);
        let known = members.iter().zip(&target.values).filter(|(_, mean)| !mean.is_nan());
        let (members, samples): (Vec<usize>, Vec<Vec<f64>>) =
            known.map(|(&member, &mean)| (member, own(member).unwrap_or_else(|| vec![mean]))).unzip();
        let mut observations =
            Observations::new(evidence.encoding, archive.features.select(&members), &samples);
        observations.guide = evidence.guide(target);
        if best >= worst || observations.is_exact() {
            return Denoised::default();
        }
        if evidence.age >= self.next_learning
            || !self.denoiser.as_ref().is_some_and(|denoiser| denoiser.suits(&observations))
        {
            self.next_learning = (RELEARNING_GROWTH * evidence.age as f64) as usize;
            self.denoiser = Denoiser::learn(&observations);
        }
        let (process, found) =
            self.denoiser.as_ref().and_then(|denoiser| denoiser.fit(&observations)).unzip();
        let mut estimates = vec![None; archive.len()];
        for (member, estimate) in members.into_iter().zip(found.unwrap_or_else(|| observations.own_means())) {
            estimates[member] = Some(estimate).filter(|estimate| estimate.error.is_finite());
        }
        // Members that the model had no room for get its prediction, or their luck would put them on the front. One
        // that is worse than all it has seen may hold a penalty, and stays as it is.
        let mut point = vec![0.0; evidence.encoding.width()];
        for (member, estimate) in estimates.iter_mut().enumerate().filter(|(_, one)| one.is_none()) {
            if let Some(process) = &process
                && own(member).is_some_and(|samples| Tally::of(&samples).mean <= worst)
            {
                let value = process.warp.invert(process.predict(archive.features.row(member), &mut point));
                *estimate = value.is_finite().then(|| Estimate::exact(value));
            }
        }
        Denoised { process, estimates }
    }
}
