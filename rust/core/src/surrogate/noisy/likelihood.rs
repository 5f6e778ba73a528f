//! What each kind of noise must provide.

use super::observations::Observations;
use super::tally::{Estimate, Tally};
use crate::surrogate::gaussian_process::{Hyperparameters, Smoothed};
use crate::surrogate::{GaussianProcess, TrainingSet};

/// A model takes its hyperparameters for certain, and its errors then come out too small, by a tenth or so on normal
/// noise and by more on skewed. So one is widened by this share, as far as it rests on other designs.
pub const MODEL_DOUBT: f64 = 0.2;

/// How an output's samples scatter about its expected value, with the hyperparameters that were learnt under that.
/// A level is a warped expected value.
pub trait Likelihood: Send + Sync {
    fn parameters(&self) -> &Hyperparameters;

    /// `None` if rounding defeats the fit.
    fn posterior<'a>(&self, observations: &Observations<'a>) -> Option<Posterior<'a>>;

    /// What the posterior says of one of its designs.
    fn estimate(&self, smoothed: &Smoothed, tally: &Tally, features: &[f64]) -> Estimate;

    /// The standard deviation of one sample of any design.
    fn noise(&self, process: &GaussianProcess, level: f64, features: &[f64]) -> f64;
}

/// The model of the levels.
pub struct Posterior<'a> {
    pub process: GaussianProcess,
    /// Values with normal noise that say as much of the levels as the samples do.
    pub data: TrainingSet<'a>,
    pub smoothed: Vec<Smoothed>,
}

impl<'a> Posterior<'a> {
    pub fn new(data: TrainingSet<'a>, parameters: &mut Hyperparameters) -> Option<Self> {
        let process = GaussianProcess::fit_with_jitter(&data, parameters)?;
        Some(Self { smoothed: process.smoothed(&data), process, data })
    }
}
