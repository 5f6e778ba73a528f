//! A model of one output that stands in for the simulation anywhere in the space, and knows how well it does.

mod coverage;
mod fit;
mod sobol;
#[cfg(test)]
mod tests;
mod validation;

use std::collections::HashMap;
use std::sync::Arc;

use self::fit::Fit;
pub use self::validation::Check;
use self::validation::Validation;
use super::noisy::{Observations, Tally};
use super::penalties::quantities;
use super::{Encoding, Guide, TrainingSet};
use crate::base::matrix::{Matrix, MatrixRef, extent};
use crate::base::random::Rng;
use crate::space::{Space, fingerprint};

/// The most designs that an emulator learns from, and that a guide does. A search asks a guide very often.
const MOST_DESIGNS: usize = 1000;
const MOST_GUIDING: usize = 200;
/// The designs whose deviations are worked out at once, which bounds the memory.
const CHUNK: usize = 512;
/// Far values of an exact output are penalties only if they agree to this share. Otherwise they may be real.
const PENALTY_AGREEMENT: f64 = 1e-6;

/// The guide of an output that has these values at these designs, which may lie outside the space. Values that are not
/// finite, or are penalties, are left out.
pub fn guide(encoding: &Encoding, designs: MatrixRef, values: &[f64]) -> Option<Arc<Guide>> {
    let (rows, features) = coverage::training_rows(encoding, designs, values, MOST_GUIDING);
    let sound = quantities(&Vec::from_iter(rows.iter().map(|&row| values[row])));
    let (features, values) =
        (features.select(&sound), sound.iter().map(|&place| values[rows[place]]).collect());
    let data =
        TrainingSet { encoding, features, values, radius: 1.0, may_warp: true, scatter: None, guide: None };
    Guide::fit(&data).map(Arc::new)
}

enum Prediction {
    /// The same everywhere, with its standard deviation.
    Constant(f64, f64),
    Fitted(Box<Fit>),
}

/// A Gaussian process that is fitted fully, with its cross-validation. The same data give the same emulator.
pub struct Emulator {
    space: Space,
    encoding: Encoding,
    prediction: Prediction,
    validation: Validation,
    /// The features that never varied in the data, with their values. No prediction depends on them.
    unvaried: Vec<(usize, f64)>,
    /// How many designs it has learnt from.
    pub size: usize,
    /// How many more it has left out, since their values stand for "no good".
    pub penalties: usize,
}

impl Emulator {
    /// The emulator of an output that has these values at these designs, which may lie outside the space. Values
    /// that are not finite are left out. `None` if that leaves nothing, or if rounding defeats the fit.
    pub fn exact(
        space: Space,
        designs: MatrixRef,
        values: &[f64],
        guide: Option<&Arc<Guide>>,
    ) -> Option<Self> {
        let encoding = Encoding::new(&space);
        let (rows, features) = coverage::training_rows(&encoding, designs, values, MOST_DESIGNS);
        let values = Vec::from_iter(rows.iter().map(|&row| values[row]));
        let (all, sound) = (Vec::from_iter(0..rows.len()), quantities(&values));
        let far = all.iter().filter(|row| sound.binary_search(row).is_err()).map(|&row| values[row]);
        let (least, greatest) = extent(&Vec::from_iter(far));
        let kept = if greatest - least <= PENALTY_AGREEMENT * greatest.abs() { sound } else { all };
        let (features, values) = (features.select(&kept), kept.iter().map(|&row| values[row]).collect());
        let data = TrainingSet {
            encoding: &encoding,
            features,
            values,
            radius: 1.0,
            may_warp: true,
            scatter: None,
            guide,
        };
        let emulator = Self::new(space, &data, 0.0, |teachers| Fit::exact(&data, teachers))?;
        Some(Self { penalties: rows.len() - kept.len(), ..emulator })
    }

