//! The model of a noisy output, under the likelihood that suits its values.

use std::sync::Arc;

use super::binomial::Binomial;
use super::lattice::Lattice;
use super::likelihood::{Likelihood, Posterior};
use super::normal::Normal;
use super::observations::{LEAST_DESIGNS, Observations};
use super::tally::Estimate;
use crate::surrogate::gaussian_process::Hyperparameters;
use crate::surrogate::{GaussianProcess, TrainingSet};

/// The most designs that the warp is chosen on, and that the other hyperparameters are learnt on.
const WARP_DESIGNS: usize = 120;
const LEARNING_DESIGNS: usize = 400;
/// The same for a model that people question.
const THOROUGH_DESIGNS: usize = 700;
/// The most designs in one model. Of more, each is estimated from those around it.
const MOST_DESIGNS: usize = 800;
/// The share of such a neighbourhood that is near enough to its middle to be estimated from it.
const INNER_SHARE: f64 = 0.5;

/// What has been learnt of a noisy output. It serves for other samples of that output too.
#[derive(Clone)]
pub struct Denoiser {
    likelihood: Arc<dyn Likelihood>,
    lattice: Option<Lattice>,
}

impl Denoiser {
    /// `None` if the designs are too few, or if rounding defeats the fit.
    pub fn learn(observations: &Observations) -> Option<Self> {
        if observations.tallies.len() < LEAST_DESIGNS || observations.encoding.width() == 0 {
            return None;
        }
        Self::new(
            &observations.part(WARP_DESIGNS),
            &observations.part(LEARNING_DESIGNS),
            Hyperparameters::learn_roughly,
        )
    }

    /// The same with more work, for designs of which any first part covers the whole.
    pub(in crate::surrogate) fn learn_thoroughly(observations: &Observations) -> Option<Self> {
        Self::new(observations, &observations.part(THOROUGH_DESIGNS), Hyperparameters::learn)
    }

    fn new(
        first: &Observations,
        all: &Observations,
        guess: fn(&TrainingSet) -> Option<Hyperparameters>,
    ) -> Option<Self> {
        let likelihood: Arc<dyn Likelihood> = match all.lattice {
            Some(lattice) => Arc::new(Binomial::learn(all, lattice)?),
            None => Arc::new(Normal::learn(first, all, guess)?),
        };
        Some(Self { likelihood, lattice: all.lattice })
    }

    /// Whether these are still values of the kind that it has learnt from.
    pub fn suits(&self, observations: &Observations) -> bool {
        self.lattice == observations.lattice
    }

    /// The model of the warped expected value, and the estimate at each design.
    pub fn fit(&self, observations: &Observations) -> Option<(GaussianProcess, Vec<Estimate>)> {
        let Posterior { process, smoothed, .. } = self.likelihood.posterior(observations)?;
        let designs = smoothed.iter().zip(&observations.tallies).zip(observations.features.iter());
        let estimates = Vec::from_iter(
            designs.map(|((smoothed, tally), features)| self.likelihood.estimate(smoothed, tally, features)),
        );
        estimates.iter().all(|one| (one.value + one.error).is_finite()).then_some((process, estimates))
    }

    /// That model, and the warped values that it was fitted to.
    pub(in crate::surrogate) fn process(
        &self,
        observations: &Observations,
    ) -> Option<(GaussianProcess, Vec<f64>)> {
        self.likelihood.posterior(observations).map(|posterior| (posterior.process, posterior.data.values))
    }

    /// The standard deviation of one sample of a design, for which its `process` predicts a warped `level`.
    pub(in crate::surrogate) fn noise(&self, process: &GaussianProcess, level: f64, features: &[f64]) -> f64 {
        self.likelihood.noise(process, level, features)
    }

    /// The estimate at each of any number of designs.
    pub fn estimates(&self, observations: &Observations) -> Option<Vec<Estimate>> {
        let all = observations.tallies.len();
        if all <= MOST_DESIGNS {
            return self.fit(observations).map(|(_, estimates)| estimates);
        }
        let (mut estimates, relevances) =
            (vec![None; all], Vec::from_iter(self.likelihood.parameters().relevances()));
        for centre in 0..all {
            if estimates[centre].is_some() {
                continue;
            }
            let middle = observations.features.row(centre);
            let distance = |other: &[f64]| -> f64 {
                let gaps = middle.iter().zip(other).map(|(a, b)| (a - b).abs().min(1.0));
                gaps.zip(&relevances).map(|(gap, relevance)| (gap * relevance).powi(2)).sum()
            };
            let mut near = Vec::from_iter(observations.features.iter().map(distance).zip(0..));
            near[centre].0 = -1.0;
            let by_distance = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            near.select_nth_unstable_by(MOST_DESIGNS, by_distance);
            near[..MOST_DESIGNS].sort_unstable_by(by_distance);
            let rows = Vec::from_iter(near[..MOST_DESIGNS].iter().map(|&(_, row)| row));
            let part = observations.select(&rows);
            let found = self.fit(&part).map_or_else(|| part.own_means(), |(_, found)| found);
            for (&row, estimate) in rows.iter().zip(found).take((INNER_SHARE * MOST_DESIGNS as f64) as usize)
            {
                estimates[row].get_or_insert(estimate);
            }
        }
        estimates.into_iter().collect()
    }
}
