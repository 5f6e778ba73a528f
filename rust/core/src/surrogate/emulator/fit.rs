//! The process behind an emulator, and the way from its warped values back to the output.

use crate::base::matrix::extent;
use crate::surrogate::gaussian_process::Hyperparameters;
use crate::surrogate::noisy::{Denoiser, Observations};
use crate::surrogate::{GaussianProcess, TrainingSet};

/// A prediction is cut off this many spans of the warped values beyond them, before an exponential makes it absurd.
const EXTRAPOLATION_SPANS: f64 = 0.5;

pub struct Fit {
    pub process: GaussianProcess,
    /// The values that it was fitted to.
    pub warped: Vec<f64>,
    /// The warped values that a prediction may have.
    limits: (f64, f64),
    denoiser: Option<Denoiser>,
}

impl Fit {
    /// That of exact `data`, with hyperparameters that are learnt from the `teachers` alone.
    pub fn exact(data: &TrainingSet, teachers: &[usize]) -> Option<Self> {
        let process =
            GaussianProcess::fit_with_jitter(data, &mut Hyperparameters::learn(&data.select(teachers)?)?)?;
        let warped = data.values.iter().map(|&value| process.warp.apply(value)).collect();
        Some(Self::new(process, warped, &data.values, None))
    }

    /// The same for the expected value of a noisy output.
    pub fn noisy(observations: &Observations, teachers: &[usize]) -> Option<Self> {
        let denoiser = Denoiser::learn_thoroughly(&observations.select(teachers))?;
        let (process, warped) = denoiser.process(observations)?;
        Some(Self::new(process, warped, &observations.means(), Some(denoiser)))
    }

    fn new(process: GaussianProcess, warped: Vec<f64>, values: &[f64], denoiser: Option<Denoiser>) -> Self {
        let (warp, (least, greatest)) = (process.warp, extent(values));
        let (low, high) = (warp.apply(least), warp.apply(greatest));
        let reach = if warp.is_curved() { EXTRAPOLATION_SPANS * (high - low) } else { f64::INFINITY };
        Self { process, warped, limits: (low - reach, high + reach), denoiser }
    }

    pub fn mean(&self, warped: f64) -> f64 {
        self.process.warp.invert(warped.clamp(self.limits.0, self.limits.1))
    }

    /// A quarter of the range that two deviations on each side of a warped value stand for.
    pub fn deviation(&self, warped: f64, deviation: f64) -> f64 {
        let ((low, high), warp) = (self.limits, self.process.warp);
        let (centre, reach) = (warped.clamp(low, high), (2.0 * deviation).min(high - low));
        (warp.invert(centre + reach) - warp.invert(centre - reach)) / 4.0
    }

    /// The standard deviation of one evaluation about its expected value.
    pub fn noise(&self, warped: f64, features: &[f64]) -> f64 {
        self.denoiser.as_ref().map_or(0.0, |denoiser| denoiser.noise(&self.process, warped, features))
    }
}
