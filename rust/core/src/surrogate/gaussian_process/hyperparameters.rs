//! The hyperparameters of one output's model: how much each variable matters, on which scale it acts, how strong
//! the trend is, and how noisy the output is.
//!
//! The posterior is climbed by Rprop (Riedmiller and Braun 1993), a step or two for each fit. That costs a small
//! part of a full optimisation and keeps up, because the data change only a little between fits.

use super::kernel::Shape;
use super::warping::{InputWarp, OutputWarp};
use crate::space::Axis;
use crate::surrogate::Encoding;

/// Where one kind of hyperparameter may go, and by which steps.
struct Limits {
    low: f64,
    high: f64,
    first_step: f64,
    longest_step: f64,
}

const LOG_RELEVANCE: Limits = Limits { low: -10.0, high: 4.0, first_step: 0.3, longest_step: 0.7 };
const WARP_AMOUNT: Limits = Limits { low: -6.0, high: 14.0, first_step: 0.1, longest_step: 0.5 };
const LOG_STRENGTH: Limits = Limits { low: -8.0, high: 3.0, first_step: 0.3, longest_step: 0.7 };
const LOG_NOISE: Limits = Limits { low: -26.0, high: 0.0, first_step: 1.0, longest_step: 2.0 };
/// With more, a model would be sure that nothing varies wherever the noise hides it.
const LOG_SCATTER: Limits = Limits { low: -26.0, high: 3.0, first_step: 0.5, longest_step: 2.0 };

/// The first length scale is this many diagonals of the unit cube.
const FIRST_LENGTH_SCALE: f64 = 2.0;
/// The first guess at a logarithmic scale for a variable that starts at zero.
const FIRST_WARP_FROM_ZERO: f64 = 3.0;
const FIRST_LOG_NOISE: f64 = -14.0;
/// The same if the output is guessed to be noisy, and its length scales are then shorter by this logarithm.
const NOISY_GUESS: (f64, f64) = (-2.0, 1.0);
/// The same for an output with fine detail.
const DETAILED_GUESS: (f64, f64) = (-8.0, 2.0);
/// The logarithms of the usual strengths of the trend's three parts.
const USUAL_LOG_STRENGTHS: [f64; 3] = [-2.5, -3.0, -3.0];
// The precisions of the normal priors.
const RELEVANCE_PRIOR: f64 = 0.6;
const WARP_PRIOR: f64 = 1.0;
const STRENGTH_PRIOR: f64 = 0.03;
/// A steady pull toward less noise: most simulations have none, so it must earn its place.
const NOISE_PRIOR: f64 = 0.1;
/// A steady pull toward more scatter. Few designs without repeats could be free of noise, but must not be taken so.
const SCATTER_PRIOR: f64 = 0.5;
/// Beside a scatter, the noise is fine detail. Luck must not pass for that, so beyond this share of the scatter it
/// meets this pull.
const DETAIL_PRIOR: (f64, f64) = (0.03, 1.0);
/// The least first guess at the logarithm of the scatter, and how far below that of the detail starts.
const SCATTER_GUESS: (f64, f64) = (-8.0, 2.0);
/// What the logarithm of the noise rises by when rounding has defeated a factorisation.
const JITTER: f64 = 4.0;

// What is expected of log-odds: by which logarithm the length scales are shorter than the first guess, the logarithm of
// the noise, the deviation of the kernel, and the logarithms of the trend's strengths.
const ODDS_SHORTENING: f64 = 0.6;
const ODDS_LOG_NOISE: f64 = -7.0;
const ODDS_DEVIATION: f64 = 1.5;
const ODDS_LOG_STRENGTHS: [f64; 3] = [1.0, 0.5, -1.0];
/// The precision of the normal prior about each anchor.
const ANCHOR_PRIOR: f64 = 2.0;

// What a step is multiplied by when the slope keeps its sign, and when it changes.
const STEP_GROWTH: f64 = 1.3;
const STEP_SHRINKAGE: f64 = 0.5;
/// As a part of the longest. The data keep changing, so a climb must never come to rest.
const SHORTEST_STEP: f64 = 0.02;

/// One number that is being learnt.
#[derive(Clone, Copy, Debug)]
struct Rprop {
    value: f64,
    /// The sign of the last move, or 0 just after a turn.
    heading: f64,
    step: f64,
}

