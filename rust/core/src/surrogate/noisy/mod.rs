//! The expected value of an output that differs from one evaluation to the next.
//!
//! This is stochastic kriging (Ankenman, Nelson and Staum 2010): a Gaussian process of the designs' means, each with
//! a noise of its own. A logarithm of the values would make it a model of their median, which is not what is wanted.
//! So the output's warp serves as the link of a generalised linear model: the noise is added outside it, and the fit
//! is repeated on values that are linearised around the last one.

mod tally;
#[cfg(test)]
mod tests;
mod variance;

use self::tally::chance_of_a_tie;
pub use self::tally::{Estimate, Tally, is_exact, plain_estimates};
use self::variance::{Residual, VarianceModel};
use super::gaussian_process::{Hyperparameters, Scatter, Smoothed};
use super::{Encoding, GaussianProcess, OutputWarp, TrainingSet};
use crate::base::matrix::{Matrix, extent};

/// With fewer designs than this, each stands by its own mean.
const LEAST_DESIGNS: usize = 6;
/// The most designs that the warp is chosen on, and that the other hyperparameters are learnt on.
const WARP_DESIGNS: usize = 120;
const LEARNING_DESIGNS: usize = 400;
/// This part of them goes to the designs with the most repeats, which tell noise from fine detail.
const REPEATED_SHARE: f64 = 0.3;
/// An output whose designs tie more often than this is a flag or a small count. Its ties would pass for a place
/// without noise, so it gets no curved warp, and its variance stays within this logarithm of the usual one.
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
/// A model takes its hyperparameters for certain, and its errors then come out too small, by a tenth or so on normal
/// noise and by more on skewed. So one is widened by this share, as far as it rests on other designs.
const MODEL_DOUBT: f64 = 0.2;
/// The most designs in one model. Of more, each is estimated from those around it.
const MOST_DESIGNS: usize = 800;
/// The share of such a neighbourhood that is near enough to its middle to be estimated from it.
const INNER_SHARE: f64 = 0.5;

/// The evaluations of one output at distinct designs.
pub struct Samples<'a> {
    /// What the features mean.
    pub encoding: &'a Encoding,
    /// Encoded designs.
    pub features: Matrix,
    /// With finite means that are not all equal.
    pub tallies: Vec<Tally>,
}

impl Samples<'_> {
    fn means(&self) -> Vec<f64> {
        self.tallies.iter().map(|tally| tally.mean).collect()
    }

    fn select(&self, rows: &[usize]) -> Self {
        let tallies = rows.iter().map(|&row| self.tallies[row]).collect();
        Self { encoding: self.encoding, features: self.features.select(rows), tallies }
    }

    /// About `most` of them: the two extremes, the most repeated, and an even choice of all.
    fn part(&self, most: usize) -> Self {
        let (all, mean) = (self.tallies.len(), |row: &usize| self.tallies[*row].mean);
        let mut rows = Vec::from_iter(0..all);
        if all > most {
            rows.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
            let extremes = [rows[0], rows[all - 1]];
            rows = (0..all).filter(|&row| self.tallies[row].count > 1.0).collect();
            rows.sort_by(|&a, &b| self.tallies[b].count.total_cmp(&self.tallies[a].count));
            rows.truncate((REPEATED_SHARE * most as f64) as usize);
            let others = most - rows.len();
            rows.extend((0..others).map(|place| place * all / others).chain(extremes));
            rows.sort_unstable();
            rows.dedup();
        }
        self.select(&rows)
    }

    fn training_set(&self, values: Vec<f64>, scatter: Option<Scatter>) -> TrainingSet<'_> {
        let (encoding, features) = (self.encoding, self.features.clone());
        TrainingSet { encoding, features, values, radius: 1.0, may_warp: true, scatter }
    }
}

/// What has been learnt of a noisy output. It serves for other samples of that output too.
#[derive(Clone)]
pub struct Denoiser {
    parameters: Hyperparameters,
    warp: OutputWarp,
    /// The least and the greatest warped mean.
    levels: (f64, f64),
    /// Of a design's level, from 0 to 1, and then its features.
    variance: VarianceModel,
}

impl Denoiser {
    /// `None` if the designs are too few, or if rounding defeats the fit.
    pub fn learn(samples: &Samples) -> Option<Self> {
        let (least, greatest) = extent(&samples.means());
        if samples.tallies.len() < LEAST_DESIGNS || least >= greatest || samples.encoding.width() == 0 {
            return None;
        }
        let (few, samples) = (samples.part(WARP_DESIGNS), samples.part(LEARNING_DESIGNS));
        let is_coarse = chance_of_a_tie(&samples.tallies) > COARSE_TIES;
        let means = TrainingSet { may_warp: !is_coarse, ..few.training_set(few.means(), None) };
        let parameters = Hyperparameters::learn_roughly(&means)?.with_scatter();
        let widest = if is_coarse { COARSE_VARIANCES } else { FINE_VARIANCES };
        let warp = parameters.output_warp?.eased(&means.values);
        let levels = (warp.apply(least), warp.apply(greatest));
        let mut denoiser = Self { parameters, warp, levels, variance: VarianceModel::default() };
        for _ in 0..ROUNDS {
            let (_, data, smoothed) = denoiser.settle(&samples)?;
            let levels = Vec::from_iter(smoothed.iter().map(|smoothed| smoothed.value));
            let residual = |row: usize| {
                let (tally, level) = (samples.tallies[row], denoiser.within_reach(levels[row]));
                let own = (tally.spread / warp.slope(level)).powi(2);
                let squares = own + tally.count * (data.values[row] - levels[row]).powi(2);
                Residual { squares, freedom: tally.count - smoothed[row].leverage }
            };
            let residuals = Vec::from_iter((0..levels.len()).map(residual));
            let points = denoiser.points(&samples, &levels);
            denoiser.variance = VarianceModel::fit(&points, samples.encoding.ordered + 1, &residuals, widest);
            let data = denoiser.linearised(&samples, &levels);
            denoiser.parameters = denoiser.parameters.climbed(&data)?;
        }
        Some(denoiser)
    }

