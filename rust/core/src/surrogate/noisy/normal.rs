//! Noise that is added to a quantity.
//!
//! This is stochastic kriging (Ankenman, Nelson and Staum 2010): a Gaussian process of the designs' means, each with
//! a noise of its own. A logarithm of the values would make it a model of their median, which is not what is wanted.
//! So the output's warp serves as the link of a generalised linear model: the noise is added outside it, and the fit
//! is repeated on values that are linearised around the last one.

use super::likelihood::{Likelihood, MODEL_DOUBT, Posterior};
use super::observations::Observations;
use super::tally::{Estimate, Tally};
use super::variance::{Residual, VarianceModel};
use crate::base::matrix::extent;
use crate::surrogate::gaussian_process::{Hyperparameters, Scatter, Smoothed};
use crate::surrogate::{GaussianProcess, OutputWarp, TrainingSet};

/// An output whose designs tie more often than this is coarsely rounded. Its ties would pass for a place without
/// noise, so it gets no curved warp, and its variance stays within this logarithm of the usual one.
const COARSE_TIES: f64 = 0.05;
const COARSE_VARIANCES: f64 = 0.7;
/// The same limit for any other output.
const FINE_VARIANCES: f64 = 9.0;
/// How often the hyperparameters and the noise are learnt in turn.
const ROUNDS: usize = 3;
/// The fits that a curved warp needs for its linearisation to settle.
const LINEARISATIONS: usize = 3;
/// A linearised value is at most this far from the last fit. It only holds back a wild one.
const FARTHEST_RESIDUAL: f64 = 8.0;

pub struct Normal {
    parameters: Hyperparameters,
    warp: OutputWarp,
    variance: VarianceModel,
}

impl Normal {
    /// It starts from what `guess` makes of the means of the `first` observations, and learns from `all`.
    pub fn learn(
        first: &Observations,
        all: &Observations,
        guess: fn(&TrainingSet) -> Option<Hyperparameters>,
    ) -> Option<Self> {
        let (least, greatest) = extent(&all.means());
        if least >= greatest {
            return None;
        }
        let is_coarse = all.chance_of_a_tie() > COARSE_TIES;
        let means = TrainingSet { may_warp: !is_coarse, ..first.training_set(first.means(), None) };
        let parameters = guess(&means)?.with_scatter();
        let warp = parameters.output_warp?.eased(&means.values);
        let widest = if is_coarse { COARSE_VARIANCES } else { FINE_VARIANCES };
        let variance = VarianceModel::new((warp.apply(least), warp.apply(greatest)), widest);
        let mut normal = Self { parameters, warp, variance };
        for _ in 0..ROUNDS {
            let Posterior { data, smoothed, .. } = normal.posterior(all)?;
            let levels = Vec::from_iter(smoothed.iter().map(|smoothed| smoothed.value));
            let residual = |row: usize| {
                let (tally, level) = (all.tallies[row], normal.within_reach(levels[row]));
                let own = (tally.spread / warp.slope(level)).powi(2);
                let squares = own + tally.count * (data.values[row] - levels[row]).powi(2);
                Residual { squares, freedom: tally.count - smoothed[row].leverage }
            };
            let residuals = Vec::from_iter((0..levels.len()).map(residual));
            normal.variance.fit(all, &levels, &residuals);
            let data = normal.linearised(all, &levels);
            normal.parameters = normal.parameters.climbed(&data)?;
        }
        Some(normal)
    }

    /// The warped means and their noise, to first order around the warped `levels`.
    fn linearised<'a>(&self, observations: &Observations<'a>, levels: &[f64]) -> TrainingSet<'a> {
        let mut scatter = Scatter { warp: self.warp, variances: Vec::new(), squares: 0.0, freedom: 0.0 };
        let mut values = Vec::new();
        for ((tally, &level), features) in
            observations.tallies.iter().zip(levels).zip(observations.features.iter())
        {
            let (level, variance) = (self.within_reach(level), self.variance.at(level, features));
            let slope = self.warp.slope(level);
            let residual = (tally.mean - self.warp.invert(level)) / slope;
            values.push(level + residual.clamp(-FARTHEST_RESIDUAL, FARTHEST_RESIDUAL));
            scatter.variances.push(variance / tally.count);
            scatter.squares += (tally.spread / slope).powi(2) / variance;
            scatter.freedom += tally.freedom();
        }
        observations.training_set(values, Some(scatter))
    }

    /// A level that is no more than 1 beyond those seen, so that a linearisation cannot run away.
    fn within_reach(&self, level: f64) -> f64 {
        level.clamp(self.variance.levels.0 - 1.0, self.variance.levels.1 + 1.0)
    }
}

impl Likelihood for Normal {
    fn parameters(&self) -> &Hyperparameters {
        &self.parameters
    }

    fn posterior<'a>(&self, observations: &Observations<'a>) -> Option<Posterior<'a>> {
        let mut levels = Vec::from_iter(observations.tallies.iter().map(|tally| self.warp.apply(tally.mean)));
        let mut parameters = self.parameters.clone();
        // The noise may depend on the level under any warp.
        for _ in 1..if self.warp.is_curved() { LINEARISATIONS } else { 2 } {
            let data = self.linearised(observations, &levels);
            levels = GaussianProcess::fit_with_jitter(&data, &mut parameters)?.smoothed_values(&data);
        }
        Posterior::new(self.linearised(observations, &levels), &mut parameters)
    }

    fn estimate(&self, smoothed: &Smoothed, tally: &Tally, _: &[f64]) -> Estimate {
        let slope = self.warp.slope(self.within_reach(smoothed.value));
        let widening = 1.0 + MODEL_DOUBT * (1.0 - smoothed.leverage);
        Estimate {
            value: self.warp.invert(smoothed.value),
            error: widening * slope * smoothed.noise * smoothed.leverage.sqrt(),
            noise: slope * smoothed.noise * tally.count.sqrt(),
        }
    }

    fn noise(&self, process: &GaussianProcess, level: f64, features: &[f64]) -> f64 {
        self.warp.slope(self.within_reach(level))
            * (process.scatter_factor() * self.variance.at(level, features)).sqrt()
    }
}
