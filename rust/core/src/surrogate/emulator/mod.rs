//! A model of one output that stands in for the simulation anywhere in the space, and knows how well it does.

mod coverage;
mod sobol;
#[cfg(test)]
mod tests;
mod validation;

pub use self::validation::Check;
use self::validation::Validation;
use super::gaussian_process::Hyperparameters;
use super::{Encoding, GaussianProcess, OutputWarp, TrainingSet};
use crate::base::matrix::{Matrix, MatrixRef, extent};
use crate::base::random::Rng;
use crate::space::Space;

/// A prediction is cut off this many spans of the warped values beyond them, before an exponential makes it absurd.
const EXTRAPOLATION_SPANS: f64 = 0.5;
/// The designs whose deviations are worked out at once, which bounds the memory.
const CHUNK: usize = 512;

/// The way from a model's warped values back to the output.
#[derive(Clone, Copy)]
struct Unwarping {
    warp: OutputWarp,
    /// The warped values that a prediction may have.
    limits: (f64, f64),
    /// What a warped value is moved by, so that it stands for the mean of a noisy output and not for its median.
    shift: f64,
}

impl Unwarping {
    fn new(warp: OutputWarp, values: &[f64]) -> Self {
        let (least, greatest) = extent(values);
        let (low, high) = (warp.apply(least), warp.apply(greatest));
        let reach = if warp.is_curved() { EXTRAPOLATION_SPANS * (high - low) } else { f64::INFINITY };
        Self { warp, limits: (low - reach, high + reach), shift: 0.0 }
    }

    fn mean(&self, warped: f64) -> f64 {
        self.warp.invert((warped + self.shift).clamp(self.limits.0, self.limits.1))
    }

    /// A quarter of the range that two deviations on each side of a warped value stand for.
    fn deviation(&self, warped: f64, deviation: f64) -> f64 {
        let (low, high) = self.limits;
        let (centre, reach) = (warped.clamp(low, high), (2.0 * deviation).min(high - low));
        (self.warp.invert(centre + reach) - self.warp.invert(centre - reach)) / 4.0
    }
}

enum Fit {
    Constant(f64),
    Process(Box<GaussianProcess>, Unwarping),
}

/// A Gaussian process that is fitted fully, with its cross-validation. The same data give the same emulator.
pub struct Emulator {
    space: Space,
    encoding: Encoding,
    fit: Fit,
    validation: Validation,
    /// How many designs it has learnt from.
    pub size: usize,
}

impl Emulator {
    /// The emulator of an output that has these values at these designs, which may lie outside the space. Values
    /// that are not finite are left out. `None` if that leaves nothing, or if rounding defeats the fit.
    pub fn fit(space: Space, designs: MatrixRef, values: &[f64], is_noisy: bool) -> Option<Self> {
        let encoding = Encoding::new(&space);
        let (rows, features) = coverage::training_rows(&encoding, designs, values);
        let values: Vec<f64> = rows.iter().map(|&row| values[row]).collect();
        let (first, (least, greatest)) = (*values.first()?, extent(&values));
        let (fit, validation) = if least == greatest || encoding.width() == 0 {
            (Fit::Constant(first), Validation::exact())
        } else {
            let data = TrainingSet {
                encoding: &encoding,
                features,
                values,
                radius: 1.0,
                may_warp: true,
                scatter: None,
            };
            let process = GaussianProcess::fit_with_jitter(&data, &mut Hyperparameters::learn(&data)?)?;
            let mut validation = Validation::new(&space, &data, &process, &mut Rng::new(0));
            validation.checks.iter_mut().for_each(|check| check.row = rows[check.row]);
            let shift = if is_noisy { process.median_to_mean() } else { 0.0 };
            let unwarping = Unwarping { shift, ..Unwarping::new(process.warp, &data.values) };
            (Fit::Process(Box::new(process), unwarping), validation)
        };
        Some(Self { space, encoding, fit, validation, size: rows.len() })
    }

    /// The number of columns of a design.
    pub fn columns(&self) -> usize {
        self.space.columns()
    }

    /// The cross-validated R², over the space and not over the data.
    pub fn accuracy(&self) -> f64 {
        self.validation.accuracy
    }

    /// What the accuracy rests on.
    pub fn checks(&self) -> &[Check] {
        &self.validation.checks
    }

    /// The predicted output of each design.
    pub fn means(&self, designs: MatrixRef) -> Vec<f64> {
        let (mut features, mut point) = (vec![0.0; self.encoding.width()], vec![0.0; self.encoding.width()]);
        let mean = |design| match &self.fit {
            Fit::Constant(value) => *value,
            Fit::Process(process, unwarping) => {
                self.encoding.encode_outside(design, &mut features);
                unwarping.mean(process.predict(&features, &mut point))
            }
        };
        designs.iter().map(mean).collect()
    }

    /// The standard deviation of each prediction's error, at the size that cross-validation has found.
    pub fn deviations(&self, designs: MatrixRef) -> Vec<f64> {
        let Fit::Process(process, unwarping) = &self.fit else { return vec![0.0; designs.rows()] };
        let (mut deviations, mut point) = (Vec::new(), vec![0.0; self.encoding.width()]);
        for first in (0..designs.rows()).step_by(CHUNK) {
            let mut features = Matrix::new(self.encoding.width());
            for design in designs.iter().skip(first).take(CHUNK) {
                self.encoding.encode_outside(design, features.push_filled(0.0));
            }
            for (features, deviation) in features.iter().zip(process.deviations(&features)) {
                let warped = process.predict(features, &mut point);
                deviations.push(unwarping.deviation(warped, self.validation.inflation * deviation));
            }
        }
        deviations
    }

    /// The total-effect Sobol index of each group of columns, each of which must hold whole variables.
    pub fn total_effects(&self, groups: &[std::ops::Range<usize>]) -> Vec<f64> {
        let cost = self.size * self.encoding.width().max(1);
        sobol::total_effects(&self.space, groups, cost, |designs| self.means(designs), &mut Rng::new(0))
    }
}