    /// The model of the warped expected value, and the estimate at each design.
    pub fn fit(&self, samples: &Samples) -> Option<(GaussianProcess, Vec<Estimate>)> {
        let (process, _, smoothed) = self.settle(samples)?;
        let estimate = |(smoothed, tally): (&Smoothed, &Tally)| {
            let slope = self.warp.slope(self.within_reach(smoothed.value));
            let noise = slope * smoothed.noise * tally.count.sqrt();
            let value = self.warp.invert(smoothed.value);
            let widening = 1.0 + MODEL_DOUBT * (1.0 - smoothed.leverage);
            Estimate { value, error: widening * slope * smoothed.noise * smoothed.leverage.sqrt(), noise }
        };
        let estimates = Vec::from_iter(smoothed.iter().zip(&samples.tallies).map(estimate));
        estimates.iter().all(|one| (one.value + one.error).is_finite()).then_some((process, estimates))
    }

    /// The estimate at each of any number of designs.
    pub fn estimates(&self, samples: &Samples) -> Option<Vec<Estimate>> {
        let all = samples.tallies.len();
        if all <= MOST_DESIGNS {
            return self.fit(samples).map(|(_, estimates)| estimates);
        }
        let (mut estimates, relevances) = (vec![None; all], Vec::from_iter(self.parameters.relevances()));
        for centre in 0..all {
            if estimates[centre].is_some() {
                continue;
            }
            let middle = samples.features.row(centre);
            let distance = |other: &[f64]| -> f64 {
                let gaps = middle.iter().zip(other).map(|(a, b)| (a - b).abs().min(1.0));
                gaps.zip(&relevances).map(|(gap, relevance)| (gap * relevance).powi(2)).sum()
            };
            let mut near = Vec::from_iter(samples.features.iter().map(distance).zip(0..));
            near[centre].0 = -1.0;
            let by_distance = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
            near.select_nth_unstable_by(MOST_DESIGNS, by_distance);
            near[..MOST_DESIGNS].sort_unstable_by(by_distance);
            let rows = Vec::from_iter(near[..MOST_DESIGNS].iter().map(|&(_, row)| row));
            let part = samples.select(&rows);
            let found = self.fit(&part).map_or_else(|| plain_estimates(&part.tallies), |(_, found)| found);
            for (&row, estimate) in rows.iter().zip(found).take((INNER_SHARE * MOST_DESIGNS as f64) as usize)
            {
                estimates[row].get_or_insert(estimate);
            }
        }
        estimates.into_iter().collect()
    }

    /// The last of a series of fits, with its data and what it makes of them.
    fn settle<'a>(&self, samples: &'a Samples) -> Option<(GaussianProcess, TrainingSet<'a>, Vec<Smoothed>)> {
        let mut levels = Vec::from_iter(samples.tallies.iter().map(|tally| self.warp.apply(tally.mean)));
        let mut parameters = self.parameters.clone();
        // The noise may depend on the level under any warp.
        for _ in 1..if self.warp.is_curved() { LINEARISATIONS } else { 2 } {
            let data = self.linearised(samples, &levels);
            levels = GaussianProcess::fit_with_jitter(&data, &mut parameters)?.smoothed_values(&data);
        }
        let data = self.linearised(samples, &levels);
        let process = GaussianProcess::fit_with_jitter(&data, &mut parameters)?;
        let smoothed = process.smoothed(&data);
        Some((process, data, smoothed))
    }

    /// The warped means and their noise, to first order around the warped `levels`.
    fn linearised<'a>(&self, samples: &'a Samples, levels: &[f64]) -> TrainingSet<'a> {
        let mut scatter = Scatter { warp: self.warp, variances: Vec::new(), squares: 0.0, freedom: 0.0 };
        let (mut values, points) = (Vec::new(), self.points(samples, levels));
        for ((tally, &level), point) in samples.tallies.iter().zip(levels).zip(points.iter()) {
            let (level, variance) = (self.within_reach(level), self.variance.at(point));
            let slope = self.warp.slope(level);
            let residual = (tally.mean - self.warp.invert(level)) / slope;
            values.push(level + residual.clamp(-FARTHEST_RESIDUAL, FARTHEST_RESIDUAL));
            scatter.variances.push(variance / tally.count);
            scatter.squares += (tally.spread / slope).powi(2) / variance;
            scatter.freedom += tally.freedom();
        }
        samples.training_set(values, Some(scatter))
    }

    /// A level that is no more than 1 beyond those seen, so that a linearisation cannot run away.
    fn within_reach(&self, level: f64) -> f64 {
        level.clamp(self.levels.0 - 1.0, self.levels.1 + 1.0)
    }

    /// What the noise may depend on.
    fn points(&self, samples: &Samples, levels: &[f64]) -> Matrix {
        let (mut points, (low, high)) = (Matrix::new(samples.features.columns() + 1), self.levels);
        for (features, level) in samples.features.iter().zip(levels) {
            let point = points.push_filled((level - low) / (high - low));
            point[1..].copy_from_slice(features);
        }
        points
    }
}
