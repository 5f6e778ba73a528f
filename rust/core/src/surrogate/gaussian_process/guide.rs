//! The model of a similar function, as a trend of another model.
//!
//! The output is taken to be the guide times a scale, plus a difference that the kernel learns (Kennedy and O'Hagan,
//! 2000). The scale is fitted anew with every model, so a guide is believed only as far as the data bear it out.

use std::sync::Arc;

use super::{GaussianProcess, Hyperparameters, TrainingSet};
use crate::base::matrix::{add_scaled, extent, interleaved_dot};
use crate::numeric::cholesky::Cholesky;

/// With fewer designs than this, a mean and a scale would fit any values.
const LEAST_DESIGNS: usize = 4;
/// A guide that varies by less than this share of its size says nothing at the designs.
const LEAST_VARIATION: f64 = 1e-9;

/// A model of results that only guide: those of a similar function, or of designs that are not in the space.
pub struct Guide {
    pub(super) process: GaussianProcess,
    /// The features that never varied in its data, with their values. It has one answer for all their values.
    unvaried: Vec<(usize, f64)>,
}

impl Guide {
    /// That of `data`, or `None` if those are too few or constant.
    pub fn fit(data: &TrainingSet) -> Option<Self> {
        let (least, greatest) = extent(&data.values);
        if data.values.len() < LEAST_DESIGNS || least >= greatest || data.encoding.width() == 0 {
            return None;
        }
        let process = GaussianProcess::fit_with_jitter(data, &mut Hyperparameters::learn(data)?)?;
        Some(Self { process, unvaried: data.unvaried() })
    }

    fn as_in_its_data<T>(&self, features: &[f64], work: impl FnOnce(&[f64]) -> T) -> T {
        if self.unvaried.is_empty() {
            return work(features);
        }
        let mut features = features.to_vec();
        self.unvaried.iter().for_each(|&(feature, value)| features[feature] = value);
        work(&features)
    }

    /// Its warped output. `point` is room to work in.
    pub(super) fn predict(&self, features: &[f64], point: &mut [f64]) -> f64 {
        self.as_in_its_data(features, |features| self.process.predict(features, point))
    }

    pub(super) fn gradient(&self, features: &[f64], point: &mut [f64]) -> Vec<f64> {
        let mut slopes = self.as_in_its_data(features, |features| self.process.gradient(features, point));
        let smooth = slopes.len();
        self.unvaried.iter().filter(|one| one.0 < smooth).for_each(|&(feature, _)| slopes[feature] = 0.0);
        slopes
    }
}

/// A guide as a model uses it.
pub(super) struct Scaled {
    pub guide: Arc<Guide>,
    pub scale: f64,
    /// The vector whose square the inverse covariances lose because the scale is fitted too.
    pub leverage: Vec<f64>,
}

impl Scaled {
    /// `whitened` are the guide's values at the designs, and `ones` the constant, both whitened by `factor`.
    pub fn new(guide: &Arc<Guide>, scale: f64, whitened: &[f64], ones: &[f64], factor: &Cholesky) -> Self {
        let mut varying = centred(whitened, ones);
        let length = interleaved_dot(&varying, &varying).sqrt();
        varying.iter_mut().for_each(|value| *value /= length);
        Self { guide: guide.clone(), scale, leverage: factor.solve_whitened(varying) }
    }
}

fn centred(vector: &[f64], ones: &[f64]) -> Vec<f64> {
    let mut centred = vector.to_vec();
    add_scaled(&mut centred, -interleaved_dot(ones, vector) / interleaved_dot(ones, ones), ones);
    centred
}

/// The scale of a guide in some values, by generalised least squares. All three vectors are whitened.
///
/// It shrinks to 0 as it falls to its own standard error, so that a misleading guide is left out.
pub(super) fn scale(guide: &[f64], ones: &[f64], values: &[f64]) -> f64 {
    let (varying, values) = (centred(guide, ones), centred(values, ones));
    let size = interleaved_dot(&varying, &varying);
    if values.len() < LEAST_DESIGNS || size <= LEAST_VARIATION.powi(2) * interleaved_dot(guide, guide) {
        return 0.0;
    }
    let scale = interleaved_dot(&varying, &values) / size;
    let explained = scale * scale * size;
    let variance = (interleaved_dot(&values, &values) - explained) / (values.len() - 2) as f64;
    if explained > variance { scale * (1.0 - variance.max(0.0) / explained) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::base::random::Rng;
    use crate::space::Space;
    use crate::surrogate::Encoding;
    use crate::testing::real;

    fn wave(x: &[f64]) -> f64 {
        (9.0 * x[0]).sin() + (7.0 * x[1]).cos()
    }

    fn sampled<'a>(
        encoding: &'a Encoding,
        count: usize,
        function: impl Fn(&[f64]) -> f64,
    ) -> TrainingSet<'a> {
        let mut rng = Rng::new(count as u64);
        let features =
            Matrix::from_rows(2, (0..count).map(|_| [rng.between(0.0, 1.0), rng.between(0.0, 1.0)]));
        let values = features.iter().map(function).collect();
        TrainingSet { encoding, features, values, radius: 1.0, may_warp: false, scatter: None, guide: None }
    }

    #[test]
    fn a_guide_gives_few_designs_its_shape_and_its_slopes() {
        let encoding = Encoding::new(&Space::new(&[real(0.0, 1.0), real(0.0, 1.0)]));
        let guide = Arc::new(Guide::fit(&sampled(&encoding, 120, wave)).unwrap());
        let data = TrainingSet { guide: Some(&guide), ..sampled(&encoding, 9, |x| 5.0 - 2.0 * wave(x)) };
        let model =
            GaussianProcess::fit_with_jitter(&data, &mut Hyperparameters::learn(&data).unwrap()).unwrap();
        let predict = |x: [f64; 2]| model.predict(&x, &mut [0.0; 2]);
        for x in [[0.3, 0.4], [0.5, 0.7], [0.7, 0.2]] {
            assert!((model.warp.invert(predict(x)) - (5.0 - 2.0 * wave(&x))).abs() < 0.1);
            let slope = (predict([x[0] + 1e-4, x[1]]) - predict([x[0] - 1e-4, x[1]])) / 2e-4;
            assert!((model.gradient(&x, &mut [0.0; 2])[0] - slope).abs() < 1e-3);
        }
    }

    #[test]
    fn a_guide_that_explains_no_more_than_chance_has_no_scale() {
        let (ones, guide) = ([1.0; 4], [1.0, -1.0, 1.0, -1.0]);
        assert_eq!(scale(&guide, &ones, &[1.1, 0.9, -0.9, -1.1]), 0.0);
        assert_eq!(scale(&guide, &ones, &[7.0, 1.0, 7.0, 1.0]), 3.0);
        assert_eq!(scale(&[2.0; 4], &ones, &[7.0, 1.0, 7.0, 1.0]), 0.0);
    }
}
