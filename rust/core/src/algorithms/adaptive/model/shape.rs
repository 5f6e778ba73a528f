//! What a model learns of an output and keeps from batch to batch: how much each variable matters, on which
//! scale it acts, and how noisy the output is.
//!
//! The likelihood is climbed by Rprop (Riedmiller and Braun 1993), a step or two for each batch. That costs
//! a small part of a full optimisation and keeps up, because a batch changes the data only a little.

use super::encoding::Encoding;
use super::warp::{Bend, Warp};
use crate::space::Axis;

const LOG_RELEVANCE: (f64, f64) = (-10.0, 4.0);
const BEND: (f64, f64) = (-6.0, 14.0);
const LOG_NOISE: (f64, f64) = (-26.0, 0.0);

/// The logarithms of the trend's usual strengths. They may stray from these by 5.
const LOG_STRENGTHS: [f64; 2] = [-2.5, -3.0];
// The precisions of the normal priors.
const RELEVANCE_PRIOR: f64 = 0.6;
const BEND_PRIOR: f64 = 1.0;
const STRENGTH_PRIOR: f64 = 0.03;
/// A steady pull toward less noise: most simulations have none, so it must earn its place.
const NOISE_PRIOR: f64 = 0.1;
/// As a part of the longest. The data keep changing, so a climber must never come to rest.
const SHORTEST_STRIDE: f64 = 0.02;

/// One number that is being learnt.
#[derive(Clone, Copy, Debug)]
struct Climber {
    value: f64,
    /// The last move, or 0 just after a turn.
    heading: f64,
    stride: f64,
}

impl Climber {
    fn new(value: f64, stride: f64) -> Self {
        Self { value, heading: 0.0, stride }
    }

    fn climb(&mut self, slope: f64, (low, high): (f64, f64), longest: f64) {
        let agreement = slope * self.heading;
        let factor = if agreement > 0.0 {
            1.3
        } else if agreement < 0.0 {
            0.5
        } else {
            1.0
        };
        self.stride = (self.stride * factor).clamp(SHORTEST_STRIDE * longest, longest);
        let direction = if slope > 0.0 { 1.0 } else { -1.0 };
        self.value = (self.value + direction * self.stride).clamp(low, high);
        self.heading = if agreement < 0.0 { 0.0 } else { direction };
    }
}

/// The derivatives of the log-likelihood by the parts of a [`Shape`].
pub struct Slopes {
    pub log_relevances: Vec<f64>,
    pub bends: Vec<f64>,
    pub log_strengths: [f64; 2],
    pub log_noise: f64,
    /// See [`Shape::error`].
    pub error: f64,
}

impl Slopes {
    pub fn zeros(features: usize, numbers: usize) -> Self {
        Self {
            log_relevances: vec![0.0; features],
            bends: vec![0.0; numbers],
            log_strengths: [0.0; 2],
            log_noise: 0.0,
            error: 0.0,
        }
    }
}

/// The hyperparameters of one output's model.
#[derive(Clone, Debug)]
pub struct Shape {
    /// For each feature, minus the logarithm of its length scale.
    log_relevances: Vec<Climber>,
    /// For each number, the amount of its [`Bend`], and the amount that is expected.
    bends: Vec<(Climber, f64)>,
    /// The sizes of the trend's lines and parabolas, relative to that of the rest.
    log_strengths: [Climber; 2],
    /// The variance of the noise, relative to that of the signal.
    log_noise: Climber,
    pub warp: Option<Warp>,
    /// The mean leave-one-out error at the last step, relative to the spread of the warped values.
    pub error: f64,
}

impl Shape {
    /// A first guess: that the variables act on their own scales, or on logarithmic ones where they can.
    pub fn guess(encoding: &Encoding, logarithmic: bool) -> Self {
        let bend = |axis: &Axis| match axis.low {
            _ if !logarithmic || axis.log || axis.low < 0.0 => 0.0,
            0.0 => 3.0,
            low => (axis.high / low).ln().min(BEND.1),
        };
        Self {
            log_relevances: vec![Climber::new(usual_log_relevance(encoding.len()), 0.3); encoding.len()],
            bends: encoding
                .numbers
                .iter()
                .map(bend)
                .map(|amount| (Climber::new(amount, 0.1), amount))
                .collect(),
            log_strengths: LOG_STRENGTHS.map(|value| Climber::new(value, 0.3)),
            log_noise: Climber::new(-14.0, 1.0),
            warp: None,
            error: 1.0,
        }
    }