    /// The same for the expected value of a noisy output. A design may be there several times.
    pub fn noisy(
        space: Space,
        designs: MatrixRef,
        values: &[f64],
        guide: Option<&Arc<Guide>>,
    ) -> Option<Self> {
        let (mut places, mut distinct, mut samples) =
            (HashMap::new(), Matrix::new(space.columns()), Vec::new());
        for (design, &value) in designs.iter().zip(values).filter(|(_, value)| value.is_finite()) {
            let place = *places.entry(fingerprint(design)).or_insert_with(|| {
                distinct.push(design);
                samples.push(Vec::new());
                samples.len() - 1
            });
            samples[place].push(value);
        }
        let (encoding, means) =
            (Encoding::new(&space), Vec::from_iter(samples.iter().map(|own| Tally::of(own).mean)));
        let (rows, features) = coverage::training_rows(&encoding, distinct.view(), &means, MOST_DESIGNS);
        let samples = Vec::from_iter(rows.iter().map(|&row| std::mem::take(&mut samples[row])));
        let (_, mut observations) = Observations::sound(&encoding, &features, &samples);
        observations.guide = guide;
        if observations.is_exact() {
            return Self::exact(space, distinct.view(), &means, guide);
        }
        let pooled = Observations::new(&encoding, Matrix::new(0), &[samples.concat()]).own_means()[0];
        let data = observations.training_set(observations.means(), None);
        let fit = |teachers: &[usize]| Fit::noisy(&observations, teachers);
        let mut emulator = Self::new(space, &data, pooled.error.hypot(pooled.noise), fit)?;
        if observations.lattice.is_some() {
            // Its process was fitted to stand-ins, whose errors say nothing of those of an evaluation.
            emulator.validation.inflation = 1.0;
        }
        Some(Self { penalties: rows.len() - emulator.size, ..emulator })
    }

    /// `fit` learns from some rows of the `data`, and fits all. If those are constant, they have this `deviation`.
    fn new(
        space: Space,
        data: &TrainingSet,
        deviation: f64,
        fit: impl Fn(&[usize]) -> Option<Fit>,
    ) -> Option<Self> {
        let (size, first, (least, greatest)) =
            (data.values.len(), *data.values.first()?, extent(&data.values));
        let (prediction, validation) = if least == greatest || data.encoding.width() == 0 {
            (Prediction::Constant(first, deviation), Validation::exact())
        } else {
            let whole = fit(&Vec::from_iter(0..size))?;
            let validation = Validation::new(&space, data, &whole, fit, &mut Rng::new(0));
            (Prediction::Fitted(Box::new(whole)), validation)
        };
        let unvaried = data.unvaried();
        Some(Self {
            space,
            encoding: data.encoding.clone(),
            prediction,
            validation,
            unvaried,
            size,
            penalties: 0,
        })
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

    fn encode(&self, design: &[f64], features: &mut [f64]) {
        self.encoding.encode_outside(design, features);
        self.unvaried.iter().for_each(|&(feature, value)| features[feature] = value);
    }

    /// The predicted output of each design.
    pub fn means(&self, designs: MatrixRef) -> Vec<f64> {
        let (mut features, mut point) = (vec![0.0; self.encoding.width()], vec![0.0; self.encoding.width()]);
        let mean = |design| match &self.prediction {
            Prediction::Constant(value, _) => *value,
            Prediction::Fitted(fit) => {
                self.encode(design, &mut features);
                fit.mean(fit.process.predict(&features, &mut point))
            }
        };
        designs.iter().map(mean).collect()
    }

    /// The standard deviation of one evaluation about each prediction, at the size that cross-validation has found.
    pub fn deviations(&self, designs: MatrixRef) -> Vec<f64> {
        let fit = match &self.prediction {
            Prediction::Constant(_, deviation) => return vec![*deviation; designs.rows()],
            Prediction::Fitted(fit) => fit,
        };
        let (mut deviations, mut point) = (Vec::new(), vec![0.0; self.encoding.width()]);
        for first in (0..designs.rows()).step_by(CHUNK) {
            let mut features = Matrix::new(self.encoding.width());
            designs
                .iter()
                .skip(first)
                .take(CHUNK)
                .for_each(|design| self.encode(design, features.push_filled(0.0)));
            for (features, deviation) in features.iter().zip(fit.process.deviations(&features)) {
                let (warped, inflation) =
                    (fit.process.predict(features, &mut point), self.validation.inflation);
                deviations
                    .push(fit.deviation(warped, inflation * deviation).hypot(fit.noise(warped, features)));
            }
        }
        deviations
    }

    /// The total-effect Sobol index of each group of columns, which is whole variables or one part of a mixture.
    pub fn total_effects(&self, groups: &[std::ops::Range<usize>]) -> Vec<f64> {
        let cost = self.size * self.encoding.width().max(1);
        sobol::total_effects(&self.space, groups, cost, |designs| self.means(designs), &mut Rng::new(0))
    }
}
