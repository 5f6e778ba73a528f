//! Noise of an output that counts successes in so many trials: one for yes or no, and very many for events.
//!
//! The process is that of the log-odds, so no estimate leaves the range. It is fitted by expectation propagation
//! (Minka 2001), in which a normal value with a variance of its own stands in for each design's samples. A count may
//! scatter more or less than a binomial one, so its likelihood is tempered by a dispersion (Wedderburn 1974).

use super::lattice::Lattice;
use super::likelihood::{Likelihood, MODEL_DOUBT, Posterior};
use super::observations::Observations;
use super::tally::{Estimate, Tally};
use super::variance::{Residual, VarianceModel};
use crate::base::matrix::extent;
use crate::surrogate::gaussian_process::{Hyperparameters, Scatter, Smoothed};
use crate::surrogate::{GaussianProcess, OutputWarp};

/// How often the hyperparameters and the dispersion are learnt in turn.
const ROUNDS: usize = 3;
/// Propagation ends after so many passes, or when no level moves by more than this share of its deviation.
const MOST_PASSES: usize = 10;
const SETTLED: f64 = 0.1;
/// All designs are revised at once, and would overshoot if each went further than this share of its way.
const DAMPING: f64 = 0.8;
/// The variance of a level before the first pass.
const FIRST_VARIANCE: f64 = 1.0;
/// The precision of a stand-in that says next to nothing.
const LEAST_PRECISION: f64 = 1e-5;
/// So many successes and as many failures are shared among the designs, which is Jeffreys's prior for the common
/// level. Without it, samples that all agree would send that to infinity.
const PRIOR_COUNT: f64 = 0.5;
/// A dispersion of 1 counts as so many samples. It is never less than this, and varies within this logarithm.
const PRIOR_FREEDOM: f64 = 3.0;
const LEAST_DISPERSION: f64 = 0.01;
const WIDEST_DISPERSIONS: f64 = 3.0;
/// Integrals over a level take so many nodes on each side of its mode, so many deviations apart.
const NODES: (i32, f64) = (12, 0.5);
const NEWTON_STEPS: usize = 30;

pub struct Binomial {
    parameters: Hyperparameters,
    lattice: Lattice,
    /// The variance over that of a binomial count is this factor times the model.
    dispersion: (f64, VarianceModel),
}

/// A belief in a level.
#[derive(Clone, Copy)]
struct Belief {
    mean: f64,
    precision: f64,
}

impl Binomial {
    pub fn learn(observations: &Observations, lattice: Lattice) -> Option<Self> {
        let (least, greatest) = extent(&observations.means());
        let level = |value| log_odds(lattice.trials * lattice.share(value), lattice.trials);
        let mut binomial = Self {
            parameters: Hyperparameters::guess_for_log_odds(observations.encoding),
            lattice,
            dispersion: (1.0, VarianceModel::new((level(least), level(greatest)), WIDEST_DISPERSIONS)),
        };
        for _ in 0..ROUNDS {
            let mut posterior = binomial.posterior(observations)?;
            if lattice.trials > 1.0 {
                binomial.learn_dispersion(observations, &posterior.smoothed);
                posterior = binomial.posterior(observations)?;
            }
            binomial.parameters = binomial.parameters.climbed(&posterior.data)?;
        }
        Some(binomial)
    }

    /// From Pearson's residuals. Those of a rare event say little, and count for less.
    fn learn_dispersion(&mut self, observations: &Observations, smoothed: &[Smoothed]) {
        let Lattice { step, trials, .. } = self.lattice;
        let residual = |(tally, smoothed): (&Tally, &Smoothed)| {
            let share = logistic(smoothed.value);
            let variance = trials * share * (1.0 - share);
            let gap = trials * (self.lattice.share(tally.mean) - share);
            let squares = (tally.spread / step).powi(2) + tally.count * gap * gap;
            Residual {
                squares: squares / (variance + 0.5),
                freedom: (tally.count - smoothed.leverage) * variance / (variance + 0.5),
            }
        };
        let residuals = Vec::from_iter(observations.tallies.iter().zip(smoothed).map(residual));
        let levels = Vec::from_iter(smoothed.iter().map(|smoothed| smoothed.value));
        let model = &mut self.dispersion.1;
        model.fit(observations, &levels, &residuals);
        let (mut squares, mut freedom) = (PRIOR_FREEDOM, PRIOR_FREEDOM);
        for ((residual, &level), features) in residuals.iter().zip(&levels).zip(observations.features.iter())
        {
            squares += residual.squares / model.at(level, features);
            freedom += residual.freedom;
        }
        self.dispersion.0 = squares / freedom;
    }

    /// The variance of one sample in steps, and its dispersion. No count scatters less than a yes or no of its mean.
    fn variance(&self, level: f64, features: &[f64]) -> (f64, f64) {
        let binomial = self.lattice.trials * logistic(level) * logistic(-level);
        let learnt = self.dispersion.0 * self.dispersion.1.at(level, features);
        let dispersion = learnt.max(1.0 - binomial).max(LEAST_DISPERSION);
        (binomial * dispersion, dispersion)
    }