impl Rprop {
    fn new(value: f64, limits: &Limits) -> Self {
        Self { value, heading: 0.0, step: limits.first_step }
    }

    fn climb(&mut self, slope: f64, limits: &Limits) {
        let agreement = slope * self.heading;
        let factor = if agreement > 0.0 {
            STEP_GROWTH
        } else if agreement < 0.0 {
            STEP_SHRINKAGE
        } else {
            1.0
        };
        self.step = (self.step * factor).clamp(SHORTEST_STEP * limits.longest_step, limits.longest_step);
        let direction = if slope > 0.0 { 1.0 } else { -1.0 };
        self.value = (self.value + direction * self.step).clamp(limits.low, limits.high);
        self.heading = if agreement < 0.0 { 0.0 } else { direction };
    }
}

/// The derivatives of the log-likelihood by the [`Hyperparameters`].
pub struct Gradient {
    pub log_relevances: Vec<f64>,
    pub warp_amounts: Vec<f64>,
    pub log_strengths: [f64; 3],
    pub log_noise: f64,
    /// `None` for data without a scatter.
    pub log_scatter: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Hyperparameters {
    /// For each feature, minus the logarithm of its length scale.
    log_relevances: Vec<Rprop>,
    /// For each number and property, the amount of its [`InputWarp`], and the amount that the prior expects.
    warp_amounts: Vec<(Rprop, f64)>,
    /// The sizes of the trend's parts, relative to that of the kernel.
    log_strengths: [Rprop; 3],
    /// The variance of the noise, relative to that of the kernel.
    log_noise: Rprop,
    /// The same for the factor of a `Scatter`, if the data have one.
    log_scatter: Option<Rprop>,
    /// For log-odds, the values that the prior expects of [`Self::held`].
    anchors: Option<Vec<f64>>,
    pub shape: Shape,
    pub output_warp: Option<OutputWarp>,
    /// The mean leave-one-out error at the last step, relative to the spread of the warped values.
    pub error: f64,
}

impl Hyperparameters {
    /// A first guess: that the variables act on their own scales, or on logarithmic ones where they can.
    pub fn guess(encoding: &Encoding, logarithmic: bool) -> Self {
        let amount = |axis: &Axis| match axis.low {
            _ if !logarithmic || axis.log || axis.low < 0.0 => 0.0,
            0.0 => FIRST_WARP_FROM_ZERO,
            low => (axis.high / low).ln().min(WARP_AMOUNT.high),
        };
        let log_relevance = -(FIRST_LENGTH_SCALE * (encoding.width() as f64).sqrt()).ln();
        let amounts = encoding.numbers.iter().map(amount).chain(std::iter::repeat(0.0)).take(encoding.smooth);
        Self {
            log_relevances: vec![Rprop::new(log_relevance, &LOG_RELEVANCE); encoding.width()],
            warp_amounts: amounts.map(|amount| (Rprop::new(amount, &WARP_AMOUNT), amount)).collect(),
            log_strengths: USUAL_LOG_STRENGTHS.map(|value| Rprop::new(value, &LOG_STRENGTH)),
            log_noise: Rprop::new(FIRST_LOG_NOISE, &LOG_NOISE),
            log_scatter: None,
            anchors: None,
            shape: Shape::Matern,
            output_warp: None,
            error: 1.0,
        }
    }

    /// A first guess for log-odds. Yes and no say so little that the likelihood would often settle for a flat model, and
    /// be sure of it. But log-odds have a natural size, so the prior holds on to this guess.
    pub fn guess_for_log_odds(encoding: &Encoding) -> Self {
        let mut guess = Self::guess(encoding, false).shifted((ODDS_LOG_NOISE, ODDS_SHORTENING));
        guess.log_scatter = Some(Rprop::new(-2.0 * ODDS_DEVIATION.ln(), &LOG_SCATTER));
        guess.log_strengths = ODDS_LOG_STRENGTHS.map(|value| Rprop::new(value, &LOG_STRENGTH));
        guess.anchors = Some(guess.held().collect());
        guess
    }

    /// The values that have anchors.
    fn held(&self) -> impl Iterator<Item = f64> {
        let others = self.log_scatter.iter().chain(&self.log_strengths).map(|parameter| parameter.value);
        std::iter::once(self.mean_log_relevance()).chain(others)
    }