    pub fn relevances(&self) -> impl Iterator<Item = f64> {
        self.log_relevances.iter().map(|climber| climber.value.exp())
    }

    pub fn bends(&self) -> Vec<Bend> {
        self.bends.iter().map(|(climber, _)| Bend::new(climber.value)).collect()
    }

    pub fn trend_strengths(&self) -> [f64; 2] {
        self.log_strengths.map(|climber| climber.value.exp())
    }

    pub fn noise(&self) -> f64 {
        self.log_noise.value.exp()
    }

    /// Raises the noise, after a factorisation has failed for rounding.
    pub fn blur(&mut self) {
        self.log_noise.value += 4.0;
    }

    fn mean_log_relevance(&self) -> f64 {
        self.log_relevances.iter().map(|climber| climber.value).sum::<f64>()
            / self.log_relevances.len() as f64
    }

    /// With few designs the likelihood alone overfits. The prior holds the relevances near each other, and
    /// the bends near what was expected.
    pub fn log_prior(&self) -> f64 {
        let mean = self.mean_log_relevance();
        let relevances: f64 = self.log_relevances.iter().map(|climber| (climber.value - mean).powi(2)).sum();
        let bends: f64 =
            self.bends.iter().map(|(climber, expected)| (climber.value - expected).powi(2)).sum();
        -0.5 * (RELEVANCE_PRIOR * relevances + BEND_PRIOR * bends)
    }

    /// One step up the likelihood times the prior.
    pub fn climb(&mut self, slopes: &Slopes) {
        self.error = slopes.error;
        let mean = self.mean_log_relevance();
        for (climber, slope) in self.log_relevances.iter_mut().zip(&slopes.log_relevances) {
            climber.climb(slope - RELEVANCE_PRIOR * (climber.value - mean), LOG_RELEVANCE, 0.7);
        }
        for ((climber, expected), slope) in self.bends.iter_mut().zip(&slopes.bends) {
            climber.climb(slope - BEND_PRIOR * (climber.value - *expected), BEND, 0.5);
        }
        for (index, (climber, slope)) in self.log_strengths.iter_mut().zip(slopes.log_strengths).enumerate() {
            let usual = LOG_STRENGTHS[index];
            climber.climb(slope - STRENGTH_PRIOR * (climber.value - usual), (usual - 5.0, usual + 5.0), 0.7);
        }
        self.log_noise.climb(slopes.log_noise - NOISE_PRIOR, LOG_NOISE, 2.0);
    }
}

fn usual_log_relevance(features: usize) -> f64 {
    (0.5 / (features as f64).sqrt()).ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::adaptive::model::kriging::{Kriging, Sample};
    use crate::matrix::Matrix;
    use crate::random::Rng;
    use crate::testing::mixed_space;

    #[test]
    fn the_slopes_are_those_of_the_likelihood() {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let encoding = Encoding::new(&space);
        let (mut designs, mut features) = (Matrix::new(space.columns()), Matrix::new(encoding.len()));
        space.sample(21, &mut rng, &mut designs);
        designs.iter().for_each(|design| encoding.encode(design, features.push_filled(0.0)));
        let values = (0..21).map(|_| rng.unit()).collect();
        let sample = Sample { features, values, ordered: encoding.ordered, radius: 0.7 };
        let mut shape = Shape::guess(&encoding, false);
        shape.bends.iter_mut().for_each(|(climber, _)| climber.value = 1.5);
        shape.log_noise.value = -4.0;

        let fit =
            |shape: &Shape| Kriging::fit(&sample, shape, &Warp::options(&sample.values, None)[..1]).unwrap();
        let check = |slope: f64, part: &dyn Fn(&mut Shape) -> &mut Climber| {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = shape.clone();
                part(&mut moved).value += step;
                fit(&moved).log_likelihood
            });
            assert!((slope - (above - below) / 2e-5).abs() < 1e-6, "{slope} {below} {above}");
        };
        let slopes = fit(&shape).likelihood_slopes(&sample);
        check(slopes.log_noise, &|shape| &mut shape.log_noise);
        (0..2).for_each(|at| check(slopes.log_strengths[at], &|shape| &mut shape.log_strengths[at]));
        (0..3).for_each(|at| check(slopes.bends[at], &|shape| &mut shape.bends[at].0));
        (0..encoding.len())
            .for_each(|at| check(slopes.log_relevances[at], &|shape| &mut shape.log_relevances[at]));
    }
}