    /// The normal value that moves the belief from the other designs just as a design's own samples do.
    fn stand_in(&self, observations: &Observations, row: usize, level: f64, others: Belief) -> Belief {
        let (tally, prior) = (observations.tallies[row], PRIOR_COUNT / observations.tallies.len() as f64);
        let trials =
            tally.count * self.lattice.trials / self.variance(level, observations.features.row(row)).1;
        let (successes, trials) = (trials * self.lattice.share(tally.mean) + prior, trials + 2.0 * prior);
        let (mut mode, mut curvature) = (level, others.precision);
        for _ in 0..NEWTON_STEPS {
            curvature = others.precision + trials * logistic(mode) * logistic(-mode);
            let step =
                (successes - trials * logistic(mode) - others.precision * (mode - others.mean)) / curvature;
            // A full step could leap to and fro across the steep part.
            mode += step / (1.0 + step.abs());
            if step * step * curvature < 1e-4 {
                break;
            }
        }
        let log_density = |level: f64| {
            let softplus = level.max(0.0) + (-level.abs()).exp().ln_1p();
            successes * level - trials * softplus - 0.5 * others.precision * (level - others.mean).powi(2)
        };
        let (deviation, peak) = (curvature.sqrt().recip(), log_density(mode));
        let (mean, variance) =
            moments(|z| (mode + deviation * z, (log_density(mode + deviation * z) - peak).exp()));
        let precision = (variance.recip() - others.precision).max(LEAST_PRECISION);
        Belief { mean: mean + (mean - others.mean) * others.precision / precision, precision }
    }
}

impl Likelihood for Binomial {
    fn parameters(&self) -> &Hyperparameters {
        &self.parameters
    }

    fn posterior<'a>(&self, observations: &Observations<'a>) -> Option<Posterior<'a>> {
        let (lattice, tallies) = (self.lattice, &observations.tallies);
        let sum = |term: &dyn Fn(&Tally) -> f64| lattice.trials * tallies.iter().map(term).sum::<f64>();
        let common =
            log_odds(sum(&|tally| tally.count * lattice.share(tally.mean)), sum(&|tally| tally.count));
        let first = Belief { mean: common, precision: FIRST_VARIANCE.recip() };
        let mut stand_ins =
            Vec::from_iter((0..tallies.len()).map(|row| self.stand_in(observations, row, common, first)));
        let (mut levels, mut parameters) = (vec![f64::INFINITY; tallies.len()], self.parameters.clone());
        for pass in 1.. {
            let (values, variances) = stand_ins.iter().map(|one| (one.mean, one.precision.recip())).unzip();
            let scatter = Scatter::known(OutputWarp::log_odds(lattice.low, lattice.span()), variances);
            let posterior =
                Posterior::new(observations.training_set(values, Some(scatter)), &mut parameters)?;
            let is_settled = |(now, before): (&Smoothed, &f64)| {
                (now.value - before).abs() <= SETTLED * now.noise * now.leverage.sqrt()
            };
            if pass == MOST_PASSES || posterior.smoothed.iter().zip(&levels).all(is_settled) {
                return Some(posterior);
            }
            for (row, (old, smoothed)) in stand_ins.iter_mut().zip(&posterior.smoothed).enumerate() {
                let own = smoothed.leverage.clamp(1e-9, 1.0 - 1e-6);
                let mean = (smoothed.value - own * old.mean) / (1.0 - own);
                let others = Belief { mean, precision: old.precision * (1.0 - own) / own };
                let new = self.stand_in(observations, row, smoothed.value, others);
                let (kept, taken) = ((1.0 - DAMPING) * old.precision, DAMPING * new.precision);
                *old = Belief {
                    mean: (kept * old.mean + taken * new.mean) / (kept + taken),
                    precision: kept + taken,
                };
                levels[row] = smoothed.value;
            }
        }
        None
    }

    fn estimate(&self, smoothed: &Smoothed, _: &Tally, features: &[f64]) -> Estimate {
        let deviation = smoothed.noise * smoothed.leverage.sqrt();
        let spread =
            |deviation: f64| moments(|z| (logistic(smoothed.value + deviation * z), (-0.5 * z * z).exp()));
        let (share, _) = spread(deviation);
        let (_, variance) = spread(deviation * (1.0 + MODEL_DOUBT * (1.0 - smoothed.leverage)));
        Estimate {
            value: self.lattice.low + self.lattice.span() * share,
            error: self.lattice.span() * variance.sqrt(),
            noise: self.lattice.step * self.variance((share / (1.0 - share)).ln(), features).0.sqrt(),
        }
    }

    fn noise(&self, _: &GaussianProcess, level: f64, features: &[f64]) -> f64 {
        self.lattice.step * self.variance(level, features).0.sqrt()
    }
}

fn logistic(level: f64) -> f64 {
    1.0 / (1.0 + (-level).exp())
}

fn log_odds(successes: f64, trials: f64) -> f64 {
    ((successes + PRIOR_COUNT) / (trials - successes + PRIOR_COUNT)).ln()
}

/// The mean and the variance of a value. `at` gives it and its density, at so many deviations from the mode.
fn moments(at: impl Fn(f64) -> (f64, f64)) -> (f64, f64) {
    let (centre, mut sums) = (at(0.0).0, [0.0; 3]);
    for (value, density) in (-NODES.0..=NODES.0).map(|node| at(NODES.1 * f64::from(node))) {
        let gap = value - centre;
        sums = [sums[0] + density, sums[1] + density * gap, sums[2] + density * gap * gap];
    }
    let shift = sums[1] / sums[0];
    (centre + shift, sums[2] / sums[0] - shift * shift)
}