    /// How far each of those is above its anchor. Without anchors, 0.
    fn strains(&self) -> [f64; 5] {
        let mut strains = [0.0; 5];
        let gaps = self.held().zip(self.anchors.iter().flatten()).map(|(value, anchor)| value - anchor);
        strains.iter_mut().zip(gaps).for_each(|(strain, gap)| *strain = gap);
        strains
    }

    /// The same guess for an output with much noise, which a climb from none may take for fine detail.
    pub fn with_noise(self) -> Self {
        self.shifted(NOISY_GUESS)
    }

    /// The same guess for an output with fine detail, which a climb from none may take for noise.
    pub fn with_detail(self) -> Self {
        self.shifted(DETAILED_GUESS)
    }

    /// The same for data with a scatter, which takes over most of the noise.
    pub fn with_scatter(mut self) -> Self {
        let log_scatter = self.log_noise.value.max(SCATTER_GUESS.0);
        self.log_scatter = Some(Rprop::new(log_scatter, &LOG_SCATTER));
        self.log_noise.value = log_scatter - SCATTER_GUESS.1;
        self
    }

    fn shifted(mut self, (log_noise, shortening): (f64, f64)) -> Self {
        self.log_noise.value = log_noise;
        self.log_relevances.iter_mut().for_each(|parameter| parameter.value += shortening);
        self
    }

    /// The same values under a shape, with the steps of a climb that is just starting.
    pub fn restarted(mut self, shape: Shape) -> Self {
        let restart = |parameter: &mut Rprop, limits| *parameter = Rprop::new(parameter.value, limits);
        self.log_relevances.iter_mut().for_each(|parameter| restart(parameter, &LOG_RELEVANCE));
        self.log_strengths.iter_mut().for_each(|parameter| restart(parameter, &LOG_STRENGTH));
        restart(&mut self.log_noise, &LOG_NOISE);
        self.log_scatter.iter_mut().for_each(|parameter| restart(parameter, &LOG_SCATTER));
        Self { shape, ..self }
    }

    /// The inverse of each feature's length scale.
    pub fn relevances(&self) -> impl Iterator<Item = f64> {
        self.log_relevances.iter().map(|parameter| parameter.value.exp())
    }

    pub fn input_warps(&self) -> Vec<InputWarp> {
        self.warp_amounts.iter().map(|(parameter, _)| InputWarp::new(parameter.value)).collect()
    }

    pub fn trend_strengths(&self) -> [f64; 3] {
        self.log_strengths.map(|parameter| parameter.value.exp())
    }

    pub fn noise(&self) -> f64 {
        self.log_noise.value.exp()
    }

    pub fn scatter(&self) -> f64 {
        self.log_scatter.map_or(0.0, |parameter| parameter.value.exp())
    }

    /// Raises the noise, after a factorisation has failed for rounding.
    pub fn add_jitter(&mut self) {
        self.log_noise.value += JITTER;
    }

    fn mean_log_relevance(&self) -> f64 {
        self.log_relevances.iter().map(|parameter| parameter.value).sum::<f64>()
            / self.log_relevances.len() as f64
    }

    /// With few designs the likelihood alone overfits. The prior holds the relevances near each other, and
    /// the warps near what was expected.
    pub fn log_prior(&self) -> f64 {
        let mean = self.mean_log_relevance();
        let relevances: f64 =
            self.log_relevances.iter().map(|parameter| (parameter.value - mean).powi(2)).sum();
        let warps: f64 =
            self.warp_amounts.iter().map(|(parameter, expected)| (parameter.value - expected).powi(2)).sum();
        let strains: f64 = self.strains().iter().map(|strain| strain * strain).sum();
        let of_scatter = self.log_scatter.map_or(0.0, |parameter| {
            SCATTER_PRIOR * parameter.value - DETAIL_PRIOR.1 * self.relative_detail().ln_1p()
        });
        -0.5 * (RELEVANCE_PRIOR * relevances + WARP_PRIOR * warps + ANCHOR_PRIOR * strains) + of_scatter
    }

    fn relative_detail(&self) -> f64 {
        self.noise() / (DETAIL_PRIOR.0 * self.scatter())
    }

    /// One step up the likelihood times the prior.
    pub fn climb(&mut self, gradient: &Gradient) {
        let mean = self.mean_log_relevance();
        let [on_relevances, on_scatter, on_strengths @ ..] =
            self.strains().map(|strain| ANCHOR_PRIOR * strain);
        let on_each = on_relevances / self.log_relevances.len() as f64;
        for (parameter, slope) in self.log_relevances.iter_mut().zip(&gradient.log_relevances) {
            parameter.climb(slope - on_each - RELEVANCE_PRIOR * (parameter.value - mean), &LOG_RELEVANCE);
        }
        for ((parameter, expected), slope) in self.warp_amounts.iter_mut().zip(&gradient.warp_amounts) {
            parameter.climb(slope - WARP_PRIOR * (parameter.value - *expected), &WARP_AMOUNT);
        }
        let strengths = self.log_strengths.iter_mut().zip(USUAL_LOG_STRENGTHS);
        for (((parameter, usual), slope), pull) in strengths.zip(gradient.log_strengths).zip(on_strengths) {
            parameter.climb(slope - pull - STRENGTH_PRIOR * (parameter.value - usual), &LOG_STRENGTH);
        }
        let (detail, mut pull) = (self.relative_detail(), 0.0);
        if let Some((parameter, slope)) = self.log_scatter.as_mut().zip(gradient.log_scatter) {
            pull = DETAIL_PRIOR.1 * detail / (1.0 + detail);
            parameter.climb(slope - on_scatter + SCATTER_PRIOR + pull, &LOG_SCATTER);
        }
        self.log_noise.climb(gradient.log_noise - NOISE_PRIOR - pull, &LOG_NOISE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::matrix::Matrix;
    use crate::base::random::Rng;
    use crate::surrogate::{GaussianProcess, Scatter, TrainingSet};
    use crate::testing::mixed_space;

    #[test]
    fn the_gradient_is_that_of_the_likelihood() {
        for shape in [Shape::Matern, Shape::Smooth] {
            check_gradient(shape, false);
            check_gradient(shape, true);
        }
    }

    fn check_gradient(shape: Shape, has_scatter: bool) {
        let (space, mut rng) = (mixed_space(), Rng::new(0));
        let encoding = Encoding::new(&space);
        let (mut designs, mut features) = (Matrix::new(space.columns()), Matrix::new(encoding.width()));
        space.sample(21, &mut rng, &mut designs);
        designs.iter().for_each(|design| encoding.encode(design, features.push_filled(0.0)));
        let values: Vec<f64> = (0..21).map(|_| rng.unit()).collect();
        let (warp, variances) =
            (OutputWarp::options(&values, None)[0], (0..21).map(|_| rng.unit()).collect());
        let scatter = has_scatter.then_some(Scatter { warp, variances, squares: 0.4, freedom: 7.0 });
        let data = TrainingSet {
            encoding: &encoding,
            features,
            values,
            radius: 0.7,
            may_warp: false,
            scatter,
            guide: None,
        };
        let mut start = Hyperparameters::guess(&encoding, false).restarted(shape);
        start.warp_amounts.iter_mut().for_each(|(parameter, _)| parameter.value = 1.5);
        start.log_strengths.iter_mut().for_each(|parameter| parameter.value = -1.0);
        start.log_noise.value = -4.0;
        start.log_scatter = has_scatter.then(|| Rprop::new(-2.0, &LOG_SCATTER));

        let fit = |parameters: &Hyperparameters| GaussianProcess::fit(&data, parameters).unwrap();
        let check = |slope: f64, part: &dyn Fn(&mut Hyperparameters) -> &mut Rprop| {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = start.clone();
                part(&mut moved).value += step;
                fit(&moved).log_likelihood
            });
            assert!((slope - (above - below) / 2e-5).abs() < 1e-6, "{slope} {below} {above}");
        };
        let (gradient, _) = fit(&start).likelihood_gradient(&data);
        gradient.log_scatter.inspect(|&slope| check(slope, &|all| all.log_scatter.as_mut().unwrap()));
        check(gradient.log_noise, &|all| &mut all.log_noise);
        (0..3).for_each(|at| check(gradient.log_strengths[at], &|all| &mut all.log_strengths[at]));
        (0..3).for_each(|at| check(gradient.warp_amounts[at], &|all| &mut all.warp_amounts[at].0));
        (0..encoding.width())
            .for_each(|at| check(gradient.log_relevances[at], &|all| &mut all.log_relevances[at]));
    }
}
